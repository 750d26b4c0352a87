//! A training corpus, whichever way its readings came.

use std::collections::BTreeSet;

use hashbrown::HashSet;
use smallvec::SmallVec;

use crate::text::alignment::{Answered, right_readings};
use crate::text::sentence::{Notation, Sentence};
use crate::voting::features::Analysis;
use crate::voting::lexicon::Entry;

/// A sentence as the tagger would be given it, and what is right in it.
#[derive(Debug, Clone)]
pub(super) struct Lesson {
    /// In plain notation its readings are the right ones, and the lexicon offers the rivals.
    pub sentence: Sentence,
    /// By cohort: its right readings' numbers and tags. None, if gold does not say or it is not offered.
    pub right: Vec<SmallVec<[(u32, String); 1]>>,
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
    pub(super) lessons: Vec<Lesson>,
    pub(super) rivals: Rivals,
}

impl Corpus {
    pub fn of_gold<'a>(gold: impl IntoIterator<Item = &'a Sentence>) -> Self {
        let mut rivals = Rivals::Lexicon;
        let lesson = |gold: &Sentence| {
            if gold.notation != Notation::Plain {
                rivals = Rivals::UnseenAnalyser;
            }
            let cohorts = 0..gold.cohorts.len();
            let sentence = Sentence { line: gold.line, ..Sentence::of_forms(cohorts.clone().map(|at| gold.form(at))) };
            let tags = |at| right_readings(gold, at).map(|text| Analysis::parse(text, gold.notation).tags);
            Lesson { sentence, right: cohorts.map(|at| (0..).zip(tags(at)).collect()).collect() }
        };
        let lessons = gold.into_iter().map(lesson).collect();
        Self { lessons, rivals }
    }

    /// An analyser's sentences, aligned with gold.
    pub fn of_analysed<'a>(analysed: impl IntoIterator<Item = &'a Answered>) -> Self {
        let lesson = |Answered { sentence, answers }: &Answered| {
            let right = answers.iter().enumerate().map(|(cohort, answer)| {
                let text = |reading: u32| sentence.str(sentence.readings_of(cohort)[reading as usize].text);
                answer
                    .right
                    .iter()
                    .map(|&reading| (reading, Analysis::parse(text(reading), sentence.notation).tags))
                    .collect()
            });
            Lesson { sentence: sentence.clone(), right: right.collect() }
        };
        let lessons: Vec<_> = analysed.into_iter().map(lesson).collect();
        let is_plain = lessons.iter().all(|lesson| lesson.sentence.notation == Notation::Plain);
        Self { lessons, rivals: if is_plain { Rivals::Lexicon } else { Rivals::Analyser } }
    }

    /// Each form with its first right reading's tags.
    pub(super) fn tokens(&self) -> impl Iterator<Item = (&str, &str)> {
        self.lessons.iter().flat_map(Lesson::tokens)
    }

    /// The readings that gold or the analyser has and the lexicon lacks, in order.
    pub(super) fn readings_beyond(&self, entries: &[Entry]) -> Vec<String> {
        let mut readings = BTreeSet::from_iter(
            self.tokens().map(|(_, tags)| tags).collect::<HashSet<_>>().into_iter().map(str::to_owned),
        );
        let mut seen = HashSet::new();
        for Lesson { sentence, .. } in self.lessons.iter().filter(|lesson| lesson.sentence.notation != Notation::Plain)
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

impl Lesson {
    pub fn tokens(&self) -> impl Iterator<Item = (&str, &str)> {
        let right = self.right.iter().enumerate();
        right.filter_map(|(cohort, right)| Some((self.sentence.form(cohort), right.first()?.1.as_str())))
    }

    /// Whether a reading offered at a position of the lattice is right.
    pub fn is_right(&self, position: usize, reading: usize, analysis: &Analysis) -> bool {
        let Some(right) = self.right.get(position.wrapping_sub(1)) else { return true };
        let is_plain = self.sentence.notation == Notation::Plain;
        right.iter().any(|(number, tags)| if is_plain { *tags == analysis.tags } else { *number as usize == reading })
    }
}
