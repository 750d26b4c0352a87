//! Cuts raw text into sentences, tokens and words.
//!
//! The text is [`cleaned`], then cut by the written rules for [`english`] or by votes that were [`learned`] from a
//! treebank, and then cut again where it has one of the user's [`exceptions`]. A token is a stretch of the text. Most
//! are one word, but a *multiword token* such as French `du` is several: `de le`.

mod characters;
mod cleaned;
mod cutter;
mod english;
mod exceptions;
pub(crate) mod learned;
mod spelt;
#[cfg(test)]
mod tests;
mod trailers;
mod wholes;

use std::sync::Arc;

use crate::Result;
pub(crate) use characters::{is_stop, may_close, plain_symbol_like};
pub(crate) use cleaned::Cleaned;
pub(crate) use cutter::Cutter;
pub use english::Tokenization;
pub(crate) use english::vocabulary::is_abbreviation;
use exceptions::Exceptions;
use learned::Learned;
pub(crate) use spelt::lower;

/// How to cut. It is immutable, and each thread makes a [`Cutter`] of it. The default is the rules for English.
#[derive(Debug, Clone, Default)]
pub(crate) struct Tokenizer {
    /// If there is one, it cuts in place of the rules for English.
    pub learned: Option<Arc<Learned>>,
    pub style: Tokenization,
    pub exceptions: Arc<Exceptions>,
}

impl Tokenizer {
    /// Parses a model's learned tokenizer and its exceptions. Each is a file's name with its text, which may be empty.
    pub fn parse(learned: (&str, &str), exceptions: (&str, &str)) -> Result<Self> {
        let learned = (!learned.1.trim().is_empty()).then(|| Learned::parse(learned.0, learned.1).map(Arc::new));
        Self { learned: learned.transpose()?, ..Self::default() }.with_exceptions(exceptions.0, exceptions.1)
    }

    /// The same with the exceptions in the text of `file` as well.
    pub fn with_exceptions(mut self, file: &str, text: &str) -> Result<Self> {
        Arc::make_mut(&mut self.exceptions).add(file, text)?;
        Ok(self)
    }
}
