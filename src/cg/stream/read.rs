//! Feeds a session from the text of a stream, with its blanks and commands.

use super::layout::Layout;
use super::session::Session;
use crate::Result;
use crate::cg::Grammar;
use crate::cg::window::CohortId;
use crate::text::stream::apertium::{Piece, check_open, next_piece, split_bound_blank};
use crate::text::stream::cg::{Line, line_len};
use crate::text::stream::command::{Assignments, Command};
use crate::text::stream::dialects::{respell_lookup, respell_niceline};
use crate::text::stream::limits::{TOKEN_LIMIT, check_token_len};

pub(super) struct Reader<'g> {
    pub session: Session<'g>,
    input: Layout,
    /// The cohort whose lines are being read, and those lines.
    open: Option<CohortId>,
    token: String,
    /// The form that the last line of `hfst-lookup` was about.
    looked_up: String,
    /// Between IGNORE and RESUME.
    is_ignoring: bool,
    pub has_exited: bool,
    /// The line of the input at which the text that is fed next starts.
    pub line: usize,
}

impl<'g> Reader<'g> {
    pub fn new(grammar: &'g Grammar, streams: (Layout, Layout)) -> Self {
        Self::with_session(Session::new(grammar, Some(streams)), streams.0)
    }

    pub fn with_session(session: Session<'g>, input: Layout) -> Self {
        Self {
            session,
            input,
            looked_up: String::new(),
            open: None,
            token: String::new(),
            is_ignoring: false,
            has_exited: false,
            line: 1,
        }
    }

    /// Takes all of `text` that is whole, and says how much that was. With `is_last` it takes all, and flushes.
    pub fn feed(&mut self, text: &str, is_last: bool, out: &mut Vec<u8>) -> Result<usize> {
        let mut taken = 0;
        let outcome = match self.input {
            Layout::Apertium(_) => self.feed_apertium(text, is_last, &mut taken, out),
            _ => self.feed_lines(text, is_last, &mut taken, out),
        };
        self.line += memchr::memchr_iter(b'\n', &text.as_bytes()[..taken]).count();
        match outcome {
            // An error of the grammar's names its file already, and has left the output whole.
            Err(error) if error.file().is_some() => Err(error),
            Err(error) => self.finish(out).and(Err(error.at_line(self.line))),
            Ok(()) if is_last => self.finish(out).map(|()| taken),
            Ok(()) => Ok(taken),
        }
    }

    /// Writes all that has been read.
    pub fn finish(&mut self, out: &mut Vec<u8>) -> Result<()> {
        self.finish_cohort()?;
        self.session.flush(out)
    }

    fn nul(&mut self, out: &mut Vec<u8>) -> Result<()> {
        self.finish(out)?;
        self.session.restart(0, 0);
        self.is_ignoring = false;
        self.looked_up.clear();
        out.push(0);
        Ok(())
    }

    /// Passes text on, after the last cohort.
    #[inline]
    pub fn text(&mut self, text: &str, out: &mut Vec<u8>) -> Result<()> {
        match self.open.or(self.session.last) {
            _ if text.is_empty() => {}
            Some(id) if text == " " => self.session.engine.buffer[id].text.push(' '),
            Some(id) if self.session.engine.buffer[id].text.len() + text.len() <= TOKEN_LIMIT => {
                self.session.engine.buffer[id].text.push_str(text);
            }
            _ => {
                if self.open.or(self.session.last).is_some() {
                    self.finish(out)?;
                }
                self.session.writer.iter().for_each(|writer| writer.write_text(text, out));
            }
        }
        Ok(())
    }

