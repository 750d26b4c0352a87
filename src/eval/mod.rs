//! Scores taggers against a gold corpus, side by side.
//!
//! An [`Evaluator`] reads the corpus and picks a `lineup` of systems: the lexicon alone, voting, and each way of using
//! a grammar. An `evaluation` runs them, and keeps every system's reading of every token in a `trial`. From that,
//! `scoring` works out the [`report`], and `print` and `html` show it. The columns of CoNLL-U, and raw
//! text, are scored apart from that, by `treebank`.

mod evaluation;
mod evaluator;
mod folds;
mod html;
mod labels;
mod lineup;
mod print;
mod removals;
pub mod report;
mod scoring;
mod statistics;
mod treebank;
mod trial;
mod written;

pub use evaluator::Evaluator;
#[cfg(feature = "cli")]
pub(crate) use lineup::is_reserved;
