//! The forward pass when only the best path is wanted: it drops each path that can no longer catch up.
//!
//! After "the can", say that the path the/DT can/NN has 400 votes and the/DT can/MD has 150. They stand in different
//! states, so the plain search must keep both: later rules may favour MD. But the cascade's bounds say that, whatever
//! tokens follow, the second state earns at most 200 votes more than the first. So any continuation of the second path
//! is beaten by the same continuation of the first, and the second can go. Mostly one path is left, and then a token
//! costs one arc for each of its readings.
//!
//! Comparing every pair of paths would cost more than it saves, so all are compared with one, the *leader*. Any path
//! would be a sound choice. The one that drops most is that with the highest *floor*: its score, less the most that its
//! state can lose to the base state of its group. A path that could only tie is kept, so ties break as they always do.

use std::hint::select_unpredictable;

use super::candidates::Lattice;
use super::node::Node;
use super::search::{MOST_NODES, Search};
use crate::voting::cascade::Cascade;

/// The score of an arrival that another in the same state has beaten.
const DROPPED: i64 = i64::MIN;

impl Search {
    /// Finds the same [`Self::path`] and [`Self::score`] as [`Self::run`], and says so. It gives up if the cascade has
    /// no bounds, or no arcs for some symbol of the lattice.
    #[inline(never)]
    pub fn run_pruned(&mut self, lattice: &Lattice, cascade: &Cascade) -> bool {
        let Self { nodes, node_of, arrivals, .. } = self;
        let (table, bounds, standings) = (cascade.table(), &cascade.bounds, &cascade.bounds.standings[..]);
        if standings.is_empty() {
            return false;
        }
        node_of.resize(node_of.len().max(standings.len()), 0);
        nodes.clear();
        nodes.push(Node::START);
        // The newest layer is `nodes[start..]`. It is kept in the order that breaks ties, so the first of equals wins.
        let mut start = 0;
        for position in 0..lattice.len() {
            let (end, first, candidates) = (nodes.len(), lattice.range(position).start as u32, lattice.at(position));
            debug_assert!(start < end, "the leader is never dropped");
            if let (&[Node { score, state, .. }], [only]) = (&nodes[start..], candidates) {
                let Some(arc) = table.row(state).get(only.symbol.index()) else { return false };
                let score = score + i64::from(arc.vote) + i64::from(only.vote);
                nodes.push(Node { score, state: arc.next, previous: start as u32, candidate: first });
                start = end;
                continue;
            }
            let count = (end - start) * candidates.len();
            if end + count > MOST_NODES {
                return false;
            }
            if arrivals.len() < count {
                arrivals.resize(count, Node::START);
            }
            // Extend every path by every candidate, and find the leader's floor and group.
            let (mut floor, mut leader) = (i64::MIN, 0);
            for (previous, node) in (start..).zip(&nodes[start..]) {
                let row = table.row(node.state);
                for (at, candidate) in candidates.iter().enumerate() {
                    let Some(arc) = row.get(candidate.symbol.index()) else { return false };
                    let score = node.score + i64::from(arc.vote) + i64::from(candidate.vote);
                    // By candidate and then by the path before it, which is the order that breaks ties.
                    arrivals[at * (end - start) + previous - start] =
                        Node { score, state: arc.next, previous: previous as u32, candidate: first + at as u32 };
                    let standing = standings[arc.next.index()];
                    let own_floor = score - i64::from(standing.loss);
                    (floor, leader) =
                        select_unpredictable(own_floor > floor, (own_floor, standing.group), (floor, leader));
                }
            }
            // Keep those that can still reach that floor, without a branch.
            let (gains, mut kept) = (bounds.gains_on(leader), 0);
            for at in 0..count {
                let (node, standing) = (arrivals[at], standings[arrivals[at].state.index()]);
                let ceiling = node.score + i64::from(standing.gain) + i64::from(gains[standing.group as usize]);
                arrivals[kept] = node;
                kept += usize::from(ceiling >= floor);
            }
            if kept == 1 {
                nodes.push(arrivals[0]);
            } else {
                merge(&mut arrivals[..kept], node_of, nodes);
            }
            start = end;
        }
        let last =
            (start..nodes.len()).reduce(|best, node| if nodes[node].score > nodes[best].score { node } else { best });
        self.end_at(last.unwrap_or(0) as u32);
        true
    }
}

/// Appends the best arrival in each state to `nodes`, in their order. `arrival_of` is by state, and is never cleared:
/// an entry counts only if it points at an earlier arrival with that state.
#[inline(always)]
fn merge(arrivals: &mut [Node], arrival_of: &mut [u32], nodes: &mut Vec<Node>) {
    for at in 0..arrivals.len() {
        let Node { score, state, .. } = arrivals[at];
        let rival = arrival_of[state.index()] as usize;
        if rival < at && arrivals[rival].state == state {
            if score <= arrivals[rival].score {
                arrivals[at].score = DROPPED;
                continue;
            }
            arrivals[rival].score = DROPPED;
        }
        arrival_of[state.index()] = at as u32;
    }
    nodes.extend(arrivals.iter().filter(|node| node.score != DROPPED));
}
