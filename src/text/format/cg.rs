//! The VISL CG stream: a line `"<form>"`, then an indented line `"lemma" tags` for each reading, with sub-readings
//! indented further. Every other line is text.

use super::apertium::{TOKEN_LIMIT, check_reading_count};
use super::parts::Parts;
use super::tags::put_on_line;
use super::unit::{Each, More, RECORD_LIMIT, Reader, Unit, excerpt};
use crate::text::sentence::{Notation, Sentence};
use crate::{Error, Result};

pub(crate) const FLUSH: &str = "<STREAMCMD:FLUSH>";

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

/// The tags of a line. One in quotes may hold blanks.
pub(crate) fn tags(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        text = text.trim_ascii_start();
        let quoted = if text.starts_with('"') { quoted_len(text, b"\"") } else { None };
        let length = quoted.or_else(|| text.bytes().position(|byte| byte.is_ascii_whitespace())).unwrap_or(text.len());
        let tag;
        (tag, text) = text.split_at(length);
        Some(tag).filter(|tag| !tag.is_empty())
    })
}

pub(super) fn parse_reading(reading: &str, parts: &mut Parts) {
    let is_part = |&(at, line): &(usize, &str)| at == 0 || matches!(Line::of(line), Line::Reading { .. });
    for (_, line) in reading.split('\n').enumerate().filter(is_part) {
        let line = line.trim_start();
        let end = if line.starts_with('"') { quoted_len(line, b"\"") } else { None };
        parts.push(end.map_or("", |end| &line[1..end - 1]), tags(&line[end.unwrap_or(0)..]));
    }
}

pub(super) struct CgReader;

fn ends_sentence(form: &str) -> bool {
    let form = form.strip_prefix('$').unwrap_or(form);
    !form.is_empty() && form.chars().all(|letter| ".!?…。！？؟।".contains(letter))
}

impl Reader for CgReader {
    fn unit_len(&self, text: &str, _: More) -> Result<Option<usize>> {
        let (mut at, mut is_over) = (0, false);
        while let Some(length) = line_len(&text[at..])? {
            let line = &text[at..at + length];
            match Line::of(line) {
                Line::Cohort { .. } if is_over || at > RECORD_LIMIT / 4 => return Ok(Some(at)),
                Line::Cohort { form, .. } => is_over = ends_sentence(form),
                Line::Reading { .. } if at > TOKEN_LIMIT => {
                    return Err(Error::new(format!("a token's readings run past the limit of {TOKEN_LIMIT} bytes")));
                }
                Line::Reading { .. } => {}
                Line::Text if at > RECORD_LIMIT || line.starts_with("</s>") => return Ok(Some(at + length)),
                Line::Text => {}
            }
            at += length;
            if line.ends_with('\0') || line.trim_ascii_end() == FLUSH {
                return Ok(Some(at));
            }
        }
        Ok(None)
    }

    fn read(&mut self, unit: Unit, sentence: &mut Sentence, each: &mut Each) -> Result<()> {
        sentence.reset(unit.text, Notation::Cg, unit.line);
        let mut main_indent = None;
        for line in unit.text.split(['\n', '\0']) {
            match (Line::of(line), sentence.cohorts.len().checked_sub(1)) {
                (Line::Cohort { form, .. }, _) => {
                    sentence.push_cohort(unit.span(form), unit.span(line));
                    main_indent = None;
                }
                (Line::Reading { indent, text }, Some(cohort)) => {
                    sentence.cohorts[cohort].source.end = unit.span(line).end;
                    match sentence.readings.last_mut() {
                        Some(main) if main_indent.is_some_and(|main| indent > main) => {
                            main.text.end = unit.span(text).end
                        }
                        _ => {
                            sentence.push_reading(unit.span(text));
                            main_indent = Some(indent);
                        }
                    }
                    check_reading_count(sentence.readings_of(cohort).len(), sentence.form(cohort))
                        .map_err(|error| unit.error(line, error.to_string()))?;
                }
                _ => {}
            }
        }
        each(sentence)
    }
}

/// Writes a cohort that came in this format: its first line, the readings left, and any text from among them.
fn put_cohort(sentence: &Sentence, cohort: usize, out: &mut Vec<u8>) {
    let mut lines = sentence.str(sentence.cohorts[cohort].source).split('\n');
    out.extend_from_slice(lines.next().unwrap_or_default().as_bytes());
    let mut put_line =
        |indent: &str, line: &str| out.extend([b"\n", indent.as_bytes(), line.as_bytes()].into_iter().flatten());
    for reading in sentence.readings_of(cohort) {
        let before = &sentence.text[..reading.text.start as usize];
        let indent = &before[before.trim_end_matches(|blank: char| blank != '\n' && blank.is_whitespace()).len()..];
        let mut own_lines = sentence.str(reading.text).split('\n');
        put_line(if indent.is_empty() { "\t" } else { indent }, own_lines.next().unwrap_or_default());
        own_lines.filter(|line| Line::of(line) != Line::Text).for_each(|line| put_line("", line));
    }
    lines.filter(|line| Line::of(line) == Line::Text).for_each(|line| put_line("", line));
}

fn put_converted(sentence: &Sentence, cohort: usize, parts: &mut Parts, out: &mut Vec<u8>) {
    out.extend_from_slice(b"\"<");
    put_on_line(sentence.form(cohort), out);
    out.extend_from_slice(b">\"\n");
    for reading in sentence.reading_texts(cohort) {
        for (depth, part) in parts.parse(reading, sentence.notation).iter().rev().enumerate() {
            out.resize(out.len() + depth + 1, b'\t');
            out.push(b'"');
            put_on_line(if sentence.notation == Notation::Plain { sentence.form(cohort) } else { part.lemma }, out);
            out.push(b'"');
            for tag in part.tags() {
                out.push(b' ');
                put_on_line(tag, out);
            }
            out.push(b'\n');
        }
    }
}

pub(super) fn write(is_same: bool, sentence: &Sentence, out: &mut Vec<u8>) {
    if !is_same {
        let mut parts = Parts::default();
        (0..sentence.cohorts.len()).for_each(|cohort| put_converted(sentence, cohort, &mut parts, out));
        return out.extend_from_slice(&b"\n"[..sentence.cohorts.len().min(1)]);
    }
    let mut written = 0;
    for (at, cohort) in sentence.cohorts.iter().enumerate() {
        out.extend_from_slice(&sentence.text.as_bytes()[written..cohort.source.start as usize]);
        put_cohort(sentence, at, out);
        written = cohort.source.end as usize;
    }
    out.extend_from_slice(&sentence.text.as_bytes()[written..sentence.source_len]);
}
