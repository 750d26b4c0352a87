//! Tags text by voting constraints, and runs Constraint Grammars.

mod error;
mod sentence;
mod storage;

mod format;
mod input;
mod stream;

mod cascade;
mod fold;
mod lattice;
mod lexicon;
mod model;
mod rule;
mod table;
mod token;
mod voter;

mod cg;

mod hybrid;
mod tagger;
mod train;

mod gold;

mod eval;

mod workbench;

#[cfg(test)]
mod fuzz;

#[doc(hidden)]
pub mod cli;

pub use cg::Grammar;
pub use error::{Error, Result};
pub use format::{Column, Format};
pub use input::Encoding;
pub use model::{Hybrid, Model};
pub use tagger::{TaggedWord, Tagger, Worker};
pub use train::{Method, Top, Trainer};
pub use voter::{ExplainedReading, ExplainedToken, Explanation, RuleVote};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
