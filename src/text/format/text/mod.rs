//! Raw text: lines are joined into stretches, and the tokenizer cuts a stretch into sentences.

pub(super) mod lines;

use super::line_breaks::LineBreaks;

use super::names::Format;
use super::options::ReadOptions;
use super::slash;
use super::surface::surface;
use super::unit::{Each, More, Reader, Unit, count_lines};
use crate::Result;
use crate::text::sentence::Sentence;
use crate::text::tokenizer::Cutter;

/// The line with which the Penn Treebank's raw files start.
const PENN_HEADER: &str = ".START";

pub(super) struct TextReader {
    line_breaks: LineBreaks,
    cutter: Cutter,
}

impl TextReader {
    pub fn new(options: &ReadOptions) -> Self {
        Self { line_breaks: options.line_breaks, cutter: Cutter::new(options.tokenizer()) }
    }
}

impl Reader for TextReader {
    fn unit_len(&self, text: &str, more: More) -> Result<Option<usize>> {
        lines::stretch_len(text, self.line_breaks, self.cutter.tokenizer(), more)
    }

    fn read(&mut self, unit: Unit, sentence: &mut Sentence, each: &mut Each) -> Result<()> {
        if unit.line == 1 && unit.text.trim_ascii() == PENN_HEADER {
            return Ok(());
        }
        let (mut passed, mut line, mut offset) = (0, unit.line, unit.offset);
        self.cutter.cut(unit.text, self.line_breaks == LineBreaks::Only, sentence, |sentence, start| {
            let between = &unit.text[std::mem::replace(&mut passed, start)..start];
            line += count_lines(between);
            offset += between.chars().count();
            (sentence.line, sentence.offset) = (line, offset);
            each(sentence)
        })
    }
}

/// Writes a sentence on a line, without tags. Where the format tells how it was written, it is written so.
pub(super) fn write(from: Format, sentence: &Sentence, out: &mut Vec<u8>) {
    let source = &sentence.text[..sentence.source_len];
    match from {
        Format::Text => put_line(source, out),
        Format::Conllu => put_line(&surface(source).to_text(), out),
        _ => slash::write_tokens(from, sentence, out),
    }
}

/// Writes text with one space for each run of blanks and line breaks, and ends the line.
fn put_line(text: &str, out: &mut Vec<u8>) {
    let mut words = text.split(|c| c <= ' ' || lines::is_break(c)).filter(|word| !word.is_empty()).peekable();
    while let Some(word) = words.next() {
        out.extend_from_slice(word.as_bytes());
        out.push(if words.peek().is_some() { b' ' } else { b'\n' });
    }
}
