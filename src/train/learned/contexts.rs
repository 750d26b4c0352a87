//! Finds where a template's word tests hold, and with which values.
//!
//! A *context* is a template with the holes of its word tests filled: `({LOWER=?} [TAG=?])` has the context
//! `({LOWER=to} [TAG=?])` at each token that follows "to". Templates are taken one at a time, so that the many contexts
//! that are too rare to keep are never all in memory.

use hashbrown::HashMap;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::lattices::Lattices;
use super::template::{RuleTemplate, hole};
use crate::voting::features::{Analysis, Token, Word};
use crate::voting::rule::{Hole, Test};

/// In place of a context's number: the template has none here.
pub(super) const NO_CONTEXT: u32 = u32::MAX;

/// A context of one template.
#[derive(Debug, Clone, Copy)]
pub(super) struct Context {
    /// The sentence and the position where it was first met. Its values are read from the words there.
    pub first_met: (u32, u32),
    pub count: u32,
    /// A hash of all the places where it holds.
    pub places: u64,
}

/// The contexts of one template, numbered from 0.
pub(super) struct Found {
    pub contexts: Vec<Context>,
    /// For each position that was asked about, in order: its context, or [`NO_CONTEXT`].
    pub at_positions: Vec<u32>,
}

pub(super) struct Finder<'a> {
    lattices: &'a Lattices,
    /// For an element's word tests, by word: a hash of the values in their holes, or 0 if the word fails.
    hashes: HashMap<Vec<Test>, Vec<u64>>,
}

/// The values that a word puts in the holes of `tests`. `None` if it fails one, or is too short for an affix.
fn values<'w, 't>(tests: impl Iterator<Item = &'t Test>, word: &'w Word) -> Option<Vec<&'w str>> {
    let mut values = Vec::new();
    for test in tests {
        match hole(test) {
            Some(Hole::Any(letters)) => values.push(test.feature.of_word(word, letters)?),
            _ if test.holds(Token { word, analysis: &Analysis::default() }) => {}
            _ => return None,
        }
    }
    Some(values)
}

/// Spreads each bit over all 64, as the last step of SplitMix64 does.
fn scramble(mut bits: u64) -> u64 {
    bits = (bits ^ bits >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ bits >> 31
}

impl<'a> Finder<'a> {
    pub fn new(lattices: &'a Lattices) -> Self {
        Self { lattices, hashes: HashMap::new() }
    }

    /// The contexts at each position; for a template that tests one reading, at each position that has a choice.
    /// A context is known by a 64-bit hash of its values, so even among millions no two are taken for one.
    pub fn find(&mut self, template: &RuleTemplate) -> Found {
        let elements = &template.rule.elements;
        let tests: Vec<Vec<Test>> = elements.iter().map(|element| element.word_tests().cloned().collect()).collect();
        for tests in tests.iter().filter(|tests| !tests.is_empty()) {
            let hash = |values: Vec<&str>| values.iter().fold(1, |seed, it| xxh3_64_with_seed(it.as_bytes(), seed)) | 1;
            let by_word =
                || self.lattices.words.iter().map(|word| values(tests.iter(), word).map_or(0, hash)).collect();
            self.hashes.entry(tests.clone()).or_insert_with(by_word);
        }
        let tested: Vec<_> = (0..).zip(&tests).filter_map(|(at, tests)| Some((at, self.hashes.get(tests)?))).collect();

        let (mut contexts, mut at_positions, mut numbers) = (Vec::new(), Vec::new(), HashMap::new());
        for (sentence, lattice) in (0..).zip(&self.lattices.sentences) {
            let positions = &lattice.positions;
            for at in (0..positions.len()).filter(|&at| positions[at].is_ambiguous() || !template.is_unary()) {
                let span =
                    at.checked_sub(template.focus).and_then(|start| positions.get(start..start + elements.len()));
                let key = span.and_then(|span| {
                    tested.iter().try_fold(0, |key: u64, &(element, hashes): &(usize, _)| {
                        Some(hashes[span[element].word as usize])
                            .filter(|&hash| hash != 0)
                            .map(|hash| scramble(key) ^ hash)
                    })
                });
                at_positions.push(key.map_or(NO_CONTEXT, |key| {
                    let number = *numbers.entry(key).or_insert_with(|| {
                        contexts.push(Context { first_met: (sentence, at as u32), count: 0, places: 0 });
                        contexts.len() as u32 - 1
                    });
                    let context = &mut contexts[number as usize];
                    context.count += 1;
                    context.places = context.places.wrapping_add(scramble(at_positions.len() as u64 + 1));
                    number
                }));
            }
        }
        Found { contexts, at_positions }
    }
}

impl Context {
    /// The values in the holes of the template's word tests, in the order of writing.
    pub fn values<'a>(&self, template: &RuleTemplate, lattices: &'a Lattices) -> Vec<&'a str> {
        let (sentence, at) = self.first_met;
        let span = &lattices.sentences[sentence as usize].positions[at as usize - template.focus..];
        let elements = template.rule.elements.iter().zip(span);
        elements
            .filter_map(|(element, at)| values(element.word_tests(), &lattices.words[at.word as usize]))
            .flatten()
            .collect()
    }
}
