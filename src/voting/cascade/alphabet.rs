//! Reduces tokens to symbols.

use std::collections::BTreeMap;

use hashbrown::HashMap;
use serde::{Deserialize, Serialize};

use crate::storage::table::{ListIds, Lists, id_type};
use crate::voting::features::{Analysis, Token, Word};
use crate::voting::rule::{Conditions, ConditionsBuilder, Element};

id_type!(
    /// A set of predicates that some token passes: a class of tokens that the rules cannot tell apart.
    SymbolId
);

/// The predicates of a cascade's rules. Each is a condition on the word and one on the reading, so that a word and a
/// reading are each tested once, and not in every pair.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Alphabet {
    pub(super) words: Conditions,
    pub(super) readings: Conditions,
    /// By word condition: each reading condition that it goes with, and the predicate that they make.
    pub(super) predicates: Lists<[u32; 2]>,
}

impl Alphabet {
    pub(super) fn is_sound(&self) -> bool {
        self.predicates.is_sound(Some(self.words.len()), |_| true)
    }
}

/// Numbers the predicates of elements as they are met.
#[derive(Default)]
pub(super) struct AlphabetBuilder {
    words: ConditionsBuilder,
    readings: ConditionsBuilder,
    /// From a word condition and a reading condition to their predicate.
    predicates: BTreeMap<(u32, u32), u32>,
}

impl AlphabetBuilder {
    /// Starts with the predicates of an alphabet, which keep their numbers.
    pub fn extending(alphabet: &Alphabet) -> Self {
        let by_word = (0..).zip(alphabet.predicates.iter());
        let predicates =
            by_word.flat_map(|(word, pairs)| pairs.iter().map(move |&[reading, id]| ((word, reading), id)));
        Self {
            words: ConditionsBuilder::extending(&alphabet.words),
            readings: ConditionsBuilder::extending(&alphabet.readings),
            predicates: predicates.collect(),
        }
    }

    pub fn predicate(&mut self, element: &Element) -> u32 {
        let pair = (self.words.intern(element.word_tests()), self.readings.intern(element.reading_tests()));
        let fresh = self.predicates.len() as u32;
        *self.predicates.entry(pair).or_insert(fresh)
    }

    pub fn finish(self) -> Alphabet {
        let of_word = |word| self.predicates.range((word, 0)..(word + 1, 0)).map(|(&(_, reading), &id)| [reading, id]);
        let predicates = (0..self.words.all.len() as u32).map(of_word).collect();
        Alphabet { words: self.words.finish(), readings: self.readings.finish(), predicates }
    }
}

/// Numbers symbols as they are met. An analyser can offer readings that no lexicon has, so the
/// alphabet is open.
#[derive(Debug, Default)]
pub(crate) struct Classifier {
    pub(super) symbols: ListIds<u32>,
    word_classes: ListIds<u32>,
    reading_classes: ListIds<u32>,
    /// The symbol of each pair of a word class and a reading class.
    pairs: HashMap<(u32, u32), SymbolId>,
    passed: Vec<u32>,
}

impl Classifier {
    /// Starts with some symbols, which keep their numbers.
    pub(super) fn knowing(symbols: &Lists<u32>) -> Self {
        Self { symbols: ListIds::over(symbols), ..Self::default() }
    }

    /// The same number for words that pass the same conditions.
    pub fn word_class(&mut self, alphabet: &Alphabet, word: &Word) -> u32 {
        alphabet.words.passed_by(Token { word, analysis: &Analysis::default() }, &mut self.passed);
        self.word_classes.intern(&self.passed)
    }

    /// The same number for readings that pass the same conditions.
    pub fn reading_class(&mut self, alphabet: &Alphabet, analysis: &Analysis) -> u32 {
        alphabet.readings.passed_by(Token { word: &Word::default(), analysis }, &mut self.passed);
        self.reading_classes.intern(&self.passed)
    }

    /// The symbol of a word and a reading of these classes.
    pub fn symbol(&mut self, alphabet: &Alphabet, word_class: u32, reading_class: u32) -> SymbolId {
        *self.pairs.entry((word_class, reading_class)).or_insert_with(|| {
            let readings = self.reading_classes.get(reading_class);
            let pairs = self.word_classes.get(word_class).iter().flat_map(|&word| alphabet.predicates.get(word));
            self.passed.clear();
            self.passed
                .extend(pairs.filter(|[reading, _]| readings.binary_search(reading).is_ok()).map(|pair| pair[1]));
            self.passed.sort_unstable();
            SymbolId(self.symbols.intern(&self.passed))
        })
    }

    /// Roughly the memory held, for bounding it.
    pub fn bytes(&self) -> usize {
        4 * (self.symbols.items().len() + self.word_classes.items().len() + self.reading_classes.items().len())
            + 64 * self.pairs.len()
    }
}
