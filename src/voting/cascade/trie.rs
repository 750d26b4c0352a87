//! Rules of bounded length as one nondeterministic machine: a tree of predicates with votes at its nodes.

use std::collections::BTreeMap;

use bytemuck::{Pod, Zeroable};
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::counter::Counter;
use crate::storage::table::Lists;

/// A match may start at any token, so the root is always live and is left out of states.
const ROOT: u32 = 0;

#[derive(Debug, Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Edge {
    pub predicate: u32,
    pub node: u32,
}

/// The votes of a span that ends at a node.
#[derive(Debug, Clone, Copy, Pod, Zeroable, PartialEq, Eq, PartialOrd, Ord)]
#[repr(C)]
struct Payment {
    /// Payments that share a span other than 0 are one rule's ways to match one span, and count once.
    span: u64,
    vote: i64,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Trie {
    edges: Lists<Edge>,
    payments: Lists<Payment>,
}

impl Trie {
    /// No rule may have a star; each way to take or skip its optional elements becomes a branch.
    pub fn new(rules: &[Counter]) -> Self {
        let mut nodes = vec![(BTreeMap::new(), Vec::<Payment>::new())];
        for (number, rule) in (1u64..).zip(rules) {
            let mut ends = vec![(ROOT, 0)];
            for &(predicate, repeat) in &rule.elements {
                let skipped = if repeat.may_skip() { ends.clone() } else { Vec::new() };
                for (node, length) in &mut ends {
                    let fresh = nodes.len() as u32;
                    *node = *nodes[*node as usize].0.entry(predicate).or_insert(fresh);
                    *length += 1;
                    nodes.resize_with(nodes.len().max(*node as usize + 1), Default::default);
                }
                ends.extend(skipped);
            }
            let one_way = ends.len() == 1;
            for (node, length) in ends.into_iter().filter(|&(node, _)| node != ROOT) {
                let span = if one_way { 0 } else { number << 8 | length as u64 };
                nodes[node as usize].1.push(Payment { span, vote: rule.vote_for(1, length) });
            }
        }
        Self {
            edges: nodes
                .iter()
                .map(|(edges, _)| edges.iter().map(|(&predicate, &node)| Edge { predicate, node }))
                .collect(),
            payments: nodes.into_iter().map(|(_, payments)| payments).collect(),
        }
    }

    pub fn predicates(&self) -> impl Iterator<Item = u32> {
        self.edges.items().iter().map(|edge| edge.predicate)
    }

    /// The edges that leave a state, which is a set of live nodes.
    pub fn edges_from<'a>(&'a self, state: &'a [u32]) -> impl Iterator<Item = &'a Edge> {
        [ROOT].iter().chain(state).flat_map(|&node| self.edges.get(node))
    }

    /// Turns the nodes that a token led to into the next state, and returns the votes that fall due.
    pub fn arrive(&self, reached: &mut Vec<u32>) -> i64 {
        let mut vote = 0i64;
        let mut shared = SmallVec::<[Payment; 8]>::new();
        for &payment in reached.iter().flat_map(|&node| self.payments.get(node)) {
            if payment.span != 0 {
                if shared.contains(&payment) {
                    continue;
                }
                shared.push(payment);
            }
            vote = vote.wrapping_add(payment.vote);
        }
        reached.retain(|&node| !self.edges.get(node).is_empty());
        reached.sort_unstable();
        vote
    }

    pub fn has_node(&self, node: u32) -> bool {
        (node as usize) < self.edges.len()
    }

    pub fn is_sound(&self) -> bool {
        self.edges.is_sound(None, |edge| self.has_node(edge.node))
            && self.has_node(ROOT)
            && self.payments.is_sound(Some(self.edges.len()), |_| true)
            // With one edge into each node, a state cannot hold a node twice and grow without end.
            && self.edges.items().iter().map(|edge| edge.node).chain([ROOT]).collect::<hashbrown::HashSet<_>>().len()
                == self.edges.items().len() + 1
    }
}
