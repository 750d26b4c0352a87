//! The evaluator: it runs the rules on one window, in CG-3's order, at the positions that the sieve lets through.
//!
//! From the outside in: a *pass* for each enclosure (`enclosures`), a *phase* for each section, repeated while it removes
//! something, and a *sweep* of each rule over the window. At each cohort `target` picks the readings that the rule
//! matches, `contexts` runs its tests, and `rules` acts.
//!
//! With [`Options::plain`] it uses no index and no sieve, and is then the reference for both.

mod contexts;
mod edits;
mod enclosures;
mod guard;
mod rules;
mod sets;
mod target;
mod varstring;

use super::bits::{copy_ones, has_bit, no_bits};
use super::grammar::{RuleFlags, RuleId, RuleKind};
use super::matcher::Store;
use super::program::{Program, Rule};
use super::sieve::Sieve;
use super::window::{Buffer, CohortId, Variables};
use super::{Grammar, Options};
use crate::Result;
use edits::Edits;
pub(super) use enclosures::ENCLOSURE_STEP;
use enclosures::Pass;
use guard::Guard;
use target::{Match, Scope};

pub(super) struct Engine<'g> {
    pub grammar: &'g Grammar,
    program: &'g Program,
    options: &'g Options,
    pub store: Store<'g>,
    edits: Edits,
    pub buffer: Buffer,
    sieve: Sieve<'g>,
    /// The number of the window that is being run.
    current: usize,
    pub variables: Variables,
    /// While a sentence is judged, the rule that removed each of its readings. Otherwise empty.
    pub verdicts: Vec<Option<RuleId>>,
    scope: Scope,
    /// What the WITH rules around the running rule have found.
    outer: Vec<Match>,
    /// A buffer that is kept from one rule to the next.
    spare_matches: Vec<Match>,
    pass: Pass,
    guard: Guard,
    /// A rule has added, removed or moved cohorts, so the sieve is out of date.
    is_rearranged: bool,
    /// The running rule has given a cohort a parent, be it the one that it had.
    has_attached: bool,
}

/// What came of running a rule.
#[derive(Debug, Clone, Copy, Default)]
struct Effect {
    changed: bool,
    /// The sections must be run again.
    iterates: bool,
    turn: Option<Turn>,
}

/// Where the run goes on, if not with the next rule.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Turn {
    /// The window has been cut, and is run again from the start.
    Restart,
    /// At the rule with this number.
    Jump(usize),
}

impl Effect {
    fn of(rule: &Rule, changed: bool) -> Self {
        let by_default = rule.kind.removes_readings() || rule.kind.shuffles();
        let iterates =
            rule.flags.contains(RuleFlags::ITERATE) || (by_default && !rule.flags.contains(RuleFlags::NOITERATE));
        Self { changed, iterates: changed && iterates, turn: None }
    }

    fn add(&mut self, other: Self) {
        self.changed |= other.changed;
        self.iterates |= other.iterates;
        self.turn = other.turn;
    }
}

impl<'g> Engine<'g> {
    pub fn new(grammar: &'g Grammar) -> Self {
        Self {
            grammar,
            program: &grammar.program,
            options: &grammar.options,
            store: Store::new(grammar),
            edits: Edits::default(),
            buffer: Buffer::default(),
            sieve: Sieve::new(&grammar.plan),
            current: 0,
            variables: Variables::new(),
            verdicts: Vec::new(),
            scope: Scope::default(),
            outer: Vec::new(),
            spare_matches: Vec::new(),
            pass: Pass::default(),
            guard: Guard::default(),
            is_rearranged: false,
            has_attached: false,
        }
    }

    /// Runs the grammar on a window of the buffer. DELIMIT may put its end into a new window after it.
    pub fn run_window(&mut self, number: usize) -> Result<()> {
        self.current = number;
        self.guard.start_window();
        self.outer.clear();
        self.take_stream_variables();
        while self.run_passes()? == Some(Turn::Restart) {}
        if self.grammar.ignores {
            self.restore_ignored();
        }
        if !self.variables.is_empty() || !self.buffer.window_mut(number).variables.is_empty() {
            self.buffer.window_mut(number).variables = self.variables.clone();
        }
        self.check_fault()
    }

    fn load_sieve(&mut self) {
        let cohorts = self.buffer.visible(self.current);
        if self.options.plain {
            self.sieve.open(cohorts.len());
        } else {
            self.sieve.load(&self.store, &self.buffer, cohorts);
        }
        self.is_rearranged = false;
    }

    /// Runs all the sections on the cohorts that are visible.
    fn run_phases(&mut self) -> Result<Option<Turn>> {
        self.load_sieve();
        // CG-3 does not try a rule again until something other than the order of the cohorts has changed. Only a grammar
        // that removes or moves cohorts can tell, so only then are the rules that have been tried noted.
        let mut tried = if self.grammar.shuffles { no_bits(self.program.rules.len()) } else { Vec::new() };
        for phase in &self.grammar.schedule.phases {
            for _ in 0..phase.runs {
                let (mut next, mut iterates) = (0, false);
                loop {
                    let found = self.sieve.next_rule(&phase.rules, next);
                    let is_spent = !tried.is_empty() && found.is_some_and(|rule| has_bit(&tried, rule));
                    if !tried.is_empty() {
                        let passed = next..found.map_or(self.program.rules.len(), |rule| rule + 1);
                        copy_ones(&phase.rules, passed, &mut tried);
                    }
                    let Some(rule) = found else { break };
                    let effect =
                        if is_spent { Effect::default() } else { self.repeat(rule, |engine| engine.sweep(rule))? };
                    if std::mem::take(&mut self.has_attached)
                        || (effect.changed && !self.program.rules[rule].kind.shuffles())
                    {
                        tried.fill(0);
                    }
                    iterates |= effect.iterates;
                    next = match effect.turn {
                        Some(Turn::Restart) => return Ok(effect.turn),
                        Some(Turn::Jump(anchor)) => anchor,
                        None => rule + 1,
                    };
                }
                if !iterates {
                    break;
                }
            }
        }
        Ok(None)
    }

