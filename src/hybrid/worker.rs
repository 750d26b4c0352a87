//! Tags a sentence by a grammar and votes together.

use std::sync::Arc;

use super::changes::Changes;
use super::pairing::Pairing;
use super::rules::rule_text;
use crate::cg::grammar::RuleId;
use crate::cg::{self, Grammar, RunOptions};
use crate::text::sentence::{Notation, Sentence};
use crate::voting::model::Hybrid;
use crate::voting::voter::{Choosing, Explanation, RuleVote, Voter, adjustments_at};
use crate::{Error, Result};

self_cell::self_cell!(
    /// A grammar's worker together with the grammar that it borrows.
    struct OwningWorker {
        owner: Arc<Grammar>,
        #[not_covariant]
        dependent: GrammarWorker,
    }
);
type GrammarWorker<'g> = cg::Worker<'g>;

/// One thread's buffers and caches for a [`Pairing`].
pub(crate) struct HybridWorker {
    pairing: Pairing,
    grammar: OwningWorker,
    /// These three have an item for each reading that the last sentence offered. There are margins only under
    /// [`Hybrid::VotesFirst`].
    margins: Vec<Option<i32>>,
    removals: Vec<Option<RuleId>>,
    adjustments: Vec<Option<i32>>,
    changes: Changes,
}

impl HybridWorker {
    pub fn new(pairing: &Pairing) -> Self {
        let grammar = OwningWorker::new(pairing.grammar.clone(), |grammar| grammar.worker());
        let (margins, removals, adjustments, changes) = Default::default();
        Self { pairing: pairing.clone(), grammar, margins, removals, adjustments, changes }
    }

    /// Starts or ends a stream. If the pairing [needs order](Pairing::needs_order), this worker must get all of it.
    pub fn follow_stream(&mut self, follows: bool) {
        let follows = follows && self.pairing.needs_order();
        self.grammar.with_dependent_mut(|_, worker| worker.follow_stream(follows));
    }

    /// Gives the sentence the readings on offer, and says which rule would remove each.
    pub fn removals(&mut self, voter: &mut Voter, sentence: &mut Sentence) -> Result<&[Option<RuleId>]> {
        self.margins.clear();
        if !sentence.cohorts.is_empty() {
            voter.offer(sentence);
            if self.pairing.hybrid == Some(Hybrid::VotesFirst) {
                self.margins = voter.margins(sentence)?;
            }
        }
        let options = RunOptions { margins: &self.margins, prints: self.pairing.keeps_changes, ..Default::default() };
        let removals = &mut self.removals;
        self.grammar.with_dependent_mut(|_, worker| {
            worker.run(sentence, options).map_err(|error| error.at_line(sentence.line))?;
            worker.removed_by().clone_into(removals);
            Ok::<_, Error>(())
        })?;
        Ok(&self.removals)
    }

    /// Runs the grammar, and works out what that means for each reading: a vote, or being left out.
    fn adjust(&mut self, voter: &mut Voter, sentence: &mut Sentence) -> Result<()> {
        self.removals(voter, sentence)?;
        let Pairing { hybrid, votes, .. } = &self.pairing;
        let against = |rule: RuleId| (*hybrid == Some(Hybrid::Soft)).then(|| votes[rule.0 as usize]);
        self.adjustments.clear();
        self.adjustments.extend(self.removals.iter().map(|removal| removal.map_or(Some(0), against)));
        Ok(())
    }

    /// Replaces the sentence's readings by the chosen ones.
    pub fn tag(&mut self, voter: &mut Voter, sentence: &mut Sentence, choosing: Choosing) -> Result<()> {
        if self.pairing.keeps_changes && sentence.notation == Notation::Plain {
            return Err(Error::usage("a grammar's changes can only be kept in an Apertium or CG stream"));
        }
        self.adjust(voter, sentence)?;
        if self.pairing.hybrid.is_none() {
            self.prune(sentence);
            return Ok(());
        }
        if !self.pairing.keeps_changes || sentence.cohorts.is_empty() {
            return voter.tag(sentence, &self.adjustments, choosing);
        }
        let Self { grammar, margins, adjustments, changes, .. } = self;
        changes.vote(voter, sentence, adjustments, choosing)?;
        grammar.with_dependent_mut(|_, worker| {
            changes.obey_votes(worker, sentence, margins)?;
            changes.apply(worker, voter, sentence, choosing)
        })
    }

    /// Drops the readings that are left out, with no vote on the rest.
    fn prune(&self, sentence: &mut Sentence) {
        let offered = std::mem::take(&mut sentence.readings);
        sentence.offer(|sentence, cohort| {
            let own = adjustments_at(&self.adjustments, sentence, cohort + 1);
            let readings = offered[sentence.cohorts[cohort].readings.range()].iter().enumerate();
            sentence
                .readings
                .extend(readings.filter(|(at, _)| own.get(*at) != Some(&None)).map(|(_, reading)| *reading));
        });
    }

    pub fn explain(
        &mut self,
        voter: &mut Voter,
        sentence: &mut Sentence,
        wanted: Option<&[usize]>,
    ) -> Result<Explanation> {
        self.adjust(voter, sentence)?;
        let mut explanation = voter.explain(sentence, &self.adjustments, wanted)?;
        let grammar = &self.pairing.grammar;
        explanation.name_adjustments(|position, offered_as| {
            let vote = adjustments_at(&self.adjustments, sentence, position).get(offered_as)?.unwrap_or(0).into();
            let rule = self.removals[sentence.cohorts[position - 1].readings.range()][offered_as]?;
            let (file, line) = (grammar.rule(rule).file.to_owned(), grammar.rule(rule).line);
            Some(RuleVote { file, line, rule: rule_text(grammar, rule), vote })
        });
        Ok(explanation)
    }
}

impl std::fmt::Debug for HybridWorker {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("HybridWorker").field("pairing", &self.pairing).finish_non_exhaustive()
    }
}
