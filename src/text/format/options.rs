//! The choices that reading and writing leave to the user.

use super::names::{Column, Format};
use super::text::lines::LineBreaks;
use crate::text::input::Encoding;
use crate::text::tokenizer::Tokenization;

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
