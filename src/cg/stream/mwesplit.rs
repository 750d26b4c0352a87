//! Splits the multiword cohorts of a CG stream whose readings all say how, as `cg-mwesplit` does.
//!
//! A tokenizer gives each piece as a sub-reading, the last piece on top, and puts the piece's form among its tags.

use std::io::Write;

use crate::Result;
use crate::text::input::Input;
use crate::text::stream::cg::{Line, line_len, tags};
use crate::text::stream::command::Command;
use crate::text::stream::limits::check_token_len;

/// One of the cohorts that a multiword becomes.
#[derive(Default)]
struct Piece<'a> {
    /// With the blanks on either side of it.
    form: &'a str,
    /// The lines of each reading, from the top down.
    readings: Vec<Vec<&'a str>>,
}

/// The word form among the tags of a reading's line.
fn form_tag(line: &str) -> Option<&str> {
    tags(line).skip(1).find(|tag| tag.len() > 4 && tag.starts_with("\"<") && tag.ends_with(">\""))
}

/// The pieces from last to first, or `None` if some reading is of the whole.
fn pieces(cohort: &str) -> Option<Vec<Piece<'_>>> {
    let (mut pieces, mut top, mut at) = (Vec::<Piece>::new(), usize::MAX, 0);
    for line in cohort.lines() {
        let Line::Reading { indent, text } = Line::of(line) else { continue };
        match (form_tag(text), indent <= top) {
            (None, true) => return None,
            (None, false) => {}
            (Some(form), is_top) => {
                (at, top) = if is_top { (0, indent) } else { (at + 1, top) };
                if at == pieces.len() {
                    pieces.push(Piece { form: &form[2..form.len() - 2], readings: Vec::new() });
                }
                pieces[at].readings.push(Vec::new());
            }
        }
        pieces[at].readings.last_mut()?.push(text);
    }
    Some(pieces).filter(|pieces| !pieces.is_empty())
}

/// Writes a cohort's lines and the text after them.
fn split(cohort: &str, out: &mut String) {
    let Some(pieces) = pieces(cohort) else { return out.push_str(cohort) };
    let put_blank =
        |blank: &str, out: &mut String| out.extend([":", blank, "\n"].into_iter().filter(|_| !blank.is_empty()));
    for Piece { form, readings } in pieces.iter().rev() {
        let word = form.trim_start();
        put_blank(&form[..form.len() - word.len()], out);
        out.extend(["\"<", word.trim_end(), ">\"\n"]);
        for (_, reading) in readings.iter().enumerate().filter(|(at, reading)| !readings[..*at].contains(reading)) {
            for (depth, line) in reading.iter().enumerate() {
                let own_form = form_tag(line);
                let kept = tags(line).enumerate().filter(|&(at, tag)| at == 0 || Some(tag) != own_form);
                out.extend(std::iter::repeat_n("\t", depth + 1));
                out.push_str(&Vec::from_iter(kept.map(|tag| tag.1)).join(" "));
                out.push('\n');
            }
        }
        put_blank(&word[word.trim_end().len()..], out);
    }
    out.extend(cohort.split_inclusive('\n').filter(|line| Line::of(line) == Line::Text));
}

pub(crate) fn split_multiwords(mut input: Input, out: &mut dyn Write) -> Result<()> {
    let (mut pending, mut cohort, mut done, mut number) = (String::new(), String::new(), String::new(), 1);
    loop {
        let more = input.read(&mut pending);
        let (is_last, mut taken) = (!matches!(more, Ok(true)), 0);
        let mut take_lines = || -> Result<()> {
            while let Some(length) = line_len(&pending[taken..])?.or(is_last.then_some(pending.len() - taken)) {
                let line = &pending[taken..taken + length];
                let is_flush = line.ends_with('\0') || Command::of_line(line) == Some(Command::Flush) || length == 0;
                let is_cohort = matches!(Line::of(line), Line::Cohort { .. });
                if is_flush || is_cohort {
                    split(&cohort, &mut done);
                    cohort.clear();
                }
                check_token_len(cohort.len())?;
                if is_cohort || !cohort.is_empty() { &mut cohort } else { &mut done }.push_str(line);
                (taken, number) = (taken + length, number + usize::from(line.ends_with('\n')));
                if length == 0 {
                    break;
                }
            }
            Ok(())
        };
        let outcome = take_lines().map_err(|error| error.in_file(input.name()).at_line(number));
        out.write_all(done.as_bytes()).and_then(|()| out.flush())?;
        done.clear();
        pending.drain(..taken);
        if !outcome.and(more)? {
            return Ok(());
        }
    }
}
