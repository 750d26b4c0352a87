//! A token a line, in fields. Each file has its own [`Table`]: which fields there are, and what parts them.

mod header;
mod infer;

use std::borrow::Cow;
use std::sync::Arc;

pub(super) use infer::{Fit, infer};

use super::options::WriteOptions;
use super::tags::{push_readings, put_margins, put_on_line, put_readings, store_readings};
use super::unit::{Each, More, Reader, SENTENCE_LIMIT, Unit, block_is_cut, block_len, cut_at_line, whole_lines};
use crate::Result;
use crate::text::input::spreadsheet::{quoted, unquoted};
use crate::text::layout::table::{Line, Separator, Table, is_xml};
use crate::text::sentence::{Frame, Sentence};

pub(super) struct ColumnsReader(pub Arc<Table>);

/// Whether a line closes an element of a vertical file that no sentence runs out of.
fn closes_sentence(line: &str) -> bool {
    let name = line.strip_prefix("</").filter(|_| is_xml(line)).map(|rest| rest.trim_end_matches(['>', ' ']));
    let ends = ["s", "sentence", "p", "paragraph", "head", "div", "doc", "text"];
    name.is_some_and(|name| ends.iter().any(|end| end.eq_ignore_ascii_case(name)))
}

impl Reader for ColumnsReader {
    fn unit_len(&self, text: &str, _: More) -> Result<Option<usize>> {
        let table = &self.0;
        if table.is_plain() {
            return block_len(text, SENTENCE_LIMIT);
        }
        // The sentence's name, and the number of its last token.
        let (mut start, mut so_far) = (0, None);
        for (line, end) in whole_lines(text, SENTENCE_LIMIT) {
            let line = table.trim(line);
            match table.line(line) {
                Line::Blank => return Ok(Some(end)),
                Line::Markup if closes_sentence(line) => return Ok(Some(end)),
                Line::Markup => {}
                Line::Row(row) => {
                    let field = |at: Option<usize>| unquoted(at.and_then(|at| row.get(at)).unwrap_or(&""));
                    let (name, number) = (field(table.sentence_id), field(table.token_number).parse::<u64>().ok());
                    let (own_name, last) = so_far.get_or_insert_with(|| (name.clone(), None));
                    if (!name.is_empty() && name != *own_name) || (number.is_some() && number <= *last) {
                        return Ok(Some(start));
                    }
                    *last = number;
                }
            }
            start = end;
        }
        cut_at_line(text, SENTENCE_LIMIT)
    }

    fn read(&mut self, unit: Unit, sentence: &mut Sentence, each: &mut Each) -> Result<()> {
        let table = &self.0;
        unit.start(sentence);
        sentence.frame = Frame::Table(table.clone());
        // Where rows may end a sentence, only its length shows that the limit did.
        sentence.is_cut = block_is_cut(unit) && (table.is_plain() || unit.text.len() > SENTENCE_LIMIT / 2);
        for line in unit.text.lines().map(|line| table.trim(line)) {
            let Line::Row(row) = table.line(line) else { continue };
            if let Some(cause) = table.left_open(line, &row) {
                return Err(unit.error(line, cause));
            } else if matches!(table.separator, Separator::Csv(_)) && row.len() > table.width {
                let (count, width, separator) = (row.len(), table.width, table.separator_in(line));
                let cause =
                    format!("this row has {count} fields, not {width}; a field with `{separator}` needs quotes");
                return Err(unit.error(line, cause));
            }
            let form = match unquoted(row.get(table.form).unwrap_or(&"")) {
                Cow::Borrowed("") => {
                    let field =
                        if table.form == 0 { "first field".into() } else { format!("field {}", table.form + 1) };
                    return Err(unit.error(line, format!("this row's {field} is empty, but it must be the form")));
                }
                Cow::Borrowed(form) => unit.span(form),
                Cow::Owned(form) => sentence.store(&form),
            };
            sentence.push_cohort(form, unit.span(line));
            match unquoted(table.tag.and_then(|at| row.get(at)).unwrap_or(&"")) {
                Cow::Borrowed("") => {}
                Cow::Borrowed(tag) => push_readings(unit, tag, sentence),
                Cow::Owned(tag) => store_readings(&tag, sentence),
            }
        }
        each(sentence)
    }
}

/// Writes a line with `put` in the place of its tag.
fn put_over(table: &Table, line: &str, out: &mut Vec<u8>, put: impl FnOnce(&mut Vec<u8>)) {
    let (row, separator) = (table.split(line), table.separator_in(line) as u8);
    let at = table.tag.unwrap_or(table.width.max(row.len()));
    let old = row.get(at).map_or(line.len()..line.len(), |old| {
        let start = old.as_ptr() as usize - line.as_ptr() as usize;
        start..start + old.len()
    });
    out.extend_from_slice(&line.as_bytes()[..old.start]);
    out.extend(std::iter::repeat_n(separator, (at + 1).saturating_sub(row.len())));
    let start = out.len();
    put(out);
    if matches!(table.separator, Separator::Csv(_))
        && out[start..].iter().any(|&byte| byte == separator || byte == b'"')
    {
        let tag = String::from_utf8_lossy(&out.split_off(start)).replace('"', "\"\"");
        out.extend_from_slice(format!("\"{tag}\"").as_bytes());
    }
    out.extend_from_slice(&line.as_bytes()[old.end..]);
}

pub(super) fn write(sentence: &Sentence, options: &WriteOptions, out: &mut Vec<u8>) {
    let start = out.len();
    let has_margins = options.margins || sentence.readings.iter().any(|reading| reading.margin.is_some());
    let end_row = |cohort: usize, separator: char, out: &mut Vec<u8>| {
        if has_margins {
            out.push(separator as u8);
            put_margins(sentence.readings_of(cohort), b'|', out);
        }
    };
    let mut needs_blank_line = !sentence.is_cut;
    if let Frame::Table(table) = &sentence.frame {
        needs_blank_line &= table.is_plain();
        let mut cohorts = 0..sentence.cohorts.len();
        for line in sentence.text[..sentence.source_len].lines().map(|line| table.trim(line)) {
            let separator = table.separator_in(line);
            match table.line(line) {
                Line::Blank if line.is_empty() => {
                    needs_blank_line = true;
                    continue;
                }
                Line::Row(_) => {
                    let Some(cohort) = cohorts.next() else { continue };
                    put_over(table, table.without_margins(line), out, |out| put_readings(sentence, cohort, out));
                    end_row(cohort, separator, out);
                }
                _ if table.header.as_deref() == Some(line) => {
                    let added = [("tag", table.tag.is_none_or(|at| at >= table.width)), ("margin", has_margins)];
                    out.extend_from_slice(table.without_margins(line).as_bytes());
                    for (name, _) in added.into_iter().filter(|(_, is_added)| *is_added) {
                        out.extend([separator as u8].into_iter().chain(name.bytes()));
                    }
                }
                _ => out.extend_from_slice(line.as_bytes()),
            }
            out.push(b'\n');
        }
    } else {
        for cohort in 0..sentence.cohorts.len() {
            put_on_line(&quoted(sentence.form(cohort)), out);
            out.push(b'\t');
            put_readings(sentence, cohort, out);
            end_row(cohort, '\t', out);
            out.push(b'\n');
        }
    }
    if out.len() > start && needs_blank_line {
        out.push(b'\n');
    }
}
