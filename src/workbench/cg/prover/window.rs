//! The cohorts near a target, as a circuit over which kinds of reading each has.

use std::collections::BTreeMap;

use batsat::Lit;
use hashbrown::{HashMap, HashSet};

use super::circuit::{Circuit, GaveUp, signed};
use super::readings::{Example, Readings};
use super::witness::{Cohort, Witness};
use super::{Claim, Outcomes};
use crate::workbench::cg::logic::{Formula, Formulas, Node};

/// How many solutions one window may propose.
const MOST_ROUNDS: usize = 3_000;

/// The variables of one position, each with its formula about a reading.
#[derive(Default)]
struct Slot {
    /// The cohort has such a reading.
    some: Vec<(Formula, Lit)>,
    /// Its first reading is such.
    first: Vec<(Formula, Lit)>,
}

/// The first solver. Variables are made as formulas need them.
pub(super) struct Window<'a> {
    formulas: &'a Formulas,
    circuit: Circuit,
    claim: Claim,
    /// Scans are written out this far from position 0. Farther off they are free variables.
    near: i32,
    /// Whether there is a cohort at each position. Each implies the one nearer to 0.
    exists: BTreeMap<i32, Lit>,
    /// Each formula that has been built, at its position.
    literals: HashMap<(Formula, i32), Lit>,
    slots: BTreeMap<i32, Slot>,
    /// The positions at which the claim's *laws*, `everywhere` and `earlier`, have been stated.
    lawful: HashSet<i32>,
    /// The scans that are free variables, with their positions.
    far_scans: Vec<(Formula, i32)>,
    rounds: usize,
}

impl<'a> Window<'a> {
    pub fn new(formulas: &'a Formulas, claim: Claim, near: i32) -> Self {
        let circuit = Circuit::new();
        let mut window = Self {
            formulas,
            exists: BTreeMap::from([(0, circuit.truth)]),
            circuit,
            claim,
            near,
            literals: HashMap::new(),
            slots: BTreeMap::new(),
            lawful: HashSet::new(),
            far_scans: Vec::new(),
            rounds: 0,
        };
        let here = window.literal(claim.here, 0);
        window.circuit.require([here]);
        window
    }

    /// Whether there is a cohort at a position.
    pub fn exists(&mut self, at: i32) -> Lit {
        if let Some(&known) = self.exists.get(&at) {
            return known;
        }
        let literal = self.input_at(at - at.signum());
        self.exists.insert(at, literal);
        literal
    }

    /// A variable that is false where there is no cohort.
    fn input_at(&mut self, at: i32) -> Lit {
        let (exists, input) = (self.exists(at), self.circuit.input());
        self.circuit.require([!input, exists]);
        input
    }

    /// The literal that is true if `formula` holds at a position.
    pub fn literal(&mut self, formula: Formula, at: i32) -> Lit {
        let plain = self.literals.get(&(formula.plain(), at)).copied().unwrap_or_else(|| {
            let literal = self.build(formula.plain(), at);
            self.literals.insert((formula.plain(), at), literal);
            literal
        });
        if formula.is_negated() { !plain } else { plain }
    }

    fn build(&mut self, formula: Formula, at: i32) -> Lit {
        match *self.formulas.node(formula) {
            Node::True | Node::List(_) => self.circuit.truth,
            Node::And(ref parts) => {
                let parts = Vec::from_iter(parts.iter().map(|&part| self.literal(part, at)));
                self.circuit.all(parts)
            }
            ref node @ (Node::Some(reading) | Node::First(reading)) => {
                let input = self.input_at(at);
                let Slot { some, first } = self.slots.entry(at).or_default();
                if matches!(node, Node::Some(_)) { some } else { first }.push((reading, input));
                input
            }
            Node::Shift(offset, there) => {
                let parts = [self.exists(at + offset), self.literal(there, at + offset)];
                self.circuit.all(parts)
            }
            Node::Scan { .. } if at.abs() > self.near => {
                self.far_scans.push((formula, at));
                self.input_at(at)
            }
            Node::Scan { step, pass, stop } => {
                let onwards = [self.literal(pass, at), self.literal(formula, at + step)];
                let ways = [self.literal(stop, at), self.circuit.all(onwards)];
                let parts = [self.exists(at), self.circuit.any(ways)];
                self.circuit.all(parts)
            }
        }
    }

