//! What a grammar does to the readings of a sentence, for callers that want verdicts and not text.

use std::fmt::Write;

use super::session::Session;
use crate::Result;
use crate::cg::Grammar;
use crate::cg::grammar::RuleId;
use crate::cg::matcher::Tags;
use crate::cg::window::{CohortId, Reading};
use crate::text::format::apertium::{fields, put_escaped};
use crate::text::sentence::{Notation, Sentence};

/// One thread's means of judging sentences. It keeps what it has learned of their words, so keep it.
pub(crate) struct Worker<'g> {
    session: Session<'g>,
    token: String,
}

impl Grammar {
    pub(crate) fn worker(&self) -> Worker<'_> {
        Worker { session: Session::new(self, None), token: String::new() }
    }
}

impl Worker<'_> {
    /// For each of `sentence.readings`, the rule that removed it, or `None` if it was kept, be it with other tags.
    ///
    /// The sentence is cut into windows at the grammar's delimiters, and no test sees beyond it. A plain reading has
    /// the form as its lemma. All of a cohort's readings may be gone: by REMOVE UNSAFE, by a rule that takes the cohort,
    /// or in favour of a reading that a rule has made.
    pub fn judge(&mut self, sentence: &Sentence) -> Result<&[Option<RuleId>]> {
        self.judge_with_numbers(sentence, "", |_| None)
    }

    /// As [`Self::judge`], and a reading for whose index `number` gives a value has the tag `<key:value>` too.
    pub fn judge_with_numbers(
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
            self.spell(sentence, at);
            let id = self.session.start_cohort(unwritten)?;
            self.session.fill_cohort(id, &self.token)?;
            let next = sentence.cohorts.get(at + 1).map_or(sentence.source_len, |next| next.source.start as usize);
            let own = &mut self.session.engine.buffer[id];
            own.first_reading = cohort.readings.start as usize;
            own.text.push_str(sentence.text.get(cohort.source.end as usize..next).unwrap_or_default());
            if !key.is_empty() {
                self.add_numbers(id, key, &number);
            }
            self.session.place_cohort(id);
        }
        self.session.flush(unwritten)?;
        Ok(&self.session.engine.verdicts)
    }

    /// Spells a cohort as a stream has it.
    fn spell(&mut self, sentence: &Sentence, at: usize) {
        let (source, form, token) = (sentence.str(sentence.cohorts[at].source), sentence.form(at), &mut self.token);
        token.clear();
        let separator = match sentence.notation {
            Notation::Plain => {
                token.push('\0');
                token.extend(form.split('\0'));
                "\0"
            }
            Notation::Apertium => {
                match source.strip_suffix('$').filter(|source| source.starts_with('^')) {
                    Some(source) => token.extend(fields(source).next()),
                    None => {
                        let mut escaped = b"^".to_vec();
                        put_escaped(form, &mut escaped);
                        token.push_str(&String::from_utf8_lossy(&escaped));
                    }
                }
                "/"
            }
            Notation::Cg => {
                match source.lines().next().filter(|line| line.starts_with("\"<")) {
                    Some(line) => token.push_str(line),
                    None => token.extend(["\"<", form, ">\""]),
                }
                "\n "
            }
        };
        sentence.reading_texts(at).for_each(|reading| token.extend([separator, reading]));
    }

    fn add_numbers(&mut self, id: CohortId, key: &str, number: impl Fn(usize) -> Option<i32>) {
        let engine = &mut self.session.engine;
        let first = engine.buffer[id].first_reading;
        for reading in engine.buffer[id].readings.iter_mut().filter(|reading| reading.origin != Reading::MADE) {
            let Some(value) = number(first + usize::from(reading.origin)) else { continue };
            self.token.clear();
            let _ = write!(self.token, "<{key}:{value}>");
            let mut tags = Tags::from_slice(engine.store.tags(reading.line));
            tags.push(engine.store.tag(&self.token));
            reading.line = engine.store.line(&tags, engine.store.below(reading.line));
        }
    }
}
