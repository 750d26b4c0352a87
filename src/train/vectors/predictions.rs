//! Predicts each word's shares of tags from its vector and its spelling.
//!
//! A classifier learns from the words of the corpus. It would know those by heart, and the rules would then learn to
//! trust its predictions too far. So the words are dealt into a few hands, and each hand is predicted by a classifier
//! that learned from the others.

use std::collections::BTreeMap;

use hashbrown::HashMap;
use rayon::prelude::*;

use super::network::{Description, Network, Sample};
use super::table::WordVectors;
use crate::voting::features::Word;
use crate::voting::lexicon::Entry;

const HANDS: u64 = 4;
/// A trait of fewer words would only name them.
const FEWEST_WORDS_A_TRAIT: u32 = 4;
/// Smaller shares are not kept.
const LEAST_SHARE: f32 = 0.002;

/// Tags by number, with their shares.
type Shares = Vec<(u32, f32)>;

/// The predictions for the corpus's words, and for those that the vectors add to the lexicon.
#[derive(Debug, Default)]
pub(in crate::train) struct Predictions {
    tags: Vec<String>,
    words: BTreeMap<String, Prediction>,
}

#[derive(Debug)]
struct Prediction {
    shares: Shares,
    /// Whether the lexicon lists the word even if the corpus lacks it.
    is_added: bool,
}

/// A word to predict.
struct Known {
    word: Word,
    /// What the corpus shows, and in how many tokens.
    shares: Shares,
    count: u32,
    is_added: bool,
}

