//! A token a line: the form, the tag and any further columns, between tabs or spaces.

use super::tags::{push_readings, put_margins, put_on_line, put_readings};
use super::unit::{SENTENCE_LIMIT, block_is_cut, block_len};
use super::{Each, Format, More, Reader, Unit, WriteOptions};
use crate::Result;
use crate::sentence::Sentence;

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

fn filled_lines(text: &str) -> impl Iterator<Item = &str> {
    text.lines().map(str::trim_ascii).filter(|line| !line.is_empty())
}

impl Reader for ColumnsReader {
    fn unit_len(&self, text: &str, _: More) -> Result<Option<usize>> {
        block_len(text, SENTENCE_LIMIT)
    }

    fn read(&mut self, unit: Unit, sentence: &mut Sentence, each: &mut Each) -> Result<()> {
        unit.start(sentence);
        sentence.is_cut = block_is_cut(unit);
        for line in filled_lines(unit.text).filter(|line| !is_markup(line)) {
            let row = Row::new(line);
            sentence.push_cohort(unit.span(row.form), unit.span(line));
            if !row.tag.is_empty() {
                push_readings(unit, row.tag, sentence);
            }
        }
        each(sentence)
    }
}

pub(super) fn write(from: Format, sentence: &Sentence, options: &WriteOptions, out: &mut Vec<u8>) {
    let start = out.len();
    let has_margins = options.margins || sentence.readings.iter().any(|reading| reading.margin.is_some());
    let put_row = |cohort: usize, rest: &str, separator: u8, out: &mut Vec<u8>| {
        put_on_line(sentence.form(cohort), out);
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
        for line in filled_lines(&sentence.text[..sentence.source_len]) {
            if is_markup(line) {
                out.extend_from_slice(line.as_bytes());
                out.push(b'\n');
            } else if let Some(cohort) = cohorts.next() {
                let row = Row::new(line);
                put_row(cohort, row.rest, row.separator, out);
            }
        }
    } else {
        (0..sentence.cohorts.len()).for_each(|cohort| put_row(cohort, "", b'\t', out));
    }
    if out.len() > start && !sentence.is_cut {
        out.push(b'\n');
    }
}
