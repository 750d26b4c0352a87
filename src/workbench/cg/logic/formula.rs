//! Formulas about a reading, and about a position in a window. Equal formulas are one node.

use std::hash::Hash;
use std::ops::Not;

use hashbrown::{HashMap, HashSet};

use crate::cg::grammar::SubReading;

/// A node of [`Formulas`], or its negation.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Formula(u32);

impl Formula {
    pub const TRUE: Self = Self(0);
    pub const FALSE: Self = Self(1);

    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    /// Without its negation.
    pub fn plain(self) -> Self {
        Self(self.0 & !1)
    }

    pub fn negated_if(self, negated: bool) -> Self {
        Self(self.0 ^ u32::from(negated))
    }
}

impl Not for Formula {
    type Output = Self;

    fn not(self) -> Self {
        self.negated_if(true)
    }
}

/// Something that a reading has or lacks.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Atom(pub u32);

/// How an atom bears on others.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Sort {
    /// A literal tag, which goes with any other.
    Tag,
    /// A reading has at most one lemma, and a cohort one word form.
    Lemma,
    Form,
    /// The same without case.
    CaselessLemma,
    CaselessForm,
    /// A regular expression or the like, of which only this is known: the same reading gives the same answer.
    Pattern,
    /// Not a tag at all.
    Property,
}

impl Sort {
    pub fn is_of_cohort(self) -> bool {
        matches!(self, Self::Form | Self::CaselessForm)
    }

    pub fn is_exclusive(self) -> bool {
        self.is_of_cohort() || matches!(self, Self::Lemma | Self::CaselessLemma)
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) struct Label {
    pub part: SubReading,
    pub sort: Sort,
    pub name: String,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    True,
    And(Vec<Formula>),
    /// Of a reading: it has all the atoms of some member. The members are sorted, and none is empty.
    List(Vec<Vec<Atom>>),
    /// Of a position: the cohort has such a reading.
    Some(Formula),
    /// Of a position where only some readings are such: the first is.
    First(Formula),
    /// There is a cohort so far away, and the formula holds there.
    Shift(i32, Formula),
    /// There is a cohort here, and `stop` holds, or else `pass` does and the scan succeeds a step further.
    Scan {
        step: i32,
        pass: Formula,
        stop: Formula,
    },
}

/// Numbers values in order of first sight.
#[derive(Debug)]
struct Numbered<T> {
    items: Vec<T>,
    numbers: HashMap<T, u32>,
}

impl<T: Clone + Eq + Hash> Numbered<T> {
    fn new() -> Self {
        Self { items: Vec::new(), numbers: HashMap::new() }
    }

    fn number(&mut self, item: T) -> u32 {
        *self.numbers.entry(item).or_insert_with_key(|item| {
            self.items.push(item.clone());
            self.items.len() as u32 - 1
        })
    }
}

#[derive(Debug)]
pub(crate) struct Formulas {
    nodes: Numbered<Node>,
    labels: Numbered<Label>,
}

impl Formulas {
    pub fn new() -> Self {
        let mut formulas = Self { nodes: Numbered::new(), labels: Numbered::new() };
        formulas.add(Node::True);
        formulas
    }

    fn add(&mut self, node: Node) -> Formula {
        Formula(self.nodes.number(node) << 1)
    }

    pub fn node(&self, formula: Formula) -> &Node {
        &self.nodes.items[(formula.0 >> 1) as usize]
    }

    pub fn atom(&mut self, part: SubReading, sort: Sort, name: &str) -> Atom {
        Atom(self.labels.number(Label { part, sort, name: name.to_owned() }))
    }

    pub fn label(&self, atom: Atom) -> &Label {
        &self.labels.items[atom.0 as usize]
    }

    pub fn atoms(&self) -> impl ExactSizeIterator<Item = Atom> + use<> {
        (0..self.labels.items.len() as u32).map(Atom)
    }

    pub fn list(&mut self, mut members: Vec<Vec<Atom>>) -> Formula {
        for member in &mut members {
            member.sort_unstable();
            member.dedup();
        }
        members.sort_unstable();
        members.dedup();
        if members.is_empty() { Formula::FALSE } else { self.add(Node::List(members)) }
    }

    pub fn has(&mut self, atom: Atom) -> Formula {
        self.list(vec![vec![atom]])
    }

    pub fn all(&mut self, parts: impl IntoIterator<Item = Formula>) -> Formula {
        let mut parts = Vec::from_iter(parts.into_iter().filter(|&part| part != Formula::TRUE));
        parts.sort_unstable();
        parts.dedup();
        match parts[..] {
            [] => Formula::TRUE,
            [only] => only,
            [Formula::FALSE, ..] => Formula::FALSE,
            _ if parts.windows(2).any(|pair| pair[0] == !pair[1]) => Formula::FALSE,
            _ => self.add(Node::And(parts)),
        }
    }

    pub fn any(&mut self, parts: impl IntoIterator<Item = Formula>) -> Formula {
        !self.all(parts.into_iter().map(Not::not))
    }

