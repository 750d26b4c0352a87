//! The lattices that training learns from. Each fold of the corpus gets its readings from a lexicon of
//! the other folds, so training meets unknown words and missing readings as often as tagging will.

use hashbrown::{HashMap, HashSet};

use super::entries::Estimator;
use super::weights::SCALE;
use crate::Result;
use crate::text::sentence::{Notation, Sentence};
use crate::train::corpus::Example;
use crate::train::removals::Records;
use crate::train::silver::TrainingText;
use crate::train::{Removals, Training};
use crate::voting::features::{Analysis, BEGIN, END, Word, lower_case};
use crate::voting::lexicon::{Lexicon, Offered, count_entries};
use crate::voting::model::Hybrid;

/// The folds are runs of sentences, so that a document's own words are unknown in it.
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
    /// The lexicon did not offer the right reading at this position, and it was added.
    pub lacks_gold: bool,
}

#[derive(Debug, Clone)]
pub(super) struct Position {
    pub word: u32,
    pub choices: Box<[Choice]>,
}

impl Position {
    pub fn is_ambiguous(&self) -> bool {
        self.choices.len() > 1
    }
}

/// One sentence, from `<BS>` to `<ES>`.
#[derive(Debug)]
pub(super) struct Lattice {
    pub positions: Vec<Position>,
    pub is_silver: bool,
}

#[derive(Debug, Default)]
pub(super) struct Lattices {
    pub words: Vec<Word>,
    pub analyses: Vec<Analysis>,
    analysis_ids: HashMap<Analysis, u32>,
    pub sentences: Vec<Lattice>,
}

impl Lattices {
    pub fn new(
        training: &Training,
        text: &TrainingText<'_>,
        estimator: Estimator<'_>,
        step: impl Fn(),
    ) -> Result<Self> {
        let mut lattices = Self::default();
        let pruning = training.grammar_for(Hybrid::CgFirst);
        let prunes = pruning.is_some();
        let mut removals = pruning.or(training.grammar_for(Hybrid::Soft)).map(|grammar| grammar.removals());
        for fold in 0..FOLDS {
            let lexicon = lexicon_for(fold, training, text, estimator)?;
            let mut types = HashMap::new();
            for (example, is_silver) in text.fold(fold, FOLDS) {
                let mut positions = lattices.offered(example, &lexicon, &mut types);
                if let Some(removals) = &mut removals {
                    lattices.mark_removals(&mut positions, &example.sentence, removals)?;
                }
                for (cohort, (position, right)) in positions[1..].iter_mut().zip(&example.right).enumerate() {
                    if prunes && position.choices.iter().any(|choice| choice.removed_by.is_none()) {
                        position.choices =
                            position.choices.iter().filter(|it| it.removed_by.is_none()).cloned().collect();
                    }
                    let right = right.first().map(|(_, tags)| &**tags);
                    let is_overruled =
                        is_silver && right.is_some_and(|tags| text.is_overruled(example.sentence.form(cohort), tags));
                    if !is_overruled && position.choices.iter().any(|choice| choice.right) {
                        continue;
                    }
                    match right.filter(|_| example.sentence.notation == Notation::Plain && !prunes && !is_overruled) {
                        // The lexicon would have missed it, but it teaches what to make of such a reading elsewhere.
                        Some(tags) => {
                            let analysis = lattices.intern(Analysis::of_tags(tags));
                            let lexical = (estimator.guessing.least_share as f32).ln();
                            let missed = Choice { analysis, lexical, right: true, removed_by: None, lacks_gold: true };
                            let choices = position.choices.iter().chain([&missed]);
                            position.choices = choices.map(|choice| Choice { lacks_gold: true, ..*choice }).collect();
                        }
                        None => position.choices.iter_mut().for_each(|choice| choice.right = true),
                    }
                }
                lattices.sentences.push(Lattice { positions, is_silver });
                step();
            }
        }
        Ok(lattices)
    }

    /// Every position of every sentence.
    pub fn positions(&self) -> impl Iterator<Item = &Position> {
        self.sentences.iter().flat_map(|lattice| &lattice.positions)
    }

    /// How the grammar's rules did on gold, wherever that tells right readings from wrong ones.
    pub fn records(&self) -> Records {
        let mut records = Records::default();
        let gold = self.sentences.iter().filter(|lattice| !lattice.is_silver).flat_map(|lattice| &lattice.positions);
        for Position { choices, .. } in gold.filter(|position| position.choices.iter().any(|choice| !choice.right)) {
            records.count(choices.iter().map(|choice| (choice.removed_by, choice.right)));
        }
        records
    }

    /// A sentence's positions with the readings on offer. `types` keeps those of the words that were looked up before.
    fn offered<'a>(
        &mut self,
        example: &'a Example,
        lexicon: &Lexicon,
        types: &mut HashMap<&'a str, Position>,
    ) -> Vec<Position> {
        let sentence = &example.sentence;
        let position = |at: usize| {
            let cohort = at.checked_sub(1).filter(|&cohort| cohort < sentence.cohorts.len());
            let mut position = match cohort {
                Some(cohort) if sentence.notation != Notation::Plain => self.add(lexicon.offered_at(sentence, cohort)),
                _ => {
                    let form = cohort.map_or(if at == 0 { BEGIN } else { END }, |cohort| sentence.form(cohort));
                    types.entry(form).or_insert_with(|| self.add(lexicon.offered(form))).clone()
                }
            };
            for (reading, choice) in position.choices.iter_mut().enumerate() {
                choice.right = example.is_right(at, reading, &self.analyses[choice.analysis as usize]);
            }
            position
        };
        (0..sentence.cohorts.len() + 2).map(position).collect()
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
            lacks_gold: false,
        };
        let choices = analyses.into_iter().zip(votes).map(choice).collect();
        Position { word: self.words.len() as u32 - 1, choices }
    }
}

/// The lexicon that tags one fold.
fn lexicon_for(fold: usize, training: &Training, text: &TrainingText<'_>, estimator: Estimator<'_>) -> Result<Lexicon> {
    let mut counted = count_entries(text.tokens_outside(fold, FOLDS).chain(training.further_tokens()));
    if counted.is_empty() {
        counted = count_entries(text.tokens());
    }
    let own = text.fold(fold, FOLDS).filter(|_| estimator.predictions.is_some());
    let forms: HashSet<_> = own.flat_map(|(example, _)| example.tokens()).map(|(form, _)| form).collect();
    let words: HashSet<_> = forms.into_iter().map(|form| Word::new(form).lower).collect();
    estimator.lexicon(counted, |form| words.contains(&lower_case(form)))
}
