//! The classes of cohort that one rule can tell apart.

use crate::workbench::cg::logic::{Formula, Formulas, Node};
use crate::workbench::cg::prover::Readings;

/// The most classes of one rule.
pub(super) const MOST_CLASSES: usize = 20_000;

/// For one set: no reading matches; some do; all do; some do, and the first is among them.
const NONE: u8 = b'n';
const SOME: u8 = b's';
const ALL: u8 = b'a';
const FIRST: u8 = b'f';

/// A set that a rule asks about.
pub(super) struct Column {
    pub set: Formula,
    pub name: String,
    /// The letters that tell what the rule needs to know.
    pub letters: Vec<u8>,
}

pub(super) struct Classes {
    pub columns: Vec<Column>,
    /// Each has a letter for each column. Those that no cohort can have are left out.
    pub names: Vec<Vec<u8>>,
}

impl Classes {
    /// The classes that `acts` tells apart. `sets` are the rule's own, with their names.
    pub fn new(formulas: &Formulas, acts: Formula, sets: Vec<(Formula, String)>) -> Option<Self> {
        let nodes = Vec::from_iter(formulas.parts([acts], false).into_iter().map(|part| formulas.node(part)));
        let mut columns: Vec<Column> = Vec::new();
        for (set, name) in sets {
            let asks = [Node::Some(set), Node::Some(!set), Node::First(set)].map(|node| nodes.contains(&&node));
            let is_new = columns.iter().all(|column| column.set != set);
            if is_new && asks.contains(&true) {
                let letters = [(NONE, true), (SOME, true), (ALL, asks[1] || asks[2]), (FIRST, asks[2])];
                let letters = letters.into_iter().filter(|letter| letter.1).map(|letter| letter.0).collect();
                columns.push(Column { set, name, letters });
            }
        }
        let mut readings = Readings::new(formulas, &Vec::from_iter(columns.iter().map(|column| column.set)), None);
        let mut names = vec![Vec::new()];
        for column in &columns {
            let longer =
                names.iter().flat_map(|name| column.letters.iter().map(move |&letter| [&name[..], &[letter]].concat()));
            names = longer.filter(|name| can_occur(formulas, &mut readings, &columns, name)).collect();
            if names.len() > MOST_CLASSES {
                return None;
            }
        }
        Some(Self { columns, names })
    }

    /// For each class, whether a question about one cohort holds of it.
    pub fn answers(&self, question: &Node) -> Vec<bool> {
        let answer = |name: &Vec<u8>| {
            self.columns.iter().zip(name).find_map(|(column, &letter)| match *question {
                Node::Some(set) if set == column.set => Some(letter != NONE),
                Node::Some(set) if set == !column.set => Some(letter != ALL),
                Node::First(set) if set == column.set => Some(letter == FIRST),
                _ => None,
            })
        };
        self.names.iter().map(|name| answer(name).unwrap_or(true)).collect()
    }
}

/// Whether each reading that the letters call for can exist beside what they forbid.
fn can_occur(formulas: &Formulas, readings: &mut Readings, columns: &[Column], name: &[u8]) -> bool {
    let (mut always, mut wanted) = (Vec::new(), vec![Formula::TRUE]);
    for (column, &letter) in columns.iter().zip(name) {
        match letter {
            NONE | ALL => always.push(column.set.negated_if(letter == NONE)),
            _ if column.letters.contains(&ALL) => wanted.extend([column.set, !column.set]),
            _ => wanted.push(column.set),
        }
    }
    wanted.into_iter().all(|reading| readings.may_pass(formulas, &[&always[..], &[reading]].concat()))
}
