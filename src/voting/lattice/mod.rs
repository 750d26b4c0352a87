//! A sentence's lattice, and the exact longest path through it and the cascade.

mod margins;
mod pruned;
mod search;

pub(crate) use search::Search;

use crate::storage::table::Lists;

/// One reading of one token.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Candidate {
    /// Its lexical and local votes.
    pub vote: i32,
    /// What the cascade reads for it.
    pub symbol: u32,
    /// Its place among the readings that the token was offered.
    pub reading: u32,
}

/// The candidates at each position, at least one, from `<BS>` to `<ES>`. A candidate's number is its
/// place among them all.
pub(crate) type Lattice = Lists<Candidate>;
