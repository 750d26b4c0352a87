//! The Apertium stream: `^form/lemma<tag>/lemma<tag>+lemma<tag>$`, with blanks and `[superblanks]` between.

use std::borrow::Cow;

use super::options::WriteOptions;
use super::parts::{Entry, Parts};
use super::unit::{Each, More, Reader, SENTENCE_LIMIT, Unit, excerpt};
use crate::text::sentence::{Notation, Sentence, Span};
use crate::{Error, Result};

/// The longest token with its readings, and the longest superblank, in bytes. The CG stream's lines have it too.
pub(crate) const TOKEN_LIMIT: usize = 16 << 20;
/// The most readings that a token may have.
pub(crate) const READING_LIMIT: usize = 10_000;

/// What comes after the blank at the start of some text.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Piece {
    /// The offsets of a token's `^` and `$`.
    Token(usize, usize),
    /// The offset of a NUL. It ends whatever was open.
    Flush(usize),
    /// The text runs out. From this offset on is a token, a superblank or an escape that has not ended.
    End(usize),
}

/// The offset of the first `close` or NUL from `at` on that no backslash hides.
#[inline]
fn find_close(bytes: &[u8], mut at: usize, close: u8) -> Option<usize> {
    loop {
        at += memchr::memchr3(close, b'\\', 0, bytes.get(at..)?)?;
        if bytes[at] != b'\\' {
            return Some(at);
        }
        at += if bytes.get(at + 1) == Some(&0) { 1 } else { 2 };
    }
}

#[inline]
pub(crate) fn next_piece(text: &str) -> Piece {
    let bytes = text.as_bytes();
    let mut at = 0;
    while let Some(&byte) = bytes.get(at) {
        match byte {
            0 => return Piece::Flush(at),
            b'^' | b'[' => match find_close(bytes, at + 1, if byte == b'^' { b'$' } else { b']' }) {
                None => return Piece::End(at),
                Some(close) if bytes[close] == 0 => return Piece::Flush(close),
                Some(close) if byte == b'^' => return Piece::Token(at, close),
                Some(close) => at = close,
            },
            b'\\' if at + 1 == bytes.len() => return Piece::End(at),
            b'\\' if bytes[at + 1] != 0 => at += 1,
            _ => {}
        }
        at += 1;
    }
    Piece::End(text.len())
}

/// Refuses `open`, the text from a [`Piece::End`] on, if it cannot end well.
pub(crate) fn check_open(open: &str, is_last: bool) -> Result<()> {
    if open.len() > TOKEN_LIMIT {
        return Err(Error::new(format!("{} is not closed within {TOKEN_LIMIT} bytes", excerpt(open))));
    }
    if is_last && open.starts_with('^') {
        return Err(Error::new(format!("the stream ends inside the token {}, which has no `$`", excerpt(open))));
    }
    Ok(())
}

pub(crate) fn check_reading_count(count: usize, form: &str) -> Result<()> {
    if count > READING_LIMIT {
        return Err(Error::new(format!("the token {} has more than {READING_LIMIT} readings", excerpt(form))));
    }
    Ok(())
}

/// The form and then the readings of a token, from the text between its `^` and `$`.
pub(crate) fn fields(token: &str) -> impl Iterator<Item = &str> {
    let mut rest = Some(token);
    std::iter::from_fn(move || {
        let text = rest?;
        let slash = find_close(text.as_bytes(), 0, b'/');
        rest = slash.map(|at| &text[at + 1..]);
        Some(&text[..slash.unwrap_or(text.len())])
    })
}

/// Splits a token's first field into the form and any tags after it.
pub(crate) fn split_form(field: &str) -> (&str, &str) {
    field.split_at(find_close(field.as_bytes(), 0, b'<').filter(|_| field.ends_with('>')).unwrap_or(field.len()))
}

pub(crate) fn unescape(text: &str) -> Cow<'_, str> {
    if !text.contains('\\') {
        return text.into();
    }
    let mut letters = text.chars();
    std::iter::from_fn(|| letters.next().and_then(|letter| if letter == '\\' { letters.next() } else { Some(letter) }))
        .collect()
}

/// Writes a form or a lemma with the escapes that `cg-proc` gives it.
pub(crate) fn put_escaped(text: &str, out: &mut Vec<u8>) {
    for &byte in text.as_bytes() {
        if matches!(byte, b'^' | b'$' | b'/' | b'\\' | b'[' | b']' | b'{' | b'}' | b'<' | b'>') {
            out.push(b'\\');
        }
        out.push(byte);
    }
}

