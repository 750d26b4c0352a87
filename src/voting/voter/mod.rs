//! Tags a sentence by votes: builds its lattice, finds the longest path, and keeps the winners.

mod explain;
#[cfg(test)]
mod reference;
mod types;

use crate::Result;
use crate::text::sentence::{Notation, Reading, Sentence, Span};
use crate::voting::cascade::Runner;
use crate::voting::explain::Finder;
pub use crate::voting::explain::{ExplainedToken, Explanation, RuleVote};
use crate::voting::lattice::{Lattice, Paths, Search};
use crate::voting::local::{Contexts, Voted};
use crate::voting::model::Model;
use crate::voting::word_types::{SEVERAL_COLUMNS, WordTypeId, WordTypes};

/// A thread forgets what it has worked out about words, or about states, when that grows past this. It holds about
/// 90,000 English word types, and with both full a process stays under 100 MB.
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

/// How much a search must find out.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Wanted {
    BestPath,
    /// The best path through each candidate too.
    Margins,
    /// Their true scores too. Otherwise the votes on a token with one reading are left out, since they change no choice.
    WholeScores,
}

/// One thread's buffers and caches for a model. Reuse it across sentences: it caches each word's readings.
#[derive(Debug)]
pub(crate) struct Voter {
    model: Model,
    /// How many more tokens to tag before an extended model is compiled whole.
    patience: Option<usize>,
    runner: Runner,
    word_types: WordTypes,
    /// The current sentence's word types, from `<BS>` to `<ES>`.
    types: Vec<WordTypeId>,
    contexts: Contexts,
    lattice: Lattice,
    search: Search,
    kept: Vec<usize>,
    offered: Vec<Reading>,
    finder: Option<Finder>,
}

impl Voter {
    pub fn new(model: &Model) -> Self {
        Self::for_notation(model, Notation::Plain)
    }

    /// One whose word types start out in this notation.
    pub fn for_notation(model: &Model, notation: Notation) -> Self {
        let tables = model.tables();
        let mut runner = Runner::new(&tables.cascade);
        let word_types = WordTypes::new(tables.basis(), &mut runner.classifier, notation);
        let (model, patience, contexts) = (model.clone(), model.patience(), Contexts::new(&tables.local));
        let (types, lattice, search, kept, offered, finder) = Default::default();
        Self { model, patience, runner, word_types, types, contexts, lattice, search, kept, offered, finder }
    }

    /// Replaces the readings by the chosen ones. They are chosen from the lexicon's if the notation is
    /// plain, and else from the sentence's own.
    pub fn tag(&mut self, sentence: &mut Sentence, adjustments: &Adjustments, choosing: Choosing) -> Result<()> {
        if sentence.cohorts.is_empty() {
            return Ok(());
        }
        let needs_margins = choosing.margins || matches!(choosing.keep, Keep::Within(_));
        self.search(sentence, adjustments, if needs_margins { Wanted::Margins } else { Wanted::BestPath })?;
        if sentence.notation == Notation::Plain && choosing.keep == Keep::Best && !choosing.margins {
            self.choose_best_tags(sentence);
        } else {
            self.choose(sentence, choosing);
        }
        Ok(())
    }

    /// Gives a plain sentence all the lexicon's readings, in the order that [`Adjustments`] counts them.
    pub fn offer(&mut self, sentence: &mut Sentence) {
        if sentence.notation != Notation::Plain {
            return;
        }
        self.look_up(sentence);
        let records = self.word_types.records(&self.model.tables().word_types);
        sentence.offer(|sentence, cohort| {
            for candidate in records.candidates(self.types[cohort + 1]) {
                let text = self.word_types.readings().store(candidate.reading, sentence);
                sentence.readings.push(Reading { text, margin: None });
            }
        });
    }

    /// For each reading that the sentence is offered: how far its best path is ahead of its rivals'.
    pub fn margins(&mut self, sentence: &Sentence) -> Result<Vec<Option<i32>>> {
        self.search(sentence, &[], Wanted::Margins)?;
        let mut margins = vec![None; sentence.readings.len()];
        for (cohort, position) in sentence.cohorts.iter().zip(1..) {
            for (reading, candidate) in cohort.readings.range().zip(self.lattice.range(position)) {
                margins[reading] = self.margin(position, candidate);
            }
        }
        Ok(margins)
    }

    fn margin(&self, position: usize, candidate: usize) -> Option<i32> {
        let margin = self.search.margin(&self.lattice, position, candidate)?;
        Some(margin.clamp(i32::MIN.into(), i32::MAX.into()) as i32)
    }

    /// Fills [`Self::types`].
    fn look_up(&mut self, sentence: &Sentence) {
        if self.runner.bytes() > MOST_CACHE_BYTES {
            *self = Self { patience: self.patience, ..Self::new(&self.model) };
        }
        let (tables, classifier) = (self.model.tables(), &mut self.runner.classifier);
        if self.word_types.bytes() > MOST_CACHE_BYTES || self.word_types.notation != sentence.notation {
            self.word_types = WordTypes::new(tables.basis(), classifier, sentence.notation);
        }
        self.word_types.look_up((tables.basis(), &tables.word_types), classifier, sentence, &mut self.types);
    }

