//! Sparse distributions over tags.

use bytemuck::{Pod, Zeroable};
use smallvec::{Array, SmallVec};

use super::guessing::Guessing;

#[derive(Debug, Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Share {
    pub tag: u32,
    pub share: f32,
}

/// Weights of tags, in the order of the tags. Up to `INLINE` need no allocation, and a guess seldom has more than 24.
#[derive(Debug, Clone, Default)]
pub(super) struct Shares<const INLINE: usize = 24>(pub SmallVec<[Share; INLINE]>)
where
    [Share; INLINE]: Array<Item = Share>;

impl<const INLINE: usize> Shares<INLINE>
where
    [Share; INLINE]: Array<Item = Share>,
{
    pub fn add(&mut self, tag: u32, share: f32) {
        match self.0.binary_search_by_key(&tag, |share| share.tag) {
            Ok(at) => self.0[at].share += share,
            Err(at) => self.0.insert(at, Share { tag, share }),
        }
    }

    pub fn add_all(&mut self, others: &[Share], weight: f32) {
        others.iter().for_each(|other| self.add(other.tag, other.share * weight));
    }

    pub fn total(&self) -> f32 {
        self.0.iter().map(|share| share.share).sum()
    }
}

impl Shares {
    pub fn of(shares: &[Share]) -> Self {
        Self(SmallVec::from_slice(shares))
    }

    pub fn scaled(mut self, factor: f32) -> Self {
        self.0.iter_mut().for_each(|share| share.share *= factor);
        self
    }

    pub fn normalized(self) -> Self {
        let total = self.total().max(f32::MIN_POSITIVE);
        self.scaled(1.0 / total)
    }

    /// Treats these as counts, and adds `prior` as if it were `strength` more observations.
    pub fn smoothed(mut self, prior: &[Share], strength: f32) -> Self {
        let total = self.total() + strength;
        self.add_all(prior, strength);
        self.scaled(1.0 / total)
    }

    /// The tags worth offering, likeliest first: at least one, if there is any.
    pub fn likeliest(mut self, guessing: &Guessing) -> SmallVec<[Share; 24]> {
        let best = self.0.iter().map(|share| share.share).fold(0.0, f32::max);
        let least = best.min(guessing.least_share as f32);
        self.0.retain(|share| share.share >= least);
        self.0.sort_unstable_by(|a, b| b.share.total_cmp(&a.share).then(a.tag.cmp(&b.tag)));
        self.0.truncate(guessing.most_readings as usize);
        self.0
    }

    /// Drops what could never be offered, to keep the stored tables small.
    pub fn trimmed(self, guessing: &Guessing) -> Self {
        let wider = Guessing {
            least_share: guessing.least_share / 2.0,
            most_readings: guessing.most_readings * 2,
            ..*guessing
        };
        let mut kept = self.likeliest(&wider);
        kept.sort_unstable_by_key(|share| share.tag);
        Self(kept)
    }
}
