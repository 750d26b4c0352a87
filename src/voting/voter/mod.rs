//! Tags a sentence by votes: builds its lattice, finds the longest path, and keeps the winners.

mod dot;
mod explain;
mod readings;
#[cfg(test)]
mod reference;
mod word_types;

use crate::Result;
use crate::text::sentence::{Notation, Reading, Sentence, Span};
use crate::voting::cascade::Runner;
use crate::voting::lattice::{Candidate, Lattice, Search};
use crate::voting::local::{Contexts, Voted};
use crate::voting::model::Model;
pub use explain::{ExplainedReading, ExplainedToken, Explanation, RuleVote};
use word_types::{Choice, WordTypes};

/// A thread forgets what it has worked out about words and states when that grows past this.
const MOST_CACHE_BYTES: usize = 24 << 20;

/// Which readings a token keeps. The best path's comes first.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Keep {
    #[default]
    Best,
    /// Those on a path within so many votes of the best, nearest first. With 0, the ties.
    Within(u32),
    /// The others follow in the order that they came.
    All,
}

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Choosing {
    pub keep: Keep,
    /// Whether to set [`Reading::margin`].
    pub margins: bool,
}

/// For each of a sentence's readings: a vote to add, or `None` to leave it out. Empty for no changes.
pub(crate) type Adjustments = [Option<i32>];

/// One thread's buffers and caches for a model.
#[derive(Debug)]
pub(crate) struct Voter {
    model: Model,
    runner: Runner,
    word_types: WordTypes,
    /// The current sentence's word types, from `<BS>` to `<ES>`.
    types: Vec<u32>,
    contexts: Contexts,
    lattice: Lattice,
    search: Search,
    kept: Vec<usize>,
    offered: Vec<Reading>,
}

impl Voter {
    pub fn new(model: &Model) -> Self {
        let mut runner = Runner::new(&model.tables().cascade);
        let word_types = WordTypes::new(model.tables(), &mut runner.classifier, Notation::Plain);
        let contexts = Contexts::new(&model.tables().local);
        let (types, lattice, search, kept, offered) = Default::default();
        Self { model: model.clone(), runner, word_types, types, contexts, lattice, search, kept, offered }
    }

    /// Replaces the readings by the chosen ones. They are chosen from the lexicon's if the notation is
    /// plain, and else from the sentence's own.
    pub fn tag(&mut self, sentence: &mut Sentence, adjustments: &Adjustments, choosing: Choosing) -> Result<()> {
        if sentence.cohorts.is_empty() {
            return Ok(());
        }
        self.fill(sentence, adjustments, false);
        if choosing.margins || matches!(choosing.keep, Keep::Within(_)) {
            self.search_both_ways(sentence)?;
        } else if !self.search.run_pruned(&self.lattice, &self.model.tables().cascade) {
            self.search_forward(sentence)?;
        }
        self.choose(sentence, choosing);
        Ok(())
    }

    /// Gives a plain sentence all the lexicon's readings, in the order that [`Adjustments`] counts them.
    pub fn offer(&mut self, sentence: &mut Sentence) {
        if sentence.notation != Notation::Plain {
            return;
        }
        self.look_up(sentence);
        sentence.offer(|sentence, cohort| {
            for choice in self.word_types.choices(self.types[cohort + 1]) {
                sentence.offer_reading(self.word_types.readings.text(choice.reading));
            }
        });
    }

    /// For each reading that the sentence is offered: how far its best path is ahead of its rivals'.
    pub fn margins(&mut self, sentence: &Sentence) -> Result<Vec<Option<i32>>> {
        self.fill(sentence, &[], false);
        self.search_both_ways(sentence)?;
        let mut margins = vec![None; sentence.readings.len()];
        for (cohort, position) in sentence.cohorts.iter().zip(1..) {
            for (reading, candidate) in cohort.readings.range().zip(self.lattice.range(position as u32)) {
                margins[reading] = self.margin(position, candidate);
            }
        }
        Ok(margins)
    }

    fn margin(&self, position: usize, candidate: usize) -> Option<i32> {
        let margin = self.search.margin(&self.lattice, position, candidate)?;
        Some(margin.clamp(i32::MIN.into(), i32::MAX.into()) as i32)
    }

    fn look_up(&mut self, sentence: &Sentence) {
        if self.runner.bytes() > MOST_CACHE_BYTES {
            *self = Self::new(&self.model);
        }
        let (tables, classifier) = (self.model.tables(), &mut self.runner.classifier);
        if self.word_types.bytes() > MOST_CACHE_BYTES || self.word_types.notation != sentence.notation {
            self.word_types = WordTypes::new(tables, classifier, sentence.notation);
        }
        self.word_types.look_up(tables, classifier, sentence, &mut self.types);
    }

    /// Votes on a token with one reading change no choice, so they are only added up if the score must be `whole`.
    fn fill(&mut self, sentence: &Sentence, adjustments: &Adjustments, whole: bool) {
        self.look_up(sentence);
        fill_lattice(self, sentence, adjustments, whole);
    }

