//! A window that the solver found, on which other formulas can be tried at little cost.

use std::collections::BTreeMap;

use hashbrown::HashMap;

use crate::workbench::cg::logic::{Atom, Formula, Formulas, Node};

pub(super) struct Cohort {
    pub readings: Vec<Vec<Atom>>,
    /// The kinds that its first reading is of.
    pub first: Vec<Formula>,
}

/// A set of a window's readings, as bits.
type Mask = u128;

pub(crate) struct Witness {
    /// By position: the cohort's readings, and the kinds that the first is of.
    cohorts: BTreeMap<i32, (Mask, Vec<Formula>)>,
    /// The readings that have each atom.
    holders: BTreeMap<Atom, Mask>,
    /// What [`Self::passing`] has worked out.
    known: HashMap<Formula, Mask>,
    is_whole: bool,
}

impl Witness {
    pub(super) fn new(found: BTreeMap<i32, Cohort>) -> Self {
        let (mut cohorts, mut holders, mut count) = (BTreeMap::new(), BTreeMap::new(), 0);
        for (at, Cohort { readings, first }) in found {
            let mut own = 0;
            for reading in readings {
                let bit = Mask::checked_shl(1, count).unwrap_or(0);
                reading.into_iter().for_each(|atom| *holders.entry(atom).or_default() |= bit);
                (own, count) = (own | bit, count + 1);
            }
            cohorts.insert(at, (own, first));
        }
        Self { cohorts, holders, known: HashMap::new(), is_whole: count <= Mask::BITS }
    }

    /// False if it has more readings than can be followed.
    pub fn is_whole(&self) -> bool {
        self.is_whole
    }

    /// The readings, in any cohort, of which a formula about a reading holds.
    fn passing(&mut self, formulas: &Formulas, reading: Formula) -> Mask {
        let plain = self.known.get(&reading.plain()).copied().unwrap_or_else(|| {
            let mask = match formulas.node(reading) {
                Node::And(parts) => parts.iter().fold(!0, |mask, &part| mask & self.passing(formulas, part)),
                Node::List(members) => {
                    let starting = |&atom: &Atom| {
                        let from = members.partition_point(|member| member[0] < atom);
                        members[from..].iter().take_while(move |member| member[0] == atom)
                    };
                    let holding = |mask: Mask, atom| mask & self.holders.get(atom).copied().unwrap_or(0);
                    self.holders
                        .keys()
                        .flat_map(starting)
                        .fold(0, |mask, member| mask | member.iter().fold(!0, holding))
                }
                _ => !0,
            };
            self.known.insert(reading.plain(), mask);
            mask
        });
        if reading.is_negated() { !plain } else { plain }
    }

    fn holds_at(&mut self, formulas: &Formulas, formula: Formula, at: i32) -> bool {
        let holds = match *formulas.node(formula) {
            Node::True | Node::List(_) => true,
            Node::And(ref parts) => parts.iter().all(|&part| self.holds_at(formulas, part, at)),
            Node::Some(reading) => self.passing(formulas, reading) & self.cohorts[&at].0 != 0,
            Node::First(reading) => self.cohorts[&at].1.contains(&reading),
            Node::Shift(offset, there) => {
                self.cohorts.contains_key(&(at + offset)) && self.holds_at(formulas, there, at + offset)
            }
            Node::Scan { step, pass, stop } => {
                self.holds_at(formulas, stop, at)
                    || self.cohorts.contains_key(&(at + step))
                        && self.holds_at(formulas, pass, at)
                        && self.holds_at(formulas, formula.plain(), at + step)
            }
        };
        holds != formula.is_negated()
    }

    /// Whether a formula holds at position 0, once the `removed` readings are gone from there.
    pub fn holds_without(&mut self, formulas: &Formulas, formula: Formula, removed: Formula) -> bool {
        let left = !self.passing(formulas, removed);
        let all = self.cohorts[&0].0;
        self.cohorts.entry(0).and_modify(|cohort| cohort.0 &= left);
        let holds = self.holds(formulas, formula);
        self.cohorts.entry(0).and_modify(|cohort| cohort.0 = all);
        holds
    }

    /// Whether some readings at position 0 are such, and some are not.
    pub fn is_split_by(&mut self, formulas: &Formulas, reading: Formula) -> bool {
        let (such, all) = (self.passing(formulas, reading), self.cohorts[&0].0);
        such & all != 0 && !such & all != 0
    }

    pub fn holds(&mut self, formulas: &Formulas, formula: Formula) -> bool {
        self.holds_at(formulas, formula, 0)
    }
}
