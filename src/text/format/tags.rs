//! A token's readings as one field: `A|B` is two, and `NOUN|Case=Nom` is one, since a feature has `=` in it.

use std::io::Write;

use super::unit::Unit;
use crate::text::sentence::{Notation, Reading, Sentence};

pub(super) fn is_feature(tag: &str) -> bool {
    tag.find('=').is_some_and(|at| at > 0 && at + 1 < tag.len())
}

/// A reading's tags as one field has them.
pub(super) fn spelling(reading: &str) -> String {
    let mut out = Vec::new();
    put_tags_of(reading, &mut out);
    String::from_utf8_lossy(&out).into_owned()
}

/// A tag without what may be its `:margin`.
pub(super) fn without_margin(tag: &str) -> &str {
    let is_margin =
        |&(tag, number): &(&str, &str)| !tag.is_empty() && !number.starts_with('+') && number.parse::<i32>().is_ok();
    tag.rsplit_once(':').filter(is_margin).map_or(tag, |(tag, _)| tag)
}

/// Gives the last cohort the readings in `field`, a slice of the unit that is the sentence's source.
pub(super) fn push_readings(unit: Unit, field: &str, sentence: &mut Sentence) {
    if field.bytes().any(|byte| byte == b'|' || byte == b'\\') {
        store_readings(field, sentence);
    } else {
        sentence.push_reading(unit.span(field));
    }
}

/// The same for a field that is not in the source as it stands.
pub(super) fn store_readings(field: &str, sentence: &mut Sentence) {
    if field.split('|').any(str::is_empty) {
        let whole = sentence.store(field);
        return sentence.push_reading(whole);
    }
    let field = field.replace("\\/", "/");
    let mut tags = field.split('|').peekable();
    while let Some(tag) = tags.next() {
        let mut span = sentence.store(tag);
        while let Some(feature) = tags.next_if(|tag| is_feature(tag)) {
            sentence.text.push(' ');
            span.end = sentence.store(feature).end;
        }
        sentence.push_reading(span);
    }
}

/// Writes text into a field that a blank would end.
pub(super) fn put_unbroken(text: &str, out: &mut Vec<u8>) {
    out.extend(text.bytes().map(|byte| if byte <= b' ' { b'_' } else { byte }));
}

/// Writes text into a field that a tab or a line end would end.
pub(super) fn put_on_line(text: &str, out: &mut Vec<u8>) {
    out.extend(text.bytes().map(|byte| byte.max(b' ')));
}

/// Writes one reading without a blank in it.
pub(super) fn put_reading(sentence: &Sentence, reading: &Reading, out: &mut Vec<u8>) {
    let text = sentence.str(reading.text);
    if sentence.notation == Notation::Apertium || text.bytes().all(|byte| byte > b' ') {
        return put_unbroken(text, out);
    }
    put_tags_of(text, out);
}

fn put_tags_of(text: &str, out: &mut Vec<u8>) {
    for (at, tag) in crate::text::words::words(text).enumerate() {
        if at > 0 {
            out.push(if is_feature(tag) { b'|' } else { b'+' });
        }
        out.extend_from_slice(tag.as_bytes());
    }
}

/// Writes each item, with `separator` between them, or `_` if there are none.
pub(super) fn put_joined<T>(items: &[T], separator: u8, out: &mut Vec<u8>, mut put: impl FnMut(&T, &mut Vec<u8>)) {
    if items.is_empty() {
        out.push(b'_');
    }
    for (at, item) in items.iter().enumerate() {
        if at > 0 {
            out.push(separator);
        }
        put(item, out);
    }
}

pub(super) fn put_readings(sentence: &Sentence, cohort: usize, out: &mut Vec<u8>) {
    put_joined(sentence.readings_of(cohort), b'|', out, |reading, out| put_reading(sentence, reading, out));
}

/// Writes the readings' margins; that of a reading with no rival is `inf`.
pub(super) fn put_margins(readings: &[Reading], separator: u8, out: &mut Vec<u8>) {
    put_joined(readings, separator, out, |reading, out| match reading.margin {
        Some(margin) => put_number(margin, out),
        None => out.extend_from_slice(b"inf"),
    });
}

pub(super) fn put_number(number: impl std::fmt::Display, out: &mut Vec<u8>) {
    // Writing to a vector cannot fail.
    let _ = write!(out, "{number}");
}
