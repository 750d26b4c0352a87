//! Finds the few rules of a file that may vote on a token, without parsing the others.
//!
//! `({LOWER=to} [TAG=VB]; 90)` has the *signature* "`LOWER` one token before the bracket, `TAG` at it", and is filed under a
//! hash of that signature, "to" and "VB". For a token, each signature is filled with the values that the path has there, and
//! looked up. What is found may still fail, on a hash that collides or on a test that the signature leaves out.

use std::ops::Range;

use hashbrown::HashMap;
use serde::{Deserialize, Serialize};
use smallvec::{SmallVec, smallvec};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::{Feature, MOST_ELEMENTS, Rule};
use crate::storage::table::{Table, id_type};
use crate::voting::features::Token;

/// The most tests in a signature, and the most combinations of values after its first test. The default templates of
/// training have up to four tests, of one value each.
const MOST_CLUES: usize = 4;
const MOST_COMBINATIONS: usize = 64;

id_type!(
    /// A rule's number in its file.
    RuleId
);

/// A set of distances from a token, each shorter than the longest rule.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Offsets(u128);

impl Offsets {
    pub fn of(offsets: impl Iterator<Item = isize>) -> Self {
        let near = offsets.filter(|offset| offset.unsigned_abs() < MOST_ELEMENTS);
        Self(near.fold(0, |bits, offset| bits | 1 << (offset + MOST_ELEMENTS as isize)))
    }

    /// Where a rule of fixed length tests readings, from one of its brackets.
    pub fn of_readings(rule: &Rule, bracket: usize) -> Self {
        let elements = (-(bracket as isize)..).zip(&rule.elements);
        Self::of(elements.filter(|(_, element)| element.tests_reading()).map(|(offset, _)| offset))
    }

    pub fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

/// A distance from the bracket, a feature there, and for an affix its length.
type Clue = (i8, Feature, usize);

#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
struct Signature {
    clues: SmallVec<[Clue; MOST_CLUES]>,
    /// Where its rules test readings.
    readings: Offsets,
}

/// The index of one rule file. Immutable.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct RuleIndex {
    /// By rule: its first byte, its length, and its line.
    #[serde(with = "crate::storage::table::pod")]
    origins: Table<[u32; 3]>,
    /// The stretches of text between rules that may define sets.
    pub sets: Vec<Range<usize>>,
    signatures: Vec<Signature>,
    /// Hashes, each with a rule of fixed length, sorted.
    #[serde(with = "crate::storage::table::pod")]
    filed: Table<[u32; 2]>,
    /// The rules with `?`, `*` or `+`, which are not filed.
    #[serde(with = "crate::storage::table::pod")]
    pub elastic: Table<RuleId>,
    /// The most elements in a filed rule.
    pub longest: u8,
}

fn hash_on(hash: u64, value: &str) -> u64 {
    xxh3_64_with_seed(value.as_bytes(), hash)
}

/// Each combination of the values of a rule's most selective literal tests, with their distances from a bracket.
fn combinations(rule: &Rule, bracket: usize) -> Vec<SmallVec<[(Clue, &str); MOST_CLUES]>> {
    let mut tests = SmallVec::<[_; MOST_CLUES]>::new();
    for (offset, element) in (-(bracket as i8)..).zip(&rule.elements) {
        tests.extend(element.tests.iter().filter_map(|test| Some((test.feature, offset, test.literals()?))));
    }
    tests.sort_by_key(|&(feature, offset, _)| (feature, offset));
    let mut combinations = vec![SmallVec::new()];
    for (at, (feature, offset, literals)) in tests.into_iter().take(MOST_CLUES).enumerate() {
        if at == 0 || literals.len() == 1 || combinations.len() * literals.len() <= MOST_COMBINATIONS {
            let clues = literals.iter().map(|&literal| ((offset, feature, feature.letters_of(literal)), literal));
            let longer = |clue| combinations.iter().map(move |start: &SmallVec<_>| start.iter().copied().chain([clue]));
            combinations = clues.flat_map(longer).map(Iterator::collect).collect();
        }
    }
    combinations
}

impl RuleIndex {
    /// Indexes the `rules` that `text` parses to.
    pub fn new(text: &str, rules: &[Rule]) -> Self {
        let (mut signatures, mut numbers) = (Vec::new(), HashMap::new());
        let (mut filed, mut elastic, mut longest) = (Vec::new(), Vec::new(), 1);
        for (id, rule) in (0..).zip(rules) {
            if !rule.has_fixed_length() {
                elastic.push(RuleId(id));
                continue;
            }
            longest = longest.max(rule.elements.len() as u8);
            for bracket in (0..rule.elements.len()).filter(|&at| rule.elements[at].voted) {
                let readings = Offsets::of_readings(rule, bracket);
                for combination in combinations(rule, bracket) {
                    let signature = Signature { clues: combination.iter().map(|&(clue, _)| clue).collect(), readings };
                    let number = *numbers.entry(signature).or_insert_with_key(|signature| {
                        signatures.push(signature.clone());
                        signatures.len() as u64 - 1
                    });
                    filed.push([combination.iter().fold(number, |hash, (_, value)| hash_on(hash, value)) as u32, id]);
                }
            }
        }
        filed.sort_unstable();
        let spans = || rules.iter().map(|rule| &rule.origin.bytes);
        let gaps = [0].into_iter().chain(spans().map(|span| span.end)).zip(spans().map(|span| span.start));
        let origin = |rule: &Rule| [rule.origin.bytes.start, rule.origin.bytes.len(), rule.origin.line];
        Self {
            origins: rules.iter().map(|rule| origin(rule).map(|number| number as u32)).collect(),
            sets: gaps.map(|(start, end)| start..end).filter(|gap| text[gap.clone()].contains("SET")).collect(),
            signatures,
            filed: filed.into(),
            elastic: elastic.into(),
            longest,
        }
    }

    /// A rule's bytes in the file, and its line.
    pub fn origin(&self, rule: RuleId) -> Option<(Range<usize>, usize)> {
        let [start, length, line] = self.origins.get(rule.index())?.map(|number| number as usize);
        Some((start..start + length, line))
    }

    /// Appends every rule of fixed length that votes on one token of `path`, and perhaps others, some of them twice.
    /// With `testing`, only rules that test a reading at one of those distances from the token are sure to be found.
    pub fn candidates(&self, path: &[Token<'_>], position: usize, testing: Option<Offsets>, found: &mut Vec<RuleId>) {
        for (number, signature) in (0..).zip(&self.signatures) {
            if testing.is_some_and(|testing| !testing.meets(signature.readings)) {
                continue;
            }
            let mut hashes: SmallVec<[u64; 4]> = smallvec![number];
            for &(offset, feature, letters) in &signature.clues {
                let token = path.get(position.wrapping_add_signed(offset.into()));
                let values = token.map(|&token| feature.of_token(token, letters)).unwrap_or_default();
                hashes = hashes.iter().flat_map(|&hash| values.iter().map(move |value| hash_on(hash, value))).collect();
            }
            for hash in hashes.into_iter().map(|hash| hash as u32) {
                let from = &self.filed[self.filed.partition_point(|entry| entry[0] < hash)..];
                found.extend(from.iter().take_while(|entry| entry[0] == hash).map(|entry| RuleId(entry[1])));
            }
        }
    }
}
