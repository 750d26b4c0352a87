//! From the grammar's tags that a reading has to the sets that it matches. Only the sets that one of those tags can
//! make true are looked at.

use super::Wildcard;
use crate::cg::bits::{Groups, clear_bit, has_bit, no_bits, set_bit};
use crate::cg::grammar::{SetOperator, SubReading, TagKind};
use crate::cg::program::{AtomId, FeatureId, Program, Set, SetRef, Survey, Traits, atom_odds};

/// A member of a list, filed under its rarest tag, with the others in [`SetIndex::others`].
#[derive(Clone, Copy)]
struct Trigger {
    list: SetRef,
    start: u32,
    end: u32,
}

pub(in crate::cg) struct SetIndex {
    /// By atom. After the last come the members that any reading may match.
    triggers: Groups<Trigger>,
    others: Vec<AtomId>,
    /// The sets that a set may make true, and whether it surely does.
    parents: Groups<(SetRef, bool)>,
    /// The feature that asks for a set in the main reading.
    pub main_features: Vec<Option<FeatureId>>,
    /// The other features, by the part that they ask about.
    pub(super) part_features: Vec<(SubReading, Vec<(SetRef, FeatureId)>)>,
}

/// One worker's part of the index.
pub(super) struct SetScratch {
    atoms: Vec<u64>,
    /// The sets that match.
    pub matched: Vec<u64>,
    /// Those still to be looked at.
    waiting: Vec<u64>,
}

impl SetIndex {
    pub fn new(program: &Program, survey: &Survey) -> Self {
        let mut is_needed = vec![false; program.sets.len()];
        let (mut main_features, mut part_features) = (vec![None; program.sets.len()], Vec::<(_, Vec<_>)>::new());
        for (feature, id) in program.features.iter().zip(0..) {
            is_needed[feature.set as usize] = true;
            if feature.part == SubReading::MAIN {
                main_features[feature.set as usize] = Some(id);
            } else if let Some(group) = part_features.iter_mut().find(|group| group.0 == feature.part) {
                group.1.push((feature.set, id));
            } else {
                part_features.push((feature.part, vec![(feature.set, id)]));
            }
        }
        let mut uses = vec![0_u32; program.atoms.len()];
        program.sets.iter().flat_map(Set::members).flatten().for_each(|&atom| uses[atom as usize] += 1);
        let is_given = |&atom: &AtomId| match program.atoms[atom as usize].kind {
            TagKind::Any => true,
            TagKind::Regex { .. } => {
                matches!(Wildcard::of(program.names.name(atom)), Some(Wildcard::Form | Wildcard::Lemma))
            }
            _ => survey.atoms[atom as usize].contains(Traits::DYNAMIC),
        };
        let rarity = |&atom: &AtomId| (atom_odds(program.atoms[atom as usize].kind).to_bits(), uses[atom as usize]);
        let (mut triggers, mut others, mut parents) = (Vec::new(), Vec::new(), Vec::new());
        for (at, set) in program.sets.iter().enumerate().rev() {
            if !is_needed[at] {
                continue;
            }
            let id = at as SetRef;
            set.operands().for_each(|operand| is_needed[operand as usize] = true);
            for member in set.members() {
                let asked = member.iter().copied().filter(|atom| !is_given(atom));
                let key = asked.clone().min_by_key(rarity).unwrap_or(program.atoms.len() as AtomId);
                let start = others.len() as u32;
                others.extend(asked.filter(|&atom| atom != key));
                triggers.push((key, Trigger { list: id, start, end: others.len() as u32 }));
            }
            let Set::Expression(terms) = set else {
                parents.extend(set.operands().map(|operand| (operand, (id, true))));
                continue;
            };
            let can_block = terms.iter().any(|term| term.0 == SetOperator::FailFast);
            for group in terms.chunk_by(|_, next| next.0 != SetOperator::Or) {
                let wanted = group.iter().filter(|term| matches!(term.0, SetOperator::Or | SetOperator::Both));
                let rarest = wanted.min_by_key(|term| survey.odds[term.1 as usize].to_bits());
                parents.extend(rarest.map(|term| (term.1, (id, group.len() == 1 && !can_block))));
            }
        }
        let triggers = Groups::new(program.atoms.len() + 1, &triggers);
        Self { triggers, others, parents: Groups::new(program.sets.len(), &parents), main_features, part_features }
    }

    pub(super) fn scratch(program: &Program) -> SetScratch {
        let sets = no_bits(program.sets.len());
        SetScratch { atoms: no_bits(program.atoms.len()), matched: sets.clone(), waiting: sets }
    }

    /// Finds the sets that a reading with these atoms matches, or may match if they are dynamic.
    pub(super) fn find(&self, program: &Program, survey: &Survey, atoms: &[AtomId], scratch: &mut SetScratch) {
        let SetScratch { atoms: present, matched, waiting } = scratch;
        matched.fill(0);
        atoms.iter().for_each(|&atom| set_bit(present, atom));
        for key in atoms.iter().map(|&atom| atom as usize).chain([program.atoms.len()]) {
            for trigger in self.triggers.of(key) {
                if self.others[trigger.start as usize..trigger.end as usize].iter().all(|&atom| has_bit(present, atom))
                {
                    set_bit(matched, trigger.list);
                }
            }
        }
        atoms.iter().for_each(|&atom| clear_bit(present, atom));
        waiting.copy_from_slice(matched);
        // A set comes after its operands, so in this order they are settled first.
        for word in 0..waiting.len() {
            while waiting[word] != 0 {
                let set = (word * 64) as SetRef + waiting[word].trailing_zeros();
                waiting[word] &= waiting[word] - 1;
                if !has_bit(matched, set) && !expression_holds(program, survey, set, matched) {
                    continue;
                }
                set_bit(matched, set);
                for &(parent, is_sure) in self.parents.of(set as usize) {
                    set_bit(waiting, parent);
                    matched[parent as usize / 64] |= u64::from(is_sure) << (parent % 64);
                }
            }
        }
    }
}

#[inline]
fn expression_holds(program: &Program, survey: &Survey, set: SetRef, matched: &[u64]) -> bool {
    let Set::Expression(terms) = &program.sets[set as usize] else { return false };
    let is_exact = |set: SetRef| !survey.sets[set as usize].contains(Traits::DYNAMIC);
    let mut holds = false;
    for &(operator, operand) in terms {
        match operator {
            SetOperator::Or if holds => break,
            SetOperator::Or => holds = has_bit(matched, operand),
            SetOperator::Both => holds &= has_bit(matched, operand),
            _ if !(has_bit(matched, operand) && is_exact(operand)) => {}
            SetOperator::FailFast if is_exact(set) => return false,
            _ => holds = false,
        }
    }
    holds
}
