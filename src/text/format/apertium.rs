//! Sentences in the Apertium stream, whose syntax is in [`crate::text::stream::apertium`].

use std::borrow::Cow;

use super::options::WriteOptions;
use super::unit::{Each, More, Reader, SENTENCE_LIMIT, Unit};
use crate::Result;
use crate::text::sentence::{Notation, Sentence};
use crate::text::stream::apertium::{
    Piece, TokenWriter, check_open, fields, next_piece, put_form, put_lemma, put_tag, split_head,
};
use crate::text::stream::limits::check_reading_count;
use crate::text::stream::{Link, Parts, SurfaceCase, blank, cg};

pub(super) struct ApertiumReader;

/// Analysers also give `<sent>` to `:` and `;`, which grammars mostly look across.
fn ends_sentence(token: &str) -> bool {
    // Other tags may follow, as in Norwegian's `<sent><clb>`. Most tokens are words, and are spared the search.
    let is_last = |at: usize| !token[at..].contains('/');
    let has_tag = || !token.starts_with(char::is_alphanumeric) && token.rfind("<sent>").is_some_and(is_last);
    (token.ends_with("<sent>") || has_tag()) && !token.starts_with([':', ';'])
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
            let form = match split_head(fields.next().unwrap_or(source)).0 {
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

pub(super) fn write(is_same: bool, sentence: &Sentence, options: &WriteOptions, out: &mut Vec<u8>) {
    if !is_same {
        return write_converted(sentence, options, out);
    }
    for (at, cohort) in sentence.cohorts.iter().enumerate() {
        out.extend_from_slice(sentence.blank_before(at).as_bytes());
        let (source, kept) = (sentence.str(cohort.source), sentence.reading_texts(at));
        let mut as_it_came = fields(&source[1..source.len() - 1]);
        let mut token = TokenWriter::open(out, false);
        if shows_form(sentence, at, options) {
            token.field().extend_from_slice(as_it_came.next().unwrap_or_default().as_bytes());
        }
        let case = surface_case(sentence, at, options);
        kept.clone().for_each(|reading| case.apply(reading, token.field()));
        if options.keep_dropped {
            let dropped = as_it_came.filter(|&reading| !kept.clone().any(|kept| kept == reading));
            dropped.for_each(|reading| case.apply(reading, token.field()));
        }
        token.close();
    }
    out.extend_from_slice(sentence.blank_before(sentence.cohorts.len()).as_bytes());
}

fn shows_form(sentence: &Sentence, cohort: usize, options: &WriteOptions) -> bool {
    !options.hide_forms || options.keep_dropped || sentence.readings_of(cohort).is_empty()
}

fn surface_case(sentence: &Sentence, cohort: usize, options: &WriteOptions) -> SurfaceCase {
    if options.surface_case { SurfaceCase::of(sentence.form(cohort)) } else { SurfaceCase::Unchanged }
}

/// Writes a sentence that came in another format. The text among the cohorts of a CG stream goes into superblanks.
fn write_converted(sentence: &Sentence, options: &WriteOptions, out: &mut Vec<u8>) {
    let (mut parts, is_cg) = (Parts::default(), sentence.notation == Notation::Cg);
    if is_cg {
        blank::put_as_apertium(sentence.blank_before(0), out);
    }
    for (at, cohort) in sentence.cohorts.iter().enumerate() {
        let source = sentence.str(cohort.source);
        let mut token = TokenWriter::open(out, false);
        if shows_form(sentence, at, options) {
            let head = token.field();
            put_form(sentence.form(at), head);
            if is_cg {
                cg::tags(cg::split_head(source).1).for_each(|tag| put_tag(tag, head));
            }
        }
        for reading in sentence.reading_texts(at) {
            let case = surface_case(sentence, at, options);
            put_converted(parts.parse(reading, sentence.notation), sentence, at, case, token.field());
        }
        token.close();
        let token_end = out.len();
        if is_cg {
            let lines = cg::text_lines(Some(source), sentence.blank_before(at + 1));
            lines.for_each(|line| blank::put_as_apertium(line, out));
        }
        if out.len() == token_end {
            out.push(if at + 1 == sentence.cohorts.len() { b'\n' } else { b' ' });
        }
    }
}

/// Writes a reading of a cohort with its main part last. A plain reading gets the form as its lemma.
fn put_converted(reading: &Parts, sentence: &Sentence, cohort: usize, case: SurfaceCase, out: &mut Vec<u8>) {
    let form = sentence.form(cohort);
    for (at, part) in reading.iter().rev().enumerate() {
        let lemma = if sentence.notation == Notation::Plain { form } else { part.lemma };
        put_lemma(&if at == 0 { case } else { case.later() }.of_lemma(lemma), form, at == 0, out);
        let is_main = at + 1 == reading.iter().len();
        part.tags_as_printed(is_main).filter(|tag| Link::of(tag).is_none()).for_each(|tag| put_tag(tag, out));
        // Other programs would take the `>` of a dependency for the end of the tag.
        part.tags().filter(|tag| Link::of(tag).is_some()).for_each(|tag| put_tag(&tag.replace("->", "→"), out));
    }
}
