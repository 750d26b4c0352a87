//! One rule's transducer, with counters. A starred rule's vote grows with its match, and any number of
//! matches may be under way, so no finite set of states can hold it.
//!
//! After three nouns, `([TAG=N]+ [TAG=V]; 1)` has three matches under way, of lengths 3, 2 and 1. All wait at the same
//! places of the rule and will fare alike, so it is enough to know that they are 3, and 6 tokens long in all. A verb
//! then completes them, for 6 + 3 votes.

use serde::{Deserialize, Serialize};

use crate::voting::rule::{MOST_ELEMENTS, Repeat, VotedTokens};

/// A rule over predicates.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Counter {
    pub elements: Vec<(u32, Repeat)>,
    pub vote: i32,
    pub voted: VotedTokens,
}

/// The matches under way that stand at the same places of a rule: the places, how many matches they are,
/// and the sum of their lengths.
pub(super) type Matches = [u64; 3];

impl Counter {
    /// The votes of `spans` matches whose lengths add up to `length`.
    pub fn vote_for(&self, spans: i64, length: i64) -> i64 {
        i64::from(self.vote).wrapping_mul(self.voted.among(spans, length))
    }

    pub fn start(&self) -> u64 {
        Repeat::skip(self.elements.iter().map(|element| element.1), 1)
    }

    /// The places after a token that passes `predicates`.
    pub fn advance(&self, places: u64, predicates: &[u32]) -> u64 {
        let matches = |at: usize| predicates.binary_search(&self.elements[at].0).is_ok();
        Repeat::advance(self.elements.iter().map(|element| element.1), places, matches)
    }

    /// The place past the last element.
    pub fn matched(&self) -> u64 {
        1 << self.elements.len()
    }

    /// Moves `live` and one new match over a token, into `next`, and returns the votes that fall due.
    pub fn step(&self, live: &[Matches], predicates: &[u32], next: &mut Vec<Matches>) -> i64 {
        debug_assert!(live.is_sorted_by_key(|matches| matches[0]));
        let mut vote = 0i64;
        next.clear();
        for &[places, spans, length] in live.iter().chain(&[[self.start(), 1, 0]]) {
            let places = self.advance(places, predicates);
            // Where length does not matter it is not kept, so that more paths share a state.
            let length = if matches!(self.voted, VotedTokens::AllBut(_)) { length + spans } else { 0 };
            if places & self.matched() != 0 {
                vote = vote.wrapping_add(self.vote_for(spans as i64, length as i64));
            }
            let places = places & !self.matched();
            match next.binary_search_by_key(&places, |matches| matches[0]) {
                Ok(at) => next[at] = [places, next[at][1] + spans, next[at][2] + length],
                Err(at) if places != 0 => next.insert(at, [places, spans, length]),
                Err(_) => {}
            }
        }
        vote
    }

    /// The most that the matches `live` can earn beyond the matches `rival`, on the same `rest` tokens.
    ///
    /// Matches at the same places end at the same tokens, so only the differences in their number and length count. At
    /// worst they end at each token where that difference is a gain, and at no other.
    pub fn most_gain<'a>(&self, mut live: &'a [Matches], mut rival: &'a [Matches], rest: usize) -> i128 {
        let mut gain = 0;
        while let Some(places) = live.first().into_iter().chain(rival.first()).map(|matches| matches[0]).min() {
            let [own, other] = [&mut live, &mut rival].map(|all| match all.first() {
                Some(&matches) if matches[0] == places => {
                    *all = &all[1..];
                    matches
                }
                _ => [0; 3],
            });
            let [spans, length] = [1, 2].map(|at| own[at].wrapping_sub(other[at]) as i64);
            let ending_after = |tokens: usize| i128::from(self.vote_for(spans, length + spans * tokens as i64));
            // The gain is linear in the distance, so its part above zero lies under the line between its two ends.
            gain += (ending_after(1).max(0) + ending_after(rest).max(0)) * rest as i128 / 2;
        }
        gain
    }

    pub fn is_sound(&self) -> bool {
        self.elements.len() <= MOST_ELEMENTS
    }
}
