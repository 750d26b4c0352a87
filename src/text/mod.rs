//! The text layer under both engines: bytes to sentences, and sentences to bytes.

pub(crate) mod alignment;
mod excerpt;
pub(crate) mod format;
pub(crate) mod gold;
pub(crate) mod input;
mod layout;
pub(crate) mod pipeline;
pub(crate) mod rivals;
pub(crate) mod sentence;
pub(crate) mod stream;
pub(crate) mod tokenizer;
pub(crate) mod unicode;
pub(crate) mod words;