    fn feed_apertium(&mut self, text: &str, is_last: bool, taken: &mut usize, out: &mut Vec<u8>) -> Result<()> {
        loop {
            let rest = &text[*taken..];
            match next_piece(rest) {
                Piece::Token(open, close) => {
                    let (blank, bound_blank) = split_bound_blank(&rest[..open]);
                    self.blank(blank, out)?;
                    *taken += open;
                    let id = self.session.start_cohort(out)?;
                    self.session.engine.buffer[id].bound_blank.push_str(bound_blank);
                    self.session.finish_cohort(id, &rest[open..close])?;
                    *taken += close + 1 - open;
                }
                Piece::Flush(nul) => {
                    self.blank(&rest[..nul], out)?;
                    self.nul(out)?;
                    *taken += nul + 1;
                }
                Piece::End(open) => {
                    let checked = check_open(&rest[open..], is_last);
                    let blank = match checked {
                        Ok(()) if !is_last && open <= TOKEN_LIMIT => split_bound_blank(&rest[..open]).0,
                        Ok(()) if is_last => rest,
                        _ => &rest[..open],
                    };
                    *taken += blank.len();
                    return self.blank(blank, out).and(checked);
                }
            }
        }
    }

    /// Takes an Apertium blank, and carries out the commands in it.
    #[inline]
    pub fn blank(&mut self, mut blank: &str, out: &mut Vec<u8>) -> Result<()> {
        while let Some((before, assignments, after)) = Assignments::split_blank(blank) {
            self.session.assign(assignments);
            self.text(before, out)?;
            blank = after;
        }
        self.text(blank, out)
    }

    fn finish_cohort(&mut self) -> Result<()> {
        self.open.take().map_or(Ok(()), |id| self.session.finish_cohort(id, &self.token))
    }

    fn feed_lines(&mut self, text: &str, is_last: bool, taken: &mut usize, out: &mut Vec<u8>) -> Result<()> {
        while !self.has_exited && *taken < text.len() {
            let rest = &text[*taken..];
            let Some(length) = line_len(rest)?.or(is_last.then_some(rest.len())) else { break };
            match rest[..length].strip_suffix('\0') {
                Some(line) => self.any_line(line, out).and_then(|()| self.nul(out))?,
                None => self.any_line(&rest[..length], out)?,
            }
            *taken += length;
        }
        Ok(())
    }

    #[inline]
    fn any_line(&mut self, line: &str, out: &mut Vec<u8>) -> Result<()> {
        let mut respelt = String::new();
        match self.input {
            Layout::Niceline => respell_niceline(line, &mut respelt),
            Layout::Lookup => respell_lookup(line, &mut self.looked_up, &mut respelt),
            _ => return self.cg_line(line, out),
        }
        respelt.split_inclusive('\n').try_for_each(|line| self.cg_line(line, out))
    }

    #[inline]
    fn cg_line(&mut self, line: &str, out: &mut Vec<u8>) -> Result<()> {
        match if self.session.engine.grammar.options.deleted { Line::with_removed(line) } else { Line::of(line) } {
            Line::Cohort { .. } if !self.is_ignoring => {
                self.finish_cohort()?;
                self.open = Some(self.session.start_cohort(out)?);
                self.token.clear();
            }
            Line::Reading { .. } if !self.is_ignoring && self.open.is_some() => check_token_len(self.token.len())?,
            _ => return self.cg_text(line, out),
        }
        self.token.push_str(line);
        Ok(())
    }

    /// Takes a line of the CG stream that is no part of a cohort. It may be a command, or end the window.
    pub fn cg_text(&mut self, line: &str, out: &mut Vec<u8>) -> Result<()> {
        match Command::of_line(line) {
            Some(Command::Flush) => {
                self.finish(out)?;
                self.session.engine.variables.clear();
            }
            Some(Command::Ignore) => self.is_ignoring = true,
            Some(Command::Resume) => self.is_ignoring = false,
            Some(Command::Exit) => {
                self.finish(out)?;
                self.has_exited = true;
            }
            Some(Command::Assign(assignments)) => {
                self.session.assign(assignments);
                return Ok(());
            }
            None => {}
        }
        let Grammar { program, options, .. } = self.session.engine.grammar;
        let given = options.text_delimit.as_deref().map(|source| match source.starts_with('/') {
            true => source.to_owned(),
            false => format!("/{source}/r"),
        });
        let declared = program.text_delimiters.iter().map(|&atom| program.name(atom)).filter(|_| given.is_none());
        if declared.chain(given.as_deref()).any(|name| self.session.engine.store.patterns.matches(name, line, None)) {
            self.finish_cohort()?;
            self.session.close_window();
        }
        self.text(line, out)
    }
}
