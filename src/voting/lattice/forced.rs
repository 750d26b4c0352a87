//! The best path through each candidate, by a search for each. It serves where the backward pass cannot: that needs
//! every node, and with a rule that has gaps there may be room only for those that [`dominance`](super::dominance) leaves.

use super::candidates::Lattice;
use super::search::{MOST_NODES, Paths, Search, Through, too_many_states};
use crate::Result;
use crate::voting::cascade::{Cascade, Runner};

/// The nodes that all the searches of one sentence may keep together, so that a hopeless one ends soon.
const MOST_NODES_IN_ALL: usize = 4 * MOST_NODES;

impl Search {
    /// Does what [`Self::run`] and [`Self::run_backward`] do together.
    #[cold]
    pub fn run_forced(&mut self, lattice: &Lattice, cascade: &Cascade, runner: &mut Runner) -> Result<()> {
        let mut nodes = 0;
        let mut find = |search: &mut Self, paths| {
            runner.forget_states(cascade);
            search.run(lattice, cascade, runner, paths)?;
            nodes += search.nodes.len();
            if nodes > MOST_NODES_IN_ALL { Err(too_many_states()) } else { Ok((search.score, search.path.clone())) }
        };
        let (best, mut found) = (find(self, Paths::Best)?, Vec::new());
        for position in 0..lattice.len() {
            for candidate in lattice.range(position).map(|candidate| candidate as u32) {
                let is_best = best.1[position] == candidate;
                found.push(if is_best { best.clone() } else { find(self, Paths::BestThrough(position, candidate))? });
            }
        }
        self.through = found.iter().map(|&(score, _)| Through { score, from: 0, to: 0 }).collect();
        self.forced_paths = found.into_iter().map(|(_, path)| path).collect();
        (self.score, self.path) = best;
        Ok(())
    }
}
