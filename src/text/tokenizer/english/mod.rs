//! The written rules for English, which cut the text of the built-in model and of any that has learned no others.

mod sentences;
mod spelling;
mod tokens;
pub(super) mod vocabulary;

pub(super) use sentences::first_sentence_len;
pub(super) use spelling::Speller;
pub use tokens::Tokenization;
pub(super) use tokens::tokenize;

/// The zero-width space, the direction marks and the byte-order mark are left out at the edges of a token.
pub(super) const INVISIBLE_BLANKS: [char; 4] = ['\u{200b}', '\u{200e}', '\u{200f}', '\u{feff}'];
