//! Reduces tokens to symbols.

use hashbrown::HashMap;
use serde::{Deserialize, Serialize};

use crate::storage::table::{ListIds, Lists};
use crate::voting::features::{Analysis, Token, Word};
use crate::voting::rule::Conditions;

/// The predicates of a cascade's rules.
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

/// Numbers symbols as they are met. An analyser can offer readings that no lexicon has, so the
/// alphabet is open.
#[derive(Debug, Default)]
pub(crate) struct Classifier {
    pub(super) symbols: ListIds<u32>,
    word_classes: ListIds<u32>,
    reading_classes: ListIds<u32>,
    /// The symbol of each pair of a word class and a reading class.
    pairs: HashMap<(u32, u32), u32>,
    passed: Vec<u32>,
}

impl Classifier {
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

    pub fn symbol(&mut self, alphabet: &Alphabet, word_class: u32, reading_class: u32) -> u32 {
        *self.pairs.entry((word_class, reading_class)).or_insert_with(|| {
            let readings = self.reading_classes.get(reading_class);
            let pairs = self.word_classes.get(word_class).iter().flat_map(|&word| alphabet.predicates.get(word));
            self.passed.clear();
            self.passed
                .extend(pairs.filter(|[reading, _]| readings.binary_search(reading).is_ok()).map(|pair| pair[1]));
            self.passed.sort_unstable();
            self.symbols.intern(&self.passed)
        })
    }

    /// Roughly the memory held, for bounding it.
    pub fn bytes(&self) -> usize {
        4 * (self.symbols.items().len() + self.word_classes.items().len() + self.reading_classes.items().len())
            + 64 * self.pairs.len()
    }
}
