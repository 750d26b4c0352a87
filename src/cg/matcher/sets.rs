//! From the grammar's tags that a reading has to the sets that it matches.
//!
//! A *state* says which sets match. Adding a tag to it switches on the lists with that tag, and works out again only the
//! expressions over those lists. Tags are always taken in one order: first those that many sets depend on, such as parts
//! of speech, and last the words. The sequences met so far form a tree, and a state is kept where they branch. So once
//! `n pl "dog"` and `n pl "cow"` have been seen, `n pl "cat"` starts from a copy of the state for `n pl`.

use std::ops::Range;

use hashbrown::HashMap;
use hashbrown::hash_map::Entry;

use crate::cg::bits::{Groups, clear_bit, flip_bit, has_bit, no_bits, set_bit};
use crate::cg::grammar::{SetOperator, SubReading, TagKind};
use crate::cg::pattern::Wildcard;
use crate::cg::program::{AtomId, FeatureId, Program, Set, SetRef, Survey, Traits};

/// A state is kept only if it took so many changes of sets to reach from the last that was kept. With fewer, making it
/// again costs less than keeping it. Of 1, 3, 8 and 16, this ran North Sámi's disambiguator in the fewest instructions.
const WORTH_KEEPING: usize = 8;

/// The rank of an atom that no set depends on.
const UNUSED: u32 = u32::MAX;

/// A member of a list, filed under the tag of it that is taken last, with the others in [`SetIndex::others`].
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
    /// By atom: the lower comes first, and of two with one rank the one with the lower number.
    ranks: Vec<u32>,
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
    /// The tree of the sequences that have occurred: from a node and an atom to the next node. The root is node 0.
    branches: HashMap<(u32, AtomId), Node>,
    /// The states that are kept, end to end. The first is the root's.
    states: Vec<u64>,
    state: Vec<u64>,
    /// The atoms in hand: in order with their ranks, and as bits.
    sorted: Vec<(u32, AtomId)>,
    atoms: Vec<u64>,
    /// The expressions that may have changed, and the sets that surely have.
    waiting: Vec<u64>,
    flipped: Vec<SetRef>,
}

#[derive(Clone, Copy)]
struct Node {
    number: u32,
    /// Which of the kept states is its own. 0 if none is.
    state: u32,
}

