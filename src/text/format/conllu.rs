//! CoNLL-U. All but the chosen column passes through: comments, ranges and empty nodes too.

use super::names::{Column, Format};
use super::options::WriteOptions;
use super::tags::{put_joined, put_margins, put_number, put_on_line, put_reading, put_readings, put_unbroken};
use super::text;
use super::unit::{Each, More, RECORD_LIMIT, Reader, Unit, block_is_cut, block_len, excerpt};
use crate::Result;
use crate::text::sentence::{Annotation, Sentence, Span};
use crate::text::words::words;

const FORM: usize = 1;
const LEMMA: usize = 2;
const UPOS: usize = 3;
const XPOS: usize = 4;
const FEATS: usize = 5;
const MISC: usize = 9;

const MARGIN_KEY: &str = "Margin";
/// Holds the readings after the first where they do not fit their column.
const OTHERS_KEY: &str = "Also";

type Fields<'a> = [&'a str; 10];

pub(super) struct ConlluReader(pub Column);

fn fields(line: &str) -> Option<Fields<'_>> {
    let (mut fields, mut start) = ([""; 10], 0);
    let mut tabs = memchr::memchr_iter(b'\t', line.as_bytes());
    for field in &mut fields[..MISC] {
        let end = tabs.next()?;
        *field = &line[start..end];
        start = end + 1;
    }
    fields[MISC] = &line[start..];
    tabs.next().is_none().then_some(fields)
}

fn is_number(id: &str) -> bool {
    !id.is_empty() && id.bytes().all(|byte| byte.is_ascii_digit())
}

/// The ID of a word, a range or an empty node.
pub(super) fn is_id(id: &str) -> bool {
    is_number(id) || id.split_once(['-', '.']).is_some_and(|(first, last)| is_number(first) && is_number(last))
}

fn value_of<'a>(entry: &'a str, key: &str) -> Option<&'a str> {
    entry.strip_prefix(key)?.strip_prefix('=')
}

impl ConlluReader {
    fn reading(&self, unit: Unit, fields: &Fields, sentence: &mut Sentence) -> Span {
        let tag = match &self.0 {
            Column::Xpos => fields[XPOS],
            Column::All => {
                let [lemma, upos, xpos, feats] = [LEMMA, UPOS, XPOS, FEATS].map(|at| unit.span(fields[at]));
                sentence.annotations.push(Annotation { lemma, upos, xpos, feats });
                if fields[UPOS] == "_" { fields[XPOS] } else { fields[UPOS] }
            }
            Column::UposFeats if !matches!(fields[FEATS], "_" | "") => {
                let mut span = sentence.store(fields[UPOS]);
                for feature in fields[FEATS].split('|') {
                    sentence.text.push(' ');
                    span.end = sentence.store(feature).end;
                }
                return span;
            }
            Column::Upos | Column::UposFeats => fields[UPOS],
            Column::Misc(key) => fields[MISC].split('|').find_map(|entry| value_of(entry, key)).unwrap_or(""),
        };
        if tag.is_empty() { sentence.store("_") } else { unit.span(tag) }
    }
}

impl Reader for ConlluReader {
    fn unit_len(&self, text: &str, _: More) -> Result<Option<usize>> {
        block_len(text, RECORD_LIMIT)
    }

    fn read(&mut self, unit: Unit, sentence: &mut Sentence, each: &mut Each) -> Result<()> {
        unit.start(sentence);
        sentence.is_cut = block_is_cut(unit);
        for line in unit.text.lines().map(str::trim_ascii).filter(|line| !line.is_empty() && !line.starts_with('#')) {
            let fields = fields(line).ok_or_else(|| {
                let count = line.split('\t').count();
                unit.error(
                    line,
                    format!("a CoNLL-U line has 10 fields between tabs, but {} has {count}", excerpt(line)),
                )
            })?;
            if is_number(fields[0]) {
                sentence.push_cohort(unit.span(fields[FORM]), unit.span(line));
                let reading = self.reading(unit, &fields, sentence);
                sentence.push_reading(reading);
            } else if !is_id(fields[0]) {
                return Err(unit.error(line, format!("{} is not a CoNLL-U ID", excerpt(fields[0]))));
            }
        }
        each(sentence)
    }
}

