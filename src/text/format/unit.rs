//! What every reader is: it finds where a unit of input ends, and turns a unit into sentences.

pub(super) use crate::text::excerpt::excerpt;
use crate::text::sentence::{Notation, Sentence, Span};
use crate::{Error, Result};

/// The bytes after which a sentence of words is cut, and so the longest token.
pub(super) const SENTENCE_LIMIT: usize = 64 << 10;

/// The same for the formats that spend many bytes on a token.
pub(super) const RECORD_LIMIT: usize = 1 << 20;

/// What may follow the text that has been read.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum More {
    Coming,
    /// A pipe or a terminal has gone silent: its writer may be waiting for an answer.
    Paused,
    Ended,
}

/// A stretch of input that can be read without its neighbours.
#[derive(Debug, Clone, Copy)]
pub(super) struct Unit<'a> {
    pub text: &'a str,
    /// The line on which it starts.
    pub line: usize,
    /// How many characters of the input come before it. Only counted in raw text.
    pub offset: usize,
    /// Nothing comes after it in its file.
    pub is_last: bool,
}

/// Takes each sentence that a reader finds.
pub(super) type Each<'a> = dyn FnMut(&mut Sentence) -> Result<()> + 'a;

pub(super) trait Reader: Send {
    /// The length, above 0, of the unit that `text` starts with, or `None` if its end has not come. What is left at
    /// the end of the input is a unit too. The answer must not change when more text comes, and must come within a
    /// limit, so that neither the result nor the memory depends on how reads are split. An error gets the unit's line.
    fn unit_len(&self, text: &str, more: More) -> Result<Option<usize>>;

    /// Fills `sentence` with each sentence of the unit in turn.
    fn read(&mut self, unit: Unit, sentence: &mut Sentence, each: &mut Each) -> Result<()>;
}

impl Unit<'_> {
    /// Makes the whole unit the source of `sentence`.
    pub fn start(&self, sentence: &mut Sentence) {
        sentence.reset(self.text, Notation::Plain, self.line);
    }

    /// Where `part`, a slice of this unit's text, lies in it.
    pub fn span(&self, part: &str) -> Span {
        let start = part.as_ptr() as usize - self.text.as_ptr() as usize;
        Span::new(start..start + part.len())
    }

    /// An error on the line of `part`, a slice of this unit's text.
    pub fn error(&self, part: &str, cause: impl Into<String>) -> Error {
        Error::new(cause).at_line(self.line + count_lines(&self.text[..self.span(part).start as usize]))
    }
}

pub(super) fn count_lines(text: &str) -> usize {
    memchr::memchr_iter(b'\n', text.as_bytes()).count()
}

/// The first `limit` bytes, or all if there are fewer.
pub(super) fn head(text: &str, limit: usize) -> &[u8] {
    &text.as_bytes()[..text.len().min(limit)]
}

/// The lines that end within `limit` bytes, without their line ends, each with the offset of the next.
pub(super) fn whole_lines(text: &str, limit: usize) -> impl Iterator<Item = (&str, usize)> {
    let mut start = 0;
    memchr::memchr_iter(b'\n', head(text, limit))
        .map(move |end| (&text[std::mem::replace(&mut start, end + 1)..end], end + 1))
}

/// Where to cut a unit that has not ended within [`SENTENCE_LIMIT`]: after the last blank.
pub(super) fn cut_at_blank(text: &str) -> Result<Option<usize>> {
    if text.len() <= SENTENCE_LIMIT {
        return Ok(None);
    }
    let blank = head(text, SENTENCE_LIMIT).iter().rposition(|&byte| byte <= b' ');
    let cause = || format!("the token {} is past the limit of {SENTENCE_LIMIT} bytes", excerpt(text));
    blank.map(|at| Some(at + 1)).ok_or_else(|| Error::new(cause()))
}

/// Where to cut a unit that has not ended within `limit`: after the last line.
pub(super) fn cut_at_line(text: &str, limit: usize) -> Result<Option<usize>> {
    if text.len() <= limit {
        return Ok(None);
    }
    let end = memchr::memrchr(b'\n', head(text, limit));
    end.map(|at| Some(at + 1)).ok_or_else(|| Error::new(format!("this line is past the limit of {limit} bytes")))
}

/// The length of a block of lines that a blank line ends.
pub(super) fn block_len(text: &str, limit: usize) -> Result<Option<usize>> {
    match whole_lines(text, limit).find(|(line, _)| line.trim_ascii_start().is_empty()) {
        Some((_, end)) => Ok(Some(end)),
        None => cut_at_line(text, limit),
    }
}

/// Whether a block was cut at the limit, rather than ended.
pub(super) fn block_is_cut(unit: Unit) -> bool {
    !unit.is_last && unit.text.lines().next_back().is_some_and(|line| !line.trim_ascii().is_empty())
}
