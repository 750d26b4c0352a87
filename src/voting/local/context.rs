//! Adds up what the words around each token give to it.
//!
//! It goes a stretch of tokens at a time: first it finds all their rows, and then it adds them. The tables are larger
//! than the processor's nearest caches, and this way many reads are under way at once.

use super::rows::DENSE;
use super::tables::{LocalRules, PROFILE_STEP};
use super::trees::DEAD;

/// A token whose votes are wanted.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Voted {
    /// Counted from the start of its stretch.
    pub position: u32,
    /// One more than the last column that its readings have.
    pub columns: u32,
}

/// One thread's buffers for a stretch.
#[derive(Debug)]
pub(crate) struct Contexts {
    /// By voted token and column.
    votes: Vec<i32>,
    columns: usize,
    /// The profiles of the stretch and of the words around it. Each node serves one token, so it is stepped in place.
    profiles: Vec<u32>,
    /// By voted token, with room for every family: the rows that it has found, and how many.
    rows: Vec<u32>,
    found: [usize; Self::STRETCH],
}

impl Contexts {
    /// Most sentences fit one stretch, and for English its buffers take half of a 32 KB first-level cache.
    pub const STRETCH: usize = 32;

    pub fn new(local: &LocalRules) -> Self {
        let columns = DENSE.max(local.context_columns as usize);
        Self {
            votes: vec![0; Self::STRETCH * columns],
            columns,
            profiles: vec![DEAD; (local.reach[0] + Self::STRETCH + local.reach[1]) * local.profile_len()],
            rows: vec![DEAD; Self::STRETCH * local.approach.contextual.len()],
            found: [0; Self::STRETCH],
        }
    }

    /// By column: the votes for one of the tokens that [`Self::gather`] was last given.
    #[inline(always)]
    pub fn of_token(&self, token: usize) -> &[i32] {
        &self.votes[token * self.columns..][..self.columns]
    }

    /// Works out the votes for some tokens of the stretch that starts at the sentence's word `start`. `profile_of`
    /// gives a word's profile, or `None` outside the sentence.
    #[inline(always)]
    pub fn gather<'a>(
        &mut self,
        local: &LocalRules,
        profile_of: impl Fn(usize) -> Option<&'a [u32]>,
        start: usize,
        stretch: &[Voted],
    ) {
        debug_assert!(stretch.is_sorted_by_key(|voted| voted.position) && stretch.len() <= Self::STRETCH);
        let (len, [before, after]) = (local.profile_len(), local.reach);
        let (Some(last), 1..) = (stretch.last(), len) else { return };
        let words = last.position as usize + before + 1 + after;
        for (at, profile) in (start..).zip(self.profiles.chunks_exact_mut(len)).take(words) {
            let profile = profile.as_chunks_mut::<PROFILE_STEP>().0.iter_mut();
            match profile_of(at.wrapping_sub(before)) {
                Some(word) => profile.zip(word.as_chunks().0).for_each(|(to, from)| *to = *from),
                None => profile.for_each(|part| *part = [DEAD; PROFILE_STEP]),
            }
        }
        let (step, families) = (local.trees.stepper(), local.approach.contextual.len());
        for (token, voted) in stretch.iter().enumerate() {
            let window = &mut self.profiles[voted.position as usize * len..];
            for &[node, label] in &local.steps[..] {
                window[node as usize] = step(window[node as usize], window[label as usize]);
            }
            let (anchored, others) = self.rows[token * families..].split_at_mut(local.anchored.len());
            anchored.iter_mut().zip(&local.anchored).for_each(|(row, &at)| *row = window[at as usize]);
            for (row, &[node, label]) in others.iter_mut().zip(&local.last_steps) {
                *row = step(window[node as usize], window[label as usize]);
            }
        }
        for (rows, found) in self.rows.chunks_exact_mut(families.max(1)).zip(&mut self.found).take(stretch.len()) {
            *found = local.context_rows.keep_and_fetch(rows);
        }
        for (token, (voted, votes)) in stretch.iter().zip(self.votes.chunks_exact_mut(self.columns)).enumerate() {
            if voted.columns as usize > DENSE {
                votes[DENSE..].fill(0);
            }
            local.context_rows.add_up(&self.rows[token * families..][..self.found[token]], voted.columns, votes);
        }
    }
}
