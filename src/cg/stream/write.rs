//! Prints the windows that the rules are done with, and the text among their cohorts.

use smallvec::SmallVec;

use super::layout::Layout;
use super::shown::{Merging, Shown, show};
use super::write_apertium::ApertiumWriter;
use super::write_cg::{write_cohort, write_niceline};
use crate::cg::engine::Engine;
use crate::cg::order::tag_rank;
use crate::cg::window::{Marks, State, Window};
use crate::text::stream::blank;
use crate::text::stream::command::put_assignment;

pub(super) struct Writer {
    input: Layout,
    output: Layout,
    apertium: ApertiumWriter,
    shown: Vec<Shown>,
}

impl Writer {
    pub fn new((input, output): (Layout, Layout)) -> Self {
        Self { input, output, apertium: ApertiumWriter::default(), shown: Vec::new() }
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
