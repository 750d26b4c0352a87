//! Gathers cohorts into windows, and decides when each window is run and when it is written.
//!
//! A test may look two windows to either side. So window 5 is run once windows 6 and 7 are whole, and is written and
//! freed just before window 8 runs. A flush runs and writes all that are left.

use super::layout::Layout;
use super::links::resolve;
use super::tokens::Tokens;
use super::write::Writer;
use crate::Result;
use crate::cg::Grammar;
use crate::cg::engine::Engine;
use crate::cg::matcher::Tags;
use crate::cg::program::FeatureId;
use crate::cg::window::{Buffer, CohortId, Reading, State, Window};
use crate::text::sentence::Sentence;
use crate::text::stream::command::{Assignments, Variables};

/// How much memory the caches may take before they are emptied: so much, and room for so many rows of features.
const CACHE_BYTES: usize = 4 << 20;
const CACHE_ROWS: usize = 20_000;

/// What the tag that holds a reading's margin starts with.
pub(super) const MARGIN: &str = "<MARGIN:";

pub(super) struct Session<'g> {
    pub engine: Engine<'g>,
    tokens: Tokens,
    /// `None` if the caller wants only to know which readings were removed.
    pub writer: Option<Writer>,
    /// The number of the next window to run.
    next: usize,
    /// The last window takes more cohorts.
    is_open: bool,
    /// It has been searched for a soft delimiter.
    has_looked_back: bool,
    pub is_apertium: bool,
    /// Readings may have been given [`MARGIN`] tags, which are not to be printed.
    pub has_margins: bool,
    /// The cohort that text now follows.
    pub last: Option<CohortId>,
    /// The variables that the stream's commands have set or unset for the next window.
    commands: Window,
    /// The number of the input's current tree, and its highest node.
    tree: (usize, u32),
    /// The last window in which the input gave links.
    linked_window: usize,
}

impl<'g> Session<'g> {
    /// `streams` are the formats that are read and written.
    pub fn new(grammar: &'g Grammar, streams: Option<(Layout, Layout)>) -> Self {
        Self {
            engine: Engine::new(grammar),
            tokens: Tokens::default(),
            writer: streams.map(Writer::new),
            next: 1,
            is_open: false,
            has_looked_back: false,
            is_apertium: streams.is_some_and(|streams| streams.0.is_apertium()),
            has_margins: false,
            last: None,
            commands: Window::default(),
            tree: (0, 0),
            linked_window: 0,
        }
    }

    /// Forgets all but the caches, and numbers the cohorts and windows from those given.
    pub fn restart(&mut self, cohorts: usize, windows: usize) {
        let buffer: &mut Buffer = &mut self.engine.buffer;
        (buffer.first_window..buffer.end()).for_each(|number| buffer.drop_window(number));
        (buffer.next_id, buffer.first_window) = (cohorts, windows + 1);
        (buffer.has_dependencies, buffer.has_spanning_dependencies) = (false, false);
        (self.next, self.is_open, self.last, self.tree, self.linked_window) = (windows + 1, false, None, (0, 0), 0);
        self.engine.variables.clear();
    }

    /// A new cohort, for [`Self::finish_cohort`]. The windows that have waited long enough are run first.
    #[inline]
    pub fn start_cohort(&mut self, out: &mut Vec<u8>) -> Result<CohortId> {
        if !self.is_open {
            self.engine.open_window(self.engine.buffer.end());
            self.take_commands();
            (self.is_open, self.has_looked_back) = (true, false);
        }
        while self.engine.buffer.end() - self.next > self.engine.grammar.options.window_reach() + 1 {
            self.run_next(out)?;
        }
        Ok(self.engine.buffer.new_cohort())
    }

    /// Carries out a stream command, from the next window on.
    pub fn assign(&mut self, assignments: Assignments) {
        assignments.apply(&mut self.commands.variables);
        for (name, _) in assignments.iter() {
            if !self.commands.announced.iter().any(|other| other == name) {
                self.commands.announced.push(name.to_owned());
            }
        }
    }

    fn take_commands(&mut self) {
        if !self.commands.announced.is_empty() {
            let window = self.engine.buffer.window_mut(self.engine.buffer.end() - 1);
            window.announced = std::mem::take(&mut self.commands.announced);
            window.variables = std::mem::take(&mut self.commands.variables);
        }
    }

    /// Gives a cohort the form and readings of a token, and puts it in a window.
    #[inline]
    pub fn finish_cohort(&mut self, id: CohortId, token: &str) -> Result<()> {
        self.fill_cohort(id, token)?;
        self.place_cohort(id);
        Ok(())
    }

    #[inline]
    pub fn fill_cohort(&mut self, id: CohortId, token: &str) -> Result<()> {
        self.tokens.fill(&mut self.engine, id, token).inspect_err(|_| self.engine.buffer[id].state = State::Gone)
    }

    /// As [`Self::fill_cohort`], from a cohort of a sentence.
    #[inline]
    pub fn fill_cohort_from(&mut self, id: CohortId, sentence: &Sentence, cohort: usize) -> Result<()> {
        let filled = self.tokens.fill_from(&mut self.engine, id, sentence, cohort);
        filled.inspect_err(|_| self.engine.buffer[id].state = State::Gone)
    }

