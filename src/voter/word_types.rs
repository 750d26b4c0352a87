//! A thread's cache of word types: for each, its readings with their own votes and cascade symbols.

use crate::cascade::Classifier;
use crate::fold::WordVotes;
use crate::lexicon::Offer;
use crate::model::Tables;
use crate::sentence::{Notation, Sentence, Symbols};
use crate::table::Lists;
use crate::token::{Analysis, BEGIN, END, Token, Word};

/// One reading of a word type.
#[derive(Debug, Clone, Copy)]
pub(super) struct Choice {
    /// Its lexical vote, and those of the rules that look at this token alone.
    pub vote: i32,
    pub symbol: u32,
    reading: u32,
}

/// A type is a form, and in an analysed stream its readings too. Types are numbered as they are met.
#[derive(Debug)]
pub(super) struct WordTypes {
    notation: Notation,
    keys: Symbols,
    choices: Lists<Choice>,
    pub votes: WordVotes,
    readings: Readings,
    /// By tag of the lexicon: its reading, once it has been met.
    reading_of_tag: Vec<Option<u32>>,
    key: String,
    word: Word,
    offers: Vec<Offer>,
    /// The readings of the word being added, and their lexical votes.
    offered: Vec<u32>,
    lexical: Vec<i32>,
}

/// Distinct readings, by their text.
#[derive(Debug, Default)]
struct Readings {
    texts: Symbols,
    analyses: Vec<Analysis>,
    /// Which of the folded rules' columns each has.
    columns: Lists<u32>,
    classes: Vec<u32>,
    passed: Vec<u32>,
}

impl Readings {
    fn intern(&mut self, tables: &Tables, classifier: &mut Classifier, text: &str, notation: Notation) -> u32 {
        self.texts.get(text).unwrap_or_else(|| self.insert(tables, classifier, text, Analysis::parse(text, notation)))
    }

    fn insert(&mut self, tables: &Tables, classifier: &mut Classifier, text: &str, analysis: Analysis) -> u32 {
        tables.folded.columns().passed_by(Token { word: &Word::default(), analysis: &analysis }, &mut self.passed);
        self.columns.push(self.passed.iter().copied());
        self.classes.push(classifier.reading_class(&tables.cascade.alphabet, &analysis));
        self.analyses.push(analysis);
        self.texts.insert(text)
    }
}

impl WordTypes {
    pub const BEGIN: u32 = 0;
    pub const END: u32 = 1;

    pub fn new(tables: &Tables, classifier: &mut Classifier) -> Self {
        let (notation, keys, choices, readings, reading_of_tag, key, word, offers, offered, lexical) =
            Default::default();
        let votes = WordVotes::new(&tables.folded);
        let mut types =
            Self { notation, keys, choices, votes, readings, reading_of_tag, key, word, offers, offered, lexical };
        types.restart(tables, classifier, notation);
        types
    }

    /// Forgets all types but the sentence boundaries.
    pub fn restart(&mut self, tables: &Tables, classifier: &mut Classifier, notation: Notation) {
        self.notation = notation;
        self.keys.clear();
        self.choices.clear();
        self.votes.clear();
        self.readings = Readings::default();
        self.reading_of_tag = vec![None; tables.lexicon.analyses().len()];
        for boundary in [BEGIN, END] {
            self.add_from_lexicon(tables, classifier, boundary);
        }
    }

    pub fn notation(&self) -> Notation {
        self.notation
    }

    /// Roughly the memory held, for bounding it.
    pub fn bytes(&self) -> usize {
        let types =
            self.keys.text_len() + 32 * self.keys.len() + size_of_val(self.choices.items()) + self.votes.bytes();
        types + 3 * self.readings.texts.text_len() + 200 * self.readings.texts.len()
    }

    #[inline]
    pub fn choices(&self, word_type: u32) -> &[Choice] {
        self.choices.get(word_type)
    }

    #[inline]
    pub fn columns(&self, choice: &Choice) -> &[u32] {
        self.readings.columns.get(choice.reading)
    }

    #[inline]
    pub fn text(&self, choice: &Choice) -> &str {
        self.readings.texts.name(choice.reading)
    }

    #[inline]
    pub fn of_cohort(
        &mut self,
        tables: &Tables,
        classifier: &mut Classifier,
        sentence: &Sentence,
        cohort: usize,
    ) -> u32 {
        let form = sentence.form(cohort);
        if self.notation == Notation::Plain {
            return self.keys.get(form).unwrap_or_else(|| self.add_from_lexicon(tables, classifier, form));
        }
        self.key.clear();
        self.key.extend([form, "\0"]);
        self.key.extend(sentence.reading_texts(cohort).flat_map(|text| [text, "\0"]));
        self.keys.get(&self.key).unwrap_or_else(|| self.add_analysed(tables, classifier, sentence, cohort))
    }

    #[inline(never)]
    fn add_from_lexicon(&mut self, tables: &Tables, classifier: &mut Classifier, form: &str) -> u32 {
        self.word.set(form);
        tables.lexicon.look_up(&mut self.word, &mut self.offers);
        self.offered.clear();
        self.lexical.clear();
        for &offer in &self.offers {
            self.offered.push(*self.reading_of_tag[offer.tag as usize].get_or_insert_with(|| {
                let analysis = tables.lexicon.analysis(offer);
                self.readings.insert(tables, classifier, &analysis.tags, analysis.clone())
            }));
            self.lexical.push(offer.vote);
        }
        self.add_offered(tables, classifier);
        self.keys.insert(form)
    }

    #[inline(never)]
    fn add_analysed(
        &mut self,
        tables: &Tables,
        classifier: &mut Classifier,
        sentence: &Sentence,
        cohort: usize,
    ) -> u32 {
        self.word.set(sentence.form(cohort));
        self.offered.clear();
        for text in sentence.reading_texts_or_blank(cohort) {
            self.offered.push(self.readings.intern(tables, classifier, text, self.notation));
        }
        let analyses = self.offered.iter().map(|&reading| &self.readings.analyses[reading as usize]);
        tables.lexicon.weigh(&mut self.word, analyses, &mut self.lexical);
        self.add_offered(tables, classifier);
        self.keys.insert(&self.key)
    }

    fn add_offered(&mut self, tables: &Tables, classifier: &mut Classifier) {
        let (readings, alphabet) = (&self.readings, &tables.cascade.alphabet);
        let columns = self.offered.iter().flat_map(|&reading| readings.columns.get(reading)).copied();
        self.votes.add_type(&tables.folded, &self.word, columns);
        let word_class = classifier.word_class(alphabet, &self.word);
        self.choices.push(self.offered.iter().zip(&self.lexical).map(|(&reading, lexical)| Choice {
            vote: lexical.wrapping_add(self.votes.own_vote(readings.columns.get(reading))),
            symbol: classifier.symbol(alphabet, word_class, readings.classes[reading as usize]),
            reading,
        }));
    }
}