    pub fn some(&mut self, reading: Formula) -> Formula {
        if reading == Formula::FALSE { reading } else { self.add(Node::Some(reading)) }
    }

    /// The cohort has readings, and all are such.
    pub fn every(&mut self, reading: Formula) -> Formula {
        let parts = [self.some(reading), !self.some(!reading)];
        self.all(parts)
    }

    /// The cohort's first reading is such.
    pub fn first(&mut self, reading: Formula) -> Formula {
        let ways = [!self.some(!reading), self.add(Node::First(reading))];
        let parts = [self.some(reading), self.any(ways)];
        self.all(parts)
    }

    pub fn shift(&mut self, offset: i32, there: Formula) -> Formula {
        if offset == 0 || there == Formula::FALSE { there } else { self.add(Node::Shift(offset, there)) }
    }

    pub fn scan(&mut self, step: i32, pass: Formula, stop: Formula) -> Formula {
        if stop == Formula::FALSE { stop } else { self.add(Node::Scan { step, pass, stop }) }
    }

    /// The same formula about a window that has only the `visible` readings.
    pub fn restricted(&mut self, formula: Formula, visible: Formula) -> Formula {
        let restricted = match self.node(formula).clone() {
            Node::True | Node::List(_) => formula.plain(),
            Node::And(parts) => {
                let parts = Vec::from_iter(parts.into_iter().map(|part| self.restricted(part, visible)));
                self.all(parts)
            }
            Node::Some(reading) => {
                let reading = self.all([reading, visible]);
                self.some(reading)
            }
            Node::First(reading) => {
                let reading = self.all([reading, visible]);
                self.add(Node::First(reading))
            }
            Node::Shift(offset, there) => {
                let there = self.restricted(there, visible);
                self.shift(offset, there)
            }
            Node::Scan { step, pass, stop } => {
                let (pass, stop) = (self.restricted(pass, visible), self.restricted(stop, visible));
                self.scan(step, pass, stop)
            }
        };
        restricted.negated_if(formula.is_negated())
    }

    /// Each part of the `roots` once, negated if making its node true can only make a root false. A node
    /// that works both ways comes twice. With `into_readings` the formulas about readings are opened too.
    pub fn parts(&self, roots: impl IntoIterator<Item = Formula>, into_readings: bool) -> Vec<Formula> {
        let (mut seen, mut found, mut pending) = (HashSet::new(), Vec::new(), Vec::from_iter(roots));
        while let Some(formula) = pending.pop() {
            if !seen.insert(formula) {
                continue;
            }
            found.push(formula);
            let signed = |part: &Formula| part.negated_if(formula.is_negated());
            match self.node(formula) {
                Node::And(parts) => pending.extend(parts.iter().map(signed)),
                Node::Shift(_, there) => pending.push(signed(there)),
                Node::Scan { pass, stop, .. } => pending.extend([pass, stop].map(signed)),
                Node::Some(reading) | Node::First(reading) if into_readings => pending.push(signed(reading)),
                _ => {}
            }
        }
        found
    }

    /// The members of a list; any other node has none.
    pub fn members(&self, formula: Formula) -> &[Vec<Atom>] {
        if let Node::List(members) = self.node(formula) { members } else { &[] }
    }

    /// The atoms that the `roots` mention, sorted.
    pub fn atoms_in(&self, roots: impl IntoIterator<Item = Formula>) -> Vec<Atom> {
        let parts = self.parts(roots, true);
        let mut atoms = Vec::from_iter(parts.into_iter().flat_map(|part| self.members(part)).flatten().copied());
        atoms.sort_unstable();
        atoms.dedup();
        atoms
    }
}

/// A condition holds wherever `must` does, and only where `may` does.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Bounds {
    pub may: Formula,
    pub must: Formula,
}

impl Bounds {
    pub const TRUE: Self = Self::exactly(Formula::TRUE);
    pub const UNKNOWN: Self = Self::at_most(Formula::TRUE);

    pub const fn exactly(formula: Formula) -> Self {
        Self { may: formula, must: formula }
    }

    pub const fn at_most(may: Formula) -> Self {
        Self { may, must: Formula::FALSE }
    }

    pub fn is_exact(self) -> bool {
        self.may == self.must
    }

    /// Builds on both bounds. `build` must never make less true of more.
    pub fn map(self, mut build: impl FnMut(Formula) -> Formula) -> Self {
        Self { may: build(self.may), must: build(self.must) }
    }

    pub fn all(formulas: &mut Formulas, parts: &[Self]) -> Self {
        Self {
            may: formulas.all(parts.iter().map(|part| part.may)),
            must: formulas.all(parts.iter().map(|part| part.must)),
        }
    }

    pub fn any(formulas: &mut Formulas, parts: &[Self]) -> Self {
        !Self::all(formulas, &Vec::from_iter(parts.iter().map(|&part| !part)))
    }
}

impl Not for Bounds {
    type Output = Self;

    fn not(self) -> Self {
        Self { may: !self.must, must: !self.may }
    }
}
