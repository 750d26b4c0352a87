//! A whole sentence looked up the plain way, with nothing cached: for explaining and training.

use super::tables::Lexicon;
use crate::text::sentence::{Notation, Sentence};
use crate::voting::features::{Analysis, BEGIN, END, Token, Word, as_word};

/// A word with the readings that it is offered, at least one.
#[derive(Debug, Clone)]
pub(crate) struct Offered {
    pub word: Word,
    pub analyses: Vec<Analysis>,
    /// The lexical vote of each.
    pub votes: Vec<i32>,
}

impl Offered {
    pub fn token(&self, reading: usize) -> Token<'_> {
        Token { word: &self.word, analysis: &self.analyses[reading] }
    }
}

impl Lexicon {
    pub fn offered(&self, form: &str) -> Offered {
        let (mut word, mut offers) = (Word::new(form), Vec::new());
        self.look_up(&mut word, &mut offers);
        let analyses = offers.iter().map(|&offer| self.analysis(offer).clone()).collect();
        Offered { word, analyses, votes: offers.iter().map(|offer| offer.vote).collect() }
    }

    /// A cohort with the lexicon's readings if the notation is plain, and else with its own.
    pub fn offered_at(&self, sentence: &Sentence, cohort: usize) -> Offered {
        let form = as_word(sentence.form(cohort));
        if sentence.notation == Notation::Plain {
            return self.offered(form);
        }
        let (mut word, mut votes) = (Word::new(form), Vec::new());
        let analyses: Vec<_> =
            sentence.reading_texts_or_blank(cohort).map(|text| Analysis::parse(text, sentence.notation)).collect();
        self.weigh(&mut word, analyses.iter(), &mut votes);
        Offered { word, analyses, votes }
    }

    /// Every position of a sentence's lattice, from `<BS>` to `<ES>`.
    pub fn offered_in(&self, sentence: &Sentence) -> Vec<Offered> {
        let words = (0..sentence.cohorts.len()).map(|cohort| self.offered_at(sentence, cohort));
        [self.offered(BEGIN)].into_iter().chain(words).chain([self.offered(END)]).collect()
    }
}
