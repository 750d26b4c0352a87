//! Guesses a word's tags from its shape, its affixes, and the same word in another case.
//!
//! For "Glorping", the longest suffix that rare listed words of that shape had is, say, "ping". Its shares of tags were
//! smoothed towards those of "ing" when the lexicon was built, those towards "ng", and so on, as in Brants's TnT. They
//! are then raised where the prefix "glo" favours a tag. If "glorping" is listed, its tags count for more than all that.

use std::collections::BTreeMap;

use hashbrown::HashMap;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::guessing::Guessing;
use super::listings::Listing;
use super::shares::{Share, Shares};
use crate::storage::table::{Lists, Names, Probe};
use crate::voting::features::Word;

// These weights were set by hand, with the development sets of docs/benchmarks.md in view. A model's text does not hold
// them, so changing one changes how every stored model tags.

/// Unknown words are like the rare ones, so a word seen more often than this teaches the guesser little.
const RARE: f32 = 10.0;
const FREQUENT_WEIGHT: f32 = 0.001;
const LONGEST_SUFFIX: usize = 7;
const PREFIX_LETTERS: usize = 3;
/// An affix of a single word says nothing that the next shorter one does not.
const LEAST_WORDS: f32 = 1.5;
/// How many words' worth of trust an affix puts in the next shorter one.
const BACKOFF: f32 = 5.0;
/// How many observations of the word in another case weigh as much as its affixes, and the most that count.
const AFFIXES_WORTH: f32 = 1.0;
const MOST_CASE_COUNT: f32 = 3.0;

/// The kinds of key. Those of affixes are added to a [`look`].
const ANY_WORD: u16 = 0;
const SUFFIX: u16 = 2;
const PREFIX: u16 = 3;

/// Distributions over tags by suffix, already interpolated, and by prefix, as factors.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Guesser {
    keys: Names,
    shares: Lists<Share>,
}

/// A coarse shape, in all but the low two bits.
fn look(word: &Word) -> u16 {
    let shape = word.shape.as_bytes();
    let has = |letter| shape.contains(&letter);
    let flags = [shape.first() == Some(&b'X'), has(b'x'), has(b'd'), has(b'-'), has(b'.') || has(b'@') || has(b'#')];
    flags.iter().fold(0, |bits, &flag| bits << 1 | u16::from(flag)) << 2
}

impl Guesser {
    /// Learns from words with their counts by tag.
    pub fn learn<'a>(words: impl Iterator<Item = (&'a Word, Shares)>, guessing: &Guessing) -> Self {
        let mut counts = HashMap::<(u16, usize, &str), Shares<2>>::new();
        for (word, tags) in words {
            let seen = tags.total();
            let weight = if seen <= RARE { 1.0 } else { FREQUENT_WEIGHT } / seen;
            let mut count = |key, weight| counts.entry(key).or_default().add_all(&tags.0, weight);
            count((ANY_WORD, 0, ""), weight);
            let look = look(word);
            count((look + SUFFIX, 0, ""), weight);
            if seen <= RARE {
                for letters in 1..=LONGEST_SUFFIX {
                    word.suffix(letters).into_iter().for_each(|suffix| count((look + SUFFIX, letters, suffix), weight));
                }
                word.prefix(PREFIX_LETTERS).into_iter().for_each(|prefix| count((look + PREFIX, 0, prefix), weight));
            }
        }
        counts.retain(|&(kind, letters, _), tags| (letters == 0 && kind % 4 != PREFIX) || tags.total() >= LEAST_WORDS);
        // The order puts each affix after the shorter one that it backs off to.
        let mut counts = Vec::from_iter(counts);
        counts.sort_unstable_by_key(|&(key, _)| key);
        let mut table = BTreeMap::<(u16, &str), Shares>::new();
        for ((kind, letters, text), tags) in counts {
            let tags = Shares::of(&tags.0);
            let shares = match kind % 4 {
                ANY_WORD => tags.normalized().trimmed(guessing),
                SUFFIX if letters == 0 => tags.smoothed(&table[&(ANY_WORD, "")].0, 1.0).trimmed(guessing),
                SUFFIX => {
                    let shorter = text.char_indices().nth(1).map_or("", |(at, _)| &text[at..]);
                    tags.smoothed(&table[&(kind, shorter)].0, BACKOFF).trimmed(guessing)
                }
                _ => prefix_factors(tags, &table[&(kind - PREFIX + SUFFIX, "")].0),
            };
            table.insert((kind, text), shares);
        }
        Self {
            keys: Names::new(table.keys().enumerate().map(|(at, &(kind, text))| (kind, text.as_bytes(), at as u32))),
            shares: table.values().map(|shares| shares.0.iter().copied()).collect(),
        }
    }

    fn get(&self, kind: u16, text: &str) -> Option<&[Share]> {
        self.keys.get(kind, text.as_bytes()).map(|key| self.shares.get(key))
    }

    /// The shares of a word's tags. `cases` are the listed words that differ from it in case at most.
    pub fn guess<'a>(&self, word: &'a Word, cases: &[Listing<'_>], guessing: &Guessing) -> Shares {
        let look = look(word);
        let probe = |kind, text: &'a str| (self.keys.probe(look + kind, text.as_bytes()), text);
        let find = |(probe, text): (Probe, &str)| {
            Some(self.keys.find(probe, || text.as_bytes())).filter(|&key| key != Names::NONE)
        };
        let prefix = word.prefix(PREFIX_LETTERS).map(|prefix| probe(PREFIX, prefix));
        let text = word.affixable();
        let starts = [text.len()].into_iter().chain(text.char_indices().rev().map(|(at, _)| at).take(LONGEST_SUFFIX));
        let suffixes: SmallVec<[_; 8]> = starts.map(|at| probe(SUFFIX, &text[at..])).collect();
        let longest = suffixes.into_iter().map_while(find).last().map(|key| self.shares.get(key));
        let mut shares = Shares::of(longest.or_else(|| self.get(ANY_WORD, "")).unwrap_or_default());
        if let Some(factors) = prefix.and_then(find).map(|key| self.shares.get(key)) {
            for share in &mut shares.0 {
                share.share *= factors.iter().find(|factor| factor.tag == share.tag).map_or(1.0, |factor| factor.share);
            }
            shares = shares.normalized();
        }
        if cases.is_empty() {
            return shares;
        }
        let mut counts: Shares = Shares::default();
        cases.iter().for_each(|case| counts.add_all(&case.counts(guessing).0, 1.0));
        let trusted = (MOST_CASE_COUNT / counts.total()).min(1.0);
        counts.scaled(trusted).smoothed(&shares.0, AFFIXES_WORTH)
    }

    pub fn is_sound(&self, tags: u32) -> bool {
        self.keys.is_sound(|key| (key as usize) < self.shares.len())
            && self.shares.is_sound(None, |share| share.tag < tags && (1e-20..1e15).contains(&share.share))
            && self.shares.iter().all(|shares| !shares.is_empty())
            && self.get(ANY_WORD, "").is_some()
    }
}

/// How much likelier each tag is with a prefix than without; a tag never seen with it has the factor 1.
fn prefix_factors(mut counts: Shares, without: &[Share]) -> Shares {
    for count in &mut counts.0 {
        let usual = without.iter().find(|share| share.tag == count.tag).map_or(0.01, |share| share.share.max(0.01));
        count.share = (1.0 + count.share / (BACKOFF * usual)).sqrt();
    }
    counts
}
