//! Tagging as programs use it: a shared [`Tagger`], and a [`Worker`] for each thread.

mod columns;
mod loader;
mod stream;
#[expect(clippy::module_inception, reason = "the other files build on the type, so it cannot stand here")]
mod tagger;
mod watch;
mod word;
mod worker;

pub use loader::Loader;
pub use tagger::{Tagger, Ties};
pub use word::{OtherTag, TaggedWord};
pub use worker::Worker;
