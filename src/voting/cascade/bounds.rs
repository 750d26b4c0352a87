//! Bounds on how many more votes one state can still earn than another, whatever tokens follow.
//!
//! A bound for every pair of states would be too many. So states are *grouped* by the symbol that led to them, and a
//! group's *base* is the state that this symbol leads to from the start. With trigram rules, the base of the state
//! "after DT JJ" is "after JJ". Then three numbers bound what a state `a` can gain on a state `b`:
//!
//! ```text
//! what a can gain on its base  +  what a's base can gain on b's base  +  what b can lose to its base
//! ```

use bytemuck::{Pod, Zeroable};
use hashbrown::HashMap;
use serde::{Deserialize, Serialize};

use super::stage::{Arc, ArcTable, StateId};
use crate::storage::table::Table;

/// The most arcs to compare, and the most triples of two groups and a symbol. Each is about a second of compiling.
/// Past them there are no bounds, and the search drops no path.
const MOST_COMPARISONS: usize = 1 << 25;
const MOST_TRIPLES: usize = 1 << 30;
/// Bounds must add up within 32 bits.
const MOST_BOUND: i64 = 1 << 28;

/// How a state compares with the base of its group.
#[derive(Debug, Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Standing {
    pub group: u32,
    /// The most that it can gain on the base, and lose to it, whatever follows.
    pub gain: i32,
    pub loss: i32,
}

/// Empty if there are no bounds.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Bounds {
    /// By state.
    #[serde(with = "crate::storage::table::pod")]
    pub standings: Table<Standing>,
    groups: usize,
    /// By pair of groups; see [`Self::gains_on`].
    #[serde(with = "crate::storage::table::pod")]
    gains: Table<i32>,
}

struct Comparison<'a> {
    arcs: &'a [Arc],
    symbols: usize,
    known: HashMap<(StateId, StateId), (i32, i32)>,
}

impl Comparison<'_> {
    /// The most that `one` can gain on `other`, and lose to it. Rules are of bounded length, so any two states
    /// come to the same within that many symbols.
    fn gain_and_loss(&mut self, one: StateId, other: StateId) -> Option<(i32, i32)> {
        if one == other {
            return Some((0, 0));
        }
        if let Some(&known) = self.known.get(&(one, other)) {
            return Some(known);
        }
        (self.known.len() * self.symbols < MOST_COMPARISONS).then_some(())?;
        let [ours, theirs] = [one, other].map(|state| &self.arcs[state.index() * self.symbols..][..self.symbols]);
        let (mut gain, mut loss) = (0, 0);
        for (our, their) in ours.iter().zip(theirs) {
            let (later_gain, later_loss) = self.gain_and_loss(our.next, their.next)?;
            let now = i64::from(our.vote) - i64::from(their.vote);
            gain = gain.max(i64::from(later_gain) + now);
            loss = loss.max(i64::from(later_loss) - now);
        }
        (gain.max(loss) < MOST_BOUND).then_some(())?;
        self.known.insert((one, other), (gain as i32, loss as i32));
        Some((gain as i32, loss as i32))
    }
}

impl Bounds {
    /// The bounds for a table's states, unless they would cost too much or be too large.
    pub(super) fn new(ArcTable { arcs, symbols }: ArcTable<'_>) -> Option<Self> {
        let mut bases = Vec::from_iter(arcs.get(..symbols)?.iter().map(|arc| arc.next));
        bases.sort_unstable();
        bases.dedup();
        (bases.len() * bases.len() * symbols <= MOST_TRIPLES).then_some(())?;
        arcs.iter().all(|arc| i64::from(arc.vote).abs() < MOST_BOUND).then_some(())?;
        let mut comparison = Comparison { arcs, symbols, known: HashMap::new() };
        let mut groups = vec![None; arcs.len().checked_div(symbols)?];
        for (arc, alone) in arcs.iter().zip(arcs[..symbols].iter().cycle()) {
            groups[arc.next.index()].get_or_insert_with(|| bases.partition_point(|&base| base < alone.next));
        }
        let standings = (0..).zip(groups).map(|(state, group)| {
            let group = group.unwrap_or(0);
            let (gain, loss) = comparison.gain_and_loss(StateId(state), bases[group])?;
            Some(Standing { group: group as u32, gain, loss })
        });
        let standings = standings.collect::<Option<_>>()?;

        // By base and symbol: the most and the least that it can earn from there on, above what the symbol's own base will.
        let (mut most, mut least) = (Vec::new(), Vec::new());
        for &base in &bases {
            for (arc, alone) in arcs[base.index() * symbols..].iter().zip(&arcs[..symbols]) {
                let (gain, loss) = comparison.gain_and_loss(arc.next, alone.next)?;
                most.push(arc.vote + gain);
                least.push(arc.vote - loss);
            }
        }
        let mut gains = Vec::new();
        for (leader, least) in least.chunks(symbols).enumerate() {
            let gain = |most: &[i32]| most.iter().zip(least).fold(0, |gain, (most, least)| gain.max(most - least));
            gains.extend(most.chunks(symbols).map(gain));
            gains[leader * bases.len() + leader] = 0;
        }
        Some(Self { standings, groups: bases.len(), gains: gains.into() })
    }

    /// By group: the most that its base can gain on the base of `group`.
    #[inline(always)]
    pub fn gains_on(&self, group: u32) -> &[i32] {
        &self.gains[group as usize * self.groups..][..self.groups]
    }

    pub(super) fn is_sound(&self, states: usize) -> bool {
        let is_sound =
            |standing: &Standing| (standing.group as usize) < self.groups && standing.gain.min(standing.loss) >= 0;
        (self.standings.is_empty() || self.standings.len() == states)
            && self.groups.checked_mul(self.groups) == Some(self.gains.len())
            && self.standings.iter().all(is_sound)
            && self.gains.iter().all(|&gain| gain >= 0)
    }
}
