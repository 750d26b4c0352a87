//! Raw text: lines are joined into stretches, a stretch is tokenized, and its tokens are split into sentences.

pub(super) mod lines;

use lines::LineBreaks;

use super::names::Format;
use super::options::ReadOptions;
use super::slash;
use super::unit::{Each, More, Reader, Unit, count_lines};
use crate::Result;
use crate::text::sentence::{Notation, Sentence, Span};
use crate::text::tokenizer::{Tokenization, respell, sentences, tokenize};
use crate::text::words::words;

/// The line with which the Penn Treebank's raw files start.
const PENN_HEADER: &str = ".START";

pub(super) struct TextReader {
    line_breaks: LineBreaks,
    tokenization: Tokenization,
    tokens: Vec<Span>,
}

impl TextReader {
    pub fn new(options: &ReadOptions) -> Self {
        Self { line_breaks: options.line_breaks, tokenization: options.tokenization, tokens: Vec::new() }
    }
}

impl Reader for TextReader {
    fn unit_len(&self, text: &str, more: More) -> Result<Option<usize>> {
        lines::stretch_len(text, self.line_breaks, more)
    }

    fn read(&mut self, unit: Unit, sentence: &mut Sentence, each: &mut Each) -> Result<()> {
        let text = unit.text;
        if unit.line == 1 && text.trim_ascii() == PENN_HEADER {
            return Ok(());
        }
        self.tokens.clear();
        tokenize(text, self.tokenization, &mut self.tokens);
        let (mut tokens, mut passed, mut line, mut offset) = (&self.tokens[..], 0, unit.line, unit.offset);
        while let Some(first) = tokens.first() {
            let length =
                if self.line_breaks == LineBreaks::Only { tokens.len() } else { sentences::first_len(text, tokens) };
            let (start, end) = (first.start as usize, tokens[length - 1].end as usize);
            line += count_lines(&text[passed..start]);
            offset += text[passed..start].chars().count();
            passed = start;
            sentence.reset(&text[start..end], Notation::Plain, line);
            sentence.offset = offset;
            for token in &tokens[..length] {
                let span = Span { start: token.start - first.start, end: token.end - first.start };
                sentence.push_cohort(span, span);
            }
            sentences::split_final_period(sentence);
            respell(self.tokenization, sentence);
            each(sentence)?;
            tokens = &tokens[length..];
        }
        Ok(())
    }
}

/// Writes a sentence on a line, without tags.
pub(super) fn write(from: Format, sentence: &Sentence, out: &mut Vec<u8>) {
    if from != Format::Text {
        return slash::write_tokens(from, sentence, out);
    }
    let mut words = words(&sentence.text[..sentence.source_len]).peekable();
    while let Some(word) = words.next() {
        out.extend_from_slice(word.as_bytes());
        out.push(if words.peek().is_some() { b' ' } else { b'\n' });
    }
}
