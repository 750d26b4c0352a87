//! The formats with a sentence a line: `tokens`, and `slash` with its `word/TAG`.

use super::names::Format;
use super::tags::{push_readings, put_joined, put_number, put_reading, put_unbroken};
use super::unit::{Each, More, Reader, SENTENCE_LIMIT, Unit, cut_at_blank, excerpt, head};
use crate::Result;
use crate::text::sentence::{Sentence, Span};
use crate::text::words::{each_word, words};

pub(super) struct TokensReader;
pub(super) struct SlashReader;

fn line_len(text: &str) -> Result<Option<usize>> {
    memchr::memchr(b'\n', head(text, SENTENCE_LIMIT)).map_or_else(|| cut_at_blank(text), |at| Ok(Some(at + 1)))
}

fn start_line(unit: Unit, sentence: &mut Sentence) {
    unit.start(sentence);
    sentence.is_cut = !unit.is_last && !unit.text.ends_with('\n');
}

/// The form of a word in which, as in the Penn Treebank, `\/` stands for a slash and `\*` for a star.
pub(super) fn unescaped(unit: Unit, word: &str, sentence: &mut Sentence) -> Span {
    if word.bytes().all(|byte| byte != b'\\') {
        return unit.span(word);
    }
    sentence.has_respelt_forms = true;
    sentence.store(&word.replace("\\/", "/").replace("\\*", "*"))
}

impl Reader for TokensReader {
    fn unit_len(&self, text: &str, _: More) -> Result<Option<usize>> {
        line_len(text)
    }

    fn read(&mut self, unit: Unit, sentence: &mut Sentence, each: &mut Each) -> Result<()> {
        start_line(unit, sentence);
        each_word(unit.text, |word| sentence.push_cohort(Span::new(word.clone()), Span::new(word)));
        if memchr::memchr(b'\\', unit.text.as_bytes()).is_some() {
            for at in 0..sentence.cohorts.len() {
                sentence.cohorts[at].form = unescaped(unit, &unit.text[sentence.cohorts[at].source.range()], sentence);
            }
        }
        each(sentence)
    }
}

/// Splits `word/TAG` at its last slash that is not escaped, or else at its last.
pub(super) fn split_token(token: &str) -> Option<(&str, &str)> {
    let bytes = token.as_bytes();
    let mut slashes = (1..bytes.len().saturating_sub(1)).rev().filter(|&at| bytes[at] == b'/');
    let at = slashes.clone().find(|&at| bytes[at - 1] != b'\\').or_else(|| slashes.next())?;
    Some((&token[..at], &token[at + 1..]))
}

/// Adds `token`, a slice of the unit, as a cohort.
pub(super) fn push_token(unit: Unit, token: &str, sentence: &mut Sentence) -> Result<()> {
    let Some((word, tag)) = split_token(token) else {
        let cause = format!("{} is not word/TAG; if the file has another format, name it with --from", excerpt(token));
        return Err(unit.error(token, cause));
    };
    let form = unescaped(unit, word, sentence);
    sentence.push_cohort(form, unit.span(token));
    push_readings(unit, tag, sentence);
    Ok(())
}

impl Reader for SlashReader {
    fn unit_len(&self, text: &str, _: More) -> Result<Option<usize>> {
        line_len(text)
    }

    fn read(&mut self, unit: Unit, sentence: &mut Sentence, each: &mut Each) -> Result<()> {
        start_line(unit, sentence);
        words(unit.text).try_for_each(|token| push_token(unit, token, sentence))?;
        each(sentence)
    }
}

/// The word of a tree's leaf, `(TAG word)`.
pub(super) fn leaf_word(leaf: &str) -> Option<&str> {
    words(leaf.strip_prefix('(')?.strip_suffix(')')?).nth(1)
}

/// Writes a form, with the escapes that it came with.
pub(super) fn put_word(from: Format, sentence: &Sentence, cohort: usize, out: &mut Vec<u8>) {
    let source = sentence.str(sentence.cohorts[cohort].source);
    let spelt = match from {
        Format::Slash | Format::Ptb if sentence.has_respelt_forms => {
            leaf_word(source).or_else(|| split_token(source).map(|(word, _)| word))
        }
        _ => None,
    };
    let word = spelt.unwrap_or(sentence.form(cohort));
    put_unbroken(if word.is_empty() { "_" } else { word }, out);
}

/// Writes the readings, each with `:margin` if it has one.
pub(super) fn put_tags(sentence: &Sentence, cohort: usize, out: &mut Vec<u8>) {
    put_joined(sentence.readings_of(cohort), b'|', out, |reading, out| {
        let start = out.len();
        put_reading(sentence, reading, out);
        for at in (start..out.len()).rev() {
            if out[at] == b'/' && out[at - 1] != b'\\' {
                out.insert(at, b'\\');
            }
        }
        if let Some(margin) = reading.margin {
            out.push(b':');
            put_number(margin, out);
        }
    });
}

pub(super) fn put_token(from: Format, sentence: &Sentence, cohort: usize, out: &mut Vec<u8>) {
    put_word(from, sentence, cohort, out);
    out.push(b'/');
    put_tags(sentence, cohort, out);
}

/// Turns the space after the last token into a line end, unless the line goes on in the next sentence.
fn end_line(sentence: &Sentence, out: &mut [u8]) {
    if let Some(last) = out.last_mut().filter(|_| !sentence.is_cut && !sentence.cohorts.is_empty()) {
        *last = b'\n';
    }
}

/// Copies a short span as 16 bytes and drops the excess, which is quicker than a copy of any length.
#[inline(always)]
fn put_span(text: &[u8], span: Span, then: u8, out: &mut Vec<u8>) {
    let (range, at) = (span.range(), out.len());
    match text[range.start..].first_chunk::<16>() {
        Some(chunk) if range.len() < 16 => {
            out.extend_from_slice(chunk);
            out[at + range.len()] = then;
            out.truncate(at + range.len() + 1);
        }
        _ => {
            out.extend_from_slice(&text[range]);
            out.push(then);
        }
    }
}

pub(super) fn write(from: Format, sentence: &mut Sentence, out: &mut Vec<u8>) {
    // Untagged input has its readings after the source, so one scan shows that none needs an escape.
    let stored = &sentence.text.as_bytes()[sentence.source_len..];
    let is_simple = from.is_untagged() && memchr::memchr2(b' ', b'/', stored).is_none();
    sentence.text.push_str("________________");
    let text = sentence.text.as_bytes();
    for (at, cohort) in sentence.cohorts.iter().enumerate() {
        match &sentence.readings[cohort.readings.range()] {
            [reading] if is_simple && reading.margin.is_none() => {
                put_span(text, cohort.form, b'/', out);
                put_span(text, reading.text, b' ', out);
            }
            _ => {
                put_token(from, sentence, at, out);
                out.push(b' ');
            }
        }
    }
    end_line(sentence, out);
}

pub(super) fn write_tokens(from: Format, sentence: &Sentence, out: &mut Vec<u8>) {
    for cohort in 0..sentence.cohorts.len() {
        put_word(from, sentence, cohort, out);
        out.push(b' ');
    }
    end_line(sentence, out);
}
