//! The choices that reading and writing leave to the user.

use std::fmt;
use std::sync::Arc;

use super::fields::Fields;
use super::line_breaks::LineBreaks;
use super::names::{Column, Format};
use crate::Error;
use crate::text::input::Encoding;
use crate::text::tokenizer::{Tokenization, Tokenizer};

/// How to read text. The default detects the format and the encoding.
#[derive(Debug, Clone, Default)]
pub struct ReadOptions {
    pub(crate) from: Option<Format>,
    /// A first `[` opens an Apertium blank. In a pipeline the first block may have no token to show the format.
    pub(crate) expects_stream: bool,
    /// An option for raw text was given, so no layout of words is taken for tags or tokens.
    pub(crate) expects_text: bool,
    /// A tagged corpus is wanted, so its layout alone is enough to tell its format.
    pub(crate) expects_tags: bool,
    pub(crate) fields: Option<Fields>,
    /// The model's, by which tags are told from words.
    pub(crate) vocabulary: Option<Vocabulary>,
    pub(crate) encoding: Option<Encoding>,
    /// Where CoNLL-U has its gold tags.
    pub(crate) column: Column,
    pub(crate) line_breaks: LineBreaks,
    /// The rules for English that were asked for, in place of whatever the model has learned.
    pub(crate) tokenization: Option<Tokenization>,
    /// The model's.
    pub(crate) tokenizer: Tokenizer,
    pub(crate) on_warning: Option<Warn>,
}

/// What reading may ask of a model.
pub(crate) trait KnownWords: fmt::Debug + Send + Sync {
    /// Each reading's tags, with spaces between them.
    fn tags(&self) -> Vec<&str>;

    fn has_word(&self, form: &str) -> bool;

    /// Whether the tag is among those that the form is offered.
    fn may_tag(&self, _form: &str, _tag: &str) -> bool {
        true
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Vocabulary(pub Arc<dyn KnownWords>);

// As for `Warn`. It is only ever read.
impl std::panic::UnwindSafe for Vocabulary {}
impl std::panic::RefUnwindSafe for Vocabulary {}

/// Takes the warnings about an input.
#[derive(Clone)]
pub(crate) struct Warn(pub Arc<dyn Fn(&Error) + Send + Sync>);

// `Trainer` holds one, and was released as safe to unwind through. Nothing of ours depends on the callback's state.
impl std::panic::UnwindSafe for Warn {}
impl std::panic::RefUnwindSafe for Warn {}

impl fmt::Debug for Warn {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Warn")
    }
}

/// How to write tagged text. The default keeps the format of the input.
#[derive(Debug, Clone, Default)]
pub struct WriteOptions {
    /// By default the input's format, or `slash` for text and tokens.
    pub(crate) to: Option<Format>,
    /// Where CoNLL-U gets its tags.
    pub(crate) column: Column,
    /// All columns were asked for. Raw text then becomes CoNLL-U, and a JSON token loses what it had under their keys.
    pub(crate) all_columns: bool,
    /// Margins were asked for, so a reading that has none had no rival.
    pub(crate) margins: bool,
    /// Apertium tokens go without their forms, as `apertium-tagger -g` prints them.
    pub(crate) hide_forms: bool,
    /// The Apertium readings that were dropped follow the chosen ones, as with `apertium-tagger -f`.
    pub(crate) keep_dropped: bool,
    /// Apertium lemmas take the case of their form, as with `cg-proc -w`.
    pub(crate) surface_case: bool,
}

impl ReadOptions {
    /// The format of the input, which is then not detected.
    pub fn format(self, format: Format) -> Self {
        Self { from: Some(format), ..self }
    }

    /// The legacy code page of a reader, and of any file that is not UTF-8.
    pub fn encoding(self, encoding: Encoding) -> Self {
        Self { encoding: Some(encoding), ..self }
    }

    /// Which fields of a table to read. The input is then [`Format::Columns`], unless another format is named.
    pub fn fields(self, fields: Fields) -> Self {
        Self { fields: Some(fields), from: self.from.or(Some(Format::Columns)), ..self }
    }

    /// What a line break means in raw text. Input is then taken for raw text, unless it has the marks of a format.
    pub fn line_breaks(self, line_breaks: LineBreaks) -> Self {
        Self { line_breaks, expects_text: true, ..self }
    }

    /// Cuts raw text by these rules for English, even if the model has learned to cut its own language. Input is then
    /// taken for raw text, as with [`Self::line_breaks`].
    pub fn tokenization(self, tokenization: Tokenization) -> Self {
        Self { tokenization: Some(tokenization), expects_text: true, ..self }
    }

    /// Calls `warn` with what is suspect in an input, such as raw text in a script that the model cannot cut.
    pub fn on_warning(self, warn: impl Fn(&Error) + Send + Sync + 'static) -> Self {
        Self { on_warning: Some(Warn(Arc::new(warn))), ..self }
    }

    pub(crate) fn warn(&self, warning: &Error) {
        self.on_warning.iter().for_each(|warn| warn.0(warning));
    }

    /// What cuts raw text.
    pub(crate) fn tokenizer(&self) -> Tokenizer {
        let own = self.tokenizer.clone();
        self.tokenization.map_or(own.clone(), |style| Tokenizer { learned: None, style, ..own })
    }
}

impl WriteOptions {
    /// The format of the output. By default it is the input's, or [`Format::Slash`] for text and tokens.
    pub fn format(self, format: Format) -> Self {
        Self { to: Some(format), ..self }
    }

    /// Whether Apertium tokens go without their forms, as `apertium-tagger -g` prints them.
    pub fn hide_forms(self, hide_forms: bool) -> Self {
        Self { hide_forms, ..self }
    }

    /// Whether the Apertium readings that were dropped follow the chosen ones, as with `apertium-tagger -f`.
    pub fn keep_dropped(self, keep_dropped: bool) -> Self {
        Self { keep_dropped, ..self }
    }

    /// Whether Apertium lemmas take the case of their form, as with `cg-proc -w`.
    pub fn surface_case(self, surface_case: bool) -> Self {
        Self { surface_case, ..self }
    }
}
