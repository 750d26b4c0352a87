//! What the searches are made of.

use crate::voting::cascade::StateId;

/// A cascade state at a position, and the best path into it.
#[derive(Debug, Clone, Copy)]
pub(super) struct Node {
    pub score: i64,
    pub state: StateId,
    /// The node before it on that path, and the candidate that leads from there.
    pub previous: u32,
    pub candidate: u32,
}

impl Node {
    /// Node 0 of every search.
    pub const START: Self = Self { score: 0, state: StateId::START, previous: 0, candidate: 0 };
}
