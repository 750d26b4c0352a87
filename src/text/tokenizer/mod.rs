//! Cuts raw text into tokens and sentences.

pub(crate) mod sentences;
mod spelling;
mod tokens;
pub(crate) mod vocabulary;

pub(crate) use spelling::respell;
pub(crate) use tokens::{Tokenization, tokenize};
pub(crate) use vocabulary::is_abbreviation;
