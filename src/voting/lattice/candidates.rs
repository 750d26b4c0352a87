//! The readings that each token of a sentence may have.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use crate::storage::table::id_type;
use crate::voting::cascade::SymbolId;

id_type!(
    /// A distinct reading, whatever word has it: a tag of the lexicon, or an analysis that a thread has met.
    ReadingId
);

/// One reading of one token.
#[derive(Debug, Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Candidate {
    /// Its lexical vote and those of local rules.
    pub vote: i32,
    /// What the cascade reads for it.
    pub symbol: SymbolId,
    pub reading: ReadingId,
    /// The column of the local rules in which its context votes on it.
    pub column: u16,
    /// Its index among the readings that the token was offered, some of which a grammar may have taken away.
    pub offered_as: u16,
}

/// The candidates at each position, at least one, from `<BS>` to `<ES>`. A candidate's number is its index among them
/// all.
#[derive(Debug)]
pub(crate) struct Lattice {
    /// Past the last position's candidates it holds scrap.
    candidates: Vec<Candidate>,
    /// Where each position's candidates start, and then where the last one's end.
    starts: Vec<u32>,
}

impl Default for Lattice {
    fn default() -> Self {
        Self { candidates: Vec::new(), starts: vec![0] }
    }
}

impl Lattice {
    /// How many candidates [`Self::push_padded`] always copies. Nine English tokens in ten have no more.
    pub const COPIED: usize = 4;

    pub fn clear(&mut self) {
        self.starts.truncate(1);
    }

    /// The number of positions.
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// The numbers of the candidates at a position.
    #[inline(always)]
    pub fn range(&self, position: usize) -> Range<usize> {
        self.starts[position] as usize..self.starts[position + 1] as usize
    }

    #[inline(always)]
    pub fn at(&self, position: usize) -> &[Candidate] {
        &self.candidates[self.range(position)]
    }

    #[inline(always)]
    pub fn at_mut(&mut self, position: usize) -> &mut [Candidate] {
        let range = self.range(position);
        &mut self.candidates[range]
    }

    /// By number.
    #[inline(always)]
    pub fn candidates(&self) -> &[Candidate] {
        &self.candidates[..self.starts[self.len()] as usize]
    }

    /// Adds a position with the first `count` of `padded`, which has at least [`Self::COPIED`]. Copying a fixed number
    /// is quicker than a loop whose length the processor cannot foresee.
    #[inline(always)]
    pub fn push_padded(&mut self, padded: &[Candidate], count: usize) {
        debug_assert!(count > 0);
        let start = self.starts[self.len()] as usize;
        if self.candidates.len() < start + count + Self::COPIED {
            self.candidates.resize(2 * (start + count + Self::COPIED), Candidate::zeroed());
        }
        self.candidates[start..][..Self::COPIED].copy_from_slice(&padded[..Self::COPIED]);
        if count > Self::COPIED {
            self.candidates[start..][..count].copy_from_slice(&padded[..count]);
        }
        self.starts.push((start + count) as u32);
    }

    /// Keeps the candidates for which `keep`, given the position, says so. It may change them, and must keep one at
    /// each position.
    pub fn retain(&mut self, mut keep: impl FnMut(usize, &mut Candidate) -> bool) {
        let (mut start, mut kept) = (0, 0);
        for position in 0..self.len() {
            let end = self.starts[position + 1] as usize;
            for number in start..end {
                self.candidates[kept] = self.candidates[number];
                kept += usize::from(keep(position, &mut self.candidates[kept]));
            }
            debug_assert!(kept > self.starts[position] as usize);
            (start, self.starts[position + 1]) = (end, kept as u32);
        }
    }
}
