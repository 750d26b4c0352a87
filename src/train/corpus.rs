//! A training corpus, whichever way its readings came.

use std::collections::BTreeSet;
use std::sync::Arc;

use hashbrown::HashSet;
use smallvec::SmallVec;

use crate::text::alignment::{Answered, right_readings};
use crate::text::sentence::{Notation, Sentence};
use crate::text::unicode::compose;
use crate::voting::features::{Analysis, as_word, is_boundary};
use crate::voting::lexicon::Entry;

/// A sentence as the tagger would be given it, and what is right in it.
#[derive(Debug, Clone)]
pub(super) struct Example {
    /// In plain notation its readings are the right ones, and the lexicon offers the rivals.
    pub sentence: Sentence,
    /// By cohort. None, if gold does not say or it is not offered.
    pub right: Vec<SmallVec<[RightReading; 1]>>,
}

/// A reading's number in its cohort, and its tags.
type RightReading = (u32, Arc<str>);

/// Keeps each reading's tags once, however many tokens have them.
#[derive(Default)]
struct SharedTags(HashSet<Arc<str>>);

impl SharedTags {
    fn of(&mut self, reading: &str, notation: Notation) -> Arc<str> {
        // The lexicon holds its tags composed.
        self.0.get_or_insert_with(&*compose(&Analysis::parse(reading, notation).tags), |tags| tags.into()).clone()
    }
}

/// Where the readings to choose from will come from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Rivals {
    Lexicon,
    Analyser,
    /// An analyser in use, but the lexicon in training, since only gold was given.
    UnseenAnalyser,
}

#[derive(Debug, Clone)]
pub(crate) struct Corpus {
    pub(super) examples: Vec<Example>,
    pub(super) rivals: Rivals,
}

impl Corpus {
    pub fn of_gold<'a>(gold: impl IntoIterator<Item = &'a Sentence>) -> Self {
        let (mut rivals, mut shared) = (Rivals::Lexicon, SharedTags::default());
        let example = |gold: &Sentence| {
            if gold.notation != Notation::Plain {
                rivals = Rivals::UnseenAnalyser;
            }
            let cohorts = 0..gold.cohorts.len();
            let sentence =
                Sentence { line: gold.line, ..Sentence::of_forms(cohorts.clone().map(|at| as_word(gold.form(at)))) };
            let right = |at| (0..).zip(right_readings(gold, at).map(|text| shared.of(text, gold.notation))).collect();
            Example { sentence, right: cohorts.map(right).collect() }
        };
        let examples = gold.into_iter().map(example).collect();
        Self { examples, rivals }
    }

    /// An analyser's sentences, aligned with gold.
    pub fn of_analysed<'a>(analysed: impl IntoIterator<Item = &'a Answered>) -> Self {
        let mut shared = SharedTags::default();
        let example = |Answered { sentence, answers }: &Answered| {
            let right = answers.iter().enumerate().map(|(cohort, answer)| {
                let text = |reading: u32| sentence.str(sentence.readings_of(cohort)[reading as usize].text);
                answer.right.iter().map(|&reading| (reading, shared.of(text(reading), sentence.notation))).collect()
            });
            Example { sentence: with_ordinary_words(sentence.clone()), right: right.collect() }
        };
        let examples: Vec<_> = analysed.into_iter().map(example).collect();
        let is_plain = examples.iter().all(|example| example.sentence.notation == Notation::Plain);
        Self { examples, rivals: if is_plain { Rivals::Lexicon } else { Rivals::Analyser } }
    }

    /// Takes `_` for no tag. Reading does that itself, unless it reads all columns.
    pub(super) fn without_blank_tags(mut self) -> Self {
        let tokens = self.examples.iter_mut().flat_map(|example| &mut example.right);
        tokens.for_each(|right| right.retain(|(_, tags)| &**tags != "_"));
        self
    }

    /// Each form with its first right reading's tags.
    pub(super) fn tokens(&self) -> impl Iterator<Item = (&str, &str)> {
        self.examples.iter().flat_map(Example::tokens)
    }

    /// The readings that gold or the analyser has and the lexicon lacks, in order.
    pub(super) fn readings_beyond(&self, entries: &[Entry]) -> Vec<String> {
        let mut readings = BTreeSet::from_iter(
            self.tokens().map(|(_, tags)| tags).collect::<HashSet<_>>().into_iter().map(str::to_owned),
        );
        let mut seen = HashSet::new();
        for Example { sentence, .. } in
            self.examples.iter().filter(|example| example.sentence.notation != Notation::Plain)
        {
            let new =
                sentence.readings.iter().map(|reading| sentence.str(reading.text)).filter(|&text| seen.insert(text));
            readings.extend(new.map(|text| Analysis::parse(text, sentence.notation).tags));
        }
        entries.iter().for_each(|entry| _ = readings.remove(&entry.tag));
        readings.into_iter().collect()
    }

    pub(super) fn has_many_tags_a_reading(&self) -> bool {
        self.tokens().any(|(_, tags)| tags.contains(' '))
    }
}

/// Respells the words that would be taken for the sentence's padding.
fn with_ordinary_words(mut sentence: Sentence) -> Sentence {
    for cohort in 0..sentence.cohorts.len() {
        if is_boundary(sentence.form(cohort)) {
            let word = as_word(sentence.form(cohort)).to_owned();
            sentence.cohorts[cohort].form = sentence.store(&word);
        }
    }
    sentence
}

impl Example {
    pub fn tokens(&self) -> impl Iterator<Item = (&str, &str)> {
        let right = self.right.iter().enumerate();
        right.filter_map(|(cohort, right)| Some((self.sentence.form(cohort), &*right.first()?.1)))
    }

    /// Whether a reading offered at a position of the lattice is right.
    pub fn is_right(&self, position: usize, reading: usize, analysis: &Analysis) -> bool {
        let Some(right) = self.right.get(position.wrapping_sub(1)) else { return true };
        let is_plain = self.sentence.notation == Notation::Plain;
        right.iter().any(|(number, tags)| if is_plain { **tags == analysis.tags } else { *number as usize == reading })
    }
}
