//! Gold that holds its own rivals.
//!
//! Language projects make gold by correcting a trace of their grammar, where the wrong readings are still there: after
//! `;` in the CG stream, and after `¬` in Apertium's. From these the analyser's output can be put together again.

use std::collections::BTreeSet;

use super::alignment::{Alignment, align};
use super::format::reread;
use super::sentence::{Notation, Sentence};
use super::stream::apertium::{self, REMOVED, TokenWriter};
use super::stream::cg::{self, LineWriter};
use super::stream::{apertium_as_analysed, cg_as_analysed};
use crate::Result;

/// Unless one token in so many has a rival, the marked readings are a few corrections and not the analyser's output.
const TOKENS_FOR_A_RIVAL: usize = 20;

/// The text of `gold` with all its readings, kept and removed, or `None` if it does not hold its rivals.
pub(crate) fn with_own_rivals(gold: &[Sentence]) -> Result<Option<Alignment>> {
    if gold.iter().any(|sentence| sentence.notation == Notation::Plain) {
        return Ok(None);
    }
    let (mut analysed, mut tokens, mut with_rivals) = (Vec::new(), 0, 0);
    for sentence in gold {
        let mut text = Vec::new();
        for cohort in 0..sentence.cohorts.len() {
            let put = if sentence.notation == Notation::Cg { put_cg } else { put_apertium };
            with_rivals += usize::from(put(sentence, cohort, &mut text));
            tokens += 1;
        }
        let mut offered = Sentence { notation: sentence.notation, line: sentence.line, ..Sentence::default() };
        reread(&String::from_utf8_lossy(&text), &mut offered)?;
        analysed.push(Sentence { variables: sentence.variables.clone(), ..offered });
    }
    Ok((with_rivals > 0 && with_rivals * TOKENS_FOR_A_RIVAL >= tokens).then(|| align(gold, analysed)))
}

// Both functions write a cohort as the analyser gave it, and say whether it has a removed reading. The readings are
// sorted and lose their mapping tags, since the order and the tags of a trace would tell which one is right.

fn put_cg(sentence: &Sentence, cohort: usize, out: &mut Vec<u8>) -> bool {
    let source = sentence.cohorts[cohort].source.range();
    let lines = &sentence.text[source.start..source.end + sentence.blank_before(cohort + 1).len()];
    // The readings of a removed cohort are not rivals of the one before it.
    let lines = lines.split_once("\n; \"<").map_or(lines, |(own, _)| own);
    let (form, static_tags) = cg::split_head(lines);
    let mut head = LineWriter::head(form, false, out);
    cg::tags(static_tags).for_each(|tag| head.tag(tag));
    head.close();
    let parts = |reading| Vec::from_iter(cg::parts(reading).map(cg::split_lemma).map(without_marks));
    for reading in BTreeSet::from_iter(cg::readings(lines).map(|reading| parts(reading.text))) {
        for (depth, (lemma, tags)) in reading.into_iter().enumerate() {
            let mut line = LineWriter::part(Some(lemma), depth, false, out);
            tags.into_iter().for_each(|tag| line.tag(tag));
            line.close();
        }
    }
    cg::readings(lines).any(|reading| reading.is_removed)
}

fn without_marks<'a>((lemma, tags): (&'a str, &'a str)) -> (&'a str, Vec<&'a str>) {
    (lemma, cg_as_analysed(tags).collect())
}

fn put_apertium(sentence: &Sentence, cohort: usize, out: &mut Vec<u8>) -> bool {
    let mut token = TokenWriter::open(out, false);
    token.field().extend_from_slice(apertium::head(sentence.str(sentence.cohorts[cohort].source)).as_bytes());
    // The sign may also be the lemma of a token that is itself the sign.
    let is_removed = |at: usize, reading: &str| at > 0 && reading.starts_with(REMOVED);
    let readings = sentence.reading_texts(cohort).enumerate();
    let unmarked = readings.clone().map(|(at, text)| if is_removed(at, text) { &text[REMOVED.len()..] } else { text });
    for reading in BTreeSet::from_iter(unmarked.map(apertium_as_analysed)) {
        token.field().extend_from_slice(reading.as_bytes());
    }
    token.close();
    readings.into_iter().any(|(at, text)| is_removed(at, text))
}
