//! What each set, test and rule needs from the engine, so that the others do not pay for it.

use super::{Atom, AtomId, FeatureId, Program, Set, SetRef, Subject};
use crate::cg::grammar::{Magic, Numeric, Operand, PositionFlags, RuleFlags, SetOperator, TagKind};
use crate::cg::ids::Id;
use crate::cg::pattern::Wildcard;

bitflags::bitflags! {
    #[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
    pub(in crate::cg) struct Traits: u16 {
        /// The reading's own tags do not settle whether it matches. Its bit says only that it may.
        const DYNAMIC = 1;
        const UNIFIES = 1 << 1;
        /// Has a regular expression with groups.
        const CAPTURES = 1 << 2;
        /// Has a variable string, which uses those groups.
        const FILLS_IN = 1 << 3;
        /// Has a tag that is not literal.
        const SPECIAL = 1 << 4;
        /// Has `_C1_`, `_MARK_` or the like.
        const NAMES_COHORT = 1 << 5;
        /// May hold for one reading of the target and not for another.
        const SEES_TARGET = 1 << 6;
        const ATTACHES = 1 << 7;
        /// May look outside the window.
        const SPANS = 1 << 8;
        const USES_BAG = 1 << 9;
        /// What a unifier has matched stays bound when the test around it fails: the rule has CAPTURE_UNIF, or has a
        /// unifier among the tags that it names.
        const KEEPS_BINDINGS = 1 << 10;
        /// Has `".*"r` or the like, which under `$$` binds the first tag that it is tried on, for good.
        const WILDCARD = 1 << 11;
        /// Has a link with `T` or `t`, which tells the reading that is being tried from the others.
        const PARTS_READINGS = 1 << 12;
    }
}

/// The traits of each of a program's atoms, sets, features, tests and rules.
#[derive(Default)]
pub(in crate::cg) struct Survey {
    pub atoms: Vec<Traits>,
    pub sets: Vec<Traits>,
    pub features: Vec<Traits>,
    /// Of a test with all that it links to.
    pub tests: Vec<Traits>,
    /// Of a rule's tests and tags together; of its target only `FILLS_IN`.
    pub rules: Vec<Traits>,
    /// A guess at the share of readings that each set matches.
    pub odds: Vec<f32>,
}

fn atom_traits(program: &Program, atom: AtomId) -> Traits {
    let name = || program.name(atom);
    let groups = || if name().contains('(') { Traits::CAPTURES } else { Traits::empty() };
    Traits::SPECIAL
        | match program.atoms[atom].kind {
            TagKind::Plain | TagKind::Lemma | TagKind::WordForm => return Traits::empty(),
            TagKind::Any | TagKind::IgnoreCase => Traits::empty(),
            TagKind::Regex { .. } if Wildcard::of(name()).is_some() => Traits::WILDCARD,
            TagKind::Regex { .. } => groups(),
            TagKind::Numeric => match Numeric::parse(name()) {
                Some(Numeric { operand: Operand::Number(_), .. }) => Traits::empty(),
                _ => Traits::DYNAMIC,
            },
            TagKind::VarString | TagKind::SetName => Traits::DYNAMIC | Traits::FILLS_IN | Traits::SEES_TARGET,
            TagKind::Magic(Magic::SameBasic) => Traits::DYNAMIC | Traits::SEES_TARGET,
            TagKind::Magic(_) => Traits::DYNAMIC | Traits::NAMES_COHORT,
            TagKind::Line { .. } | TagKind::Variable { .. } | TagKind::Meta => Traits::DYNAMIC,
        }
}

/// A guess at the share of readings that have each atom. What a grammar names often is common in text too.
///
/// The odds only choose which of a rule's needs the sieve looks at first, so a bad guess costs time and no more. The
/// figures here and in `add_set` are rough: a word is in 2% of readings at most, a plain tag in 1% to 30%, and tags that
/// a grammar names together go together three times as often as by chance.
fn atom_odds(program: &Program) -> Vec<f32> {
    let mut uses = vec![0.0; program.atoms.len()];
    for members in program.sets.iter().map(Set::members) {
        // A word in a long list is there for completeness.
        let weight = 1.0 / (members.len() as f32).sqrt();
        members.iter().flatten().for_each(|&atom| uses[atom] += weight);
    }
    let odds = |(atom, uses): (&Atom, f32)| match atom.kind {
        TagKind::Lemma | TagKind::WordForm | TagKind::IgnoreCase => (0.0002 * uses).min(0.02),
        TagKind::Regex { .. } => 0.01,
        TagKind::Plain => (0.01 * (1.0 + uses).sqrt()).min(0.3),
        _ => 1.0,
    };
    program.atoms.iter().zip(uses).map(odds).collect()
}

