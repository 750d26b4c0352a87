//! Tags text by voting constraints, and runs Constraint Grammars.

#![deny(missing_docs)]
// The engines have some parts that only the program or the workbench uses. The full build finds what nothing uses.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

// Imports run up this list, never down it.
mod error;
mod storage;

mod text;

mod cg;
mod voting;

mod hybrid;

mod tagger;
mod train;

mod eval;
#[cfg(feature = "workbench")]
pub mod workbench;

#[cfg(test)]
mod fuzz;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;

pub use cg::{ApertiumStyle, Grammar, GrammarStreams, Layout, Options as GrammarOptions};
pub use error::{Error, ErrorKind, Result};
pub use eval::{Evaluator, report};
pub use tagger::{Loader, OtherTag, TaggedWord, Tagger, Ties, Worker};
pub use text::format::{Column, Fields, Format, LineBreaks, ReadOptions, Tokenization, WriteOptions};
pub use text::input::Encoding;
pub use train::{Event, Method, Top, Trainer};
pub use voting::explain::{Change, ExplainedLemma, ExplainedReading, ExplainedToken, Explanation, Rival, RuleVote};
pub use voting::model::{Hybrid, Model};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