    /// Runs a rule once, or with REPEAT until it changes nothing.
    #[inline]
    fn repeat(&mut self, rule: usize, run: impl Fn(&mut Self) -> Result<Effect>) -> Result<Effect> {
        let mut total = Effect::default();
        loop {
            let effect = run(self)?;
            total.add(effect);
            if !effect.changed || effect.turn.is_some() || !self.program.rules[rule].flags.contains(RuleFlags::REPEAT) {
                return Ok(total);
            }
        }
    }

    /// Tries a rule on the window's cohorts from left to right.
    fn sweep(&mut self, rule: usize) -> Result<Effect> {
        if !self.sieve.has_distant_needs_met(rule, &self.store, &self.buffer, self.current) {
            return Ok(Effect::default());
        }
        if matches!(self.program.rules[rule].kind, RuleKind::Move | RuleKind::Switch) {
            return self.sweep_moving(rule);
        }
        let (mut total, mut next) = (Effect::default(), 1);
        while let Some(position) = self.sieve.next_position(rule, next) {
            let visible = self.buffer.visible(self.current);
            let (cohort, follower) = (visible[position], visible.get(position + 1).copied());
            total.add(self.try_rule(rule, cohort, self.sieve.proves(rule))?);
            next = position + 1;
            if self.is_rearranged {
                self.load_sieve();
                next = self.resumption(&self.program.rules[rule], cohort, follower);
            }
            if total.turn.is_some() {
                break;
            }
        }
        Ok(total)
    }

    /// Tries a rule that moves cohorts once on each, in the order that they had.
    fn sweep_moving(&mut self, rule: usize) -> Result<Effect> {
        let mut total = Effect::default();
        for cohort in self.buffer.visible(self.current).to_vec().into_iter().skip(1) {
            total.add(self.try_rule(rule, cohort, false)?);
        }
        if self.is_rearranged {
            self.load_sieve();
        }
        Ok(total)
    }

    /// Where a rule goes on after it has rearranged the window at `cohort`.
    fn resumption(&self, rule: &Rule, cohort: CohortId, follower: Option<CohortId>) -> usize {
        use RuleKind::*;
        let after = self.buffer[cohort].position + 1;
        match (rule.kind, follower.map(|id| &self.buffer[id])) {
            (SplitCohort | MergeCohorts, None) => usize::MAX,
            (SplitCohort | MergeCohorts, Some(next)) if next.is_visible() => next.position,
            _ => after,
        }
    }

    /// Tells the sieve that a cohort's readings have changed.
    fn note_readings(&mut self, id: CohortId) {
        self.fill_bag(id);
        self.note_removal(id);
    }

    /// As [`Self::note_readings`], if the cohort has only lost some.
    fn note_removal(&mut self, id: CohortId) {
        if self.sieved_position(id).is_some() {
            self.sieve.update(&self.store, &self.buffer[id]);
        }
    }

    /// Where the sieve has a cohort, if it does.
    #[inline]
    fn sieved_position(&self, id: CohortId) -> Option<usize> {
        let cohort = &self.buffer[id];
        (cohort.window == self.current && cohort.is_visible() && !self.is_rearranged).then_some(cohort.position)
    }

    /// Adds a cohort's tags to its window's bag, if the grammar ever looks there.
    #[inline]
    pub fn fill_bag(&mut self, id: CohortId) {
        if self.grammar.uses_bag {
            let number = self.buffer[id].window;
            let mut bag = std::mem::take(&mut self.buffer.window_mut(number).bag);
            bag.extend(self.buffer[id].readings.iter().map(|reading| reading.line));
            self.buffer.window_mut(number).bag = bag;
        }
    }

    /// About how much memory the caches take.
    pub fn cache_bytes(&self) -> usize {
        self.store.bytes() + self.edits.bytes()
    }

    /// Starts again with an empty store, but for what the buffer holds. This is what bounds the caches.
    pub fn renew_store(&mut self) {
        let old = std::mem::replace(&mut self.store, Store::new(self.grammar));
        self.edits = Edits::default();
        let store = &mut self.store;
        for cohort in self.buffer.cohorts_mut() {
            cohort.form = store.tag(old.name(cohort.form));
            cohort.static_tags = cohort.static_tags.map(|line| store.adopt(&old, line));
            for reading in cohort.all_readings() {
                reading.line = store.adopt(&old, reading.line);
                let steps = old.trace(reading.trace).into_iter();
                reading.trace = steps.fold(None, |trace, (step, depth)| store.extend_trace(trace, step, depth));
            }
        }
        for window in &mut self.buffer.windows {
            window.bag.iter_mut().for_each(|line| *line = store.adopt(&old, *line));
        }
    }
}
