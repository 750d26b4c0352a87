//! Adds up what the other words give to each token. It goes a stretch of tokens at a time, one kind of read
//! after another, so that the reads overlap.

use super::votes::FILTERS;
use super::{Folded, LANES, NEIGHBOURS, ROW_OFFSETS, Template, WordVotes, key_bytes};
use crate::table::{Names, Probe, prefetch};

/// A token whose votes are wanted.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Voted {
    pub position: u32,
    /// One more than the last column that its readings have.
    pub columns: u32,
}

/// By token of a stretch, and column: the votes of its context.
#[derive(Debug)]
pub(crate) struct Contexts {
    votes: Vec<i32>,
    columns: usize,
    /// Look-ups under way, and then the ballots found, each with its token.
    probes: Vec<(Probe, u32)>,
    ballots: Vec<(u32, u32)>,
    key: Vec<u32>,
}

impl Contexts {
    pub const STRETCH: usize = 32;

    pub fn new(folded: &Folded) -> Self {
        let columns = folded.width.max(folded.context_columns) as usize;
        Self {
            votes: vec![0; Self::STRETCH * columns],
            columns,
            probes: Vec::new(),
            ballots: Vec::new(),
            key: Vec::new(),
        }
    }

    /// The votes for a token of the last stretch, by column. Columns past the end have none.
    #[inline(always)]
    pub fn of_token(&self, token: usize) -> &[i32] {
        &self.votes[token * self.columns..][..self.columns]
    }

    /// `words` are where the profile of each word of the sentence starts in `profiles`.
    #[inline(always)]
    pub fn gather(
        &mut self,
        folded: &Folded,
        store: &WordVotes,
        (profiles, words): (&[u32], &[u32]),
        stretch: &[Voted],
    ) {
        let Self { votes, columns, probes, ballots, key } = self;
        let (width, lines) = (folded.width as usize, folded.width as usize / LANES);
        let word = |voted: &Voted, offset: i8| words.get((voted.position as usize).wrapping_add_signed(offset.into()));
        let field = |voted: &Voted, offset, place: usize, or| {
            word(voted, offset).map_or(or, |&word| profiles[word as usize + place])
        };
        let row = |voted: &Voted, row: usize| field(voted, -ROW_OFFSETS[row], 0, 0) as usize + row * lines;
        probes.clear();
        ballots.clear();
        for (token, voted) in (0..).zip(stretch) {
            (0..NEIGHBOURS).for_each(|number| prefetch(&store.rows, row(voted, number)));
            let live = (0..FILTERS.len()).fold(u32::MAX, |live, at| live & field(voted, FILTERS[at], 1 + at, u32::MAX));
            let value = |&(offset, place): &(i8, u16)| field(voted, offset, place.into(), Names::NONE);
            for (group, templates) in store.by_token.chunks(32).enumerate() {
                let mut live = live & u32::MAX >> (32 - templates.len());
                while live != 0 {
                    let number = live.trailing_zeros() as usize;
                    live &= live - 1;
                    let (Template { keys, reach }, kind) =
                        (&templates[number], (folded.word_templates + 32 * group + number) as u16);
                    match &keys[..] {
                        _ if word(voted, reach.0).and(word(voted, reach.1)).is_none() => {}
                        [one] => probes.push((folded.keys.probe(kind, bytemuck::bytes_of(&value(one))), token)),
                        [one, other] => probes
                            .push((folded.keys.probe(kind, bytemuck::bytes_of(&[value(one), value(other)])), token)),
                        keys => {
                            key.clear();
                            key.extend(keys.iter().map(value));
                            match key_bytes(key) {
                                short if short.len() <= Names::SHORT => {
                                    probes.push((folded.keys.probe(kind, short), token))
                                }
                                long => ballots.extend(folded.keys.get(kind, long).map(|ballot| (ballot, token))),
                            }
                        }
                    }
                }
            }
        }

        let mut found = ballots.len();
        ballots.resize(found + probes.len(), (0, 0));
        for &(probe, token) in probes.iter() {
            let ballot = folded.keys.find(probe, || &[]);
            folded.ballots.prefetch(ballot);
            ballots[found] = (ballot, token);
            found += usize::from(ballot != Names::NONE);
        }
        for (voted, votes) in stretch.iter().zip(votes.chunks_exact_mut(*columns)) {
            let (near, rare) = votes.split_at_mut(width);
            let starts = [row(voted, 0), row(voted, 1), row(voted, 2), row(voted, 3)];
            for (line, sums) in near.as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
                if line * LANES >= voted.columns as usize {
                    break;
                }
                let mut narrow = [0i16; LANES];
                for start in starts {
                    narrow
                        .iter_mut()
                        .zip(&store.rows[start + line].0)
                        .for_each(|(sum, vote)| *sum = sum.wrapping_add(*vote));
                }
                sums.iter_mut().zip(narrow).for_each(|(sum, narrow)| *sum = narrow.into());
            }
            if !rare.is_empty() {
                rare.fill(0);
            }
        }
        for &(ballot, token) in &ballots[..found] {
            folded.ballots.cast(ballot, &mut votes[token as usize * *columns..][..*columns]);
        }
    }
}
