//! What the hybrid needs to know of a grammar's rules.

use crate::Error;
use crate::cg::Grammar;
use crate::cg::grammar::{RuleId, RuleKind};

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

/// By default only a grammar's removals reach the output, so a rule that changes the tokens is worth a warning.
pub(crate) fn retokenizing_rule(grammar: &Grammar) -> Option<Error> {
    use RuleKind::*;
    let changes_tokens = [AddCohort, SplitCohort, MergeCohorts, CopyCohort, RemCohort, Move, Switch];
    let rule = rule_ids(grammar).map(|rule| grammar.rule(rule)).find(|rule| changes_tokens.contains(&rule.kind))?;
    let cause = "later rules see what this one does, but tokens are written as they came, unless `tag` is given \
                 --keep-changes";
    Some(Error::new(cause).in_file(rule.file).at_line(rule.line))
}
