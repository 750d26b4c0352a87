//! What voting rules can see of a token: its word, and one of its readings.

mod analysis;
mod word;

pub(crate) use analysis::Analysis;
pub(crate) use word::{BEGIN, END, Word, as_word, is_boundary, lower_case};

/// A word with one of its readings: one step of a path.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Token<'a> {
    pub word: &'a Word,
    pub analysis: &'a Analysis,
}
