//! Drops the paths that a starred rule can no longer bring level with another.
//!
//! A rule with gaps, such as `([TAG=N] []* [TAG=V] []* [TAG=N]; 1)`, has so many matches under way that nearly every
//! path has a state of its own. But of two paths that differ only in those matches, one is often ahead by more than the
//! other's matches can still earn in the rest of the sentence. The other is then on no best path, and the search stays
//! exact without it. A path that could tie is kept, so ties break as they always do.

use std::cmp::Reverse;

use super::node::Node;
use crate::voting::cascade::{Cascade, Runner};

/// A path is held against so many of the best ones. More would drop a few more paths, at a cost that grows with the
/// square of their number.
const MOST_LEADERS: usize = 256;

/// Thins out the layer `nodes[start..]`, after which `rest` tokens are still to come.
#[cold]
pub(super) fn drop_dominated(nodes: &mut Vec<Node>, start: usize, rest: usize, cascade: &Cascade, runner: &Runner) {
    let mut layer = nodes.split_off(start);
    let stages = |node: &Node| runner.parts(cascade, node.state).0;
    layer.sort_by_key(|node| (stages(node), Reverse(node.score)));
    for alike in layer.chunk_by(|a, b| stages(a) == stages(b)) {
        let mut leaders = Vec::<Node>::new();
        for node in alike {
            let beats = |leader: &Node| {
                let gain = runner.most_gain(cascade, node.state, leader.state, rest);
                i128::from(node.score) + gain < i128::from(leader.score)
            };
            match leaders.iter().position(beats) {
                // A path that has beaten one is likely to beat the next.
                Some(at) => leaders.swap(at, at / 2),
                None => {
                    nodes.push(*node);
                    leaders.truncate(MOST_LEADERS - 1);
                    leaders.push(*node);
                }
            }
        }
    }
}
