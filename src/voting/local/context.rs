//! Adds up what the other words give to each token. It goes a stretch of tokens at a time, one kind of read
//! after another, so that the reads overlap.

use super::ballots::LINED;
use super::keys::DEAD;
use super::{LocalRules, PROFILE_STEP};

/// A token whose votes are wanted.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Voted {
    /// Counted from the start of its stretch.
    pub position: u32,
    /// One more than the last column that its readings have.
    pub columns: u32,
}

/// By token of a stretch, and column: the votes of its context.
#[derive(Debug)]
pub(crate) struct Contexts {
    votes: Vec<i32>,
    columns: usize,
    /// The profiles of the stretch and of the words around it. Each node serves one token, so it is stepped in place.
    profiles: Vec<u32>,
    /// By token and template.
    ballots: Vec<u32>,
}

impl Contexts {
    pub const STRETCH: usize = 32;

    pub fn new(local: &LocalRules) -> Self {
        let columns = LINED.max(local.context_columns as usize);
        let profiles = vec![DEAD; (local.reach[0] + Self::STRETCH + local.reach[1]) * local.profile_len()];
        Self {
            votes: vec![0; Self::STRETCH * columns],
            columns,
            profiles,
            ballots: vec![DEAD; Self::STRETCH * local.approach.contextual.len()],
        }
    }

    /// The votes for a token of the last stretch, by column.
    #[inline(always)]
    pub fn of_token(&self, token: usize) -> &[i32] {
        &self.votes[token * self.columns..][..self.columns]
    }

    /// `words` are where the profile of each word of the sentence starts in `records`, and the stretch starts at the
    /// word `start`.
    #[inline(always)]
    pub fn gather(&mut self, local: &LocalRules, (records, words): (&[u32], &[u32]), start: usize, stretch: &[Voted]) {
        let (len, [before, after]) = (local.profile_len(), local.reach);
        let (Some(last), 1..) = (stretch.last(), len) else { return };
        let span = before + 1 + after;
        for (at, profile) in (start..).zip(self.profiles.chunks_exact_mut(len)).take(last.position as usize + span) {
            let profile = profile.as_chunks_mut::<PROFILE_STEP>().0.iter_mut();
            match words.get(at.wrapping_sub(before)) {
                Some(&word) => profile.zip(records[word as usize..].as_chunks().0).for_each(|(to, from)| *to = *from),
                None => profile.for_each(|part| *part = [DEAD; PROFILE_STEP]),
            }
        }
        let (step, width) = (local.keys.stepper(), local.approach.contextual.len());
        for (token, voted) in stretch.iter().enumerate() {
            let near = &mut self.profiles[voted.position as usize * len..];
            for &[node, label] in &local.steps[..] {
                near[node as usize] = step(near[node as usize], near[label as usize]);
            }
            let (anchored, others) = self.ballots[token * width..].split_at_mut(local.anchored.len());
            anchored.iter_mut().zip(&local.anchored).for_each(|(ballot, &place)| *ballot = near[place as usize]);
            for (ballot, &[node, label]) in others.iter_mut().zip(&local.last_steps) {
                *ballot = step(near[node as usize], near[label as usize]);
            }
        }
        for (token, (voted, votes)) in stretch.iter().zip(self.votes.chunks_exact_mut(self.columns)).enumerate() {
            if voted.columns as usize > LINED {
                votes[LINED..].fill(0);
            }
            local.ballots.count(&self.ballots[token * width..][..width], voted.columns, votes);
        }
    }
}
