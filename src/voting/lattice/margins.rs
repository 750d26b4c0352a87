//! The backward pass: the best path through each candidate.

use super::candidates::Lattice;
use super::search::{Search, Through, trace_back};
use crate::voting::cascade::{Cascade, Runner};

impl Search {
    /// Follows [`Self::run`] on the same lattice, and prepares the methods below.
    pub fn run_backward(&mut self, lattice: &Lattice, cascade: &Cascade, runner: &mut Runner) {
        self.forced_paths.clear();
        let Self { nodes, layers, node_of, last, through, ahead, .. } = self;
        debug_assert_eq!(layers.len(), lattice.len() + 2, "the plain forward pass ran on this lattice");
        let table = cascade.table();
        through.clear();
        through.resize(lattice.candidates().len(), Through { score: i64::MIN, from: 0, to: 0 });
        ahead.clear();
        ahead.resize(layers[lattice.len()] as usize, (i64::MIN, 0, 0));
        ahead.resize(nodes.len(), (0, 0, 0));
        for position in (0..lattice.len()).rev() {
            for to in layers[position + 1]..layers[position + 2] {
                node_of[nodes[to as usize].state.index()] = to;
            }
            for from in layers[position]..layers[position + 1] {
                let node = nodes[from as usize];
                for number in lattice.range(position) {
                    let candidate = lattice.candidates()[number];
                    let (state, vote) = match table.row(node.state).get(candidate.symbol.index()) {
                        Some(arc) => (arc.next, arc.vote.into()),
                        None => runner.step(cascade, node.state, candidate.symbol),
                    };
                    let to = node_of[state.index()];
                    let rest = vote.wrapping_add(candidate.vote.into()).wrapping_add(ahead[to as usize].0);
                    if rest > ahead[from as usize].0 {
                        ahead[from as usize] = (rest, number as u32, to);
                    }
                    if node.score.wrapping_add(rest) > through[number].score {
                        through[number] = Through { score: node.score.wrapping_add(rest), from, to };
                    }
                }
            }
        }
        // A path that joins the best one stays on it, though another way on may be as good.
        let mut to = *last;
        while to != 0 {
            let node = nodes[to as usize];
            let (_, candidate, next) = &mut ahead[node.previous as usize];
            (*candidate, *next, to) = (node.candidate, to, node.previous);
        }
    }

    /// The score of the best path through a candidate.
    pub fn score_through(&self, candidate: usize) -> i64 {
        self.through[candidate].score
    }

    /// How far a candidate's best path is ahead of the best through any other at its position.
    pub fn margin(&self, lattice: &Lattice, position: usize, candidate: usize) -> Option<i64> {
        let rival = if self.path[position] as usize == candidate {
            let others = lattice.range(position).filter(|&other| other != candidate);
            others.map(|other| self.score_through(other)).max()?
        } else {
            self.score
        };
        Some(self.score_through(candidate).saturating_sub(rival))
    }

    /// The candidates of a best path through a candidate.
    pub fn path_through(&self, candidate: usize) -> Vec<u32> {
        if let Some(path) = self.forced_paths.get(candidate) {
            return path.clone();
        }
        let Through { from, mut to, .. } = self.through[candidate];
        let mut path = Vec::with_capacity(self.path.len());
        trace_back(&self.nodes, from, &mut path);
        path.push(candidate as u32);
        while path.len() < self.path.len() {
            let (_, next, node) = self.ahead[to as usize];
            path.push(next);
            to = node;
        }
        path
    }
}
