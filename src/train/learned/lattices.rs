//! The lattices that training learns from. Each part of the corpus gets its readings from a lexicon of
//! the other parts, so training meets unknown words and missing readings as often as tagging will.

use hashbrown::HashMap;

use super::SCALE;
use crate::Result;
use crate::text::sentence::{Notation, Sentence};
use crate::train::corpus::Lesson;
use crate::train::{Corpus, Removals, Training};
use crate::voting::features::{Analysis, BEGIN, END, Token, Word};
use crate::voting::lexicon::{Guessing, Lexicon, Offered, count_entries, drop_slips};
use crate::voting::model::Hybrid;

/// The parts are runs of sentences, so that a document's own words are unknown in it.
const FOLDS: usize = 10;

#[derive(Debug, Clone)]
pub(super) struct Choice {
    pub analysis: u32,
    /// The logarithm of its estimated share of the word.
    pub lexical: f32,
    /// Where gold is silent or not offered, every choice is right.
    pub right: bool,
    /// The grammar's rule that would remove it.
    pub removed_by: Option<u32>,
}

#[derive(Debug, Clone)]
pub(super) struct Position {
    pub word: u32,
    pub choices: Vec<Choice>,
}

#[derive(Debug, Default)]
pub(super) struct Lattices {
    pub words: Vec<Word>,
    pub analyses: Vec<Analysis>,
    analysis_ids: HashMap<Analysis, u32>,
    pub sentences: Vec<Vec<Position>>,
}

impl Lattices {
    pub fn new(training: &Training, corpus: &Corpus, guessing: Guessing, step: impl Fn()) -> Result<Self> {
        let mut lattices = Self::default();
        let lessons = &corpus.lessons;
        let pruning = training.grammar_for(Hybrid::CgFirst);
        let prunes = pruning.is_some();
        let mut removals = pruning.or(training.grammar_for(Hybrid::Soft)).map(|grammar| grammar.removals());
        for fold in 0..FOLDS {
            let (start, end) = (lessons.len() * fold / FOLDS, lessons.len() * (fold + 1) / FOLDS);
            let others = || lessons[..start].iter().chain(&lessons[end..]).flat_map(Lesson::tokens);
            let mut entries = count_entries(others().chain(training.further_tokens()));
            if entries.is_empty() {
                entries = count_entries(corpus.tokens());
            }
            drop_slips(&mut entries);
            let lexicon = Lexicon::estimated(&entries, guessing)?;
            let mut types = HashMap::new();
            for lesson in &lessons[start..end] {
                let sentence = &lesson.sentence;
                let mut positions = Vec::new();
                for at in 0..sentence.cohorts.len() + 2 {
                    let cohort = at.checked_sub(1).filter(|&cohort| cohort < sentence.cohorts.len());
                    let mut position = match cohort {
                        Some(cohort) if sentence.notation != Notation::Plain => {
                            lattices.add(lexicon.offered_at(sentence, cohort))
                        }
                        _ => {
                            let form = cohort.map_or(if at == 0 { BEGIN } else { END }, |cohort| sentence.form(cohort));
                            types.entry(form).or_insert_with(|| lattices.add(lexicon.offered(form))).clone()
                        }
                    };
                    for (reading, choice) in position.choices.iter_mut().enumerate() {
                        choice.right = lesson.is_right(at, reading, &lattices.analyses[choice.analysis as usize]);
                    }
                    positions.push(position);
                }
                if let Some(removals) = &mut removals {
                    lattices.mark_removals(&mut positions, sentence, removals)?;
                }
                for (position, right) in positions[1..].iter_mut().zip(&lesson.right) {
                    if prunes && position.choices.iter().any(|choice| choice.removed_by.is_none()) {
                        position.choices.retain(|choice| choice.removed_by.is_none());
                    }
                    if position.choices.iter().any(|choice| choice.right) {
                        continue;
                    }
                    match right.first().filter(|_| sentence.notation == Notation::Plain && !prunes) {
                        // The lexicon would have missed it, but what surrounds it still teaches.
                        Some((_, tags)) => {
                            let analysis = lattices.intern(Analysis::of_tags(tags));
                            let lexical = (guessing.least_share as f32).ln();
                            position.choices.push(Choice { analysis, lexical, right: true, removed_by: None });
                        }
                        None => position.choices.iter_mut().for_each(|choice| choice.right = true),
                    }
                }
                lattices.sentences.push(positions);
                step();
            }
        }
        Ok(lattices)
    }

    fn mark_removals(
        &self,
        positions: &mut [Position],
        sentence: &Sentence,
        removals: &mut Removals<'_>,
    ) -> Result<()> {
        let tags = |choice: &Choice| self.analyses[choice.analysis as usize].tags.as_str();
        let rules = removals.of(sentence, |cohort| positions[cohort + 1].choices.iter().map(tags))?;
        for (position, rules) in positions[1..].iter_mut().zip(rules) {
            position.choices.iter_mut().zip(rules).for_each(|(choice, rule)| choice.removed_by = rule);
        }
        Ok(())
    }

    fn intern(&mut self, analysis: Analysis) -> u32 {
        *self.analysis_ids.entry(analysis).or_insert_with_key(|analysis| {
            self.analyses.push(analysis.clone());
            self.analyses.len() as u32 - 1
        })
    }

    fn add(&mut self, Offered { word, analyses, votes }: Offered) -> Position {
        self.words.push(word);
        let choice = |(analysis, vote)| Choice {
            analysis: self.intern(analysis),
            lexical: (vote - 100) as f32 / SCALE,
            right: false,
            removed_by: None,
        };
        let choices = analyses.into_iter().zip(votes).map(choice).collect();
        Position { word: self.words.len() as u32 - 1, choices }
    }

    pub fn token(&self, position: &Position, choice: usize) -> Token<'_> {
        let analysis = &self.analyses[position.choices[choice].analysis as usize];
        Token { word: &self.words[position.word as usize], analysis }
    }
}
