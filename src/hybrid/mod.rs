//! Joins a Constraint Grammar to the votes: what the grammar would remove is left out, or voted against.

mod trained;

use std::sync::Arc;

use hashbrown::HashMap;

use crate::cg::grammar::{RuleId, RuleKind};
use crate::cg::{self, Grammar};
use crate::text::sentence::Sentence;
use crate::voting::model::{Hybrid, Model};
use crate::voting::voter::{Choosing, Explanation, RuleVote, Voter, adjustments_at};
use crate::{Error, Result};
pub(crate) use trained::{recorded_grammar, warnings};

/// The key of the numeric tag that readings carry under [`Hybrid::VotesFirst`].
const MARGIN: &str = "MARGIN";

/// A grammar and its part in tagging. It is immutable, and threads share it.
#[derive(Debug, Clone)]
pub(crate) struct Pairing {
    pub grammar: Arc<Grammar>,
    /// `None` for the grammar alone, with no votes.
    pub hybrid: Option<Hybrid>,
    /// By rule: what its removal adds to a reading under [`Hybrid::Soft`]. Empty in the other modes.
    votes: Arc<[i32]>,
}

/// A rule's text on one line, by which `grammar.tsv` knows it.
pub(crate) fn rule_text(grammar: &Grammar, rule: RuleId) -> String {
    Vec::from_iter(grammar.rule(rule).text.split_whitespace()).join(" ")
}

pub(crate) fn rule_ids(grammar: &Grammar) -> impl Iterator<Item = RuleId> + use<> {
    (0..grammar.rule_count() as u32).map(RuleId)
}

/// Whether a rule can take a reading away, and so may need a vote.
pub(crate) fn may_remove(grammar: &Grammar, rule: RuleId) -> bool {
    matches!(grammar.rule(rule).kind, RuleKind::Select | RuleKind::Remove | RuleKind::Iff | RuleKind::RemCohort)
}

impl Pairing {
    pub fn new(grammar: Arc<Grammar>, hybrid: Option<Hybrid>, model: &Model) -> Self {
        if hybrid != Some(Hybrid::Soft) {
            return Self { grammar, hybrid, votes: Arc::default() };
        }
        let listed = &model.tables().grammar_votes;
        let by_text: HashMap<&str, i32> = listed.rules.iter().map(|(vote, _, text)| (text.as_str(), *vote)).collect();
        let vote = |rule| by_text.get(rule_text(&grammar, rule).as_str()).copied().unwrap_or(listed.other);
        let votes = rule_ids(&grammar).map(vote).collect();
        Self { grammar, hybrid, votes }
    }
}

/// Only a grammar's removals reach the output, so a rule that changes the tokens is worth a warning.
pub(crate) fn retokenizing_rule(grammar: &Grammar) -> Option<Error> {
    use RuleKind::*;
    let changes_tokens = [AddCohort, SplitCohort, MergeCohorts, CopyCohort, RemCohort, Move, Switch];
    let rule = rule_ids(grammar).map(|rule| grammar.rule(rule)).find(|rule| changes_tokens.contains(&rule.kind))?;
    let cause = "later rules see what this one does, but tokens are written as they came; `cg proc` can change them";
    Some(Error::new(cause).in_file(rule.file).at_line(rule.line))
}

self_cell::self_cell!(
    struct Judge {
        owner: Arc<Grammar>,
        #[not_covariant]
        dependent: GrammarWorker,
    }
);
type GrammarWorker<'g> = cg::Worker<'g>;

/// One thread's means of applying a [`Pairing`].
pub(crate) struct Referee {
    pairing: Pairing,
    judge: Judge,
    /// Both by reading of the last sentence, as it was offered.
    removals: Vec<Option<RuleId>>,
    adjustments: Vec<Option<i32>>,
}

impl Referee {
    pub fn new(pairing: &Pairing) -> Self {
        let judge = Judge::new(pairing.grammar.clone(), |grammar| grammar.worker());
        Self { pairing: pairing.clone(), judge, removals: Vec::new(), adjustments: Vec::new() }
    }

    /// Gives the sentence the readings on offer, and says which rule would remove each.
    pub fn removals(&mut self, voter: &mut Voter, sentence: &mut Sentence) -> Result<&[Option<RuleId>]> {
        voter.offer(sentence);
        let has_margins = self.pairing.hybrid == Some(Hybrid::VotesFirst);
        let margins = if has_margins { voter.margins(sentence)? } else { Vec::new() };
        let removals = &mut self.removals;
        self.judge.with_dependent_mut(|_, worker| {
            let verdicts = match has_margins {
                true => worker.removals_with_numbers(sentence, MARGIN, |reading| margins[reading]),
                false => worker.removals(sentence),
            };
            verdicts.map(|verdicts| verdicts.clone_into(removals)).map_err(|error| error.at_line(sentence.line))
        })?;
        Ok(&self.removals)
    }

    fn adjust(&mut self, voter: &mut Voter, sentence: &mut Sentence) -> Result<()> {
        self.removals(voter, sentence)?;
        let Pairing { hybrid, votes, .. } = &self.pairing;
        let against = |rule: RuleId| (*hybrid == Some(Hybrid::Soft)).then(|| votes[rule.0 as usize]);
        self.adjustments.clear();
        self.adjustments.extend(self.removals.iter().map(|removal| removal.map_or(Some(0), against)));
        Ok(())
    }

    pub fn tag(&mut self, voter: &mut Voter, sentence: &mut Sentence, choosing: Choosing) -> Result<()> {
        self.adjust(voter, sentence)?;
        if self.pairing.hybrid.is_some() {
            return voter.tag(sentence, &self.adjustments, choosing);
        }
        let offered = std::mem::take(&mut sentence.readings);
        sentence.offer(|sentence, cohort| {
            let own = adjustments_at(&self.adjustments, sentence, cohort + 1);
            let readings = offered[sentence.cohorts[cohort].readings.range()].iter().enumerate();
            sentence
                .readings
                .extend(readings.filter(|(at, _)| own.get(*at) != Some(&None)).map(|(_, reading)| *reading));
        });
        Ok(())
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

impl std::fmt::Debug for Referee {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Referee").field("pairing", &self.pairing).finish_non_exhaustive()
    }
}
