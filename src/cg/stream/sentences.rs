//! Runs a grammar on a tagger's sentence, and says which readings it removes. Nothing is printed.

use std::fmt::Write;

use super::session::Session;
use crate::Result;
use crate::cg::Grammar;
use crate::cg::grammar::RuleId;
use crate::cg::matcher::Tags;
use crate::cg::window::{CohortId, Reading};
use crate::text::sentence::{Notation, Sentence};

/// One thread's buffers for running a grammar on sentences. Reuse it: it caches each token that it has parsed.
pub(crate) struct Worker<'g> {
    session: Session<'g>,
    /// The numeric tag that is being spelt.
    tag: String,
}

impl Grammar {
    pub(crate) fn worker(&self) -> Worker<'_> {
        Worker { session: Session::new(self, None), tag: String::new() }
    }
}

impl Worker<'_> {
    /// For each of `sentence.readings`, the rule that removed it, or `None` if it was kept, be it with other tags.
    ///
    /// The sentence is cut into windows at the grammar's delimiters, and no test sees beyond it. A plain reading has
    /// the form as its lemma. All of a cohort's readings may be gone: by REMOVE UNSAFE, by a rule that takes the cohort,
    /// or in favour of a reading that a rule has made.
    pub fn removals(&mut self, sentence: &Sentence) -> Result<&[Option<RuleId>]> {
        self.removals_with_numbers(sentence, "", |_| None)
    }

    /// As [`Self::removals`], and a reading for whose index `number` gives a value has the tag `<key:value>` too.
    pub fn removals_with_numbers(
        &mut self,
        sentence: &Sentence,
        key: &str,
        number: impl Fn(usize) -> Option<i32>,
    ) -> Result<&[Option<RuleId>]> {
        let unwritten = &mut Vec::new();
        self.session.restart(0, 0);
        self.session.is_apertium = sentence.notation == Notation::Apertium;
        self.session.engine.verdicts.clear();
        self.session.engine.verdicts.resize(sentence.readings.len(), None);
        for (at, cohort) in sentence.cohorts.iter().enumerate() {
            let id = self.session.start_cohort(unwritten)?;
            self.session.fill_cohort_from(id, sentence, at)?;
            let own = &mut self.session.engine.buffer[id];
            own.first_reading = cohort.readings.start as usize;
            own.text.push_str(sentence.blank_before(at + 1));
            if !key.is_empty() {
                self.add_numbers(id, key, &number);
            }
            self.session.place_cohort(id);
        }
        self.session.flush(unwritten)?;
        Ok(&self.session.engine.verdicts)
    }

    fn add_numbers(&mut self, id: CohortId, key: &str, number: impl Fn(usize) -> Option<i32>) {
        let engine = &mut self.session.engine;
        let first = engine.buffer[id].first_reading;
        for reading in engine.buffer[id].readings.iter_mut().filter(|reading| reading.origin != Reading::MADE) {
            let Some(value) = number(first + usize::from(reading.origin)) else { continue };
            self.tag.clear();
            let _ = write!(self.tag, "<{key}:{value}>");
            let mut tags = Tags::from_slice(engine.store.tags(reading.line));
            tags.push(engine.store.tag(&self.tag));
            reading.line = engine.store.line(&tags, engine.store.below(reading.line));
        }
    }
}