impl SetScratch {
    pub fn bytes(&self) -> usize {
        24 * self.branches.len() + 8 * self.states.len()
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
    pub fn new(program: &Program, survey: &Survey, mapping_prefix: char) -> Self {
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
        let rank = |(atom, &weight): (AtomId, &u32)| {
            // Rules add mapping tags to readings that have been seen without them.
            let class = match program.atoms[atom].kind {
                _ if weight == 0 => return UNUSED,
                TagKind::Plain if program.name(atom).starts_with(mapping_prefix) => 2,
                TagKind::Plain => 0,
                _ => 1,
            };
            // By class, and within a class the heaviest first.
            (class + 1) * (1 << 24) - weight.min(1 << 24)
        };
        let ranks: Vec<_> = (0..).map(AtomId).zip(&atom_weights).map(rank).collect();
        let is_given = |&atom: &AtomId| match program.atoms[atom].kind {
            TagKind::Any => true,
            TagKind::Regex { .. } => {
                matches!(Wildcard::of(program.name(atom)), Some(Wildcard::Form | Wildcard::Lemma))
            }
            _ => survey.atoms[atom].contains(Traits::DYNAMIC),
        };
        let (mut triggers, mut others) = (Vec::new(), Vec::new());
        for (set, list) in program.sets.iter().zip((0..).map(SetRef)).filter(|set| weights[set.1] > 0) {
            for member in set.members() {
                let asked = member.iter().copied().filter(|atom| !is_given(atom));
                let key =
                    asked.clone().max_by_key(|&atom| (ranks[atom], atom)).unwrap_or(AtomId(program.atoms.len() as u32));
                let start = others.len() as u32;
                others.extend(asked.filter(|&atom| atom != key));
                triggers.push((key, Trigger { list, start, end: others.len() as u32 }));
            }
        }
        let features: Vec<_> = program.features.iter().map(|feature| feature.set).zip((0..).map(FeatureId)).collect();
        Self {
            ranks,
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
        scratch.sorted.push((0, AtomId(program.atoms.len() as u32)));
        self.add(program, survey, 0..1, &mut scratch);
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
        scratch.sorted.clear();
        scratch.sorted.extend(atoms.iter().map(|&atom| (self.ranks[atom], atom)).filter(|atom| atom.0 != UNUSED));
        scratch.sorted.sort_unstable_by_key(|&(rank, atom)| u64::from(rank) << 32 | u64::from(atom.0));
        scratch.sorted.dedup();
        // How far the sequence has been seen before and by which branch, and how far a state is known for it.
        let (mut node, mut seen, mut known) = (0, (0, (0, AtomId(0))), (0, 0));
        for (depth, &(_, atom)) in (1..).zip(&scratch.sorted) {
            set_bit(&mut scratch.atoms, atom);
            let number = scratch.branches.len() as u32 + 1;
            node = match scratch.branches.entry((node, atom)) {
                Entry::Vacant(branch) => branch.insert(Node { number, state: 0 }).number,
                Entry::Occupied(branch) => {
                    seen = (depth, (node, atom));
                    if branch.get().state != 0 {
                        known = (depth, branch.get().state as usize);
                    }
                    branch.get().number
                }
            };
        }
        let len = scratch.state.len();
        scratch.state.copy_from_slice(&scratch.states[known.1 * len..][..len]);
        if self.add(program, survey, known.0..seen.0, scratch) >= WORTH_KEEPING
            && let Some(node) = scratch.branches.get_mut(&seen.1)
        {
            node.state = (scratch.states.len() / len) as u32;
            scratch.states.extend_from_slice(&scratch.state);
        }
        self.add(program, survey, seen.0..scratch.sorted.len(), scratch);
        scratch.sorted.iter().for_each(|&(_, atom)| clear_bit(&mut scratch.atoms, atom));
        &scratch.state[self.set_words..]
    }

    /// Brings the state up to date with the members that are filed under some of the sorted atoms. Says how many sets
    /// that has changed.
    fn add(&self, program: &Program, survey: &Survey, range: Range<usize>, scratch: &mut SetScratch) -> usize {
        let SetScratch { state, sorted, atoms, waiting, flipped, .. } = scratch;
        let (sets, row) = state.split_at_mut(self.set_words);
        let mut change = Change { index: self, sets, row, waiting, flipped, count: 0 };
        for &(_, atom) in &sorted[range] {
            for trigger in self.triggers.of(atom) {
                let others = || &self.others[trigger.start as usize..trigger.end as usize];
                if !has_bit(change.sets, trigger.list) && others().iter().all(|&atom| has_bit(atoms, atom)) {
                    change.flip(trigger.list);
                }
            }
        }
        // A set comes after its operands, so in this order they are settled first.
        let mut word = if change.count == 0 { self.set_words } else { 0 };
        while let Some(ahead) = change.waiting[word..].iter().position(|&bits| bits != 0) {
            word += ahead;
            let set = SetRef(word as u32 * 64 + change.waiting[word].trailing_zeros());
            change.waiting[word] &= change.waiting[word] - 1;
            if holds(program, survey, set, change.sets) != has_bit(change.sets, set) {
                change.flip(set);
            }
        }
        change.count
    }
}

/// A state that is being brought up to date.
struct Change<'a> {
    index: &'a SetIndex,
    sets: &'a mut [u64],
    row: &'a mut [u64],
    waiting: &'a mut [u64],
    flipped: &'a mut Vec<SetRef>,
    count: usize,
}

impl Change<'_> {
    /// Gives a set its other value, for good.
    #[inline(always)]
    fn flip(&mut self, set: SetRef) {
        flip_bit(self.sets, set);
        let (mut next, is_on) = (Some(set), has_bit(self.sets, set));
        while let Some(set) = next {
            self.count += 1;
            self.index.features.of(set).iter().for_each(|&feature| flip_bit(self.row, feature));
            for &(parent, bearing) in self.index.parents.of(set) {
                let is_pushed = (is_on != (bearing == Bearing::Hinders)) != has_bit(self.sets, parent);
                if is_pushed & is_on & (bearing == Bearing::Suffices) {
                    set_bit(self.sets, parent);
                    self.flipped.push(parent);
                } else {
                    self.waiting[parent.0 as usize / 64] |= u64::from(is_pushed) << (parent.0 % 64);
                }
            }
            next = self.flipped.pop();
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
