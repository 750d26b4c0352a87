//! The lattices that training learns from. Each part of the corpus gets its readings from a lexicon of
//! the other parts, so training meets unknown words and missing readings as often as tagging will.

use hashbrown::{HashMap, HashSet};

use super::SCALE;
use crate::Result;
use crate::lexicon::{Guessing, Lexicon, Offered, count_entries, drop_slips};
use crate::sentence::Notation;
use crate::token::{Analysis, BEGIN, END, Token, Word, compose, fold_case};
use crate::train::corpus::Lesson;
use crate::train::{Corpus, Training};

/// The parts are runs of sentences, so that a document's own words are unknown in it.
const FOLDS: usize = 10;

#[derive(Debug, Clone)]
pub(super) struct Choice {
    pub analysis: u32,
    /// The logarithm of its estimated share of the word.
    pub lexical: f32,
    /// Where gold is silent or not offered, every choice is right.
    pub right: bool,
}

#[derive(Debug, Clone)]
pub(super) struct Position {
    pub word: u32,
    pub choices: Vec<Choice>,
}

#[derive(Debug, Default)]
pub(super) struct Lattices {
    pub words: Vec<Word>,
    /// By word: whether the rest of the corpus has it, in any case.
    pub known: Vec<bool>,
    pub analyses: Vec<Analysis>,
    analysis_ids: HashMap<Analysis, u32>,
    pub sentences: Vec<Vec<Position>>,
}

impl Lattices {
    pub fn new(training: &Training, corpus: &Corpus, guessing: Guessing, step: impl Fn()) -> Result<Self> {
        let mut lattices = Self::default();
        let lessons = &corpus.lessons;
        for fold in 0..FOLDS {
            let (start, end) = (lessons.len() * fold / FOLDS, lessons.len() * (fold + 1) / FOLDS);
            let others = || lessons[..start].iter().chain(&lessons[end..]).flat_map(Lesson::tokens);
            let mut entries = count_entries(others().chain(training.further_tokens()));
            if entries.is_empty() {
                entries = count_entries(corpus.tokens());
            }
            drop_slips(&mut entries);
            let lexicon = Lexicon::estimated(&entries, guessing)?;
            let known: HashSet<_> = entries.iter().map(|entry| fold_case(&compose(&entry.form))).collect();
            let mut types = HashMap::new();
            for lesson in &lessons[start..end] {
                let sentence = &lesson.sentence;
                let mut positions = Vec::new();
                for at in 0..sentence.cohorts.len() + 2 {
                    let cohort = at.checked_sub(1).filter(|&cohort| cohort < sentence.cohorts.len());
                    let mut position = match cohort {
                        Some(cohort) if sentence.notation != Notation::Plain => {
                            lattices.add(lexicon.offered_at(sentence, cohort), &known)
                        }
                        _ => {
                            let form = cohort.map_or(if at == 0 { BEGIN } else { END }, |cohort| sentence.form(cohort));
                            types.entry(form).or_insert_with(|| lattices.add(lexicon.offered(form), &known)).clone()
                        }
                    };
                    for (reading, choice) in position.choices.iter_mut().enumerate() {
                        choice.right = lesson.is_right(at, reading, &lattices.analyses[choice.analysis as usize]);
                    }
                    if !position.choices.iter().any(|choice| choice.right) {
                        if super::knob("GAP", 0.0) > 0.0
                            && sentence.notation == Notation::Plain
                            && let Some(right) = lesson.right[at - 1].first()
                        {
                            let analysis = lattices.intern(Analysis::of_tags(&right.1));
                            position.choices.push(Choice {
                                analysis,
                                lexical: (guessing.least_share as f32).ln(),
                                right: true,
                            });
                        } else {
                            position.choices.iter_mut().for_each(|choice| choice.right = true);
                        }
                    }
                    positions.push(position);
                }
                lattices.sentences.push(positions);
                step();
            }
        }
        Ok(lattices)
    }

    fn intern(&mut self, analysis: Analysis) -> u32 {
        *self.analysis_ids.entry(analysis).or_insert_with_key(|analysis| {
            self.analyses.push(analysis.clone());
            self.analyses.len() as u32 - 1
        })
    }

    fn add(&mut self, Offered { word, analyses, votes }: Offered, known: &HashSet<String>) -> Position {
        self.known.push(known.contains(&word.lower) || crate::token::is_boundary(&word.form));
        self.words.push(word);
        let choice = |(analysis, vote)| Choice {
            analysis: self.intern(analysis),
            lexical: (vote - 100) as f32 / SCALE,
            right: false,
        };
        let choices = analyses.into_iter().zip(votes).map(choice).collect();
        Position { word: self.words.len() as u32 - 1, choices }
    }

    pub fn token(&self, position: &Position, choice: usize) -> Token<'_> {
        let analysis = &self.analyses[position.choices[choice].analysis as usize];
        Token { word: &self.words[position.word as usize], analysis }
    }
}