pub(super) fn parse_reading(reading: &str, parts: &mut Parts) {
    let bytes = reading.as_bytes();
    let (mut at, mut done) = (0, false);
    while !done {
        // The lemma may come in pieces with tags between them, so the tags are stored after it.
        let (lemma_start, first_tag, mut leading_tags) = (parts.text.len(), parts.tags.len(), 0);
        loop {
            let is_special = |&byte: &u8| matches!(byte, b'<' | b'\\' | b'+');
            let stop = bytes[at..].iter().position(is_special).map_or(bytes.len(), |length| at + length);
            parts.text.push_str(&reading[at..stop]);
            at = stop + 1;
            match bytes.get(stop) {
                None => done = true,
                Some(b'+') if parts.tags.len() > first_tag => break,
                Some(b'+') => parts.text.push('+'),
                Some(b'\\') => {
                    at += reading[at..].chars().next().inspect(|&next| parts.text.push(next)).map_or(0, char::len_utf8)
                }
                Some(_) => {
                    if let Some(close) = find_close(bytes, at, b'>') {
                        leading_tags += usize::from(parts.text.len() == lemma_start);
                        parts.tags.push(Span::new(at..close));
                        at = close + 1;
                    }
                }
            }
            if done {
                break;
            }
        }
        let lemma = Span::new(lemma_start..parts.text.len());
        for tag in first_tag..parts.tags.len() {
            parts.tags[tag] = parts.store(&unescape(&reading[parts.tags[tag].range()]));
        }
        let leading_tags = if lemma.range().is_empty() { 0 } else { leading_tags };
        parts.parts.push(Entry { lemma, tags: Span::new(first_tag..parts.tags.len()), leading_tags });
    }
}

/// The case of a form, which `cg-proc -w` gives to its lemmas.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum SurfaceCase {
    #[default]
    Unchanged,
    /// The first character is the only capital.
    Initial,
    /// There are two capitals or more, and no small letter.
    Upper,
}

impl SurfaceCase {
    pub fn of(form: &str) -> Self {
        match form.chars().filter(|letter| letter.is_uppercase()).count() {
            1 if form.starts_with(char::is_uppercase) => Self::Initial,
            2.. if !form.contains(char::is_lowercase) => Self::Upper,
            _ => Self::Unchanged,
        }
    }

    /// The case for the parts of a reading after the first.
    pub fn later(self) -> Self {
        if self == Self::Upper { self } else { Self::Unchanged }
    }

    pub fn of_lemma(self, lemma: &str) -> Cow<'_, str> {
        let mut letters = lemma.chars();
        match self {
            Self::Unchanged => lemma.into(),
            Self::Initial => {
                letters.next().and_then(|first| first.to_uppercase().next()).into_iter().chain(letters).collect()
            }
            Self::Upper => lemma.to_uppercase().into(),
        }
    }

    /// Appends a reading in this case. Its tags, escapes and layout stay as they are.
    pub fn apply(self, reading: &str, out: &mut Vec<u8>) {
        let (mut case, mut rest) = (self, reading);
        while case != Self::Unchanged && !rest.is_empty() {
            let open = find_close(rest.as_bytes(), 0, b'<').unwrap_or(rest.len());
            let close = find_close(rest.as_bytes(), open, b'>').map_or(rest.len(), |at| at + 1);
            out.extend_from_slice(case.of_lemma(&rest[..open]).as_bytes());
            out.extend_from_slice(&rest.as_bytes()[open..close]);
            (case, rest) = (if open > 0 { case.later() } else { case }, &rest[close..]);
        }
        out.extend_from_slice(rest.as_bytes());
    }
}

pub(super) struct ApertiumReader;

/// Analysers also give `<sent>` to `:` and `;`, which grammars mostly look across.
fn ends_sentence(token: &str) -> bool {
    token.ends_with("<sent>") && !token.starts_with([':', ';'])
}

impl Reader for ApertiumReader {
    fn unit_len(&self, text: &str, _: More) -> Result<Option<usize>> {
        let mut at = 0;
        loop {
            let piece = next_piece(&text[at..]);
            let (Piece::Token(blank, _) | Piece::Flush(blank) | Piece::End(blank)) = piece;
            if blank > SENTENCE_LIMIT {
                // A cut inside a blank changes nothing, wherever it falls.
                return Ok(Some(at + blank));
            }
            match piece {
                Piece::Flush(nul) => return Ok(Some(at + nul + 1)),
                Piece::End(open) => return check_open(&text[at + open..], false).map(|()| None),
                Piece::Token(open, close) => {
                    let ends = ends_sentence(&text[at + open + 1..at + close]);
                    at += close + 1;
                    if ends || at > SENTENCE_LIMIT {
                        return Ok(Some(at));
                    }
                }
            }
        }
    }

