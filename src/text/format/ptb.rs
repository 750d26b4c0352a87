//! The Penn Treebank's files: `.pos`, with chunk brackets around `word/TAG`, and `.mrg`, with trees.

use super::names::Format;
use super::slash::{push_token, put_tags, put_token, put_word, split_token, unescaped};
use super::tags::push_readings;
use super::unit::{Each, More, RECORD_LIMIT, Reader, SENTENCE_LIMIT, Unit, cut_at_blank, excerpt, head, whole_lines};
use crate::text::sentence::{Frame, Sentence};
use crate::text::words::words;
use crate::{Error, Result};

const DIVIDER: &str = "======================================";
pub(super) const TRACE: &str = "-NONE-";

pub(super) struct PtbReader;

pub(super) fn is_divider(line: &str) -> bool {
    let line = line.trim_ascii();
    line.len() >= 10 && line.bytes().all(|byte| byte == b'=')
}

/// A line of the copyright notice that heads a file.
pub(super) fn is_notice(line: &str) -> bool {
    line.starts_with("*x*")
}

fn is_tree(text: &str) -> bool {
    let text = text.trim_start_matches([' ', '\t']);
    text.starts_with('(') && !text.starts_with("(/")
}

/// A tree ends with the line on which its brackets close, or where the next one starts.
fn tree_len(text: &str) -> Result<Option<usize>> {
    let bytes = head(text, RECORD_LIMIT);
    let mut depth = 0_usize;
    for at in memchr::memchr2_iter(b'(', b')', bytes) {
        depth = if bytes[at] == b'(' { depth + 1 } else { depth - 1 };
        if depth == 0 {
            match memchr::memchr2(b'\n', b'(', &bytes[at..]) {
                Some(gap) => return Ok(Some(at + gap + usize::from(bytes[at + gap] == b'\n'))),
                None => break,
            }
        }
    }
    if text.len() <= RECORD_LIMIT {
        return Ok(None);
    }
    Err(Error::new(format!("this tree is not closed within the limit of {RECORD_LIMIT} bytes")))
}

/// Blank lines also stand inside sentences, between two chunks and before a closing quote. So a sentence ends at a
/// divider, or at a blank line after its final punctuation, and takes the closing quotes that follow that line.
fn chunked_len(text: &str, more: More) -> Result<Option<usize>> {
    fn tag_of(token: &str) -> Option<&str> {
        split_token(token).map(|(_, tag)| tag)
    }
    let is_closer = |tag: &str| matches!(tag, "''" | ")" | "-RRB-");
    let (mut start, mut is_finished, mut after_blank, mut has_closed) = (0, false, false, false);
    for (line, end) in whole_lines(text, SENTENCE_LIMIT) {
        let mut tags = words(line).filter_map(tag_of);
        if is_divider(line) || (start == 0 && (is_notice(line) || line.trim_ascii().is_empty())) {
            return Ok(Some(end));
        }
        let closers = words(line).take_while(|token| tag_of(token).is_some_and(is_closer));
        let next = words(line).skip(closers.clone().count()).find(|token| tag_of(token).is_some());
        if let Some(next) = next.filter(|_| is_finished && after_blank) {
            // A word in lower case goes on after the quotation: `` Why ? '' he asked .
            match closers.last() {
                None if !(has_closed && next.starts_with(char::is_lowercase)) => return Ok(Some(start)),
                Some(last) if !next.starts_with(char::is_lowercase) => {
                    return Ok(Some(last.as_ptr() as usize + last.len() - text.as_ptr() as usize));
                }
                _ => {}
            }
        }
        is_finished = tags.rfind(|tag| !is_closer(tag)).map_or(is_finished, |tag| tag == ".");
        has_closed = after_blank && next.is_none() && !line.trim_ascii().is_empty();
        after_blank = has_closed || line.trim_ascii().is_empty();
        start = end;
    }
    if more == More::Paused && start > 0 { Ok(Some(start)) } else { cut_at_blank(text) }
}

