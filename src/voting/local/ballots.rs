//! Ballots: the votes, by column, that one context gives. They are laid out to be added with vector instructions.

use bytemuck::{Pod, Zeroable};
use hashbrown::HashMap;
use serde::{Deserialize, Serialize};

use crate::storage::table::{Lists, Table};

const LANES: usize = 32;
/// The columns that are held as lines of memory.
pub(super) const LINED: usize = 2 * LANES;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Cast {
    pub column: u32,
    pub vote: i32,
}

#[derive(Debug, Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
struct Line([i16; LANES]);

/// Ballot 0 is blank. Those with casts come next, and then those with a second line, so that each table can end where
/// it would be blank from there on.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Ballots {
    /// Both end with a blank line.
    #[serde(with = "crate::storage::table::pod")]
    first_lines: Table<Line>,
    #[serde(with = "crate::storage::table::pod")]
    second_lines: Table<Line>,
    /// The votes on later columns, and those too large to add up in 16 bits.
    casts: Lists<Cast>,
    first_cast_column: u32,
}

impl Ballots {
    /// Lays out ballots, of which a token gets `at_once` at most, and returns the number of each. Each comes with a
    /// guess at how seldom it is used, so that the common ones can lie together.
    pub fn new(all: &[(u32, Vec<Cast>)], at_once: usize) -> (Self, Vec<u32>) {
        let most = i32::from(i16::MAX) / at_once.max(1) as i32;
        let is_lined = |cast: &Cast| (cast.column as usize) < LINED && (-most..=most).contains(&cast.vote);
        let lines_needed = |casts: &[Cast]| {
            casts.iter().map(|cast| if is_lined(cast) { cast.column as usize / LANES + 1 } else { 3 }).max()
        };
        let mut order = Vec::from_iter(0..all.len());
        order.sort_by_cached_key(|&ballot| (std::cmp::Reverse(lines_needed(&all[ballot].1)), all[ballot].0));

        let (mut lines, mut others) = ([vec![Line::zeroed()], vec![Line::zeroed()]], Lists::from_iter([[]]));
        let (mut numbers, mut known) = (vec![0; all.len()], HashMap::new());
        for ballot in order {
            let casts = &all[ballot].1;
            numbers[ballot] = *known.entry(casts).or_insert_with(|| {
                let (needed, number) = (lines_needed(casts).unwrap_or(1), lines[0].len());
                lines.iter_mut().take(needed).for_each(|lines| lines.push(Line::zeroed()));
                for cast in casts.iter().filter(|cast| is_lined(cast)) {
                    lines[cast.column as usize / LANES][number].0[cast.column as usize % LANES] = cast.vote as i16;
                }
                if needed > 2 {
                    others.push(casts.iter().copied().filter(|cast| !is_lined(cast)));
                }
                number as u32
            });
        }
        let [first_lines, second_lines] = lines.map(|lines| [lines, vec![Line::zeroed()]].concat().into());
        let first_cast_column = others.items().iter().map(|cast| cast.column).min().unwrap_or(u32::MAX);
        (Self { first_lines, second_lines, casts: others, first_cast_column }, numbers)
    }

    /// Adds up some ballots for readings whose columns are below `columns`. The [`LINED`] ones of `row` are set, and
    /// later ones added to.
    #[inline(always)]
    pub fn count(&self, ballots: &[u32], columns: u32, row: &mut [i32]) {
        let halves = row.as_chunks_mut::<LANES>().0;
        add_lines(&self.first_lines, ballots, &mut halves[0]);
        if columns as usize > LANES {
            add_lines(&self.second_lines, ballots, &mut halves[1]);
        }
        if columns > self.first_cast_column {
            for &ballot in ballots.iter().filter(|&&ballot| (ballot as usize) < self.casts.len()) {
                for cast in self.casts.get(ballot) {
                    row.get_mut(cast.column as usize).into_iter().for_each(|sum| *sum = sum.wrapping_add(cast.vote));
                }
            }
        }
    }

    pub fn is_sound(&self) -> bool {
        self.casts.is_sound(None, |_| true)
    }
}

#[inline(always)]
fn add_lines(lines: &[Line], ballots: &[u32], row: &mut [i32; LANES]) {
    let Some(last) = lines.len().checked_sub(1) else { return };
    let mut sums = [0i16; LANES];
    for &ballot in ballots {
        let line = &lines[last.min(ballot as usize)].0;
        sums = std::array::from_fn(|lane| sums[lane].wrapping_add(line[lane]));
    }
    // If it sees the widening, the compiler adds in vectors of half the width.
    *row = std::hint::black_box(sums).map(i32::from);
}
