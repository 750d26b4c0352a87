//! From the grammar's tags that a reading has to the sets that it matches.
//!
//! The tags are taken in tiers: first those that many sets depend on, such as parts of speech, and last the words. What
//! the first tiers give is kept, since few combinations of them occur. A new reading starts from there, and only the
//! sets that its other tags bear on are looked at. For `"cat" n pl`, the state for `n pl` is copied, the lists with
//! `"cat"` are switched on, and only the expressions over those lists are worked out again.

use bytemuck::cast_slice;
use smallvec::SmallVec;

use crate::cg::bits::{Groups, Sequences, clear_bit, flip_bit, has_bit, no_bits, set_bit};
use crate::cg::grammar::{SetOperator, SubReading, TagKind};
use crate::cg::pattern::Wildcard;
use crate::cg::program::{Atom, AtomId, FeatureId, Program, Set, SetRef, Survey, Traits};

/// A plain tag is in the first or the second tier if it bears on so many sets. The figures are rough, and bear only on
/// speed: the first tier is to hold parts of speech, and the second inflections.
const TIER_WEIGHTS: [u32; 2] = [40, 8];
const LAST_TIER: u8 = TIER_WEIGHTS.len() as u8;

/// A member of a list, filed under a tag of its last tier, with the others in [`SetIndex::others`].
#[derive(Clone, Copy)]
struct Trigger {
    list: SetRef,
    start: u32,
    end: u32,
}

/// How an operand bears on its expression.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Bearing {
    /// If it matches, the expression does.
    Suffices,
    Helps,
    Hinders,
}

pub(in crate::cg) struct SetIndex {
    tiers: Vec<u8>,
    /// By atom. After the last come the members that any reading may match.
    triggers: Groups<Trigger>,
    others: Vec<AtomId>,
    parents: Groups<(SetRef, Bearing)>,
    features: Groups<FeatureId>,
    /// The feature that asks for a set in the main reading.
    pub main_features: Vec<Option<FeatureId>>,
    /// Each part of a reading that features ask about, with a row of those features.
    pub(super) parts: Vec<(SubReading, Vec<u64>)>,
    /// The words that a bit for each set takes.
    set_words: usize,
}

/// One worker's part of the index. A state is a bit for each set and then a row of features.
#[derive(Default)]
pub(super) struct SetScratch {
    /// The combinations of the first tiers' atoms that have occurred, and their states.
    known: Sequences,
    states: Vec<u64>,
    state: Vec<u64>,
    atoms: Vec<u64>,
    /// The expressions that may have changed, and the sets that surely have.
    waiting: Vec<u64>,
    flipped: Vec<SetRef>,
}

impl SetScratch {
    pub fn bytes(&self) -> usize {
        self.known.bytes() + 8 * self.states.len()
    }
}

fn operands_by_bearing(set: &Set, survey: &Survey, mut each: impl FnMut(SetRef, Bearing)) {
    let Set::Expression(terms) = set else { return set.operands().for_each(|set| each(set, Bearing::Suffices)) };
    let can_block = terms.iter().any(|term| term.0 == SetOperator::FailFast);
    for group in terms.chunk_by(|_, next| next.0 != SetOperator::Or) {
        for &(operator, operand) in group {
            match operator {
                SetOperator::Or if group.len() == 1 && !can_block => each(operand, Bearing::Suffices),
                SetOperator::Or | SetOperator::Both => each(operand, Bearing::Helps),
                _ if survey.is_exact(operand) => each(operand, Bearing::Hinders),
                _ => {}
            }
        }
    }
}

