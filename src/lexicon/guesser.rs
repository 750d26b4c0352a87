//! Guesses a word's tags from its shape, its affixes, and the same word in another case.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::Guessing;
use super::shares::{Share, Shares};
use crate::table::{Lists, Names};
use crate::token::Word;

/// Unknown words are like the rare ones, so a word seen more often than this teaches the guesser little.
const RARE: f32 = 10.0;
const FREQUENT_WEIGHT: f32 = 0.001;
const LONGEST_SUFFIX: usize = 7;
const PREFIX_LETTERS: usize = 3;
/// How many words' worth of trust an affix puts in the next shorter one.
const BACKOFF: f32 = 5.0;
/// How many observations of the word in another case weigh as much as its affixes, and the most that count.
const AFFIXES_WORTH: f32 = 1.0;
const MOST_CASE_COUNT: f32 = 3.0;

/// The kinds of key. Those of affixes are added to a [`look`].
const ANY_WORD: u16 = 0;
const FOLDED: u16 = 1;
const SUFFIX: u16 = 2;
const PREFIX: u16 = 3;

/// Distributions over tags by suffix, already interpolated; by prefix, as factors; and counts by folded form.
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
    pub fn learn(words: &[(Word, Shares)], guessing: &Guessing) -> Self {
        // The order puts each affix after the shorter one that it backs off to.
        let mut counts = BTreeMap::<(u16, usize, &str), Shares>::new();
        for (word, tags) in words {
            let seen = tags.total();
            let weight = if seen <= RARE { 1.0 } else { FREQUENT_WEIGHT } / seen;
            let mut count = |key, weight| counts.entry(key).or_default().add_all(&tags.0, weight);
            count((ANY_WORD, 0, ""), weight);
            count((FOLDED, 0, &word.lower), 1.0);
            let look = look(word);
            count((look + SUFFIX, 0, ""), weight);
            if seen <= RARE {
                for letters in 1..=LONGEST_SUFFIX {
                    word.suffix(letters).into_iter().for_each(|suffix| count((look + SUFFIX, letters, suffix), weight));
                }
                word.prefix(PREFIX_LETTERS).into_iter().for_each(|prefix| count((look + PREFIX, 0, prefix), weight));
            }
        }
        let mut table = BTreeMap::<(u16, &str), Shares>::new();
        for ((kind, letters, text), tags) in counts {
            let shares = match kind % 4 {
                ANY_WORD => tags.normalized().trimmed(guessing),
                FOLDED => tags,
                SUFFIX if letters == 0 => tags.smoothed(&table[&(ANY_WORD, "")].0, 1.0).trimmed(guessing),
                _ if tags.total() < 1.5 => continue,
                SUFFIX => {
                    let shorter = text.char_indices().nth(1).map_or("", |(at, _)| &text[at..]);
                    tags.smoothed(&table[&(kind, shorter)].0, BACKOFF).trimmed(guessing)
                }
                _ => prefix_factors(tags, &table[&(kind - PREFIX + SUFFIX, "")].0),
            };
            table.insert((kind, text), shares);
        }
        Self {
            keys: Names::new(table.keys().map(|&(kind, text)| (kind, text.as_bytes()))),
            shares: table.values().map(|shares| shares.0.iter().copied()).collect(),
        }
    }

    fn get(&self, kind: u16, text: &str) -> Option<&[Share]> {
        self.keys.get(kind, text.as_bytes()).map(|key| self.shares.get(key))
    }

    pub fn guess(&self, word: &Word) -> Shares {
        let look = look(word);
        let suffixes = std::iter::once("").chain((1..=LONGEST_SUFFIX).map_while(|letters| word.suffix(letters)));
        let longest = suffixes.map_while(|suffix| self.get(look + SUFFIX, suffix)).last();
        let mut shares = Shares::of(longest.or_else(|| self.get(ANY_WORD, "")).unwrap_or_default());
        if let Some(factors) = word.prefix(PREFIX_LETTERS).and_then(|prefix| self.get(look + PREFIX, prefix)) {
            for share in &mut shares.0 {
                share.share *= factors.iter().find(|factor| factor.tag == share.tag).map_or(1.0, |factor| factor.share);
            }
            shares = shares.normalized();
        }
        match self.get(FOLDED, &word.lower).map(Shares::of) {
            Some(counts) => {
                let trusted = (MOST_CASE_COUNT / counts.total()).min(1.0);
                counts.scaled(trusted).smoothed(&shares.0, AFFIXES_WORTH)
            }
            None => shares,
        }
    }

    pub fn is_sound(&self, tags: u32) -> bool {
        self.keys.is_sound()
            && self
                .shares
                .is_sound(Some(self.keys.len()), |share| share.tag < tags && (1e-20..1e15).contains(&share.share))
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
