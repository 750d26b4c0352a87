//! Tools for Constraint Grammars: proofs about rules, their finite-state form, and learning from a gold corpus.

pub(crate) mod export;
pub(crate) mod from_fsa;
pub(crate) mod learn;
pub(crate) mod lint;
mod logic;
mod prover;
pub(crate) mod record;
pub(crate) mod tune;
