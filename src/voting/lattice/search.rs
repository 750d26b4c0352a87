//! The forward pass: the best way into each cascade state at each position.

use super::candidates::Lattice;
use super::dominance::drop_dominated;
use super::node::Node;
use crate::voting::cascade::{Cascade, Runner};
use crate::{Error, Result};

/// The most nodes in one sentence, which take 100 MB, and the most memory for their states.
pub(super) const MOST_NODES: usize = 1 << 22;
const MOST_RUNNER_BYTES: usize = 1 << 28;

/// A layer of more nodes than this is thinned out, which for a small one costs more than it saves. Tests thin out all.
const CROWD: usize = if cfg!(test) { 1 } else { 256 };

/// The best path through a candidate: its score, and its nodes on either side.
#[derive(Debug, Clone, Copy)]
pub(super) struct Through {
    pub score: i64,
    pub from: u32,
    pub to: u32,
}

/// Which paths a forward pass must not lose.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Paths {
    /// The best into every state, so that a backward pass can follow.
    All,
    Best,
    /// The best of those that have this candidate at this position.
    BestThrough(usize, u32),
}

/// Buffers for searching one lattice after another.
///
/// Of equal paths the best is the one with the earlier candidate at the last position where they differ.
/// That depends on neither the order of the rules nor how they were composed.
#[derive(Debug, Default)]
pub(crate) struct Search {
    pub(super) nodes: Vec<Node>,
    /// Where the nodes before each position start, then those after the last, then the end.
    pub(super) layers: Vec<u32>,
    /// By state: its node in the newest layer, if that node has this state.
    pub(super) node_of: Vec<u32>,
    /// The ways into the newest layer, before they are pruned.
    pub(super) arrivals: Vec<Node>,
    /// The best path's candidates.
    pub path: Vec<u32>,
    pub score: i64,
    /// The node at which it ends.
    pub(super) last: u32,
    /// By candidate.
    pub(super) through: Vec<Through>,
    /// By node: the best score from it to the end, and that path's next candidate and node.
    pub(super) ahead: Vec<(i64, u32, u32)>,
    /// By candidate, if there was no backward pass: the best path through it.
    pub(super) forced_paths: Vec<Vec<u32>>,
}

impl Search {
    /// Finds [`Self::path`] and [`Self::score`].
    pub fn run(&mut self, lattice: &Lattice, cascade: &Cascade, runner: &mut Runner, paths: Paths) -> Result<()> {
        let Self { nodes, layers, node_of, .. } = self;
        let table = cascade.table();
        nodes.clear();
        nodes.push(Node::START);
        layers.clear();
        layers.extend([0, 1]);
        let mut start = 0;
        for position in 0..lattice.len() {
            let (end, mut first, mut candidates) =
                (nodes.len(), lattice.range(position).start as u32, lattice.at(position));
            if let Paths::BestThrough(at, only) = paths
                && at == position
            {
                (first, candidates) = (only, &candidates[(only - first) as usize..][..1]);
            }
            for previous in start..end {
                let Node { score, state, .. } = nodes[previous];
                let row = table.row(state);
                for (number, candidate) in (first..).zip(candidates) {
                    let (state, vote) = match row.get(candidate.symbol.index()) {
                        Some(arc) => (arc.next, arc.vote.into()),
                        None => {
                            if nodes.len() > MOST_NODES || (previous % 1024 == 0 && runner.bytes() > MOST_RUNNER_BYTES)
                            {
                                return Err(too_many_states());
                            }
                            runner.step(cascade, state, candidate.symbol)
                        }
                    };
                    let score = score.wrapping_add(vote).wrapping_add(candidate.vote.into());
                    let node = Node { score, state, previous: previous as u32, candidate: number };
                    if state.index() >= node_of.len() {
                        node_of.resize(state.index() + 1024, 0);
                    }
                    let rival = node_of[state.index()] as usize;
                    if rival >= end && rival < nodes.len() && nodes[rival].state == state {
                        if beats(nodes, &node, &nodes[rival]) {
                            nodes[rival] = node;
                        }
                    } else {
                        node_of[state.index()] = nodes.len() as u32;
                        nodes.push(node);
                    }
                }
            }
            if nodes.len() > MOST_NODES {
                return Err(too_many_states());
            }
            if nodes.len() - end > CROWD && paths != Paths::All && cascade.counted_rules() > 0 {
                drop_dominated(nodes, end, lattice.len() - position - 1, cascade, runner);
            }
            layers.push(nodes.len() as u32);
            start = end;
        }
        let last = (start..nodes.len())
            .reduce(|best, node| if beats(nodes, &nodes[node], &nodes[best]) { node } else { best });
        self.end_at(last.unwrap_or(0) as u32);
        Ok(())
    }

    /// Takes the path into a node of the last layer for the best.
    #[inline]
    pub(super) fn end_at(&mut self, last: u32) {
        (self.last, self.score) = (last, self.nodes[last as usize].score);
        trace_back(&self.nodes, last, &mut self.path);
    }
}

pub(super) fn too_many_states() -> Error {
    Error::new(
        "the rules can be in too many states on this sentence for an exact search; \
         narrow what `*` or `+` repeats, shorten the longest rules, or split the sentence",
    )
    .of_kind(crate::ErrorKind::Limit)
}

#[inline(always)]
fn beats(nodes: &[Node], one: &Node, other: &Node) -> bool {
    one.score > other.score || (one.score == other.score && comes_first(nodes, one, other))
}

/// Breaks a tie between two paths of one length, by the last position at which they differ.
#[cold]
fn comes_first<'a>(nodes: &'a [Node], mut one: &'a Node, mut other: &'a Node) -> bool {
    while one.candidate == other.candidate && one.previous != other.previous {
        (one, other) = (&nodes[one.previous as usize], &nodes[other.previous as usize]);
    }
    one.candidate < other.candidate
}

/// Fills `path` with the candidates of the best path into `node`.
pub(super) fn trace_back(nodes: &[Node], mut node: u32, path: &mut Vec<u32>) {
    path.clear();
    while node != 0 {
        path.push(nodes[node as usize].candidate);
        node = nodes[node as usize].previous;
    }
    path.reverse();
}
