//! A grammar with the part that it plays in tagging.

use std::sync::Arc;

use hashbrown::HashMap;

use super::rules::{rule_ids, rule_text};
use crate::cg::Grammar;
use crate::cg::grammar::RuleKind;
use crate::voting::model::{Hybrid, Model};

/// It is immutable, and threads share it.
#[derive(Debug, Clone)]
pub(crate) struct Pairing {
    pub grammar: Arc<Grammar>,
    /// `None` for the grammar alone, with no votes.
    pub hybrid: Option<Hybrid>,
    /// Whether all that the grammar does reaches the output, and not only its removals.
    pub keeps_changes: bool,
    /// By rule: what its removal adds to a reading under [`Hybrid::Soft`]. Empty in the other modes.
    pub(super) votes: Arc<[i32]>,
}

impl Pairing {
    pub fn new(grammar: Arc<Grammar>, hybrid: Option<Hybrid>, model: &Model) -> Self {
        if hybrid != Some(Hybrid::Soft) {
            return Self { grammar, hybrid, keeps_changes: false, votes: Arc::default() };
        }
        let listed = &model.tables().grammar_votes;
        let by_text: HashMap<&str, i32> = listed.rules.iter().map(|(vote, _, text)| (text.as_str(), *vote)).collect();
        let vote = |rule| by_text.get(rule_text(&grammar, rule).as_str()).copied().unwrap_or(listed.other);
        let votes = rule_ids(&grammar).map(vote).collect();
        Self { grammar, hybrid, keeps_changes: false, votes }
    }

    /// Whether a sentence's output can depend on what the rules did to those before it: they set variables, or print
    /// relations, which number the cohorts through the whole stream. One worker must then get all the sentences.
    pub fn needs_order(&self) -> bool {
        rule_ids(&self.grammar).map(|rule| self.grammar.rule(rule).kind).any(|kind| {
            matches!(kind, RuleKind::SetVariable | RuleKind::RemVariable) || (self.keeps_changes && kind.is_relation())
        })
    }
}
