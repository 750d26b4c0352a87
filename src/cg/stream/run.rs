//! Runs a grammar over a stream, on several threads for as long as that cannot change the output.

use std::io::Write;
use std::sync::Mutex;

use super::layout::{Layout, Streams};
use super::read::Reader;
use super::session::Session;
use crate::cg::Grammar;
use crate::text::input::{Input, Interrupt};
use crate::text::pipeline::in_order;
use crate::text::stream::apertium::{Piece, next_piece, split_bound_blank};
use crate::text::stream::cg::{Line, line_len};
use crate::text::stream::{command, may_have_links};
use crate::{Error, Result};

/// A job ends at the first delimiter after this many bytes.
const JOB_LEN: usize = 128 << 10;
/// With no delimiter in so many bytes, the rest of the stream is left to one thread.
const MAX_JOB_LEN: usize = 32 * JOB_LEN;

impl Grammar {
    pub(crate) fn run(
        &self,
        mut input: Input,
        streams: Streams,
        threads: usize,
        out: &mut (dyn Write + Send),
    ) -> Result<()> {
        let name = input.name().to_owned();
        let mut pending = String::new();
        let from = streams.input.map_or_else(|| detect(&mut input, &mut pending), Ok)?;
        let streams = (from, streams.output);
        let mut reader = Reader::new(self, streams);
        let mut outcome = Ok(());
        if threads > 1 && (from == Layout::Cg || from.is_apertium()) && self.has_independent_windows() {
            outcome = self.run_jobs(&mut input, &mut pending, &mut reader, streams, threads, out);
        }
        let outcome = outcome.and_then(|()| run_alone(&mut input, pending, &mut reader, out));
        outcome.map_err(|error| if error.io_kind().is_some() { error } else { error.in_file(name) })
    }

    /// Runs as much of the input as can be cut into jobs. The rest is left to `reader`, and starts with `pending`.
    fn run_jobs(
        &self,
        input: &mut Input,
        pending: &mut String,
        reader: &mut Reader,
        streams: (Layout, Layout),
        threads: usize,
        out: &mut (dyn Write + Send),
    ) -> Result<()> {
        let interrupt = Interrupt::default();
        input.obey(&interrupt);
        let mut cutter = Cutter { session: Session::new(self, None), layout: streams.0 };
        let (mut line, mut jobs) = (1, 0);
        let next = || loop {
            if let Some(length) = cutter.job_len(pending) {
                let text: String = pending.drain(..length).collect();
                let first_line = line;
                line += memchr::memchr_iter(b'\n', text.as_bytes()).count();
                jobs += 1;
                return Ok(Some((jobs, first_line, text)));
            }
            // A failed read fails again for the reader, after the text before it.
            if !is_plain(pending) || pending.len() > MAX_JOB_LEN || !input.read(pending).unwrap_or(false) {
                return Ok(None);
            }
        };
        // How many cohorts and windows have come since the last NUL, and in which job that was.
        let counts = Mutex::new((0, 0, 0));
        let make_worker = || {
            let (mut reader, counts) = (Reader::new(self, streams), &counts);
            move |(job, line, text): (usize, usize, String), out: &mut Vec<u8>| {
                reader.session.restart(0, 0);
                reader.line = line;
                reader.feed(&text, true, out)?;
                let (buffer, mut counts) =
                    (&reader.session.engine.buffer, counts.lock().unwrap_or_else(|error| error.into_inner()));
                if text.ends_with('\0') && job > counts.2 {
                    *counts = (0, 0, job);
                } else if job > counts.2 {
                    *counts = (counts.0 + buffer.next_id, counts.1 + buffer.first_window - 1, counts.2);
                }
                Ok(())
            }
        };
        in_order(threads, &interrupt, next, make_worker, out)?;
        let (cohorts, windows, _) = counts.into_inner().unwrap_or_else(|error| error.into_inner());
        reader.session.restart(cohorts, windows);
        reader.line = line;
        Ok(())
    }
}

/// Reads into `start` until the format shows.
fn detect(input: &mut Input, start: &mut String) -> Result<Layout> {
    while start.len() < MAX_JOB_LEN && input.read(start)? {
        if let Some(layout) = Layout::detect(start) {
            return Ok(layout);
        }
    }
    let unknown =
        || Error::new("this is in none of the stream formats; name one, as with --in-cg").in_file(input.name());
    start.trim_ascii().is_empty().then_some(Layout::Cg).ok_or_else(unknown)
}

fn run_alone(input: &mut Input, mut pending: String, reader: &mut Reader, out: &mut dyn Write) -> Result<()> {
    let (mut bytes, mut more) = (Vec::new(), Ok(true));
    loop {
        let fed = reader.feed(&pending, matches!(more, Ok(false)), &mut bytes);
        let fed = fed
            .and_then(|taken| more.clone().or_else(|error| reader.finish(&mut bytes).and(Err(error))).map(|_| taken));
        out.write_all(&bytes).and_then(|()| out.flush())?;
        bytes.clear();
        pending.drain(..fed?);
        if reader.has_exited || matches!(more, Ok(false)) {
            return Ok(());
        }
        more = input.read(&mut pending);
    }
}

/// Whether text has nothing whose effect reaches past a window.
fn is_plain(text: &str) -> bool {
    !text.contains(command::MARK) && !may_have_links(text)
}

/// Finds where a window surely ends.
struct Cutter<'g> {
    session: Session<'g>,
    layout: Layout,
}

impl Cutter<'_> {
    fn job_len(&mut self, text: &str) -> Option<usize> {
        let nul = memchr::memrchr(0, text.as_bytes());
        // Links that come soon after a window show in its output, so a job needs plain text after it too.
        if (nul.is_none() && text.len() < 2 * JOB_LEN) || !is_plain(text) {
            return None;
        }
        nul.map(|at| at + 1)
            .or_else(|| if self.layout == Layout::Cg { self.cut_cg(text) } else { self.cut_apertium(text) })
    }

    fn is_delimiter(&mut self, token: &str) -> bool {
        self.session.restart(0, 0);
        let (delimiters, unwritten) = (self.session.engine.grammar.program.delimiters, &mut Vec::new());
        self.session.trim_caches();
        let Ok(id) = self.session.start_cohort(unwritten) else { return false };
        self.session.fill_cohort(id, token).is_ok() && {
            self.session.engine.buffer.append(1, id);
            self.session.matches(id, delimiters)
        }
    }

    fn cut_apertium(&mut self, text: &str) -> Option<usize> {
        let (mut at, mut is_over) = (0, false);
        while let Piece::Token(open, close) = next_piece(&text[at..]) {
            if is_over {
                return Some(at + split_bound_blank(&text[at..at + open]).0.len());
            }
            is_over = at >= JOB_LEN && self.is_delimiter(&text[at + open..at + close]);
            at += close + 1;
        }
        None
    }

    fn cut_cg(&mut self, text: &str) -> Option<usize> {
        let mut at = JOB_LEN + memchr::memchr(b'\n', &text.as_bytes()[JOB_LEN..])? + 1;
        let mut cohort = None;
        while let Some(length) = line_len(&text[at..]).ok()? {
            if matches!(Line::of(&text[at..at + length]), Line::Cohort { .. })
                && cohort.replace(at).is_some_and(|start| self.is_delimiter(&text[start..at]))
            {
                return Some(at);
            }
            at += length;
        }
        None
    }
}
