//! A worker's memory of what the rules that edit tags have done, so that a word which comes again costs a look-up.

use hashbrown::HashMap;

use super::Engine;
use super::target::Match;
use crate::cg::grammar::RuleKind;
use crate::cg::matcher::Tags;
use crate::cg::program::{Rule, SetRef, Traits};
use crate::cg::window::Content;

/// It holds the store's numbers, and is dropped with the store.
#[derive(Default)]
pub(super) struct Edits {
    /// From a rule's number and a reading to what the rule makes of it.
    outcomes: HashMap<(u32, Content), Content>,
    /// The tags of the sets that have only literal ones.
    lists: HashMap<SetRef, Tags>,
    /// The latest edit has looked at or changed more of the cohort than its reading.
    pub reaches_further: bool,
}

impl Edits {
    /// About how much memory it takes. The lists are bounded by the grammar.
    pub fn bytes(&self) -> usize {
        32 * self.outcomes.len()
    }
}

impl Engine<'_> {
    /// Whether what the running rule makes of a reading can depend on nothing but that reading.
    pub(super) fn edits_alike(&self, rule: &Rule) -> bool {
        let (survey, named) = (&self.grammar.survey, [rule.tags, rule.other_tags, rule.beside]);
        matches!(rule.kind, RuleKind::Map | RuleKind::Add | RuleKind::Substitute | RuleKind::Replace)
            && !(self.options.plain || self.options.trace)
            && !survey.rules[self.scope.rule].contains(Traits::ATTACHES)
            && named.into_iter().flatten().all(|set| survey.is_exact(set))
    }

    /// Runs `edit` on a reading, unless the running rule has met its like before. [`Self::edits_alike`] must hold.
    #[inline]
    pub(super) fn edit_once(&mut self, found: &Match, edit: impl FnOnce(&mut Self)) {
        let reading = &mut self.buffer[found.cohort].readings[found.reading];
        let key = (self.scope.rule as u32, reading.content());
        if let Some(&outcome) = self.edits.outcomes.get(&key) {
            return reading.set_content(outcome);
        }
        self.edits.reaches_further = false;
        edit(self);
        if !(self.edits.reaches_further || self.guard.has_fault()) {
            self.edits.outcomes.insert(key, self.buffer[found.cohort].readings[found.reading].content());
        }
    }

    /// The tags of a set in order, if all are literal.
    #[inline]
    pub(super) fn literal_tags(&mut self, set: SetRef) -> Option<Tags> {
        if self.options.plain || !self.grammar.survey.sets[set].is_empty() {
            return None;
        }
        if let Some(tags) = self.edits.lists.get(&set) {
            return Some(Tags::from_slice(tags));
        }
        let tags = self.spelt_tags(Some(set));
        if !self.guard.has_fault() {
            self.edits.lists.insert(set, tags.clone());
        }
        Some(tags)
    }
}
