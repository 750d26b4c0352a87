//! Cuts raw text into tokens and sentences.

pub(crate) mod sentences;
mod spelling;
mod tokens;
pub(crate) mod vocabulary;

pub(crate) use spelling::respell;
pub use tokens::Tokenization;
pub(crate) use tokens::tokenize;
pub(crate) use vocabulary::is_abbreviation;
