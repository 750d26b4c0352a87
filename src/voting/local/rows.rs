//! Rows of votes: what one context gives to each column. They are laid out to be added with vector instructions.

use bytemuck::{Pod, Zeroable};
use hashbrown::HashMap;
use serde::{Deserialize, Serialize};

use crate::storage::table::{Lists, Table, prefetch};

/// The 16-bit votes that fill one cache line.
const LANES: usize = 32;
/// The columns that a row holds densely, in two lines. That is all of a tag set like the Penn Treebank's.
pub(super) const DENSE: usize = 2 * LANES;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Vote {
    pub column: u32,
    pub vote: i32,
}

#[derive(Debug, Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
struct Line([i16; LANES]);

/// A row has up to three parts: a first line, a second line, and a sparse list of its other votes.
///
/// Row 0 is blank. Rows with a sparse part come next, and then those with a second line, so that each part's table can
/// end where the rest would be blank. A number past the last row, as a failed step in a tree gives, is blank too.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Rows {
    /// Both end with a blank line.
    #[serde(with = "crate::storage::table::pod")]
    first_lines: Table<Line>,
    #[serde(with = "crate::storage::table::pod")]
    second_lines: Table<Line>,
    /// The votes on later columns, and those too large to add up in 16 bits.
    sparse: Lists<Vote>,
    first_sparse_column: u32,
}

impl Rows {
    /// Lays out rows, of which a token gets `at_once` at most, and returns the number of each. Each comes with a
    /// guess at how seldom it is used, so that the common ones can lie together.
    pub fn new(all: &[(u32, Vec<Vote>)], at_once: usize) -> (Self, Vec<u32>) {
        // No sum of `at_once` such votes overflows a lane.
        let most = i32::from(i16::MAX) / at_once.max(1) as i32;
        let is_dense = |vote: &Vote| (vote.column as usize) < DENSE && (-most..=most).contains(&vote.vote);
        let parts_needed = |votes: &[Vote]| {
            votes.iter().map(|vote| if is_dense(vote) { vote.column as usize / LANES + 1 } else { 3 }).max()
        };
        let mut order = Vec::from_iter(0..all.len());
        order.sort_by_cached_key(|&row| (std::cmp::Reverse(parts_needed(&all[row].1)), all[row].0));

        let (mut lines, mut sparse) = ([vec![Line::zeroed()], vec![Line::zeroed()]], Lists::from_iter([[]]));
        let (mut numbers, mut known) = (vec![0; all.len()], HashMap::new());
        for row in order {
            let votes = &all[row].1;
            numbers[row] = *known.entry(votes).or_insert_with(|| {
                let (needed, number) = (parts_needed(votes).unwrap_or(1), lines[0].len());
                lines.iter_mut().take(needed).for_each(|lines| lines.push(Line::zeroed()));
                for vote in votes.iter().filter(|vote| is_dense(vote)) {
                    lines[vote.column as usize / LANES][number].0[vote.column as usize % LANES] = vote.vote as i16;
                }
                if needed > 2 {
                    let list = sparse.push(votes.iter().copied().filter(|vote| !is_dense(vote)));
                    debug_assert_eq!(list as usize, number, "rows with a sparse part come first");
                }
                number as u32
            });
        }
        let [first_lines, second_lines] = lines.map(|lines| [lines, vec![Line::zeroed()]].concat().into());
        let first_sparse_column = sparse.items().iter().map(|vote| vote.column).min().unwrap_or(u32::MAX);
        (Self { first_lines, second_lines, sparse, first_sparse_column }, numbers)
    }

    /// Adds up some rows, as far as readings whose columns are below `columns` need them. The [`DENSE`] columns of
    /// `sums` are set, and later ones added to.
    #[inline(always)]
    pub fn add_up(&self, rows: &[u32], columns: u32, sums: &mut [i32]) {
        debug_assert!(sums.len() >= DENSE);
        let halves = sums.as_chunks_mut::<LANES>().0;
        add_lines(&self.first_lines, rows, &mut halves[0]);
        if columns as usize > LANES {
            add_lines(&self.second_lines, rows, &mut halves[1]);
        }
        // Few rows have a sparse part, and this test for them is a vector's minimum.
        let least = || rows.iter().fold(u32::MAX, |least, row| least.min(row.wrapping_sub(1)));
        if columns > self.first_sparse_column && (least() as usize) < self.sparse.len() {
            for &row in rows.iter().filter(|&&row| (row as usize) < self.sparse.len()) {
                for vote in self.sparse.get(row) {
                    sums.get_mut(vote.column as usize).into_iter().for_each(|sum| *sum = sum.wrapping_add(vote.vote));
                }
            }
        }
    }

    /// Moves the rows that are not blank to the front, starts to read them, and says how many they are.
    #[inline(always)]
    pub fn keep_and_fetch(&self, rows: &mut [u32]) -> usize {
        let (mut kept, count) = (0, self.first_lines.len() as u32);
        for at in 0..rows.len() {
            // Every row is written and only the wanted ones stay, since a branch here could not be predicted.
            let row = rows[at];
            rows[kept.min(at)] = row;
            kept += usize::from(row.wrapping_sub(1) < count);
        }
        rows[..kept].iter().for_each(|&row| prefetch(&self.first_lines, row as usize));
        kept
    }

    pub fn is_sound(&self) -> bool {
        self.sparse.is_sound(None, |_| true)
    }
}

#[inline(always)]
fn add_lines(lines: &[Line], rows: &[u32], wide_sums: &mut [i32; LANES]) {
    let Some(last) = lines.len().checked_sub(1) else { return };
    let mut sums = [0i16; LANES];
    for &row in rows {
        let line = &lines[last.min(row as usize)].0;
        sums = std::array::from_fn(|lane| sums[lane].wrapping_add(line[lane]));
    }
    // If it sees the widening, the compiler adds in vectors of half the width.
    *wide_sums = std::hint::black_box(sums).map(i32::from);
}
