//! Which sets one reading can be in, and not in, at once.

use std::collections::BTreeMap;

use batsat::Lit;
use hashbrown::{HashMap, HashSet};
use xxhash_rust::xxh3::xxh3_128;

use super::circuit::{Circuit, GaveUp, signed};
use crate::workbench::cg::logic::{Atom, Formula, Formulas, Node, Sort};

/// The combinations of tags that a lexicon has.
pub(crate) struct Attested {
    /// The atoms that the lexicon speaks for: plain tags that no rule adds or takes away.
    pub governed: HashSet<Atom>,
    /// Those of each distinct reading.
    pub combinations: Vec<Vec<Atom>>,
}

/// A reading that the solver found.
#[derive(Debug, Clone)]
pub(crate) struct Example {
    pub atoms: Vec<Atom>,
    /// The formulas that were asked about, and that it passes.
    pub passes: Vec<Formula>,
}

/// One reading as a circuit, for the sets of one question.
pub(crate) struct Readings {
    circuit: Circuit,
    /// One atom for each group that the sets cannot tell apart. The others are taken to be false.
    atoms: BTreeMap<Atom, Lit>,
    literals: HashMap<Formula, Lit>,
    /// For each attested combination of the atoms, the whole of a reading that has it.
    combinations: Vec<(Lit, Vec<Atom>)>,
}

/// Picks the atoms that get a variable. Two atoms of one sort are twins if each stands in the same lists with the same companions. A list of a thousand
/// lemmas thus comes down to a few variables.
fn one_of_each_twin(formulas: &Formulas, lists: &[Formula], attested: Option<&Attested>) -> Vec<Atom> {
    // An atom's company is a sum of hashes, one for each member that it is in, of the list and the other atoms there.
    let mut company: HashMap<Atom, u128> = HashMap::new();
    let mut bytes = Vec::new();
    for (number, &list) in (0u32..).zip(lists) {
        let alone = xxh3_128(&number.to_le_bytes());
        for member in formulas.members(list) {
            for &atom in member {
                bytes.clear();
                bytes.extend(member.iter().filter(|&&other| other != atom).flat_map(|other| other.0.to_le_bytes()));
                let hash = if bytes.is_empty() {
                    alone
                } else {
                    bytes.extend(number.to_le_bytes());
                    xxh3_128(&bytes)
                };
                let sum = company.entry(atom).or_default();
                *sum = sum.wrapping_add(hash);
            }
        }
    }
    let mut chosen: HashMap<(Sort, u128, Option<Atom>), Atom> = HashMap::new();
    for (atom, company) in company {
        let apart = attested.is_some_and(|attested| attested.governed.contains(&atom)).then_some(atom);
        let least = chosen.entry((formulas.label(atom).sort, company, apart)).or_insert(atom);
        *least = atom.min(*least);
    }
    let mut atoms = Vec::from_iter(chosen.into_values());
    atoms.sort_unstable();
    atoms
}

impl Readings {
    /// Makes the second solver, for questions about the sets within `roots` and no others.
    pub fn new(formulas: &Formulas, roots: &[Formula], attested: Option<&Attested>) -> Self {
        let mut lists = Vec::from_iter(formulas.parts(roots.iter().copied(), true).into_iter().map(Formula::plain));
        lists.sort_unstable();
        lists.dedup();
        let mut circuit = Circuit::new();
        let atoms = one_of_each_twin(formulas, &lists, attested).into_iter().map(|atom| (atom, circuit.input()));
        let atoms = BTreeMap::from_iter(atoms);
        let mut rivals: BTreeMap<Sort, Vec<Lit>> = BTreeMap::new();
        for (&atom, &literal) in atoms.iter().filter(|(atom, _)| formulas.label(**atom).sort.is_exclusive()) {
            rivals.entry(formulas.label(atom).sort).or_default().push(literal);
        }
        rivals.values().for_each(|rivals| circuit.at_most_one(rivals));
        let mut readings = Self { circuit, atoms, literals: HashMap::new(), combinations: Vec::new() };
        if let Some(attested) = attested {
            readings.keep_to(attested);
        }
        readings
    }