    /// Builds the sentence's lattice and searches it.
    fn search(&mut self, sentence: &Sentence, adjustments: &Adjustments, wanted: Wanted) -> Result<()> {
        if let Some(patience) = self.patience {
            self.patience = patience.checked_sub(sentence.cohorts.len());
            if self.patience.is_none() {
                self.switch_to_whole_model();
            }
        }
        let mut found = fill_and_search(self, sentence, adjustments, wanted);
        // A long local rule can need many states in an extended model's cascade, and none once it is compiled.
        if found.is_err() && self.patience.take().is_some() && self.switch_to_whole_model() {
            found = fill_and_search(self, sentence, adjustments, wanted);
        }
        found.map_err(|error| error.at_line(sentence.line))
    }

    /// Says whether it did. Rules that pass a limit when compiled together go on as they were.
    #[cold]
    fn switch_to_whole_model(&mut self) -> bool {
        self.model.compiled_whole().map(|whole| *self = Self::new(&whole)).is_ok()
    }

    /// Gives the lattice the candidates of [`Self::types`], with the votes of their contexts.
    #[inline(always)]
    fn fill(&mut self, wanted: Wanted) {
        let Self { model, word_types, types, contexts, lattice, .. } = self;
        let (records, local) = (word_types.records(&model.tables().word_types), &*model.tables().local);
        lattice.clear();
        for (start, stretch) in (0..).step_by(Contexts::STRETCH).zip(types.chunks(Contexts::STRETCH)) {
            // Every token is written down, and only those that need votes are counted, so that there is no branch.
            let (mut voted, mut count) = ([Voted::default(); Contexts::STRETCH], 0);
            for (position, &word_type) in (0..).zip(stretch) {
                let (head, candidates) = records.get(word_type);
                lattice.push_padded(candidates, head.count as usize);
                voted[count % Contexts::STRETCH] = Voted { position, columns: head.columns };
                count += usize::from((head.count > 1) | (wanted == Wanted::WholeScores));
            }
            contexts.gather(local, |word| types.get(word).map(|&it| records.profile(it)), start, &voted[..count]);
            for (token, voted) in voted[..count].iter().enumerate() {
                let context = contexts.of_token(token);
                for candidate in lattice.at_mut(start + voted.position as usize) {
                    let vote = match context.get(usize::from(candidate.column)) {
                        Some(&vote) if candidate.column != SEVERAL_COLUMNS => vote,
                        _ => {
                            let columns = word_types.readings().context_columns(candidate.reading).iter();
                            columns.fold(0i32, |sum, &column| sum.wrapping_add(context[column as usize]))
                        }
                    };
                    candidate.vote = candidate.vote.wrapping_add(vote);
                }
            }
        }
    }

    fn adjust(&mut self, sentence: &Sentence, adjustments: &Adjustments) {
        self.lattice.retain(|position, candidate| {
            let own = adjustments_at(adjustments, sentence, position);
            let added = own.get(usize::from(candidate.offered_as)).copied().unwrap_or(Some(0));
            added.map(|added| candidate.vote = candidate.vote.wrapping_add(added)).is_some()
        });
    }

    /// The text of a candidate at a cohort, which had the `offered` readings.
    #[inline(always)]
    fn text_of(&self, sentence: &mut Sentence, cohort: usize, candidate: usize) -> Option<Span> {
        let candidate = &self.lattice.candidates()[candidate];
        if sentence.notation == Notation::Plain {
            return Some(self.word_types.readings().store(candidate.reading, sentence));
        }
        let offered = &self.offered[sentence.cohorts[cohort].readings.range()];
        offered.get(usize::from(candidate.offered_as)).map(|reading| reading.text)
    }

    /// What [`Self::choose`] does in the usual case: one tag from the lexicon for each word, and no margins.
    fn choose_best_tags(&self, sentence: &mut Sentence) {
        let (readings, candidates) = (self.word_types.readings(), self.lattice.candidates());
        sentence.readings.clear();
        for (cohort, &best) in self.search.path[1..=sentence.cohorts.len()].iter().enumerate() {
            let text = readings.store(candidates[best as usize].reading, sentence);
            sentence.readings.push(Reading { text, margin: None });
            sentence.cohorts[cohort].readings = Span::new(cohort..cohort + 1);
        }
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
                self.kept.extend(self.lattice.range(position).filter(|&other| other != best));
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

/// [`Voter::fill`], compiled twice: for any processor, and for those with AVX2.
#[multiversion::multiversion(targets("x86_64+avx2"))]
fn fill_lattice(voter: &mut Voter, wanted: Wanted) {
    voter.fill(wanted);
}

fn fill_and_search(voter: &mut Voter, sentence: &Sentence, adjustments: &Adjustments, wanted: Wanted) -> Result<()> {
    voter.look_up(sentence);
    fill_lattice(voter, wanted);
    if !adjustments.is_empty() {
        voter.adjust(sentence, adjustments);
    }
    search_lattice(voter, wanted)
}

fn search_lattice(voter: &mut Voter, wanted: Wanted) -> Result<()> {
    let Voter { model, runner, lattice, search, .. } = voter;
    let cascade = &model.tables().cascade;
    if wanted == Wanted::BestPath {
        return if search.run_pruned(lattice, cascade) {
            Ok(())
        } else {
            search.run(lattice, cascade, runner, Paths::Best)
        };
    }
    match search.run(lattice, cascade, runner, Paths::All) {
        Ok(()) => search.run_backward(lattice, cascade, runner),
        Err(_) if cascade.counted_rules() > 0 => search.run_forced(lattice, cascade, runner)?,
        Err(error) => return Err(error),
    }
    Ok(())
}
