//! Scores taggers against a gold corpus, side by side.

mod evaluation;
mod folds;
mod html;
mod labels;
mod lineup;
mod print;
mod removals;
mod report;
mod scores;
mod statistics;
mod trial;
mod written;

pub(crate) use evaluation::{Evaluation, Wanted};
pub(crate) use folds::folds;
pub(crate) use lineup::{Lineup, Models, is_reserved};
pub(crate) use print::{write_csv, write_tables};
