//! Lets all that a grammar does reach the output: added and substituted tags, new, merged and removed cohorts.
//!
//! The votes choose among the analyser's readings, as they do otherwise, since those are what they were trained on.
//! Then the sentence is replaced by the grammar's output, and of that the readings that stem from the winners are
//! kept. Say the grammar turns `run<n>/run<vblex>` into `run<n><@OBJ>`:
//!
//! - If `run<n>` wins, the output is `run<n><@OBJ>`.
//! - If `run<vblex>` wins, it was removed before any MAP could reach it. So the grammar runs again on a sentence in
//!   which it has no rival, and the output is `run<vblex><@MAIN>`.
//!
//! Readings that a rule made have had no votes. Where they have rivals, the changed sentence is voted on too.

use smallvec::SmallVec;

use crate::Result;
use crate::cg::{self, RunOptions};
use crate::text::format::reread;
use crate::text::sentence::{Reading, Sentence, Span};
use crate::voting::voter::{Choosing, Voter};

/// A reading that the votes chose.
#[derive(Debug, Clone, Copy)]
struct Winner {
    /// 0 on the best path. Kept ties come after.
    rank: usize,
    margin: Option<i32>,
}

/// Buffers for one sentence at a time.
#[derive(Debug, Default)]
pub(super) struct Changes {
    offered: Vec<Reading>,
    ranges: Vec<Span>,
    /// Both by offered reading.
    winners: Vec<Option<Winner>>,
    withheld: Vec<bool>,
}

impl Changes {
    /// Notes which readings win, and leaves the sentence with all of them.
    pub fn vote(
        &mut self,
        voter: &mut Voter,
        sentence: &mut Sentence,
        adjustments: &[Option<i32>],
        choosing: Choosing,
    ) -> Result<()> {
        self.offered.clone_from(&sentence.readings);
        self.ranges.clear();
        self.ranges.extend(sentence.cohorts.iter().map(|cohort| cohort.readings));
        voter.tag(sentence, adjustments, choosing)?;
        self.winners.clear();
        for (cohort, &range) in sentence.cohorts.iter_mut().zip(&self.ranges) {
            let chosen = &sentence.readings[std::mem::replace(&mut cohort.readings, range).range()];
            self.winners.extend(self.offered[range.range()].iter().map(|offered| {
                let rank = chosen.iter().position(|chosen| chosen.text == offered.text)?;
                Some(Winner { rank, margin: chosen[rank].margin })
            }));
        }
        std::mem::swap(&mut sentence.readings, &mut self.offered);
        Ok(())
    }

    /// Runs the grammar again if it removed a winner in favour of a rival. The first time, only such winners lose their
    /// rivals. If the new context makes it remove another, all do.
    pub fn obey_votes(&mut self, grammar: &mut cg::Worker, sentence: &Sentence, margins: &[Option<i32>]) -> Result<()> {
        let is_best = |reading: usize| self.winners[reading].is_some_and(|winner| winner.rank == 0);
        self.withheld.clear();
        self.withheld.resize(self.winners.len(), false);
        for withholds_all in [false, true] {
            let removed_by = grammar.removed_by();
            let is_overruled = |range: &&Span| {
                range.range().any(|reading| is_best(reading) && removed_by[reading].is_some())
                    && range.range().any(|reading| !self.withheld[reading] && removed_by[reading].is_none())
            };
            let overruled = Vec::from_iter(self.ranges.iter().filter(is_overruled).copied());
            if overruled.is_empty() {
                break;
            }
            for reading in if withholds_all { &self.ranges } else { &overruled }.iter().flat_map(|it| it.range()) {
                self.withheld[reading] = !is_best(reading);
            }
            grammar.run_again(sentence, RunOptions { margins, withheld: &self.withheld, prints: true })?;
        }
        Ok(())
    }

    /// Replaces the sentence by the grammar's output, with the winners' readings.
    pub fn apply(
        &mut self,
        grammar: &cg::Worker,
        voter: &mut Voter,
        sentence: &mut Sentence,
        choosing: Choosing,
    ) -> Result<()> {
        let (printed, origins) = grammar.printed();
        reread(&String::from_utf8_lossy(printed), sentence)?;
        // A rule can write a tag that does not read back, and then no reading's origin is sure.
        let origins = if origins.len() == sentence.readings.len() { origins } else { &[] };
        let origin = |reading: usize| origins.get(reading).copied().flatten();
        let winner = |reading: usize| self.winners[origin(reading)?];
        let is_candidate = |range: Span, reading: usize| {
            origin(reading).is_none() || winner(reading).is_some() || range.range().all(|any| winner(any).is_none())
        };
        let is_open = |range: Span| {
            range.range().len() > 1 && range.range().any(|it| winner(it).is_none() && is_candidate(range, it))
        };
        let ranges = sentence.cohorts.iter().map(|cohort| cohort.readings);
        if ranges.clone().any(is_open) {
            let each = ranges.flat_map(|range| range.range().map(move |reading| (range, reading)));
            let adjustments = Vec::from_iter(each.map(|(range, reading)| is_candidate(range, reading).then_some(0)));
            return voter.tag(sentence, &adjustments, choosing);
        }
        std::mem::swap(&mut sentence.readings, &mut self.offered);
        sentence.offer(|sentence, cohort| {
            let range = sentence.cohorts[cohort].readings;
            let mut kept = SmallVec::<[usize; 4]>::from_iter(range.range().filter(|&it| is_candidate(range, it)));
            kept.sort_by_key(|&reading| winner(reading).map(|winner| winner.rank));
            // A winner with two mapping tags is two readings in an Apertium stream.
            kept.dedup_by_key(|reading| origin(*reading));
            let with_margin =
                |reading| Reading { margin: winner(reading).and_then(|it| it.margin), ..self.offered[reading] };
            sentence.readings.extend(kept.into_iter().map(with_margin));
        });
        Ok(())
    }
}
