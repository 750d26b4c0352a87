//! The bounds that make every grammar stop. They are not tuned: each is a round number far above what the public
//! grammars need, and low enough that a run which meets it ends in seconds. `docs/cg.md` lists them.

use super::Engine;
use crate::cg::matcher::Tag;
use crate::cg::window::CohortId;
use crate::text::stream::limits::READING_LIMIT;
use crate::{Error, ErrorKind, Result};

/// How deep links, templates, sets and WITH may stand in each other while a rule runs.
const MAX_DEPTH: u32 = 500;
/// How many cohorts and sets the tests of one rule may look at for one target.
const MAX_STEPS: u32 = 10_000_000;
/// The limits on what rules make.
const MAX_TAGS: usize = 5_000;
pub(super) const MAX_TAG_LEN: usize = 1 << 16;
const MAX_STORE_BYTES: usize = 1 << 30;
/// How many of the latest changes are searched for the rules of a loop.
const MEMORY: usize = 64;

#[derive(Debug, Clone)]
pub(super) struct Guard {
    /// What is counted against [`MAX_DEPTH`] and [`MAX_STEPS`].
    depth: u32,
    pub steps: u32,
    /// The cohorts that rules have added to this window.
    added: usize,
    /// How many of the next windows DELIMIT has cut off. They count as one, or a grammar could grow for ever.
    pub cut_off: usize,
    /// How many changes this window has had, and in a ring the rules that made the latest.
    changes: usize,
    latest: [u32; MEMORY],
    /// Why the running rule must be given up. Tests fail at once while it is set.
    fault: Option<Error>,
}

impl Default for Guard {
    fn default() -> Self {
        Self { depth: 0, steps: 0, added: 0, cut_off: 0, changes: 0, latest: [0; MEMORY], fault: None }
    }
}

impl Guard {
    pub fn has_fault(&self) -> bool {
        self.fault.is_some()
    }

    pub fn start_window(&mut self) {
        *self = match self.cut_off.checked_sub(1) {
            Some(cut_off) => Self { cut_off, depth: 0, steps: 0, fault: None, ..*self },
            None => Self::default(),
        };
    }
}

impl Engine<'_> {
    /// Gives up the running rule. Tests return no errors, for speed; [`Self::check_fault`] reports it after them.
    pub(super) fn fail(&mut self, cause: impl Into<String>) {
        self.guard.fault.get_or_insert_with(|| Error::new(cause.into()));
        self.guard.steps = MAX_STEPS;
    }

    /// As [`Self::fail`], because the rule has passed a bound.
    #[cold]
    pub(super) fn exceed(&mut self, cause: String) {
        self.guard.fault.get_or_insert_with(|| Error::new(cause).of_kind(ErrorKind::Limit));
        self.guard.steps = MAX_STEPS;
    }

    /// Counts a step of a test, and says whether it may be taken.
    #[inline]
    pub(super) fn step(&mut self) -> bool {
        if self.guard.steps >= MAX_STEPS {
            self.exceed(format!("this rule's tests take more than {MAX_STEPS} steps for one cohort"));
            return false;
        }
        self.guard.steps += 1;
        true
    }

    /// Runs `inner` one level deeper.
    #[inline]
    pub(super) fn nested<T: Default>(&mut self, inner: impl FnOnce(&mut Self) -> T) -> T {
        if self.guard.depth >= MAX_DEPTH {
            self.exceed(format!(
                "this rule goes more than {MAX_DEPTH} tests or sets deep; does a template call itself?"
            ));
        }
        if !self.step() {
            return T::default();
        }
        self.guard.depth += 1;
        let result = inner(self);
        self.guard.depth -= 1;
        result
    }

    fn error_in_rule(&self, rule: usize, error: Error) -> Error {
        match self.program.rules.get(rule) {
            Some(rule) => error.in_file(&self.program.files[rule.file as usize]).at_line(rule.line as usize),
            None => error,
        }
    }

    #[inline]
    pub(super) fn check_fault(&mut self) -> Result<()> {
        if self.guard.fault.is_none() && self.store.patterns.fault.is_none() {
            return Ok(());
        }
        match (self.guard.fault.take(), self.store.patterns.fault.take()) {
            (Some(error), _) => Err(self.error_in_rule(self.scope.rule, error)),
            (None, cause) => Err(Error::new(cause.unwrap_or_default()).in_file(self.grammar.name())),
        }
    }

    pub(super) fn check_tag_count(&mut self, tags: &[Tag]) {
        if tags.len() > MAX_TAGS {
            self.exceed(format!("this rule gives a reading more than {MAX_TAGS} tags"));
        } else if self.store.bytes() > MAX_STORE_BYTES {
            self.exceed(format!(
                "the readings that rules have made in one window take more than {MAX_STORE_BYTES} bytes"
            ));
        }
    }

    pub(super) fn count_new_cohort(&mut self) {
        self.guard.added += 1;
    }

    /// Counts a rule's change to a cohort against the bounds.
    #[inline]
    pub(super) fn count_change(&mut self, rule: usize, id: CohortId) -> Result<()> {
        self.guard.latest[self.guard.changes % MEMORY] = rule as u32;
        self.guard.changes += 1;
        let cohort = &mut self.buffer[id];
        cohort.changes = cohort.changes.saturating_add(1);
        let passed = if cohort.changes > self.options.change_limit() {
            format!("changed one cohort more than {} times (--max-changes)", self.options.change_limit())
        } else if self.guard.added > self.options.growth_limit() {
            format!("added more than {} cohorts to one window (--max-growth)", self.options.growth_limit())
        } else if cohort.readings.len() > 2 * READING_LIMIT {
            format!("given one cohort more than {} readings", 2 * READING_LIMIT)
        } else {
            return Ok(());
        };
        let mut rules = self.guard.latest[..self.guard.changes.min(MEMORY)].to_vec();
        rules.sort_unstable();
        rules.dedup();
        let names: Vec<_> = rules.iter().map(|&rule| self.grammar.label(rule as usize, false)).collect();
        let form = self.store.name(self.buffer[id].form);
        let cause = format!(
            "the grammar does not stop: it has {passed}, at {form}; the rules in the loop are {}",
            names.join(", ")
        );
        Err(self.error_in_rule(rule, Error::new(cause).of_kind(ErrorKind::Limit)))
    }
}
