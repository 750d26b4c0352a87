//! Readers and writers of the text formats.
//!
//! A [`Source`] cuts its input into units that can be read without their neighbours, and hands them out in batches.
//! That is cheap and serial. A [`Parser`] turns a batch into sentences, and a [`Writer`] prints them, on any thread.

pub(crate) mod apertium;
pub(crate) mod cg;
mod columns;
mod conllu;
mod corpus;
mod detect;
mod jsonl;
mod names;
mod parts;
mod ptb;
mod slash;
mod source;
mod tags;
#[cfg(test)]
mod tests;
mod text;
mod unit;

pub(crate) use corpus::{read_corpus, read_sentences};
pub use names::{Column, Format};
pub(crate) use parts::{Part, Parts};
pub(crate) use source::{Batch, Parser, Source};
pub(crate) use text::LineBreaks;
use unit::{Each, More, Reader, Unit};

use crate::Result;
use crate::text::input::Encoding;
use crate::text::sentence::Sentence;
pub(crate) use crate::text::tokenizer::Tokenization;

/// How to read. The default detects the format and the encoding.
#[derive(Debug, Clone, Default)]
pub(crate) struct ReadOptions {
    pub from: Option<Format>,
    /// A first `[` opens an Apertium blank. In a pipeline the first block may have no token to show the format.
    pub expects_stream: bool,
    pub encoding: Option<Encoding>,
    /// Where CoNLL-U has its gold tags.
    pub column: Column,
    pub line_breaks: LineBreaks,
    pub tokenization: Tokenization,
}

/// How to write.
#[derive(Debug, Clone, Default)]
pub(crate) struct WriteOptions {
    /// By default the input's format, or `slash` for text and tokens.
    pub to: Option<Format>,
    /// Where CoNLL-U gets its tags.
    pub column: Column,
    /// Margins were asked for, so a reading that has none had no rival.
    pub margins: bool,
    /// Apertium tokens go without their forms, as `apertium-tagger -g` prints them.
    pub hide_forms: bool,
    /// The Apertium readings that were dropped follow the chosen ones, as with `apertium-tagger -f`.
    pub keep_dropped: bool,
    /// Apertium lemmas take the case of their form, as with `cg-proc -w`.
    pub surface_case: bool,
}

fn reader(format: Format, options: &ReadOptions) -> Result<Box<dyn Reader>> {
    Ok(match format {
        Format::Text => Box::new(text::TextReader::new(options)),
        Format::Tokens => Box::new(slash::TokensReader),
        Format::Slash => Box::new(slash::SlashReader),
        Format::Ptb => Box::new(ptb::PtbReader),
        Format::Columns => Box::new(columns::ColumnsReader),
        Format::Conllu => Box::new(conllu::ConlluReader(options.column.clone())),
        Format::Jsonl => Box::new(jsonl::JsonlReader(options.tokenization)),
        Format::Cg => Box::new(cg::CgReader),
        Format::Apertium => Box::new(apertium::ApertiumReader),
    })
}

/// Prints sentences. Where the format is the one that a sentence came in, all but its readings passes through.
pub(crate) struct Writer<'a> {
    options: &'a WriteOptions,
}

impl<'a> Writer<'a> {
    pub fn new(options: &'a WriteOptions) -> Self {
        Self { options }
    }

    /// Appends a sentence that was read from the format `from`.
    pub fn write(&mut self, from: Format, sentence: &mut Sentence, out: &mut Vec<u8>) -> Result<()> {
        let options = self.options;
        let to = options.to.unwrap_or(if from.is_untagged() { Format::Slash } else { from });
        if from.is_untagged() && sentence.has_respelt_forms {
            // Forms were respelt for the lexicon's sake; they go out as they came.
            sentence.cohorts.iter_mut().for_each(|cohort| cohort.form = cohort.source);
        }
        match to {
            Format::Text => text::write(from, sentence, out),
            Format::Tokens => slash::write_tokens(from, sentence, out),
            Format::Slash => slash::write(from, sentence, out),
            Format::Ptb => ptb::write(from, sentence, out),
            Format::Columns => columns::write(from, sentence, options, out),
            Format::Conllu => conllu::write(from, sentence, options, out),
            Format::Jsonl => jsonl::write(from, sentence, options, out)?,
            Format::Cg => cg::write(from == to, sentence, out),
            Format::Apertium => apertium::write(from == to, sentence, options, out),
        }
        Ok(())
    }
}
