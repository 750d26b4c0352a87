//! Readers and writers of the text formats.
//!
//! A [`Source`] cuts its input into units that can be read without their neighbours, and hands them out in batches.
//! That is cheap and serial. A [`Parser`] turns a batch into sentences, and a [`Writer`] prints them, on any thread.

mod apertium;
mod cg;
mod columns;
mod conllu;
mod conllu_plus;
mod corpus;
mod detect;
mod evidence;
mod fields;
mod jsonl;
mod line_breaks;
mod names;
mod numbering;
mod options;
mod ptb;
mod settle;
mod slash;
mod source;
pub(crate) mod surface;
mod tags;
#[cfg(test)]
mod tests;
mod text;
mod unit;
mod writer;

pub(crate) use corpus::{read_corpus, read_sentences, read_tagged};
pub use fields::Fields;
pub use line_breaks::LineBreaks;
pub(crate) use names::UNIVERSAL_TAGS;
pub use names::{Column, Format};
pub(crate) use numbering::Numbering;
pub(crate) use options::{KnownWords, Vocabulary};
pub use options::{ReadOptions, WriteOptions};
pub(crate) use source::{Batch, Parser, Source, reread};
pub(crate) use writer::Writer;

pub use crate::text::tokenizer::Tokenization;
