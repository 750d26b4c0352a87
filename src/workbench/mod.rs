//! A rule writer's tools: proofs about rules, their finite-state form, and learning from a gold corpus.

pub(crate) mod export;
mod finding;
pub(crate) mod from_fsa;
pub(crate) mod learn;
pub(crate) mod lint;
mod logic;
mod prover;
mod record;
mod spelling;
pub(crate) mod tune;
pub(crate) mod votes;

pub(crate) use finding::{Finding, summary, write_findings};
