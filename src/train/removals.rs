//! What a Constraint Grammar does to the training text, and the votes that its rules earn by it.

use std::collections::BTreeSet;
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

/// In how many cohorts a rule removed something, and in how many of them it spared a right reading.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Record {
    pub right: u32,
    pub removals: u32,
}

/// The record of each rule, and their sum.
#[derive(Debug, Default)]
pub(super) struct Records {
    by_rule: HashMap<u32, Record>,
    pub all: Record,
}

impl Records {
    /// Counts one cohort. Each reading comes with the rule that removes it, and with whether it is right.
    pub fn count(&mut self, readings: impl Iterator<Item = (Option<u32>, bool)> + Clone) {
        for rule in BTreeSet::from_iter(readings.clone().filter_map(|(rule, _)| rule)) {
            let spares = readings.clone().any(|(remover, is_right)| is_right && remover != Some(rule));
            for record in [self.by_rule.entry(rule).or_default(), &mut self.all] {
                record.removals += 1;
                record.right += u32::from(spares);
            }
        }
    }

    pub fn of(&self, rule: usize) -> Record {
        self.by_rule.get(&(rule as u32)).copied().unwrap_or_default()
    }
}

impl Removals<'_> {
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
