//! The forward pass when only the best path is wanted: it drops each path that can no longer catch up.

use super::search::{MOST_NODES, Node, trace_back};
use super::{Lattice, Search};
use crate::voting::cascade::Cascade;

const DROPPED: i64 = i64::MIN;

impl Search {
    /// Finds the same [`Self::path`] and [`Self::score`] as [`Self::run`], and says so, if the cascade has bounds
    /// and arcs for all the lattice's symbols.
    pub fn run_pruned(&mut self, lattice: &Lattice, cascade: &Cascade) -> bool {
        let Self { nodes, node_of, arrivals, .. } = self;
        let (table, leads) = (cascade.table(), &cascade.leads);
        if leads.standings.is_empty() {
            return false;
        }
        node_of.resize(node_of.len().max(leads.standings.len()), 0);
        nodes.clear();
        nodes.push(Node { score: 0, state: 0, previous: 0, candidate: 0 });
        // A layer is kept in the order that breaks ties, so the first of equals is the one to keep.
        let mut start = 0;
        for position in 0..lattice.len() as u32 {
            let (end, first, candidates) = (nodes.len(), lattice.range(position).start as u32, lattice.get(position));
            if let (&[Node { score, state, .. }], [only]) = (&nodes[start..], candidates) {
                let Some(arc) = table.row(state).get(only.symbol as usize) else { return false };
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
                arrivals.resize(count, nodes[0]);
            }
            // The leader is the path that is sure of most.
            let (mut floor, mut leader) = (i64::MIN, 0);
            for (previous, node) in (start..).zip(&nodes[start..]) {
                let row = table.row(node.state);
                for (at, candidate) in candidates.iter().enumerate() {
                    let Some(arc) = row.get(candidate.symbol as usize) else { return false };
                    let score = node.score + i64::from(arc.vote) + i64::from(candidate.vote);
                    arrivals[at * (end - start) + previous - start] =
                        Node { score, state: arc.next, previous: previous as u32, candidate: first + at as u32 };
                    let standing = leads.standings[arc.next as usize];
                    let sure = score - i64::from(standing.loss);
                    (floor, leader) =
                        std::hint::select_unpredictable(sure > floor, (sure, standing.group), (floor, leader));
                }
            }
            let (gains, mut kept) = (leads.gains_on(leader), 0);
            for at in 0..count {
                let (node, standing) = (arrivals[at], leads.standings[arrivals[at].state as usize]);
                arrivals[kept] = node;
                kept += usize::from(
                    node.score + i64::from(standing.gain) + i64::from(gains[standing.group as usize]) >= floor,
                );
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
        let last = last.unwrap_or(0);
        self.score = self.nodes[last].score;
        trace_back(&self.nodes, last as u32, &mut self.path);
        true
    }
}

/// Appends the best arrival in each state to `nodes`, in their order.
#[inline(always)]
fn merge(arrivals: &mut [Node], arrival_of: &mut [u32], nodes: &mut Vec<Node>) {
    for at in 0..arrivals.len() {
        let Node { score, state, .. } = arrivals[at];
        let rival = arrival_of[state as usize] as usize;
        if rival < at && arrivals[rival].state == state {
            if score <= arrivals[rival].score {
                arrivals[at].score = DROPPED;
                continue;
            }
            arrivals[rival].score = DROPPED;
        }
        arrival_of[state as usize] = at as u32;
    }
    nodes.extend(arrivals.iter().filter(|node| node.score != DROPPED));
}