/// Something about a word beside its vector.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
enum Trait<'a> {
    HasVector(bool),
    Case(Case),
    Shape(&'a str),
    Prefix(&'a str),
    Suffix(&'a str),
    /// The word is in the first case, and the corpus has it in the second with this tag.
    InOtherCase(Case, Case, u32),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
enum Case {
    Lower,
    Capitalized,
    Other,
}

impl Case {
    fn of(word: &Word) -> Self {
        match word.shape.rfind('X') {
            None => Self::Lower,
            Some(0) => Self::Capitalized,
            Some(_) => Self::Other,
        }
    }
}

impl Predictions {
    /// `entries` are counted over the corpus, with each form's together.
    pub(super) fn new(vectors: &WordVectors, entries: &[Entry]) -> Self {
        let mut tags: Vec<String> = entries.iter().map(|entry| entry.tag.clone()).collect();
        tags.sort_unstable();
        tags.dedup();
        let known = words_to_predict(vectors, entries, &tags);
        let (descriptions, traits) = describe(&known, vectors);

        let hand_of = |at: usize| xxhash_rust::xxh3::xxh3_64(known[at].word.lower.as_bytes()) % HANDS;
        let in_corpus = |at: &usize| known[*at].count > 0;
        let predict_hand = |hand: u64| {
            // A word seen once shows only one of its tags, so it counts for less.
            let weight = |at: usize| (known[at].count.min(4) as f32).sqrt();
            let sample =
                |at: usize| Sample { description: &descriptions[at], shares: &known[at].shares, weight: weight(at) };
            let others = (0..known.len()).filter(in_corpus).filter(|&at| hand_of(at) != hand);
            let network = Network::train(&Vec::from_iter(others.map(sample)), vectors.width, traits, tags.len(), hand);
            let own: Vec<_> = (0..known.len()).filter(|&at| hand_of(at) == hand).collect();
            let mut predicted = Vec::<Shares>::new();
            network.predict(&Vec::from_iter(own.iter().map(|&at| &descriptions[at])), |shares| {
                let least = shares.iter().copied().fold(0.0, f32::max).min(LEAST_SHARE);
                predicted.push((0..).zip(shares.iter().copied()).filter(|&(_, share)| share >= least).collect());
            });
            own.into_iter().zip(predicted).collect::<Vec<_>>()
        };
        let predicted: Vec<_> = (0..HANDS).into_par_iter().flat_map_iter(predict_hand).collect();
        let word = |(at, shares): (usize, _)| {
            (known[at].word.form.clone(), Prediction { shares, is_added: known[at].is_added })
        };
        Self { words: predicted.into_iter().map(word).collect(), tags }
    }

    /// The predicted tags of a form, with their shares.
    pub fn of(&self, form: &str) -> impl Iterator<Item = (&str, f32)> {
        let shares = self.words.get(form).into_iter().flat_map(|word| &word.shares);
        shares.map(|&(tag, share)| (self.tags[tag as usize].as_str(), share))
    }

    /// The forms that the vectors add to the lexicon.
    pub fn added_forms(&self) -> impl Iterator<Item = &str> {
        self.words.iter().filter(|(_, word)| word.is_added).map(|(form, _)| form.as_str())
    }
}

/// In an order that has the spellings of one word together.
fn words_to_predict(vectors: &WordVectors, entries: &[Entry], tags: &[String]) -> Vec<Known> {
    let unseen = |form: &str| Known { word: Word::new(form), shares: Shares::new(), count: 0, is_added: false };
    let mut known = HashMap::<String, Known>::new();
    for own in entries.chunk_by(|a, b| a.form == b.form) {
        let count = own.iter().filter_map(|entry| entry.count).sum::<u32>();
        let number = |entry: &Entry| tags.partition_point(|tag| *tag < entry.tag) as u32;
        let shares = own.iter().map(|entry| (number(entry), entry.count.unwrap_or(0) as f32 / count as f32)).collect();
        known.insert(own[0].form.clone(), Known { shares, count, ..unseen(&own[0].form) });
    }
    let has_capitals = known.values().any(|known| Case::of(&known.word) == Case::Capitalized);
    for form in vectors.forms_to_list(has_capitals) {
        known.entry(form).or_insert_with_key(|form| unseen(form)).is_added = true;
    }
    let mut known: Vec<_> = known.into_values().collect();
    known.sort_unstable_by(|a, b| (&a.word.lower, &a.word.form).cmp(&(&b.word.lower, &b.word.form)));
    known
}

/// Each word as the classifier sees it, and how many traits there are.
fn describe<'a>(known: &[Known], vectors: &'a WordVectors) -> (Vec<Description<'a>>, usize) {
    let mut described = Vec::with_capacity(known.len());
    for spellings in known.chunk_by(|a, b| a.word.lower == b.word.lower) {
        for Known { word, .. } in spellings {
            let (vector, case) = (vectors.of(word), Case::of(word));
            let of_any = [Trait::HasVector(!vector.is_empty()), Trait::Case(case), Trait::Shape(&word.shape)];
            let suffixes = (1..=4).filter_map(|letters| word.suffix(letters)).map(Trait::Suffix);
            let spelling = of_any.into_iter().chain(suffixes).chain(word.prefix(2).map(Trait::Prefix));
            let mut traits: Vec<_> = spelling.map(|own| (own, 1.0)).collect();
            for other in spellings.iter().filter(|other| other.word.form != word.form) {
                let (other_case, trust) = (Case::of(&other.word), other.count as f32 / (other.count + 1) as f32);
                let shown =
                    |&(tag, share): &(u32, f32)| (Trait::InOtherCase(case, other_case, tag), 2.0 * share * trust);
                traits.extend(other.shares.iter().map(shown));
            }
            described.push((vector, traits));
        }
    }
    let mut counts = HashMap::<Trait<'_>, u32>::new();
    for ((_, traits), _) in described.iter().zip(known).filter(|(_, known)| known.count > 0) {
        traits.iter().for_each(|&(own, _)| *counts.entry(own).or_default() += 1);
    }
    let mut numbers = HashMap::new();
    let mut numbered = |(own, strength)| {
        let next = numbers.len() as u32;
        (*counts.get(&own)? >= FEWEST_WORDS_A_TRAIT).then(|| (*numbers.entry(own).or_insert(next), strength))
    };
    let descriptions = described
        .into_iter()
        .map(|(vector, traits)| Description { vector, traits: traits.into_iter().filter_map(&mut numbered).collect() })
        .collect();
    (descriptions, numbers.len())
}