    /// Requires the reading's governed atoms to be as in some attested reading.
    fn keep_to(&mut self, attested: &Attested) {
        let governed = self.atoms.iter().filter(|(atom, _)| attested.governed.contains(*atom));
        let (atoms, literals): (Vec<Atom>, Vec<Lit>) = governed.unzip();
        let mut seen = BTreeMap::new();
        for combination in &attested.combinations {
            seen.entry(Vec::from_iter(atoms.iter().map(|atom| combination.contains(atom)))).or_insert(combination);
        }
        for (values, combination) in seen {
            self.combinations.push((self.circuit.all(signed(&literals, &values)), combination.clone()));
        }
        self.circuit.require(self.combinations.iter().map(|&(literal, _)| literal));
    }

    /// Adds to `laws` that the readings of a cohort have the same word form.
    pub(super) fn with_shared_forms(&self, formulas: &mut Formulas, laws: Formula) -> Formula {
        let mut laws = vec![laws];
        for &atom in self.atoms.keys() {
            if formulas.label(atom).sort.is_of_cohort() {
                let form = formulas.has(atom);
                let mixed = [formulas.some(form), formulas.some(!form)];
                laws.push(!formulas.all(mixed));
            }
        }
        formulas.all(laws)
    }

    fn literal(&mut self, formulas: &Formulas, formula: Formula) -> Lit {
        let plain = self.literals.get(&formula.plain()).copied().unwrap_or_else(|| {
            let literal = match formulas.node(formula) {
                Node::And(parts) => {
                    let parts = Vec::from_iter(parts.iter().map(|&part| self.literal(formulas, part)));
                    self.circuit.all(parts)
                }
                Node::List(members) => {
                    let literals =
                        |member: &Vec<Atom>| member.iter().map(|atom| self.atoms.get(atom).copied()).collect();
                    let members: Vec<Vec<Lit>> = members.iter().filter_map(literals).collect();
                    let members = Vec::from_iter(members.into_iter().map(|member| self.circuit.all(member)));
                    self.circuit.any(members)
                }
                _ => self.circuit.truth,
            };
            self.literals.insert(formula.plain(), literal);
            literal
        });
        if formula.is_negated() { !plain } else { plain }
    }

    /// A reading that passes all the `required` formulas, with its answers to those `asked`; or else some of the
    /// required ones that no reading passes together.
    pub(super) fn find(
        &mut self,
        formulas: &Formulas,
        required: &[Formula],
        asked: &[Formula],
    ) -> Result<Result<Example, Vec<Formula>>, GaveUp> {
        let [assumed, answers] =
            [required, asked].map(|each| Vec::from_iter(each.iter().map(|&one| self.literal(formulas, one))));
        let found = self.circuit.solve(&assumed)?;
        let circuit = &self.circuit;
        if !found {
            let blamed = required.iter().zip(assumed).filter(|&(_, literal)| circuit.blames(literal));
            return Ok(Err(blamed.map(|(&formula, _)| formula).collect()));
        }
        let own = self.atoms.iter().filter(|(_, literal)| circuit.value(**literal)).map(|(atom, _)| atom);
        let whole =
            self.combinations.iter().filter(|(literal, _)| circuit.value(*literal)).flat_map(|(_, atoms)| atoms);
        let passes = asked.iter().zip(answers).filter(|&(_, literal)| circuit.value(literal));
        Ok(Ok(Example { atoms: own.chain(whole).copied().collect(), passes: passes.map(|(&one, _)| one).collect() }))
    }

    /// False only if no reading passes all these formulas.
    pub fn may_pass(&mut self, formulas: &Formulas, required: &[Formula]) -> bool {
        !matches!(self.find(formulas, required, &[]), Ok(Err(_)))
    }
}
