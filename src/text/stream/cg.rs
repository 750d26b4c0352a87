//! The VISL CG stream: a line `"<form>"`, then an indented line `"lemma" tags` for each reading, with its further
//! parts (sub-readings) indented further. Every other line is text. A trace puts `;` before what was removed.

use super::limits::TOKEN_LIMIT;
use crate::text::excerpt::excerpt;
use crate::{Error, Result};

/// What one line of the stream is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Line<'a> {
    /// The form is without its `"<` and `>"`.
    Cohort {
        form: &'a str,
        static_tags: &'a str,
    },
    /// The indent is in characters, and the text is what follows it.
    Reading {
        indent: usize,
        text: &'a str,
    },
    Text,
}

/// The length of the quoted string that `text` starts with. It ends with `close` before a blank or the end.
#[inline]
fn quoted_len(text: &str, close: &[u8]) -> Option<usize> {
    let bytes = text.as_bytes();
    let ends =
        |&end: &usize| bytes[close.len()..end].ends_with(close) && bytes.get(end).is_none_or(u8::is_ascii_whitespace);
    (2 * close.len()..=bytes.len()).filter(|&end| bytes[end - 1] == b'"').find(ends)
}

impl<'a> Line<'a> {
    #[inline]
    pub fn of(line: &'a str) -> Self {
        let text = line.trim_start();
        if !text.starts_with('"') {
            Self::Text
        } else if text.len() < line.len() {
            let indent = line[..line.len() - text.len()].chars().count();
            quoted_len(text, b"\"").map_or(Self::Text, |_| Self::Reading { indent, text: text.trim_ascii_end() })
        } else if let Some(end) = quoted_len(line, b">\"").filter(|_| line.starts_with("\"<")) {
            Self::Cohort { form: &line[2..end - 2], static_tags: line[end..].trim_ascii() }
        } else {
            Self::Text
        }
    }

    /// As [`Self::of`], but a removed reading's line is a reading and not text.
    #[inline]
    pub fn with_removed(line: &'a str) -> Self {
        match line.strip_prefix(';').map(Self::of) {
            None => Self::of(line),
            Some(reading @ Self::Reading { .. }) => reading,
            Some(_) => Self::Text,
        }
    }
}

/// The length of the first line with its end, which is a newline or a NUL, if it has one.
#[inline]
pub(crate) fn line_len(text: &str) -> Result<Option<usize>> {
    match memchr::memchr2(b'\n', 0, text.as_bytes()) {
        None if text.len() > TOKEN_LIMIT => {
            Err(Error::new(format!("the line {} is past the limit of {TOKEN_LIMIT} bytes", excerpt(text))))
        }
        end => Ok(end.map(|end| end + 1)),
    }
}

/// The lines of `text` without their ends, each with its offset.
#[inline]
fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut start = 0;
    let ends = memchr::memchr2_iter(b'\n', 0, text.as_bytes()).chain([text.len()]);
    ends.map(move |end| (start, &text[std::mem::replace(&mut start, end + 1)..end]))
}

/// Each cohort's lines, with the text that follows them.
pub(crate) fn cohorts(text: &str) -> impl Iterator<Item = &str> {
    let is_head = |line: &str| line.starts_with('"') && matches!(Line::of(line), Line::Cohort { .. });
    let mut starts = lines(text).filter(move |(_, line)| is_head(line)).map(|(start, _)| start).peekable();
    std::iter::from_fn(move || Some(&text[starts.next()?..starts.peek().copied().unwrap_or(text.len())]))
}

/// The lines of text that follow a cohort: those among its own lines, and then those of the `blank` after it, which
/// starts with the end of its last line. Before the first cohort there is only the blank.
pub(crate) fn text_lines<'a>(cohort: Option<&'a str>, blank: &'a str) -> impl Iterator<Item = &'a str> {
    let is_text = |line: &&str| Line::of(line) == Line::Text;
    let after = blank.strip_prefix('\n').filter(|_| cohort.is_some()).unwrap_or(blank);
    cohort.unwrap_or_default().split_inclusive('\n').filter(is_text).chain(after.split_inclusive('\n'))
}

/// The first line of a cohort.
#[inline]
pub(crate) fn head(cohort: &str) -> &str {
    lines(cohort).next().map_or(cohort, |(_, line)| line)
}

/// The form and the static tags of a cohort.
#[inline]
pub(crate) fn split_head(cohort: &str) -> (&str, &str) {
    match Line::of(head(cohort)) {
        Line::Cohort { form, static_tags } => (form, static_tags),
        _ => (head(cohort), ""),
    }
}

/// A reading among the lines of a cohort.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Reading<'a> {
    /// From the lemma of its main part to the last tag of its deepest.
    pub text: &'a str,
    pub is_removed: bool,
    /// The offset in the cohort at which its last line ends.
    pub end: usize,
}