impl SetIndex {
    pub fn new(program: &Program, survey: &Survey) -> Self {
        let (mut main_features, mut parts) = (vec![None; program.sets.len()], Vec::<(_, Vec<_>)>::new());
        // How many sets each set bears on, itself included; 0 if no feature depends on it.
        let mut weights = vec![0_u32; program.sets.len()];
        for (feature, id) in program.features.iter().zip((0..).map(FeatureId)) {
            weights[feature.set] = 1;
            if feature.part == SubReading::MAIN {
                main_features[feature.set] = Some(id);
            }
            let at = parts.iter().position(|part| part.0 == feature.part).unwrap_or_else(|| {
                parts.push((feature.part, vec![0; program.row_len()]));
                parts.len() - 1
            });
            set_bit(&mut parts[at].1, id);
        }
        let (mut parents, mut atom_weights) = (Vec::new(), vec![0_u32; program.atoms.len()]);
        for (at, set) in program.sets.iter().enumerate().rev() {
            let weight = weights[at];
            if weight > 0 {
                operands_by_bearing(set, survey, |operand, bearing| {
                    let passed = if bearing == Bearing::Suffices { weight } else { 1 };
                    weights[operand] = weights[operand].max(1).saturating_add(passed);
                    parents.push((operand, (SetRef(at as u32), bearing)));
                });
                for &atom in set.members().iter().flatten() {
                    atom_weights[atom] = atom_weights[atom].saturating_add(weight);
                }
            }
        }
        let tier = |(atom, &weight): (&Atom, &u32)| match atom.kind {
            TagKind::Plain => TIER_WEIGHTS.iter().filter(|&&least| weight < least).count() as u8,
            _ => LAST_TIER,
        };
        let tiers: Vec<_> = program.atoms.iter().zip(&atom_weights).map(tier).collect();
        let is_given = |&atom: &AtomId| match program.atoms[atom].kind {
            TagKind::Any => true,
            TagKind::Regex { .. } => {
                matches!(Wildcard::of(program.name(atom)), Some(Wildcard::Form | Wildcard::Lemma))
            }
            _ => survey.atoms[atom].contains(Traits::DYNAMIC),
        };
        let rarity = |&atom: &AtomId| (LAST_TIER - tiers[atom], atom_weights[atom]);
        let (mut triggers, mut others) = (Vec::new(), Vec::new());
        for (set, list) in program.sets.iter().zip((0..).map(SetRef)).filter(|set| weights[set.1] > 0) {
            for member in set.members() {
                let asked = member.iter().copied().filter(|atom| !is_given(atom));
                let key = asked.clone().min_by_key(rarity).unwrap_or(AtomId(program.atoms.len() as u32));
                let start = others.len() as u32;
                others.extend(asked.filter(|&atom| atom != key));
                triggers.push((key, Trigger { list, start, end: others.len() as u32 }));
            }
        }
        let features: Vec<_> = program.features.iter().map(|feature| feature.set).zip((0..).map(FeatureId)).collect();
        Self {
            tiers,
            triggers: Groups::new(program.atoms.len() + 1, &triggers),
            others,
            parents: Groups::new(program.sets.len(), &parents),
            features: Groups::new(program.sets.len(), &features),
            main_features,
            parts,
            set_words: program.sets.len().div_ceil(64),
        }
    }

    pub(super) fn scratch(&self, program: &Program, survey: &Survey) -> SetScratch {
        let mut scratch = SetScratch {
            state: vec![0; self.set_words + program.row_len()],
            atoms: no_bits(program.atoms.len() + 1),
            waiting: vec![0; self.set_words],
            ..SetScratch::default()
        };
        self.add(program, survey, &[AtomId(program.atoms.len() as u32)], &mut scratch);
        scratch.known.intern(&[]);
        scratch.states.clone_from(&scratch.state);
        scratch
    }

