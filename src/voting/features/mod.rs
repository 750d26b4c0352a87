//! What voting rules can see of a token: its word, and one of its readings.

mod analysis;
mod word;

pub(crate) use analysis::Analysis;
pub(crate) use word::{Word, lower_case};

/// The form and tag of the token before a sentence.
pub(crate) const BEGIN: &str = "<BS>";
/// The form and tag of the token after a sentence.
pub(crate) const END: &str = "<ES>";

pub(crate) fn is_boundary(name: &str) -> bool {
    name == BEGIN || name == END
}

/// A word with one of its readings: one step of a path.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Token<'a> {
    pub word: &'a Word,
    pub analysis: &'a Analysis,
}