/// The readings of a cohort, removed ones included.
#[inline]
pub(crate) fn readings(cohort: &str) -> impl Iterator<Item = Reading<'_>> {
    let reading_line = |(start, line): (usize, &str)| {
        let Line::Reading { indent, text } = Line::with_removed(line) else { return None };
        let text_end = start + line.trim_ascii_end().len();
        Some((indent, line.starts_with(';'), text_end - text.len()..text_end, start + line.len()))
    };
    let mut lines = lines(cohort).skip(1).filter_map(reading_line).peekable();
    std::iter::from_fn(move || {
        let (indent, is_removed, mut text, mut end) = lines.next()?;
        while let Some((_, _, below, below_end)) = lines.next_if(|next| next.0 > indent && next.1 == is_removed) {
            (text.end, end) = (below.end, below_end);
        }
        Some(Reading { text: &cohort[text], is_removed, end })
    })
}

/// The line of each part of a reading, from the main one down. A part has room for one below it, and as in CG-3 a
/// second is dropped.
#[inline]
pub(crate) fn parts(reading: &str) -> impl Iterator<Item = &str> {
    let mut deepest = 0;
    lines(reading).filter_map(move |(start, line)| {
        if start == 0 {
            return Some(line.trim_start());
        }
        let Line::Reading { indent, text } = Line::with_removed(line) else { return None };
        (indent > deepest).then(|| deepest = indent).map(|()| text)
    })
}

/// Splits a part's line into its lemma, without the quotes, and its other tags.
pub(crate) fn split_lemma(line: &str) -> (&str, &str) {
    let end = if line.starts_with('"') { quoted_len(line, b"\"") } else { None };
    end.map_or(("", line), |end| (&line[1..end - 1], &line[end..]))
}

/// The tags of a line. One in quotes may hold blanks.
#[inline]
pub(crate) fn tags(mut text: &str) -> impl Iterator<Item = &str> + Clone {
    std::iter::from_fn(move || {
        text = text.trim_ascii_start();
        let quoted = if text.starts_with('"') { quoted_len(text, b"\"") } else { None };
        let length = quoted.or_else(|| text.bytes().position(|byte| byte.is_ascii_whitespace())).unwrap_or(text.len());
        let tag;
        (tag, text) = text.split_at(length);
        Some(tag).filter(|tag| !tag.is_empty())
    })
}

/// Writes one line of a cohort: a head or a part, then its tags.
pub(crate) struct LineWriter<'a>(&'a mut Vec<u8>);

impl<'a> LineWriter<'a> {
    /// Starts a cohort, on a line of its own.
    #[inline]
    pub fn head(form: &str, is_removed: bool, out: &'a mut Vec<u8>) -> Self {
        if out.last().is_some_and(|&byte| byte != b'\n' && byte != 0) {
            out.push(b'\n');
        }
        if is_removed {
            out.extend_from_slice(b"; ");
        }
        out.extend_from_slice(b"\"<");
        put_unbroken(form, out);
        out.extend_from_slice(b">\"");
        Self(out)
    }

    /// Starts a part of a reading. The main one has depth 0.
    #[inline]
    pub fn part(lemma: Option<&str>, depth: usize, is_removed: bool, out: &'a mut Vec<u8>) -> Self {
        out.extend(is_removed.then_some(b';'));
        out.resize(out.len() + depth + 1, b'\t');
        if let Some(lemma) = lemma {
            out.push(b'"');
            put_unbroken(lemma, out);
            out.push(b'"');
        }
        Self(out)
    }

    #[inline]
    pub fn tag(&mut self, tag: &str) {
        self.0.push(b' ');
        self.0.extend_from_slice(tag.as_bytes());
    }

    #[inline]
    pub fn close(self) {
        self.0.push(b'\n');
    }
}

/// Writes a form or a lemma, which in another format may have a line end in it.
#[inline]
fn put_unbroken(text: &str, out: &mut Vec<u8>) {
    out.extend(text.bytes().map(|byte| if matches!(byte, b'\n' | b'\r' | 0) { b' ' } else { byte }));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cohort_comes_apart_into_readings_and_those_into_parts() {
        let text =
            "<s>\n\"<a b>\" x\n\t\"b\" N \nnote\n\t\t\"a\" Cmp\n\t\t\"z\" Cmp\n;\t\"c\" V\n;\t\t\"d\" P\n: \n\"<.>\"";
        let [first, second] = Vec::from_iter(cohorts(text))[..] else { panic!("two cohorts were expected") };
        assert_eq!((split_head(first), second), (("a b", "x"), "\"<.>\""));
        let found = readings(first).map(|it| (Vec::from_iter(parts(it.text).map(str::trim_end)), it.is_removed));
        assert_eq!(Vec::from_iter(found), [(vec!["\"b\" N", "\"a\" Cmp"], false), (vec!["\"c\" V", "\"d\" P"], true)]);
    }
}