    /// The features whose sets these atoms match, or may match if they are dynamic, whatever part they ask about.
    pub(super) fn find<'a>(
        &self,
        (program, survey): (&Program, &Survey),
        atoms: &[AtomId],
        scratch: &'a mut SetScratch,
    ) -> &'a [u64] {
        let (given, mut atoms, mut ends) = (atoms, SmallVec::<[AtomId; 32]>::new(), [0; TIER_WEIGHTS.len()]);
        for tier in 0..=LAST_TIER {
            given.iter().filter(|&&atom| self.tiers[atom] == tier).for_each(|&atom| atoms.push(atom));
            ends.iter_mut().skip(tier.into()).for_each(|end| *end = atoms.len());
        }
        atoms.iter().for_each(|&atom| set_bit(&mut scratch.atoms, atom));
        let longest_known =
            ends.into_iter().rev().find_map(|end| Some((end, scratch.known.find(cast_slice(&atoms[..end]))?)));
        let ((mut done, known), len) = (longest_known.unwrap_or_default(), scratch.state.len());
        scratch.state.copy_from_slice(&scratch.states[known as usize * len..][..len]);
        for end in ends {
            if end > done {
                self.add(program, survey, &atoms[done..end], scratch);
                scratch.known.intern(cast_slice(&atoms[..end]));
                scratch.states.extend_from_slice(&scratch.state);
                done = end;
            }
        }
        self.add(program, survey, &atoms[done..], scratch);
        atoms.iter().for_each(|&atom| clear_bit(&mut scratch.atoms, atom));
        &scratch.state[self.set_words..]
    }

    /// Brings the state up to date with the members that are filed under these atoms.
    fn add(&self, program: &Program, survey: &Survey, atoms: &[AtomId], scratch: &mut SetScratch) {
        for trigger in atoms.iter().flat_map(|&atom| self.triggers.of(atom)) {
            let others = &self.others[trigger.start as usize..trigger.end as usize];
            if others.iter().all(|&atom| has_bit(&scratch.atoms, atom)) && !has_bit(&scratch.state, trigger.list) {
                self.flip(trigger.list, scratch);
            }
        }
        // A set comes after its operands, so in this order they are settled first.
        for word in 0..self.set_words {
            while scratch.waiting[word] != 0 {
                let set = SetRef(word as u32 * 64 + scratch.waiting[word].trailing_zeros());
                scratch.waiting[word] &= scratch.waiting[word] - 1;
                if holds(program, survey, set, &scratch.state) != has_bit(&scratch.state, set) {
                    self.flip(set, scratch);
                }
            }
        }
    }

    /// Gives a set its other value, for good.
    #[inline]
    fn flip(&self, set: SetRef, SetScratch { state, waiting, flipped, .. }: &mut SetScratch) {
        let (sets, row) = state.split_at_mut(self.set_words);
        flip_bit(sets, set);
        let (mut next, is_on) = (Some(set), has_bit(sets, set));
        while let Some(set) = next {
            self.features.of(set).iter().for_each(|&feature| flip_bit(row, feature));
            for &(parent, bearing) in self.parents.of(set) {
                let is_pushed = (is_on != (bearing == Bearing::Hinders)) != has_bit(sets, parent);
                if is_pushed & is_on & (bearing == Bearing::Suffices) {
                    set_bit(sets, parent);
                    flipped.push(parent);
                } else {
                    waiting[parent.0 as usize / 64] |= u64::from(is_pushed) << (parent.0 % 64);
                }
            }
            next = flipped.pop();
        }
    }
}

#[inline]
fn holds(program: &Program, survey: &Survey, set: SetRef, matched: &[u64]) -> bool {
    let Set::Expression(terms) = &program.sets[set] else {
        return program.sets[set].operands().any(|operand| has_bit(matched, operand));
    };
    let mut holds = false;
    for &(operator, operand) in terms {
        match operator {
            SetOperator::Or if holds => break,
            SetOperator::Or => holds = has_bit(matched, operand),
            SetOperator::Both => holds &= has_bit(matched, operand),
            _ if !(has_bit(matched, operand) && survey.is_exact(operand)) => {}
            SetOperator::FailFast if survey.is_exact(set) => return false,
            _ => holds = false,
        }
    }
    holds
}