    fn search_both_ways(&mut self, sentence: &Sentence) -> Result<()> {
        self.search_forward(sentence)?;
        self.search.run_backward(&self.lattice, &self.model.tables().cascade, &mut self.runner);
        Ok(())
    }

    fn search_forward(&mut self, sentence: &Sentence) -> Result<()> {
        let found = self.search.run(&self.lattice, &self.model.tables().cascade, &mut self.runner);
        found.map_err(|error| error.at_line(sentence.line))
    }

    /// The text of a candidate at a cohort, which had the `offered` readings.
    #[inline(always)]
    fn text_of(&self, sentence: &mut Sentence, cohort: usize, candidate: usize) -> Option<Span> {
        let reading = self.lattice.items()[candidate].reading as usize;
        if sentence.notation == Notation::Plain {
            let choice = &self.word_types.choices(self.types[cohort + 1])[reading];
            return Some(sentence.store(self.word_types.readings.text(choice.reading)));
        }
        self.offered[sentence.cohorts[cohort].readings.range()].get(reading).map(|reading| reading.text)
    }

    fn choose(&mut self, sentence: &mut Sentence, Choosing { keep, margins }: Choosing) {
        std::mem::swap(&mut self.offered, &mut sentence.readings);
        sentence.readings.clear();
        for cohort in 0..sentence.cohorts.len() {
            let (position, start) = (cohort + 1, sentence.readings.len());
            let best = self.search.path[position] as usize;
            let mut add = |voter: &Self, candidate| {
                if let Some(text) = voter.text_of(sentence, cohort, candidate) {
                    let margin = if margins { voter.margin(position, candidate) } else { None };
                    sentence.readings.push(Reading { text, margin });
                }
            };
            add(self, best);
            if keep != Keep::Best {
                self.kept.clear();
                self.kept.extend(self.lattice.range(position as u32).filter(|&other| other != best));
                if let Keep::Within(votes) = keep {
                    let behind = |&other: &usize| self.search.score.saturating_sub(self.search.score_through(other));
                    self.kept.retain(|other| behind(other) <= votes.into());
                    self.kept.sort_by_key(behind);
                }
                self.kept.iter().for_each(|&other| add(self, other));
            }
            sentence.cohorts[cohort].readings = Span::new(start..sentence.readings.len());
        }
    }
}

/// The adjustments of the readings at a lattice position. None may leave a token without readings.
pub(crate) fn adjustments_at<'a>(
    adjustments: &'a Adjustments,
    sentence: &Sentence,
    position: usize,
) -> &'a Adjustments {
    let cohort = sentence.cohorts.get(position.wrapping_sub(1));
    let own = cohort.and_then(|cohort| adjustments.get(cohort.readings.range()));
    own.filter(|own| own.iter().any(Option::is_some)).unwrap_or_default()
}

#[multiversion::multiversion(targets("x86_64+avx2"))]
fn fill_lattice(voter: &mut Voter, sentence: &Sentence, adjustments: &Adjustments, whole: bool) {
    let Voter { model, word_types, types, contexts, lattice, .. } = voter;
    lattice.clear();
    for (start, stretch) in (0..).step_by(Contexts::STRETCH).zip(types.chunks(Contexts::STRETCH)) {
        let (mut voted, mut count) = ([Voted::default(); Contexts::STRETCH], 0);
        for (position, &word_type) in (0..).zip(stretch) {
            let (choices, columns) = word_types.count_and_columns(word_type);
            voted[count % Contexts::STRETCH] = Voted { position, columns };
            count += usize::from(choices > 1 || whole);
        }
        contexts.gather(&model.tables().local, (&word_types.records, types), start, &voted[..count]);
        let mut token = 0;
        for (position, &word_type) in (start..).zip(stretch) {
            let choices = word_types.choices(word_type);
            if let ([only], false) = (choices, whole) {
                lattice.push([Candidate { vote: 0, symbol: only.symbol, reading: 0 }]);
                continue;
            }
            let context = contexts.of_token(token);
            token += 1;
            let candidate = |(reading, choice): (usize, &Choice)| {
                let vote = context.get(choice.column as usize).copied().unwrap_or_else(|| {
                    let columns = word_types.readings.context_columns(choice.reading).iter();
                    columns.fold(0i32, |sum, &column| sum.wrapping_add(context[column as usize]))
                });
                Candidate { vote: vote.wrapping_add(choice.vote), symbol: choice.symbol, reading: reading as u32 }
            };
            let candidates = choices.iter().enumerate().map(candidate);
            match if adjustments.is_empty() { adjustments } else { adjustments_at(adjustments, sentence, position) } {
                [] => lattice.push(candidates),
                own => lattice.push(candidates.zip(own).filter_map(|(candidate, &added)| {
                    Some(Candidate { vote: candidate.vote.wrapping_add(added?), ..candidate })
                })),
            };
        }
    }
}
