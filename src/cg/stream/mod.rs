//! Text in and out of the engine. The formats' syntax is in [`crate::text::stream`]; here it meets the windows.
//!
//! `run` cuts a stream into jobs for threads. `read` finds the cohorts and commands of a job, and `tokens` gives each
//! cohort its interned readings. `session` gathers cohorts into windows and runs the rules on each, and `write` prints
//! them. `sentences` is the other way in: it takes the cohorts of a tagger's sentence, and says what became of them.

mod apply;
mod layout;
mod links;
mod mwesplit;
mod read;
mod run;
mod sentences;
mod session;
mod shown;
mod tokens;
mod write;
mod write_apertium;
mod write_cg;

pub use apply::GrammarStreams;
pub(crate) use layout::Streams;
pub use layout::{ApertiumStyle, Layout};
#[cfg(feature = "cli")]
pub(crate) use mwesplit::split_multiwords;
pub(crate) use sentences::{RunOptions, Worker};