    /// Appends a cohort to the open window, and closes that if the cohort is a delimiter or the window is full.
    #[inline]
    pub fn place_cohort(&mut self, id: CohortId) {
        let Grammar { program, options, .. } = self.engine.grammar;
        let (soft_limit, hard_limit) = options.window_limits();
        if self.engine.buffer[id].given.is_some() {
            self.note_links(id);
        }
        if self.open_len() >= soft_limit && !self.is_apertium && !self.has_looked_back {
            let cohorts = self.engine.buffer.visible(self.engine.buffer.end() - 1).to_vec();
            let soft = cohorts.into_iter().skip(1).rfind(|&other| self.matches(other, program.soft_delimiters));
            self.has_looked_back = soft.is_none();
            soft.into_iter().for_each(|last| self.engine.cut_window(last));
        }
        // `cg-proc` counts one more than `vislcg3` does.
        let len = self.open_len() + usize::from(self.is_apertium);
        self.engine.buffer.append(self.engine.buffer.end() - 1, id);
        self.engine.fill_bag(id);
        self.last = Some(id);
        if len >= hard_limit
            || (options.dep_delimit.is_none() && self.matches(id, program.delimiters))
            || (len >= soft_limit && self.matches(id, program.soft_delimiters))
        {
            self.close_window();
        }
    }

    #[inline]
    fn open_len(&self) -> usize {
        self.engine.buffer.visible(self.engine.buffer.end() - 1).len()
    }

    #[inline]
    pub fn matches(&mut self, id: CohortId, feature: Option<FeatureId>) -> bool {
        feature.is_some_and(|feature| self.engine.is_delimiter(id, feature))
    }

    /// Numbers the trees of the input: one ends where the node numbers fall, and with `--dep-delimit` so does a window.
    fn note_links(&mut self, id: CohortId) {
        let (cohort, jump) = (&mut self.engine.buffer[id], self.engine.grammar.options.dep_delimit);
        let Some(given) = &mut cohort.given else { return };
        cohort.is_related = given.id.is_some() || !given.relations.is_empty();
        if let Some((node, _)) = given.nodes {
            let highest = self.tree.1;
            let is_new = node <= highest || jump.is_some_and(|jump| highest > 0 && node - highest > jump);
            self.tree = (self.tree.0 + usize::from(is_new), node);
            given.tree = self.tree.0;
            self.engine.buffer.has_dependencies = true;
            if is_new && jump.is_some() && self.open_len() > 1 {
                self.close_window();
                self.engine.open_window(self.engine.buffer.end());
                (self.is_open, self.has_looked_back) = (true, false);
            }
        }
        self.linked_window = self.engine.buffer.end();
    }

    pub fn close_window(&mut self) {
        if std::mem::take(&mut self.is_open)
            && let [_, .., last] = *self.engine.buffer.visible(self.engine.buffer.end() - 1)
        {
            self.engine.mark_end(last, true);
        }
    }

    /// Empties the caches if they have outgrown their bound.
    pub fn trim_caches(&mut self) {
        let bytes = self.engine.cache_bytes() + self.tokens.bytes() + self.writer.as_ref().map_or(0, Writer::bytes);
        if bytes > CACHE_BYTES + CACHE_ROWS * 8 * self.engine.grammar.program.row_len() {
            self.engine.renew_store();
            self.tokens = Tokens::default();
            self.writer.iter_mut().for_each(Writer::forget);
        }
    }

    fn run_next(&mut self, out: &mut Vec<u8>) -> Result<()> {
        self.release_before(self.next.saturating_sub(self.engine.grammar.options.window_reach()), out);
        if self.linked_window >= self.engine.buffer.first_window {
            resolve(&mut self.engine);
        }
        self.trim_caches();
        self.engine.run_window(self.next).inspect_err(|_| self.release_before(self.next, out))?;
        self.next += 1;
        Ok(())
    }

    /// Writes and frees the windows before `end`.
    fn release_before(&mut self, end: usize, out: &mut Vec<u8>) {
        for number in self.engine.buffer.first_window..end {
            if !self.engine.verdicts.is_empty() {
                clear_survivors(&mut self.engine, number);
            }
            if let Some(writer) = &mut self.writer {
                if self.has_margins {
                    drop_margins(&mut self.engine, number);
                }
                writer.write_window(&mut self.engine, number, out);
            }
            self.engine.buffer.drop_window(number);
        }
    }

    /// Runs, writes and frees all the windows.
    pub fn flush(&mut self, out: &mut Vec<u8>) -> Result<()> {
        self.close_window();
        while self.next < self.engine.buffer.end() {
            self.run_next(out)?;
        }
        self.release_before(self.next, out);
        let commands = std::mem::take(&mut self.commands);
        self.writer.iter().for_each(|writer| writer.write_commands(&commands, out));
        self.last = None;
        Ok(())
    }

    /// As [`Self::flush`], and returns the variables that a next window would start with.
    pub fn flush_sentence(&mut self, out: &mut Vec<u8>) -> Result<Variables> {
        let (names, mut values) = (self.commands.announced.clone(), self.commands.variables.clone());
        self.flush(out)?;
        let mut variables = std::mem::take(&mut self.engine.variables);
        variables.retain(|name, _| !names.contains(name));
        variables.append(&mut values);
        Ok(variables)
    }
}

/// A reading with two mapping tags is two readings to the rules. If either is left, it does not count as removed.
fn clear_survivors(engine: &mut Engine, window: usize) {
    for &id in engine.buffer.visible(window) {
        let cohort = &engine.buffer[id];
        for reading in cohort.readings.iter().filter(|reading| reading.origin != Reading::MADE) {
            engine.verdicts.get_mut(cohort.first_reading + usize::from(reading.origin)).map(Option::take);
        }
    }
}

fn drop_margins(engine: &mut Engine, window: usize) {
    for id in engine.buffer.visible(window).to_vec() {
        for reading in engine.buffer[id].all_readings() {
            let tags = engine.store.tags(reading.line).iter().copied();
            let tags = Tags::from_iter(tags.filter(|&tag| !engine.store.name(tag).starts_with(MARGIN)));
            reading.line = engine.store.line(&tags, engine.store.below(reading.line));
        }
    }
}
