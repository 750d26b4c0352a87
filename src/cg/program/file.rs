//! The compiled file.

use super::{Program, Set, Subject};
use crate::cg::grammar::{Section, SetOperator};
use crate::storage::Envelope;
use crate::{Error, Result};

const ENVELOPE: Envelope = Envelope { magic: *b"\x89votecg\n", version: 1, noun: "compiled grammar" };

/// Whether these bytes are a compiled grammar, ours or CG-3's, and not source.
pub(in crate::cg) fn is_compiled(bytes: &[u8]) -> bool {
    // A lone byte may be a letter of a legacy code page.
    (bytes.len() > 1 && ENVELOPE.claims(bytes)) || bytes.starts_with(b"CG3B")
}

impl Program {
    pub fn to_bytes(&self) -> Vec<u8> {
        ENVELOPE.seal(&postcard::to_stdvec(self).expect("every sequence has a length"))
    }

    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        if bytes.starts_with(b"CG3B") {
            return Err(Error::new("this is a binary grammar of VISL CG-3; give its source (.cg3 or .rlx) instead"));
        }
        let program = postcard::from_bytes(ENVELOPE.open(bytes)?).ok().filter(Self::is_sound);
        program.ok_or_else(|| Error::new("the compiled grammar is damaged; compile it again"))
    }

    /// Whether every number points at something.
    fn is_sound(&self) -> bool {
        let below = |count: usize| move |id: u32| (id as usize) < count;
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
            && self.section_count <= super::lower::MAX_SECTIONS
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

/// A symbol table as the list of its names.
pub(super) mod symbols {
    use serde::{Deserialize, Deserializer, Serializer};

    use crate::text::sentence::Symbols;

    pub fn serialize<S: Serializer>(symbols: &Symbols, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(symbols.names())
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Symbols, D::Error> {
        let names = Vec::<&str>::deserialize(deserializer)?;
        let mut symbols = Symbols::with_capacity(names.len());
        for name in names {
            symbols.insert(name);
        }
        Ok(symbols)
    }
}
