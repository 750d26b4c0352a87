//! A token a line: the form, the tag and any further columns, between tabs or spaces.

use std::borrow::Cow;

use super::names::Format;
use super::options::WriteOptions;
use super::tags::{push_readings, put_margins, put_on_line, put_readings, store_readings};
use super::unit::{Each, More, Reader, SENTENCE_LIMIT, Unit, block_is_cut, block_len};
use crate::Result;
use crate::text::input::spreadsheet::{FORM_NAMES, TAG_NAMES, quoted, unquoted};
use crate::text::sentence::Sentence;

pub(super) struct ColumnsReader;

/// A line that is passed through. `#` alone is a token, so a comment must look like `# key = value`.
pub(super) fn is_markup(line: &str) -> bool {
    line.starts_with("-DOCSTART-") || (line.starts_with("# ") && line.contains(" = ") && !line.contains('\t'))
}

struct Row<'a> {
    form: &'a str,
    tag: &'a str,
    /// The further columns, with the separator before them.
    rest: &'a str,
    separator: u8,
}

impl<'a> Row<'a> {
    /// Splits a line that has no blank at either end.
    fn new(line: &'a str) -> Self {
        let separator = if line.contains('\t') || !line.contains(' ') { '\t' } else { ' ' };
        let field = |text: &'a str| text.split_at(text.find(separator).unwrap_or(text.len()));
        let (form, rest) = field(line);
        let (tag, rest) = field(rest.get(1..).unwrap_or(rest).trim_start_matches(' '));
        Self { form: form.trim_ascii_end(), tag: tag.trim_ascii_end(), rest, separator: separator as u8 }
    }
}

/// Which fields a header names as the form and the tag.
fn header(line: &str) -> Option<[usize; 2]> {
    let separator = if line.contains('\t') { '\t' } else { ' ' };
    let fields = Vec::from_iter(line.split(separator).map(|field| unquoted(field).to_lowercase()));
    let place = |names: &[&str]| fields.iter().position(|field| names.contains(&field.as_str()));
    Some([place(FORM_NAMES)?, place(TAG_NAMES)?])
}

/// The lines that are not blank, each with whether it is a token's. `text` starts on line `first` of its file.
fn filled_lines(text: &str, first: usize) -> impl Iterator<Item = (&str, bool)> {
    let lines = (first..).zip(text.lines().map(str::trim_ascii)).filter(|(_, line)| !line.is_empty());
    lines.map(|(number, line)| (line, !is_markup(line) && (number > 1 || header(line).is_none())))
}

impl Reader for ColumnsReader {
    fn unit_len(&self, text: &str, _: More) -> Result<Option<usize>> {
        block_len(text, SENTENCE_LIMIT)
    }

    fn read(&mut self, unit: Unit, sentence: &mut Sentence, each: &mut Each) -> Result<()> {
        unit.start(sentence);
        sentence.is_cut = block_is_cut(unit);
        for (line, is_token) in filled_lines(unit.text, unit.line) {
            if !is_token {
                if !is_markup(line) && header(line) != Some([0, 1]) {
                    return Err(unit.error(line, "the form must be the first column and the tag the second"));
                }
                continue;
            }
            let row = Row::new(line);
            if unit.text[..unit.span(line).start as usize].ends_with('\t') && line.contains('\t') {
                return Err(unit.error(line, "this row's first field is empty, but it must be the form"));
            }
            let form = match unquoted(row.form) {
                Cow::Borrowed(form) => unit.span(form),
                Cow::Owned(form) => sentence.store(&form),
            };
            sentence.push_cohort(form, unit.span(line));
            match unquoted(row.tag) {
                Cow::Borrowed("") => {}
                Cow::Borrowed(tag) => push_readings(unit, tag, sentence),
                Cow::Owned(tag) => store_readings(&tag, sentence),
            }
        }
        each(sentence)
    }
}

pub(super) fn write(from: Format, sentence: &Sentence, options: &WriteOptions, out: &mut Vec<u8>) {
    let start = out.len();
    let has_margins = options.margins || sentence.readings.iter().any(|reading| reading.margin.is_some());
    let put_row = |cohort: usize, form: &str, rest: &str, separator: u8, out: &mut Vec<u8>| {
        put_on_line(form, out);
        out.push(separator);
        put_readings(sentence, cohort, out);
        out.extend_from_slice(rest.as_bytes());
        if has_margins {
            out.push(separator);
            put_margins(sentence.readings_of(cohort), b'|', out);
        }
        out.push(b'\n');
    };
    if from == Format::Columns {
        let mut cohorts = 0..sentence.cohorts.len();
        for (line, is_token) in filled_lines(&sentence.text[..sentence.source_len], sentence.line) {
            if !is_token {
                out.extend_from_slice(line.as_bytes());
                out.push(b'\n');
            } else if let Some(cohort) = cohorts.next() {
                let row = Row::new(line);
                put_row(cohort, row.form, row.rest, row.separator, out);
            }
        }
    } else {
        (0..sentence.cohorts.len()).for_each(|cohort| put_row(cohort, &quoted(sentence.form(cohort)), "", b'\t', out));
    }
    if out.len() > start && !sentence.is_cut {
        out.push(b'\n');
    }
}
