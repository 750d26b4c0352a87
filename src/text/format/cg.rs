//! Sentences in the VISL CG stream, whose syntax is in [`crate::text::stream::cg`].

use super::unit::{Each, More, RECORD_LIMIT, Reader, Unit};
use crate::Result;
use crate::text::sentence::{Notation, Sentence};
use crate::text::stream::cg::{Line, LineWriter, cohorts, head, line_len, readings, split_head};
use crate::text::stream::command::Command;
use crate::text::stream::limits::{check_reading_count, check_token_len};
use crate::text::stream::{Parts, apertium, blank};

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
                Line::Reading { .. } => check_token_len(at)?,
                Line::Text if at > RECORD_LIMIT || line.starts_with("</s>") => return Ok(Some(at + length)),
                Line::Text => {}
            }
            at += length;
            if line.ends_with('\0') || Command::of_line(line).is_some_and(|it| !matches!(it, Command::Assign(_))) {
                return Ok(Some(at));
            }
        }
        Ok(None)
    }

    fn read(&mut self, unit: Unit, sentence: &mut Sentence, each: &mut Each) -> Result<()> {
        sentence.reset(unit.text, Notation::Cg, unit.line);
        for cohort in cohorts(unit.text) {
            let (at, form) = (sentence.cohorts.len(), split_head(cohort).0);
            sentence.push_cohort(unit.span(form), unit.span(head(cohort)));
            for (reading, count) in readings(cohort).filter(|reading| !reading.is_removed).zip(1..) {
                check_reading_count(count, form).map_err(|error| unit.error(reading.text, error.to_string()))?;
                sentence.push_reading(unit.span(reading.text));
                sentence.cohorts[at].source = unit.span(&cohort[..reading.end]);
            }
        }
        each(sentence)
    }
}

pub(super) fn write(is_same: bool, sentence: &Sentence, out: &mut Vec<u8>) {
    if !is_same {
        return write_converted(sentence, out);
    }
    for at in 0..sentence.cohorts.len() {
        out.extend_from_slice(sentence.blank_before(at).as_bytes());
        put_cohort(sentence, at, out);
    }
    out.extend_from_slice(sentence.blank_before(sentence.cohorts.len()).as_bytes());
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

/// Writes a sentence that came in another format, and a blank line. Apertium's blanks become lines of text.
fn write_converted(sentence: &Sentence, out: &mut Vec<u8>) {
    let (mut parts, is_apertium) = (Parts::default(), sentence.notation == Notation::Apertium);
    for (at, cohort) in sentence.cohorts.iter().enumerate() {
        let (form, source) = (sentence.form(at), sentence.str(cohort.source));
        let mut static_tags = "";
        if is_apertium {
            blank::put_as_cg(sentence.blank_before(at), out);
            static_tags = apertium::split_head(apertium::head(source)).1;
        }
        let mut line = LineWriter::head(form, false, out);
        parts.parse(static_tags, Notation::Apertium).iter().flat_map(|part| part.tags()).for_each(|tag| line.tag(tag));
        line.close();
        for reading in sentence.reading_texts(at) {
            for (depth, part) in parts.parse(reading, sentence.notation).iter().rev().enumerate() {
                let mut line = LineWriter::part(Some(if is_apertium { part.lemma } else { form }), depth, false, out);
                part.tags_as_printed(true).for_each(|tag| line.tag(tag));
                line.close();
            }
        }
    }
    out.extend((!sentence.cohorts.is_empty()).then_some(b'\n'));
    if is_apertium {
        blank::put_as_cg(sentence.blank_before(sentence.cohorts.len()), out);
    }
}
