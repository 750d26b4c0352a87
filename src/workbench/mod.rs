//! A rule writer's tools, for each engine.

pub(crate) mod cg;
mod finding;
mod spelling;
pub(crate) mod votes;

pub(crate) use finding::{Finding, summary, write_findings};