fn read_tree(unit: Unit, sentence: &mut Sentence) -> Result<()> {
    let text = unit.text;
    // For each open bracket: where it is, and whether a bracket has been seen inside it.
    let mut open: Vec<(usize, bool)> = Vec::new();
    let mut start = 0;
    for at in memchr::memchr2_iter(b'(', b')', text.as_bytes()) {
        let mut inside = words(&text[start..at]);
        let follows_opening = open.last().is_some_and(|&(_, has_children)| !has_children);
        let label = if follows_opening { inside.next() } else { None };
        if text.as_bytes()[at] == b'(' {
            open.last_mut().into_iter().for_each(|parent| parent.1 = true);
            open.push((at, false));
        } else {
            let (opening, _) = open.pop().ok_or_else(|| unit.error(&text[at..], "this `)` closes nothing"))?;
            let leaf = &text[opening..=at];
            if let Some(tag) = label {
                let word = inside.next().ok_or_else(|| unit.error(leaf, format!("{} has no word", excerpt(leaf))))?;
                if tag != TRACE {
                    let form = unescaped(unit, word, sentence);
                    sentence.push_cohort(form, unit.span(leaf));
                    push_readings(unit, tag, sentence);
                }
            }
        }
        refuse_stray(unit, inside.next())?;
        start = at + 1;
    }
    match open.first() {
        Some(&(at, _)) => Err(unit.error(&text[at..], "this tree is never closed")),
        None => refuse_stray(unit, words(&text[start..]).next()),
    }
}

fn refuse_stray(unit: Unit, word: Option<&str>) -> Result<()> {
    word.map_or(Ok(()), |word| Err(unit.error(word, format!("{} is not in a (TAG word) leaf", excerpt(word)))))
}

impl Reader for PtbReader {
    fn unit_len(&self, text: &str, more: More) -> Result<Option<usize>> {
        if is_tree(text) { tree_len(text) } else { chunked_len(text, more) }
    }

    fn read(&mut self, unit: Unit, sentence: &mut Sentence, each: &mut Each) -> Result<()> {
        unit.start(sentence);
        if is_tree(unit.text) {
            read_tree(unit, sentence)?;
        } else {
            if !unit.is_last && !unit.text.ends_with('\n') {
                sentence.frame = Frame::SharedLine;
            }
            let lines = unit.text.lines().filter(|line| !is_divider(line) && !is_notice(line));
            let is_trace = |token: &str| split_token(token).is_some_and(|(_, tag)| tag == TRACE);
            for token in lines.flat_map(words).filter(|token| !matches!(*token, "[" | "]") && !is_trace(token)) {
                push_token(unit, token, sentence)?;
            }
        }
        each(sentence)
    }
}

pub(super) fn write(from: Format, sentence: &Sentence, out: &mut Vec<u8>) {
    if from != Format::Ptb {
        for cohort in 0..sentence.cohorts.len() {
            put_token(from, sentence, cohort, out);
            out.push(if cohort + 1 < sentence.cohorts.len() { b' ' } else { b'\n' });
        }
        if !sentence.cohorts.is_empty() {
            out.extend_from_slice(DIVIDER.as_bytes());
            out.push(b'\n');
        }
        return;
    }
    let source = &sentence.text[..sentence.source_len];
    let (in_tree, mut copied) = (is_tree(source), 0);
    for (at, cohort) in sentence.cohorts.iter().enumerate() {
        out.extend_from_slice(&source.as_bytes()[copied..cohort.source.start as usize]);
        copied = cohort.source.end as usize;
        if in_tree {
            out.push(b'(');
            let start = out.len();
            put_tags(sentence, at, out);
            // A bracket as a tag would break the tree.
            for byte in out.split_off(start) {
                match byte {
                    b'(' => out.extend_from_slice(b"-LRB-"),
                    b')' => out.extend_from_slice(b"-RRB-"),
                    _ => out.push(byte),
                }
            }
            out.push(b' ');
            put_word(from, sentence, at, out);
            out.push(b')');
        } else {
            put_token(from, sentence, at, out);
        }
    }
    out.extend_from_slice(&source.as_bytes()[copied..]);
    if !source.ends_with('\n') && sentence.frame != Frame::SharedLine {
        out.push(b'\n');
    }
}
