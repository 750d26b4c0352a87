//! The check that a program which came from a file cannot make the engine read out of bounds.

use super::{Program, Set, Subject};
use crate::cg::grammar::{Section, SetOperator};
use crate::cg::ids::Id;

impl Program {
    /// Whether every number points at something.
    pub(super) fn is_sound(&self) -> bool {
        fn below<I: Id>(count: usize) -> impl Fn(I) -> bool + Copy {
            move |id| id.index() < count
        }
        let (atom, set) = (below(self.atoms.len()), below(self.sets.len()));
        let (feature, test) = (below(self.features.len()), below(self.tests.len()));
        let sound_set = |(at, body): (usize, &Set)| {
            body.operands().all(below(at))
                && body.members().iter().all(|member| !member.is_empty() && member.iter().copied().all(atom))
                && !matches!(body, Set::Expression(terms) if terms.first().is_none_or(|term| term.0 != SetOperator::Or))
        };
        let sound_test = |link: &super::Test| {
            let subject = match &link.subject {
                Subject::Feature(id) => feature(*id),
                Subject::Template(id) => below(self.templates.len())(*id),
                Subject::Alternatives(tests) => tests.iter().copied().all(test),
            };
            subject
                && link.position.offset.unsigned_abs() < 1 << 24
                && link.relation.is_none_or(atom)
                && link.next.is_none_or(test)
                && [link.barrier, link.careful_barrier].into_iter().flatten().all(feature)
        };
        let sound_rule = |(at, rule): (usize, &super::Rule)| {
            [Some(rule.target), rule.word_form, rule.children, rule.far_children].into_iter().flatten().all(feature)
                && [rule.tags, rule.other_tags, rule.beside].into_iter().flatten().all(set)
                && rule.tests.iter().chain(&rule.far_tests).copied().all(test)
                && rule.parent.is_none_or(below(at))
                && below(self.files.len())(rule.file)
                && !matches!(rule.section, Section::Numbered(number) if number == 0 || number > self.section_count)
        };
        self.names.len() == self.atoms.len()
            && self.section_count <= super::MAX_SECTIONS
            && self.atoms.iter().flat_map(|atom| &atom.sets).copied().all(set)
            && self.sets.iter().enumerate().all(sound_set)
            && self.features.iter().all(|feature| set(feature.set))
            && self.tests.iter().all(sound_test)
            && self.templates.iter().copied().all(test)
            && self.rules.iter().enumerate().all(sound_rule)
            && [self.delimiters, self.soft_delimiters].into_iter().flatten().all(feature)
            && self.parentheses.iter().all(|&(left, right)| feature(left) && feature(right))
            && self.text_delimiters.iter().chain(&self.reopened_mappings).copied().all(atom)
            && self.static_sets.iter().all(|named| set(named.1))
    }
}
