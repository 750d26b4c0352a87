//! The plain meaning of a rule: which spans of a path it matches, and which tokens take its vote.

use super::{Element, Repeat, Rule};
use crate::voting::features::Token;

impl Element {
    pub fn matches(&self, token: Token<'_>) -> bool {
        self.tests.iter().all(|test| test.holds(token))
    }
}

impl Repeat {
    /// Places in a rule are bits: bit `n` is set if element `n` may come next, and the bit past the
    /// last element if the rule has matched. Adds the places that skipping elements leads to.
    pub fn skip(repeats: impl Iterator<Item = Self>, places: u64) -> u64 {
        repeats.enumerate().fold(places, |places, (at, repeat)| {
            if repeat.may_skip() { places | (places >> at & 1) << (at + 1) } else { places }
        })
    }

    /// The places after one more token, which `matches` the elements of some numbers.
    pub fn advance(repeats: impl Iterator<Item = Self> + Clone, places: u64, matches: impl Fn(usize) -> bool) -> u64 {
        let mut next = 0;
        for (at, repeat) in repeats.clone().enumerate() {
            if places >> at & 1 == 1 && matches(at) {
                next |= (2 | u64::from(repeat.may_loop())) << at;
            }
        }
        Self::skip(repeats, next)
    }
}

impl Rule {
    /// Calls `found` with the end of every non-empty match that starts at `start`, among `len` tokens.
    /// `matches` says whether an element matches at a position.
    pub fn match_ends(
        &self,
        start: usize,
        len: usize,
        matches: impl Fn(&Element, usize) -> bool,
        mut found: impl FnMut(usize),
    ) {
        let repeats = self.elements.iter().map(|element| element.repeat);
        let mut places = Repeat::skip(repeats.clone(), 1);
        for position in start..len {
            places = Repeat::advance(repeats.clone(), places, |at| matches(&self.elements[at], position));
            if places >> self.elements.len() == 1 {
                found(position + 1);
            }
            if places == 0 {
                return;
            }
        }
    }

    /// Whether token `position` of a matching span stands in a bracket. Where the span matches in several
    /// ways, the way counts in which earlier elements take as many tokens as they can.
    pub fn votes_on(&self, span: &[Token<'_>], position: usize) -> bool {
        let count = self.elements.len();
        if self.has_fixed_length() {
            return self.elements[position].voted;
        }
        let repeats = self.elements.iter().map(|element| element.repeat);
        let after = |at: usize, token| Repeat::advance(repeats.clone(), 1 << at, |at| self.elements[at].matches(token));
        // For each token, the elements that can take it on the way to a match of the whole span.
        let mut takers = vec![0u64; span.len() + 1];
        takers[span.len()] = 1 << count;
        for (index, &token) in span.iter().enumerate().rev() {
            takers[index] = (0..count).filter(|&at| after(at, token) & takers[index + 1] != 0).map(|at| 1 << at).sum();
        }
        let (mut places, mut taker) = (Repeat::skip(repeats.clone(), 1), 0);
        for index in 0..=position {
            taker = (places & takers[index]).trailing_zeros() as usize;
            places = after(taker, span[index]);
        }
        self.elements[taker].voted
    }
}
