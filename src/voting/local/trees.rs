//! Trees over strings of labels, held in one double array, in which a step down is one read and no branch.
//!
//! The child of `node` by `label` lies in the unit `node ^ label`, which holds the child in its high bits and the label
//! in its low bits. No two nodes have the same number, so a unit that holds the label asked for is this node's.

use serde::{Deserialize, Serialize};

use crate::storage::table::Table;

/// The node from which no step leads anywhere.
pub(super) const DEAD: u32 = 0;
pub(super) const LABEL_BITS: u32 = 10;
/// The number of labels. A node's children lie within one block of so many units.
pub(super) const BLOCK: usize = 1 << LABEL_BITS;
/// How many of the newest blocks are searched for room. A small number keeps building linear, for a few unused units.
const OPEN_BLOCKS: usize = 4;
const TARGET_BITS: u32 = u32::BITS - LABEL_BITS;

/// The last unit is empty, and stands for all that would lie past it.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Trees {
    #[serde(with = "crate::storage::table::pod")]
    units: Table<u32>,
}

impl Trees {
    /// A function from a node and a label to the child, or at a key's last label to its value. If there is none, it
    /// gives [`DEAD`] or a number past all nodes and values, which leads nowhere either.
    #[inline(always)]
    pub fn stepper(&self) -> impl Fn(u32, u32) -> u32 + Copy {
        let units = if self.units.is_empty() { &[0] } else { &self.units[..] };
        // If the unit holds another label, some low bits stay set, and the rotation makes them a huge number.
        #[inline(always)]
        move |node, label| (units[((node ^ label) as usize).min(units.len() - 1)] ^ label).rotate_right(LABEL_BITS)
    }
}

pub(super) struct TreesBuilder {
    units: Vec<u32>,
    is_node: Vec<bool>,
    /// The units of the open blocks that hold no child yet.
    free: Vec<u32>,
}

impl TreesBuilder {
    pub fn new() -> Self {
        Self { units: vec![0; BLOCK], is_node: vec![true; BLOCK], free: Vec::new() }
    }

    /// Adds a tree and returns its root, unless the array is full. The keys are sorted, none starts another, and no
    /// value is [`DEAD`].
    pub fn add(&mut self, keys: &[(impl AsRef<[u16]>, u32)], depth: usize) -> Option<u32> {
        if let [(key, value)] = keys
            && key.as_ref().len() == depth
        {
            return Some(*value).filter(|value| value >> TARGET_BITS == 0);
        }
        let mut children = Vec::new();
        for same in keys.chunk_by(|a, b| a.0.as_ref()[depth] == b.0.as_ref()[depth]) {
            children.push((u32::from(same[0].0.as_ref()[depth]), self.add(same, depth + 1)?));
        }
        let node = self.room_for(&children);
        self.is_node[node as usize] = true;
        for &(label, child) in &children {
            debug_assert_eq!(self.units[(node ^ label) as usize], 0, "the unit is free");
            self.units[(node ^ label) as usize] = child << LABEL_BITS | label;
            self.free.remove(self.free.partition_point(|&unit| unit < node ^ label));
        }
        Some(node).filter(|node| node >> TARGET_BITS == 0)
    }

    fn room_for(&mut self, children: &[(u32, u32)]) -> u32 {
        let fits = |&node: &u32| {
            !self.is_node[node as usize] && children.iter().all(|(label, _)| self.units[(node ^ label) as usize] == 0)
        };
        self.free.iter().map(|unit| unit ^ children[0].0).find(fits).unwrap_or_else(|| {
            let start = self.units.len();
            self.units.resize(start + BLOCK, 0);
            self.is_node.resize(start + BLOCK, false);
            self.free.retain(|&unit| unit as usize + OPEN_BLOCKS * BLOCK > start);
            self.free.extend(start as u32..(start + BLOCK) as u32);
            start as u32
        })
    }

    pub fn finish(mut self) -> Trees {
        self.units.push(0);
        Trees { units: self.units.into() }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;

    #[test]
    fn trees_agree_with_an_ordinary_map() {
        let mut random = fastrand::Rng::with_seed(5);
        let mut key = || vec![random.u16(..10), random.u16(..BLOCK as u16), random.u16(..3)];
        let map = BTreeMap::from_iter((1..9000).map(|value| (key(), value)));
        let mut builder = TreesBuilder::new();
        let root = builder.add(&Vec::from_iter(map.clone()), 0).unwrap();
        let trees = builder.finish();
        for key in (0..30_000).map(|_| key()) {
            let found = key.iter().fold(root, |node, &label| trees.stepper()(node, label.into()));
            assert_eq!(Some(&found).filter(|&&found| found != DEAD && found >> TARGET_BITS == 0), map.get(&key));
        }
    }
}
