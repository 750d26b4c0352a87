//! Lists of votes for places in a row, laid out so that adding one takes few reads and few branches.

use bytemuck::{Pod, Zeroable};
use serde::{Deserialize, Serialize};

use super::{LANES, Line, NEIGHBOURS};
use crate::table::{Table, prefetch};

/// A vote for one column, or for one place in a word's rows.
#[derive(Debug, Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Cast {
    pub place: u32,
    pub vote: i32,
}

/// Casts come in blocks, so that most lists take one turn of a loop.
#[derive(Debug, Clone, Copy, Pod, Zeroable)]
#[repr(C, align(32))]
struct Block([Cast; 4]);

/// Each ballot is a run of blocks, known by its first. The first cast of that is its [`Head`].
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(super) struct Ballots {
    #[serde(with = "crate::table::pod")]
    blocks: Table<Block>,
    /// Whole rows, for the ballots that would have many casts.
    #[serde(with = "crate::table::pod")]
    dense: Table<Line>,
}

#[derive(Debug, Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Head {
    /// How many more blocks it has, and the two flags.
    more: u32,
    note: u32,
}

/// The second cast holds a range of `dense`.
const HAS_DENSE: u32 = 1 << 31;
/// The ballot is for a word itself, and the next one for its neighbours.
const HAS_NEIGHBOURS: u32 = 1 << 30;
const FLAGS: u32 = HAS_DENSE | HAS_NEIGHBOURS;
const BLANK: Cast = Cast { place: 0, vote: 0 };

impl Ballots {
    /// Adds a ballot with a `note`, for rows of which the first `dense_len` places are much used.
    pub fn push(&mut self, note: u32, mut casts: Vec<Cast>, dense_len: usize) -> u32 {
        let mut flag = 0;
        let is_dense = |cast: &Cast| (cast.place as usize) < dense_len && i16::try_from(cast.vote).is_ok();
        if casts.iter().filter(|cast| is_dense(cast)).count() > (dense_len / 5).max(7) {
            let start = self.dense.len();
            self.dense.to_mut().resize(start + dense_len / LANES, Line::zeroed());
            let row: &mut [i16] = bytemuck::cast_slice_mut(&mut self.dense.to_mut()[start..]);
            casts.retain(|cast| {
                let moves = is_dense(cast) && row[cast.place as usize] == 0;
                if moves {
                    row[cast.place as usize] = cast.vote as i16;
                }
                !moves
            });
            casts.insert(0, bytemuck::cast([start as u32, self.dense.len() as u32]));
            flag = HAS_DENSE;
        }
        casts.resize((casts.len() + 1).next_multiple_of(4) - 1, BLANK);
        casts.insert(0, bytemuck::cast(Head { more: (casts.len() / 4) as u32 | flag, note }));
        let first = self.blocks.len() as u32;
        self.blocks.to_mut().extend(casts.as_chunks().0.iter().copied().map(Block));
        first
    }

    /// Adds the ballots for a word's rows of `width` columns, which start with those for its neighbours.
    pub fn push_for_word(&mut self, note: u32, casts: Vec<Cast>, width: usize) -> u32 {
        let own_start = (NEIGHBOURS * width) as u32;
        let (near, mut own): (Vec<_>, Vec<_>) = casts.into_iter().partition(|cast| cast.place < own_start);
        own.iter_mut().for_each(|cast| cast.place -= own_start);
        let ballot = self.push(note, own, width);
        if !near.is_empty() {
            bytemuck::cast_mut::<_, Head>(&mut self.blocks.to_mut()[ballot as usize].0[0]).more |= HAS_NEIGHBOURS;
            self.push(0, near, own_start as usize);
        }
        ballot
    }

    #[inline(always)]
    pub fn for_neighbours(&self, ballot: u32) -> Option<u32> {
        let more = bytemuck::cast::<_, Head>(self.blocks.get(ballot as usize)?.0[0]).more;
        (more & HAS_NEIGHBOURS != 0).then_some(ballot.wrapping_add(1 + (more & !FLAGS)))
    }

    #[inline(always)]
    pub fn prefetch(&self, ballot: u32) {
        prefetch(&self.blocks, ballot as usize);
    }

    #[inline(always)]
    pub fn note(&self, ballot: u32) -> u32 {
        self.blocks.get(ballot as usize).map_or(0, |block| bytemuck::cast::<_, Head>(block.0[0]).note)
    }

    /// Adds a ballot's votes to `row`. Whatever a file held, this stays within both.
    #[inline(always)]
    pub fn cast(&self, ballot: u32, row: &mut [i32]) {
        let Some((&Block([head, mut first, second, third]), rest)) =
            self.blocks.get(ballot as usize..).and_then(<[_]>::split_first)
        else {
            return;
        };
        let more = bytemuck::cast::<_, Head>(head).more;
        if more & HAS_DENSE != 0 {
            let [start, end]: [u32; 2] = bytemuck::cast(std::mem::replace(&mut first, BLANK));
            let dense = self.dense.get(start as usize..end as usize).unwrap_or_default();
            for (sums, votes) in row.as_chunks_mut::<LANES>().0.iter_mut().zip(dense) {
                // Copies cannot overlap, so the compiler adds them as vectors.
                let (mut new, votes) = (*sums, votes.0);
                new.iter_mut().zip(votes).for_each(|(sum, vote)| *sum = sum.wrapping_add(vote.into()));
                *sums = new;
            }
        }
        let mut add = |cast: &Cast| {
            if let Some(sum) = row.get_mut(cast.place as usize) {
                *sum = sum.wrapping_add(cast.vote);
            }
        };
        [first, second, third].iter().for_each(&mut add);
        for block in rest.iter().take((more & !FLAGS) as usize) {
            block.0.iter().for_each(&mut add);
        }
    }
}
