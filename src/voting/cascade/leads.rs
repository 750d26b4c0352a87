//! Bounds on how many more votes one state can still earn than another. A path that is further behind than
//! that can be dropped, and the search stays exact.

use bytemuck::{Pod, Zeroable};
use hashbrown::HashMap;
use serde::{Deserialize, Serialize};

use super::stage::Arc;
use crate::storage::table::Table;

/// The most arcs to compare, and the most triples of two groups and a symbol. Past them there are no bounds.
const MOST_COMPARISONS: usize = 1 << 25;
const MOST_TRIPLES: usize = 1 << 30;
/// Bounds must add up within 32 bits.
const MOST_LEAD: i64 = 1 << 28;

/// A state, against the *base* of its group: the state that its last symbol alone leads to.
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
pub(crate) struct Leads {
    #[serde(with = "crate::storage::table::pod")]
    pub standings: Table<Standing>,
    groups: usize,
    #[serde(with = "crate::storage::table::pod")]
    gains: Table<i32>,
}

struct Comparison<'a> {
    arcs: &'a [Arc],
    symbols: usize,
    known: HashMap<(u32, u32), (i32, i32)>,
}

impl Comparison<'_> {
    /// The most that `one` can gain on `other`, and lose to it. Rules are of bounded length, so any two states
    /// come to the same within that many symbols.
    fn gain_and_loss(&mut self, one: u32, other: u32) -> Option<(i32, i32)> {
        if one == other {
            return Some((0, 0));
        }
        if let Some(&known) = self.known.get(&(one, other)) {
            return Some(known);
        }
        (self.known.len() * self.symbols < MOST_COMPARISONS).then_some(())?;
        let [ours, theirs] = [one, other].map(|state| &self.arcs[state as usize * self.symbols..][..self.symbols]);
        let (mut gain, mut loss) = (0, 0);
        for (our, their) in ours.iter().zip(theirs) {
            let (later_gain, later_loss) = self.gain_and_loss(our.next, their.next)?;
            let now = i64::from(our.vote) - i64::from(their.vote);
            gain = gain.max(i64::from(later_gain) + now);
            loss = loss.max(i64::from(later_loss) - now);
        }
        (gain.max(loss) < MOST_LEAD).then_some(())?;
        self.known.insert((one, other), (gain as i32, loss as i32));
        Some((gain as i32, loss as i32))
    }
}

impl Leads {
    /// For a table of arcs by state and symbol.
    pub(super) fn new(arcs: &[Arc], symbols: usize) -> Option<Self> {
        let mut bases = Vec::from_iter(arcs.get(..symbols)?.iter().map(|arc| arc.next));
        bases.sort_unstable();
        bases.dedup();
        (bases.len() * bases.len() * symbols <= MOST_TRIPLES).then_some(())?;
        arcs.iter().all(|arc| i64::from(arc.vote).abs() < MOST_LEAD).then_some(())?;
        let mut comparison = Comparison { arcs, symbols, known: HashMap::new() };
        let mut groups = vec![None; arcs.len().checked_div(symbols)?];
        for (arc, alone) in arcs.iter().zip(arcs[..symbols].iter().cycle()) {
            groups[arc.next as usize].get_or_insert_with(|| bases.partition_point(|&base| base < alone.next));
        }
        let standings = (0..).zip(groups).map(|(state, group)| {
            let group = group.unwrap_or(0);
            let (gain, loss) = comparison.gain_and_loss(state, bases[group])?;
            Some(Standing { group: group as u32, gain, loss })
        });
        let standings = standings.collect::<Option<_>>()?;

        // By base and symbol: the most and the least that it can earn from there on, above what the symbol's own base will.
        let (mut most, mut least) = (Vec::new(), Vec::new());
        for &base in &bases {
            for (arc, alone) in arcs[base as usize * symbols..].iter().zip(&arcs[..symbols]) {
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