    fn read(&mut self, unit: Unit, sentence: &mut Sentence, each: &mut Each) -> Result<()> {
        sentence.reset(unit.text, Notation::Apertium, unit.line);
        let mut rest = unit.text;
        loop {
            let (open, close) = match next_piece(rest) {
                Piece::Token(open, close) => (open, close),
                Piece::Flush(_) => return each(sentence),
                Piece::End(open) => {
                    each(sentence)?;
                    let open = &rest[open..];
                    return check_open(open, true).map_err(|error| unit.error(open, error.to_string()));
                }
            };
            let source = &rest[open..=close];
            let mut fields = fields(&rest[open + 1..close]);
            let form = match unescape(split_form(fields.next().unwrap_or(source)).0) {
                Cow::Borrowed(form) => unit.span(form),
                Cow::Owned(form) => sentence.store(&form),
            };
            sentence.push_cohort(form, unit.span(source));
            let before = sentence.readings.len();
            fields.for_each(|reading| sentence.push_reading(unit.span(reading)));
            check_reading_count(sentence.readings.len() - before, source)
                .map_err(|error| unit.error(source, error.to_string()))?;
            rest = &rest[close + 1..];
        }
    }
}

/// Writes a reading that came in another notation.
fn put_converted(sentence: &Sentence, cohort: usize, reading: &str, parts: &mut Parts, out: &mut Vec<u8>) {
    for (at, part) in parts.parse(reading, sentence.notation).iter().rev().enumerate() {
        if at > 0 {
            out.push(b'+');
        }
        put_escaped(if sentence.notation == Notation::Plain { sentence.form(cohort) } else { part.lemma }, out);
        for tag in part.tags() {
            out.push(b'<');
            put_escaped(tag, out);
            out.push(b'>');
        }
    }
}

pub(super) fn write(is_same: bool, sentence: &Sentence, options: &WriteOptions, out: &mut Vec<u8>) {
    let text = sentence.text.as_bytes();
    let (mut parts, mut written) = (Parts::default(), 0);
    for (at, cohort) in sentence.cohorts.iter().enumerate() {
        let source = cohort.source.range();
        out.extend_from_slice(if is_same { &text[written..source.start] } else { &b" "[..at.min(1)] });
        out.push(b'^');
        let readings = sentence.reading_texts(at);
        let shows_form = !options.hide_forms || options.keep_dropped || readings.len() == 0;
        let mut as_it_came = fields(if is_same { &sentence.text[source.start + 1..source.end - 1] } else { "" });
        if shows_form && is_same {
            out.extend_from_slice(as_it_came.next().unwrap_or_default().as_bytes());
        } else if shows_form {
            put_escaped(sentence.form(at), out);
        }
        let is_dropped = |reading: &&str| !sentence.reading_texts(at).any(|kept| kept == *reading);
        let dropped = (options.keep_dropped && is_same).then_some(as_it_came);
        let case = if options.surface_case { SurfaceCase::of(sentence.form(at)) } else { SurfaceCase::Unchanged };
        for (number, reading) in readings.chain(dropped.into_iter().flatten().filter(is_dropped)).enumerate() {
            if shows_form || number > 0 {
                out.push(b'/');
            }
            if sentence.notation == Notation::Apertium {
                case.apply(reading, out);
            } else {
                put_converted(sentence, at, reading, &mut parts, out);
            }
        }
        out.push(b'$');
        written = source.end;
    }
    if is_same {
        out.extend_from_slice(&text[written..sentence.source_len]);
    } else if !sentence.cohorts.is_empty() {
        out.push(b'\n');
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn readings_take_the_case_of_their_form() {
        for (form, reading, cased) in [
            ("Del", "de<pr>+el<det>", "De<pr>+el<det>"),
            ("DEL", "de<pr>+el<det># x", "DE<pr>+EL<det># X"),
            ("A", "ab<n>", "Ab<n>"),
            ("McDonald", "mc<np>", "mc<np>"),
            ("Éa", "<x>éa<n>", "<x>Éa<n>"),
            ("Ab", "*ab", "*ab"),
        ] {
            let mut out = Vec::new();
            SurfaceCase::of(form).apply(reading, &mut out);
            assert_eq!(out, cased.as_bytes());
        }
    }
}
