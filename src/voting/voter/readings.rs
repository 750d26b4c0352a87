//! A thread's cache of distinct readings, and of what the rules make of each.

use crate::storage::table::Lists;
use crate::text::sentence::{Notation, Symbols};
use crate::voting::cascade::Classifier;
use crate::voting::features::{Analysis, Token, Word};
use crate::voting::lexicon::Offer;
use crate::voting::model::Tables;

/// Readings are numbered as they are met.
#[derive(Debug, Default)]
pub(super) struct Readings {
    texts: Symbols,
    /// By tag of the lexicon: its reading, once it has been met.
    of_tag: Vec<Option<u32>>,
    analyses: Vec<Analysis>,
    /// Which of the local rules' columns each has, and which of those context votes on.
    columns: Lists<u32>,
    context_columns: Lists<u32>,
    classes: Vec<u32>,
    /// The word class that each was last seen with, and their symbol.
    symbols: Vec<Option<(u32, u32)>>,
    passed: Vec<u32>,
}

impl Readings {
    pub fn new(tables: &Tables) -> Self {
        Self { of_tag: vec![None; tables.lexicon.analyses().len()], ..Self::default() }
    }

    pub fn bytes(&self) -> usize {
        3 * self.texts.text_len() + 250 * self.texts.len()
    }

    pub fn of_text(&mut self, tables: &Tables, classifier: &mut Classifier, text: &str, notation: Notation) -> u32 {
        self.texts.get(text).unwrap_or_else(|| self.insert(tables, classifier, text, Analysis::parse(text, notation)))
    }

    #[inline]
    pub fn of_offer(&mut self, tables: &Tables, classifier: &mut Classifier, offer: Offer) -> u32 {
        self.of_tag[offer.tag as usize].unwrap_or_else(|| {
            let analysis = tables.lexicon.analysis(offer);
            let reading = self.insert(tables, classifier, &analysis.tags, analysis.clone());
            *self.of_tag[offer.tag as usize].insert(reading)
        })
    }

    fn insert(&mut self, tables: &Tables, classifier: &mut Classifier, text: &str, analysis: Analysis) -> u32 {
        tables.local.columns().passed_by(Token { word: &Word::default(), analysis: &analysis }, &mut self.passed);
        self.columns.push(self.passed.iter().copied());
        self.context_columns.push(self.passed.iter().copied().filter(|&column| column < tables.local.context_columns));
        self.classes.push(classifier.reading_class(&tables.cascade.alphabet, &analysis));
        self.symbols.push(None);
        self.analyses.push(analysis);
        self.texts.insert(text)
    }

    #[inline]
    pub fn text(&self, reading: u32) -> &str {
        self.texts.name(reading)
    }

    pub fn analysis(&self, reading: u32) -> &Analysis {
        &self.analyses[reading as usize]
    }

    #[inline]
    pub fn columns(&self, reading: u32) -> &[u32] {
        self.columns.get(reading)
    }

    #[inline(always)]
    pub fn context_columns(&self, reading: u32) -> &[u32] {
        self.context_columns.get(reading)
    }

    #[inline]
    pub fn symbol(&mut self, tables: &Tables, classifier: &mut Classifier, word_class: u32, reading: u32) -> u32 {
        let last = &mut self.symbols[reading as usize];
        last.filter(|last| last.0 == word_class)
            .unwrap_or_else(|| {
                let reading_class = self.classes[reading as usize];
                *last.insert((word_class, classifier.symbol(&tables.cascade.alphabet, word_class, reading_class)))
            })
            .1
    }
}