/// Writes MISC with these keys set, each in its old place or at the end; a key with the value `_` is left out.
fn put_misc(old: &str, changes: &[(&str, Vec<u8>)], out: &mut Vec<u8>) {
    let mut entries: Vec<Vec<u8>> =
        old.split('|').filter(|entry| !matches!(*entry, "_" | "")).map(Into::into).collect();
    for (key, value) in changes {
        let prefix = format!("{key}=").into_bytes();
        let at = entries.iter().position(|entry| entry.starts_with(&prefix)).unwrap_or(entries.len());
        entries.retain(|entry| !entry.starts_with(&prefix));
        if value != b"_" {
            entries.insert(
                at,
                prefix.into_iter().chain(value.iter().map(|&b| if b == b'|' { b';' } else { b })).collect(),
            );
        }
    }
    put_joined(&entries, b'|', out, |entry, out| out.extend_from_slice(entry));
}

/// Writes a word's line from the form on.
fn put_word(fields: &Fields, sentence: &Sentence, cohort: usize, options: &WriteOptions, out: &mut Vec<u8>) {
    let readings = sentence.readings_of(cohort);
    let best = || words(readings.first().map_or("", |reading| sentence.str(reading.text)));
    let mut fields = *fields;
    for (field, filled) in fields[LEMMA..=FEATS].iter_mut().zip(sentence.columns(cohort)) {
        *field = filled.unwrap_or(field);
    }
    for (at, field) in fields[..MISC].iter().enumerate().skip(FORM) {
        out.push(b'\t');
        match (at, &options.column) {
            (XPOS, Column::Xpos) | (UPOS, Column::Upos) => put_readings(sentence, cohort, out),
            (UPOS, Column::UposFeats) => put_unbroken(best().next().unwrap_or("_"), out),
            (FEATS, Column::UposFeats) => {
                put_joined(&Vec::from_iter(best().skip(1)), b'|', out, |feature, out| put_unbroken(feature, out));
            }
            _ => put_on_line(field, out),
        }
    }
    let joined = |readings, separator| {
        let mut value = Vec::new();
        put_joined(readings, separator, &mut value, |reading, out| put_reading(sentence, reading, out));
        value
    };
    let mut changes = Vec::new();
    match &options.column {
        Column::Misc(key) => changes.push((key.as_str(), joined(readings, b','))),
        Column::UposFeats if readings.len() > 1 => changes.push((OTHERS_KEY, joined(&readings[1..], b'/'))),
        _ => {}
    }
    if options.margins || readings.iter().any(|reading| reading.margin.is_some()) {
        let mut margins = Vec::new();
        put_margins(readings, b',', &mut margins);
        changes.push((MARGIN_KEY, margins));
    }
    out.push(b'\t');
    if changes.is_empty() {
        out.extend_from_slice(fields[MISC].as_bytes());
    } else {
        put_misc(fields[MISC], &changes, out);
    }
}

fn write_over(sentence: &Sentence, options: &WriteOptions, out: &mut Vec<u8>) {
    let source = &sentence.text[..sentence.source_len];
    // A comment may end in a blank of its own. Where words' lines do too, an editor has put them there.
    let is_padded =
        sentence.cohorts.first().is_some_and(|word| source[word.source.end as usize..].starts_with([' ', '\t']));
    let mut cohorts = 0..sentence.cohorts.len();
    for line in source.lines().map(str::trim_ascii_start).filter(|line| !line.is_empty()) {
        let line = if line.starts_with('#') && !is_padded { line } else { line.trim_ascii_end() };
        if let Some(fields) = fields(line).filter(|fields| is_number(fields[0]))
            && let Some(cohort) = cohorts.next()
        {
            out.extend_from_slice(fields[0].as_bytes());
            put_word(&fields, sentence, cohort, options, out);
        } else {
            out.extend_from_slice(line.as_bytes());
        }
        out.push(b'\n');
    }
}

fn write_new(from: Format, sentence: &Sentence, options: &WriteOptions, out: &mut Vec<u8>) {
    if from == Format::Text && !sentence.cohorts.is_empty() {
        out.extend_from_slice(b"# text = ");
        text::write(from, sentence, out);
    }
    for (at, cohort) in sentence.cohorts.iter().enumerate() {
        let mut fields = ["_"; 10];
        if !sentence.form(at).is_empty() {
            fields[FORM] = sentence.form(at);
        }
        if from == Format::Text
            && sentence.cohorts.get(at + 1).is_some_and(|next| next.source.start == cohort.source.end)
        {
            fields[MISC] = "SpaceAfter=No";
        }
        put_number(at + 1, out);
        put_word(&fields, sentence, at, options, out);
        out.push(b'\n');
    }
}

pub(super) fn write(from: Format, sentence: &Sentence, options: &WriteOptions, out: &mut Vec<u8>) {
    let start = out.len();
    if from == Format::Conllu {
        write_over(sentence, options, out);
    } else {
        write_new(from, sentence, options, out);
    }
    if out.len() > start && !(from == Format::Conllu && sentence.is_cut) {
        out.push(b'\n');
    }
}
