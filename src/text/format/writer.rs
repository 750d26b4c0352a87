//! Prints a sentence in any format.

use super::names::Format;
use super::options::WriteOptions;
use super::{apertium, cg, columns, conllu, conllu_plus, jsonl, ptb, slash, text};
use crate::Result;
use crate::text::sentence::{Frame, Sentence};

/// Prints sentences. Where the format is the one that a sentence came in, all but its readings passes through.
pub(crate) struct Writer<'a> {
    options: &'a WriteOptions,
    /// How many sentences it has made CoNLL-U of, unless it leaves them unnumbered.
    count: Option<usize>,
}

impl<'a> Writer<'a> {
    pub fn new(options: &'a WriteOptions) -> Self {
        Self { options, count: Some(0) }
    }

    /// One of several whose output is put in order, and then goes through a [`Numbering`](super::Numbering).
    pub fn unnumbered(options: &'a WriteOptions) -> Self {
        Self { options, count: None }
    }

    /// Appends a sentence that was read from the format `from`.
    pub fn write(&mut self, from: Format, sentence: &mut Sentence, out: &mut Vec<u8>) -> Result<()> {
        let options = self.options;
        let to = options.to.unwrap_or(from.default_output(options.all_columns));
        if sentence.has_respelt_forms && (from.is_untagged() || matches!(sentence.frame, Frame::Record(_))) {
            sentence.restore_forms();
        }
        match to {
            Format::Text => text::write(from, sentence, out),
            Format::Tokens => slash::write_tokens(from, sentence, out),
            Format::Slash => slash::write(from, sentence, out),
            Format::Ptb => ptb::write(from, sentence, out),
            Format::Columns => columns::write(sentence, options, out),
            Format::Conllu if from == to => match &sentence.frame {
                Frame::ConlluPlus(declared, original) => {
                    conllu_plus::write_over(declared, *original, sentence, options, out)?
                }
                _ => conllu::write_over(sentence, options, out),
            },
            Format::Conllu if matches!(sentence.frame, Frame::Record(_)) => {
                conllu::write_new(Format::Text, sentence, &mut self.count, options, out);
            }
            Format::Conllu => conllu::write_new(from, sentence, &mut self.count, options, out),
            Format::Jsonl => jsonl::write(from, sentence, options, out)?,
            Format::Cg => cg::write(from == to, sentence, out),
            Format::Apertium => apertium::write(from == to, sentence, options, out),
        }
        Ok(())
    }
}