    /// Holds the scans that are free variables to results that they can have together.
    pub fn limit_far_scans(&mut self, outcomes: &Outcomes) {
        let positions = self.far_scans.iter().filter(|(scan, _)| outcomes.scans.contains(scan)).map(|&(_, at)| at);
        for at in std::collections::BTreeSet::from_iter(positions) {
            let scans = Vec::from_iter(outcomes.scans.iter().map(|&scan| self.literal(scan, at)));
            let ways = Vec::from_iter(outcomes.possible.iter().map(|way| self.circuit.all(signed(&scans, way))));
            self.circuit.require(ways);
        }
    }

    /// Rules out one combination of values.
    pub fn forbid(&mut self, literals: &[Lit], values: &[bool]) {
        self.circuit.require(signed(literals, values).into_iter().map(|literal| !literal));
    }

    pub fn values(&self, literals: &[Lit]) -> Vec<bool> {
        literals.iter().map(|&literal| self.circuit.value(literal)).collect()
    }

    /// Requires the laws of each cohort that has variables. They speak of their own cohort's readings only, so stating
    /// them touches no new one.
    fn state_laws(&mut self) {
        for at in Vec::from_iter(self.slots.keys().copied()) {
            if self.lawful.insert(at) {
                for law in [self.claim.everywhere, if at < 0 { self.claim.earlier } else { Formula::TRUE }] {
                    let clause = [!self.exists(at), self.literal(law, at)];
                    self.circuit.require(clause);
                }
            }
        }
        debug_assert_eq!(self.lawful.len(), self.slots.len());
    }

    /// Finds cohorts that satisfy the claim and the assumptions. They are a whole window only if the assumptions
    /// end it within the near positions.
    pub fn solve(&mut self, readings: &mut Readings, assumed: &[Lit]) -> Result<Option<Witness>, GaveUp> {
        self.state_laws();
        while self.circuit.solve(assumed)? {
            self.rounds += 1;
            if self.rounds > MOST_ROUNDS {
                return Err(GaveUp);
            }
            let (mut cohorts, mut implications) = (BTreeMap::new(), Vec::new());
            for (&at, _) in self.exists.iter().filter(|(_, exists)| self.circuit.value(**exists)) {
                cohorts.insert(at, self.fill(at, readings, &mut implications)?);
            }
            if implications.is_empty() {
                return Ok(Some(Witness::new(cohorts)));
            }
            implications.iter().for_each(|(wanted, absent)| self.require_everywhere(*wanted, absent));
        }
        Ok(None)
    }

    /// Finds a reading of each kind that the solution gives a cohort, and of no kind that it denies. Where there is
    /// none, notes the implication: such a reading is always of one of these other kinds too.
    fn fill(
        &self,
        at: i32,
        readings: &mut Readings,
        implications: &mut Vec<(Formula, Vec<Formula>)>,
    ) -> Result<Cohort, GaveUp> {
        let Some(slot) = self.slots.get(&at) else { return Ok(Cohort { readings: vec![vec![]], first: vec![] }) };
        let valued = |variables: &[(Formula, Lit)], value: bool| {
            let those = variables.iter().filter(|&&(_, literal)| self.circuit.value(literal) == value);
            Vec::from_iter(those.map(|&(reading, _)| reading))
        };
        let (present, absent) = (valued(&slot.some, true), valued(&slot.some, false));
        let mut found: Vec<Example> = Vec::new();
        for &wanted in &present {
            if found.iter().any(|example| example.passes.contains(&wanted)) {
                continue;
            }
            let required = Vec::from_iter([wanted].into_iter().chain(absent.iter().map(|&kind| !kind)));
            match readings.find(self.formulas, &required, &present)? {
                Ok(example) => found.push(example),
                Err(blamed) => {
                    let implication =
                        (wanted, absent.iter().copied().filter(|&kind| blamed.contains(&!kind)).collect());
                    if !implications.contains(&implication) {
                        implications.push(implication);
                    }
                }
            }
        }
        Ok(Cohort {
            readings: found.into_iter().map(|example| example.atoms).collect(),
            first: valued(&slot.first, true),
        })
    }

    /// States an implication at every position that has its variables.
    fn require_everywhere(&mut self, wanted: Formula, others: &[Formula]) {
        for slot in self.slots.values() {
            let variable = |kind: Formula| slot.some.iter().find(|&&(its, _)| its == kind).map(|&(_, literal)| literal);
            let clause = others.iter().map(|&kind| variable(kind)).chain([variable(wanted).map(|literal| !literal)]);
            if let Some(clause) = clause.collect::<Option<Vec<Lit>>>() {
                self.circuit.require(clause);
            }
        }
    }
}
