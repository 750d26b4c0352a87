//! A sentence's lattice, and the exact longest path through it and the cascade.
//!
//! The search is Viterbi's. A *node* is a state of the cascade at a gap between tokens, with the best path into it, and
//! the nodes at one gap are a *layer*. Only the states that this sentence reaches are ever made.
//!
//! [`search`] is the plain forward pass, [`margins`] adds a backward one, and [`pruned`] is the quick forward pass that
//! serves when only the best path is wanted. Starred rules rule that one out, and [`dominance`] takes its place.

mod candidates;
mod dominance;
mod forced;
mod margins;
mod node;
mod pruned;
mod search;

pub(crate) use candidates::{Candidate, Lattice, ReadingId};
pub(crate) use search::{Paths, Search};
