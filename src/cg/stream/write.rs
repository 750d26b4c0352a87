//! Prints the windows that the rules are done with, and the text among their cohorts.

use smallvec::SmallVec;

use super::layout::Layout;
use super::shown::{Merging, Shown, show};
use super::write_apertium::ApertiumWriter;
use super::write_cg::{write_cohort, write_niceline};
use crate::cg::engine::Engine;
use crate::cg::order::tag_rank;
use crate::cg::window::{Marks, Reading, State, Window};
use crate::text::stream::blank;
use crate::text::stream::command::put_assignment;

pub(super) struct Writer {
    input: Layout,
    output: Layout,
    apertium: ApertiumWriter,
    shown: Vec<Shown>,
    /// See [`Self::origins`].
    origins: Option<Vec<Option<usize>>>,
}

impl Writer {
    pub fn new((input, output): (Layout, Layout)) -> Self {
        Self { input, output, apertium: ApertiumWriter::default(), shown: Vec::new(), origins: None }
    }

    /// Notes from now on where each printed reading stems from.
    pub fn start_origins(&mut self) {
        self.origins.get_or_insert_default().clear();
    }

    /// For each reading that has been printed: its number in the sentence, or `None` if a rule made it.
    pub fn origins(&self) -> &[Option<usize>] {
        self.origins.as_deref().unwrap_or_default()
    }

    /// About how much memory its cache takes.
    pub fn bytes(&self) -> usize {
        self.apertium.bytes()
    }

    /// Forgets the tags and lines of a store that is gone.
    pub fn forget(&mut self) {
        self.apertium = ApertiumWriter::default();
    }

    #[inline]
    pub fn write_text(&self, text: &str, out: &mut Vec<u8>) {
        match (self.input.is_apertium(), self.output.is_apertium()) {
            (true, false) => blank::put_as_cg(text, out),
            (false, true) => blank::put_as_apertium(text, out),
            _ if text == " " => out.push(b' '),
            _ if text.is_empty() => {}
            _ => out.extend_from_slice(text.as_bytes()),
        }
    }

    /// Writes the commands that set and unset a window's variables.
    pub fn write_commands(&self, window: &Window, out: &mut Vec<u8>) {
        let mut names: Vec<_> = window.announced.iter().collect();
        names.sort_by_key(|name| tag_rank(name));
        for name in names {
            put_assignment(name, window.variables.get(name).map(String::as_str), self.output.is_apertium(), out);
        }
    }

    pub fn write_window(&mut self, engine: &mut Engine, number: usize, out: &mut Vec<u8>) {
        let (Some(window), options) = (engine.buffer.window(number), &engine.grammar.options) else { return };
        let shows_removed = (options.trace || options.deleted) && !options.trace_no_removed;
        self.write_commands(window, out);
        for cohort in window.all.iter().skip(1).map(|&id| &engine.buffer[id]) {
            let is_removed = cohort.state == State::Removed;
            if !is_removed || (shows_removed && self.output == Layout::Cg) {
                let merges = match self.output {
                    Layout::Apertium(_) => Merging::Equal,
                    _ if options.split_mappings => Merging::None,
                    _ => Merging::Mappings,
                };
                self.shown.clear();
                match (&cohort.readings[..], self.output.is_apertium() && cohort.ignored.is_empty()) {
                    (&[reading], true) if !reading.marks.contains(Marks::MAGIC) => {
                        self.shown.push(Shown { reading, mappings: SmallVec::new(), is_removed });
                    }
                    (kept, _) => {
                        show(&engine.store, kept.iter().chain(&cohort.ignored), merges, is_removed, &mut self.shown)
                    }
                }
                if shows_removed {
                    show(&engine.store, cohort.delayed.iter(), merges, true, &mut self.shown);
                    show(&engine.store, cohort.deleted.iter(), merges, true, &mut self.shown);
                }
                self.shown.retain(|shown| shows_removed || !shown.is_removed);
                if let Some(origins) = &mut self.origins {
                    // In the CG stream a removed reading is a line of text.
                    let readings = self.shown.iter().filter(|shown| !shown.is_removed || self.output.is_apertium());
                    let origins_in_cohort = readings.map(|shown| shown.reading.origin);
                    let in_sentence =
                        |origin| (origin != Reading::MADE).then(|| cohort.first_reading + usize::from(origin));
                    origins.extend(origins_in_cohort.map(in_sentence));
                }
                if !cohort.bound_blank.is_empty() {
                    self.write_text(&cohort.bound_blank, out);
                }
                match self.output {
                    Layout::Cg | Layout::Lookup => write_cohort(engine, cohort, &self.shown, out),
                    Layout::Niceline => write_niceline(engine, cohort, &self.shown, out),
                    Layout::Apertium(style) => self.apertium.write_cohort(engine, style, cohort, &self.shown, out),
                }
            }
            self.write_text(&cohort.text, out);
            if !self.input.is_apertium() && self.output.is_apertium() && cohort.text.is_empty() {
                out.push(if window.all.last() == Some(&cohort.id) { b'\n' } else { b' ' });
            }
        }
    }
}
