//! What a Constraint Grammar does to the training text, and the votes that its rules earn by it.

use std::sync::Arc;

use hashbrown::HashMap;

use crate::Result;
use crate::cg::grammar::RuleId;
use crate::cg::{Grammar, Worker};
use crate::hybrid::{may_remove, rule_ids, rule_text};
use crate::text::sentence::{Notation, Sentence, Span};
use crate::voting::model::{GrammarVotes, TrainedGrammar};

/// A grammar to train with.
#[derive(Debug, Clone)]
pub(crate) struct TrainingGrammar {
    pub grammar: Arc<Grammar>,
    pub record: TrainedGrammar,
}

/// Rules with the same text share a vote, and are known here by the number of the first.
pub(super) struct Removals<'g> {
    grammar: &'g Grammar,
    worker: Worker<'g>,
    first_alike: Vec<u32>,
}

impl TrainingGrammar {
    pub(super) fn removals(&self) -> Removals<'_> {
        let (grammar, mut seen) = (&*self.grammar, HashMap::new());
        let first_alike =
            rule_ids(grammar).map(|rule| *seen.entry(rule_text(grammar, rule)).or_insert(rule.0)).collect();
        Removals { grammar, worker: grammar.worker(), first_alike }
    }
}

impl Removals<'_> {
    pub fn rule_count(&self) -> usize {
        self.first_alike.len()
    }

    /// By cohort and reading: the rule that removes it. A plain sentence is given the tags that are `offered` to each
    /// cohort.
    pub fn of<'a, Tags: Iterator<Item = &'a str>>(
        &mut self,
        sentence: &Sentence,
        offered: impl Fn(usize) -> Tags,
    ) -> Result<Vec<Vec<Option<u32>>>> {
        let mut sentence = sentence.clone();
        if sentence.notation == Notation::Plain {
            sentence.offer(|sentence, cohort| offered(cohort).for_each(|tags| sentence.offer_reading(tags)));
        }
        let verdicts = self.worker.removals(&sentence).map_err(|error| error.at_line(sentence.line))?;
        let first_alike = |verdict: &Option<RuleId>| verdict.map(|rule| self.first_alike[rule.0 as usize]);
        let of_cohort = |readings: Span| verdicts[readings.range()].iter().map(first_alike).collect();
        Ok(sentence.cohorts.iter().map(|cohort| of_cohort(cohort.readings)).collect())
    }

    /// The table of votes, in the grammar's order.
    pub fn votes(&self, other: i32, vote: impl Fn(usize) -> i32) -> GrammarVotes {
        let rules = rule_ids(self.grammar)
            .filter(|&rule| self.first_alike[rule.0 as usize] == rule.0 && may_remove(self.grammar, rule));
        let row = |rule: RuleId| (vote(rule.0 as usize), self.grammar.rule(rule).line, rule_text(self.grammar, rule));
        GrammarVotes { rules: rules.map(row).collect(), other }
    }
}