impl Survey {
    pub fn of(program: &Program) -> Self {
        let atoms: Vec<_> = (0..program.atoms.len() as u32).map(|atom| atom_traits(program, AtomId(atom))).collect();
        let mut survey = Self { atoms, ..Self::default() };
        let odds = atom_odds(program);
        program.sets.iter().for_each(|set| survey.add_set(&odds, set));
        survey.features = program.features.iter().map(|feature| survey.sets[feature.set]).collect();
        survey.tests = survey.of_tests(program);
        for rule in &program.rules {
            let tags = [rule.tags, rule.other_tags, rule.beside].into_iter().flatten();
            let named: Traits = tags.map(|set| survey.sets[set]).collect();
            let mut traits = named & Traits::FILLS_IN;
            let keeps_bindings = named.contains(Traits::UNIFIES) || rule.flags.contains(RuleFlags::CAPTURE_UNIF);
            traits.set(Traits::KEEPS_BINDINGS, keeps_bindings);
            traits |= survey.features[rule.target] & Traits::FILLS_IN;
            traits.extend(rule.tests.iter().chain(&rule.far_tests).map(|&test| survey.tests[test]));
            survey.rules.push(traits);
        }
        // The rules inside a WITH may use what its own tests capture.
        for (at, rule) in program.rules.iter().enumerate().rev() {
            if let Some(parent) = rule.parent {
                let inner = survey.rules[at] & Traits::FILLS_IN;
                survey.rules[parent as usize] |= inner;
            }
        }
        survey
    }

    /// Whether a reading's own tags settle whether it matches a set.
    #[inline]
    pub fn is_exact(&self, set: SetRef) -> bool {
        !self.sets[set].contains(Traits::DYNAMIC)
    }

    fn add_set(&mut self, atom_odds: &[f32], set: &Set) {
        let mut traits: Traits = set.operands().map(|operand| self.sets[operand]).collect();
        let mut odds = 0.0;
        match set {
            Set::List(members) => {
                for member in members {
                    traits.extend(member.iter().map(|&atom| self.atoms[atom]));
                    odds += member.iter().map(|&atom| 3.0 * atom_odds[atom.index()]).product::<f32>();
                }
                odds /= 3.0;
            }
            Set::Expression(terms) => {
                for group in terms.chunk_by(|_, next| next.0 != SetOperator::Or) {
                    let wanted = group.iter().filter(|term| matches!(term.0, SetOperator::Or | SetOperator::Both));
                    odds += wanted.map(|term| (3.0 * self.odds[term.1]).min(1.0)).product::<f32>() / 3.0;
                }
            }
            Set::SameMember(..) | Set::SameOperand(..) => {
                traits |= Traits::DYNAMIC | Traits::UNIFIES | Traits::SEES_TARGET;
                odds = set.operands().map(|operand| self.odds[operand]).sum();
            }
        }
        self.sets.push(traits);
        self.odds.push(odds.min(1.0));
    }

    fn of_tests(&self, program: &Program) -> Vec<Traits> {
        let mut tests = vec![Traits::empty(); program.tests.len()];
        let of_feature = |feature: FeatureId| self.features[feature];
        // Only a template can be used before it is surveyed, so without templates one round is enough.
        loop {
            let mut changed = false;
            for (at, test) in program.tests.iter().enumerate() {
                let mut traits = match &test.subject {
                    Subject::Feature(feature) => of_feature(*feature),
                    Subject::Template(template) => tests[program.templates[*template as usize]],
                    Subject::Alternatives(others) => others.iter().map(|&other| tests[other]).collect(),
                };
                traits.extend([test.barrier, test.careful_barrier].into_iter().flatten().map(of_feature));
                traits.extend(test.relation.map(|atom| self.atoms[atom]));
                traits.extend(test.next.map(|next| tests[next]));
                for (flags, added) in [
                    (PositionFlags::ACTIVE | PositionFlags::INACTIVE, Traits::SEES_TARGET | Traits::PARTS_READINGS),
                    (PositionFlags::ATTACH, Traits::ATTACHES),
                    (PositionFlags::SPANS, Traits::SPANS),
                    (PositionFlags::BAG_OF_TAGS, Traits::USES_BAG),
                ] {
                    traits.extend(test.position.flags.intersects(flags).then_some(added));
                }
                changed |= std::mem::replace(&mut tests[at], traits) != traits;
            }
            if !changed || program.templates.is_empty() {
                return tests;
            }
        }
    }
}
