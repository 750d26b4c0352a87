//! CoNLL-U. All but the chosen column passes through: comments, ranges and empty nodes too.

use std::borrow::Cow;

use super::names::{Column, Format};
use super::options::WriteOptions;
use super::tags::{put_joined, put_margins, put_number, put_on_line, put_reading, put_readings, put_unbroken};
use super::unit::{Each, More, RECORD_LIMIT, Reader, Unit, block_is_cut, block_len, excerpt};
use crate::Result;
use crate::text::layout::Declared;
use crate::text::sentence::{Annotation, Notation, Sentence, Span};
use crate::text::stream::Parts;
use crate::text::unicode::compose;
use crate::text::words::words;

const FORM: usize = 1;
const LEMMA: usize = 2;
const UPOS: usize = 3;
const XPOS: usize = 4;
const FEATS: usize = 5;
const MISC: usize = 9;

const MARGIN_KEY: &str = "Margin";
/// Holds the readings after the first where they do not fit their column.
pub(super) const OTHERS_KEY: &str = "Also";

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
        for line in unit.text.lines().map(str::trim_ascii).filter(|line| !line.is_empty()) {
            if line.starts_with('#') {
                Declared::check(None, line).map_err(|error| unit.error(line, error.message()))?;
                continue;
            }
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
        // The ties of an earlier run are not this one's.
        Column::UposFeats if fields[MISC].contains(OTHERS_KEY) => changes.push((OTHERS_KEY, b"_".into())),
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

/// Writes a sentence that came as CoNLL-U.
pub(super) fn write_over(sentence: &Sentence, options: &WriteOptions, out: &mut Vec<u8>) {
    let (source, start) = (&sentence.text[..sentence.source_len], out.len());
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
    out.extend((out.len() > start && !sentence.is_cut).then_some(b'\n'));
}

/// Takes the lemmas out of an analyser's readings, and makes the chosen one's the word's. A reading of several parts
/// has `+` between their lemmas, and all their tags.
fn set_lemmas_apart(sentence: &mut Sentence) {
    let (notation, mut parts) = (std::mem::take(&mut sentence.notation), Parts::default());
    sentence.annotations.resize(sentence.cohorts.len(), Annotation::default());
    for cohort in 0..sentence.cohorts.len() {
        for at in sentence.cohorts[cohort].readings.range().rev() {
            let mut parts = Vec::from_iter(parts.parse(sentence.str(sentence.readings[at].text), notation).iter());
            if notation == Notation::Cg {
                parts.reverse();
            }
            let tags = Vec::from_iter(parts.iter().flat_map(|part| part.tags())).join(" ");
            // Apertium marks a word that it does not know with a star.
            let is_unknown = |lemma: &str| tags.is_empty() && lemma.starts_with('*');
            let lemmas = parts.iter().filter(|part| !is_unknown(part.lemma)).map(|part| part.lemma.replace("# ", " "));
            sentence.annotations[cohort].lemma = sentence.store(Vec::from_iter(lemmas).join("+").trim());
            sentence.readings[at].text = sentence.store(if tags.is_empty() { "_" } else { &tags });
        }
    }
}

/// What `# text` has after the token that ends before the cohort `next`: nothing, or one space of some kind.
fn space_before(from: Format, sentence: &Sentence, next: usize) -> &str {
    let blank = sentence.blank_before(next);
    match from {
        _ if next == sentence.cohorts.len() && sentence.touches_next => "",
        _ if next == sentence.cohorts.len() => " ",
        Format::Text if matches!(blank, "" | "\u{a0}" | "\u{2009}" | "\u{202f}" | "\u{3000}") => blank,
        Format::Apertium if !blank.contains(char::is_whitespace) => "",
        _ => " ",
    }
}

/// Nearly every ID has one or two digits, which need no formatter.
fn put_id(id: usize, out: &mut Vec<u8>) {
    match id {
        ..10 => out.push(b'0' + id as u8),
        10..100 => out.extend([id / 10, id % 10].map(|digit| b'0' + digit as u8)),
        _ => put_number(id, out),
    }
}

/// A form as a field may have it: not empty, and with no blank at either end.
fn as_field(form: &str) -> &str {
    Some(form.trim_matches(|c: char| c <= ' ' || c.is_whitespace())).filter(|form| !form.is_empty()).unwrap_or("_")
}

/// Writes a sentence that came in another format, with all that UD asks for but the tree. `count` is how many came
/// before it; without that, its `sent_id` is left empty.
pub(super) fn write_new(
    from: Format,
    sentence: &mut Sentence,
    count: &mut Option<usize>,
    options: &WriteOptions,
    out: &mut Vec<u8>,
) {
    if sentence.cohorts.is_empty() {
        return;
    }
    if sentence.notation != Notation::Plain {
        set_lemmas_apart(sentence);
    }
    let (sentence, start) = (&*sentence, out.len());
    out.extend_from_slice(b"# sent_id = ");
    if let Some(count) = count {
        *count += 1;
        put_number(count, out);
    }
    out.extend_from_slice(b"\n# text = ");
    let written = |words: &std::ops::Range<usize>| {
        let first = sentence.cohorts[words.start];
        as_field(sentence.str(if words.len() > 1 { first.source } else { first.form }))
    };
    for words in sentence.tokens() {
        put_on_line(written(&words), out);
        let is_last = words.end == sentence.cohorts.len();
        out.extend_from_slice(if is_last { "\n" } else { space_before(from, sentence, words.end) }.as_bytes());
    }
    for words in sentence.tokens() {
        let mut fields = ["_"; 10];
        if space_before(from, sentence, words.end).is_empty() {
            fields[MISC] = "SpaceAfter=No";
        }
        if words.len() > 1 {
            put_number(format_args!("{}-{}\t", words.start + 1, words.end), out);
            put_on_line(written(&words), out);
            out.extend_from_slice(b"\t_\t_\t_\t_\t_\t_\t_\t");
            out.extend(std::mem::replace(&mut fields[MISC], "_").bytes().chain([b'\n']));
        }
        for word in words {
            fields[FORM] = as_field(sentence.form(word));
            put_id(word + 1, out);
            put_word(&fields, sentence, word, options, out);
            out.push(b'\n');
        }
    }
    out.push(b'\n');
    if !sentence.text.is_ascii()
        && let Ok(Cow::Owned(composed)) = simdutf8::basic::from_utf8(&out[start..]).map(compose)
    {
        out.truncate(start);
        out.extend_from_slice(composed.as_bytes());
    }
}
