//! What each rule of a Constraint Grammar removes, rightly and wrongly.

use hashbrown::HashMap;

use super::lineup::{Lineup, VOTING};
use super::report::{Case, RuleKind, RuleRecord};
use super::trial::Trial;
use crate::Result;
use crate::cg::grammar::RuleId;
use crate::hybrid::{may_remove, rule_ids, rule_text};
use crate::text::alignment::Answered;

/// A record for each rule that can remove a reading. A token whose right reading is not offered judges no rule.
pub(super) fn records(trial: &mut Trial, lineup: &Lineup, input: &[Answered]) -> Result<Vec<RuleRecord>> {
    let tagger = &lineup.systems[lineup.main].1;
    let (Some((grammar, _)), Some(voting)) = (tagger.grammar(), lineup.position(VOTING)) else { return Ok(Vec::new()) };
    let learned = &tagger.model().tables().grammar_votes.rules;
    let votes = HashMap::<_, _>::from_iter(learned.iter().map(|(vote, _, text)| (text, *vote)));
    let mut records = Vec::from_iter(rule_ids(grammar).map(|id| {
        let (file, line, rule) = (grammar.rule(id).file.to_owned(), grammar.rule(id).line, rule_text(grammar, id));
        let vote = votes.get(&rule).copied();
        RuleRecord { kind: RuleKind::Cg, file, line, rule, vote, mends: Vec::new(), breaks: Vec::new() }
    }));

    let mut worker = tagger.worker();
    for Answered { sentence, answers } in input {
        let mut sentence = sentence.clone();
        let removals = worker.removals(&mut sentence)?;
        for (cohort, token) in trial.paired(answers) {
            let removers = &removals[sentence.cohorts[cohort].readings.range()];
            let mut rules = Vec::from_iter(removers.iter().flatten().map(|rule| rule.0));
            if rules.is_empty() || !trial.tokens[token].is_offered {
                continue;
            }
            rules.sort_unstable();
            rules.dedup();
            let labels = sentence.reading_texts(cohort).map(|text| trial.labels.intern(sentence.notation, text));
            let readings = Vec::from_iter(labels.zip(removers.iter().copied()));
            let right = &trial.tokens[token].right;
            let takes_right = |remover| readings.iter().any(|&(label, by)| by == remover && right.contains(&label));
            let left_with = |rule: Option<RuleId>| {
                let left = readings.iter().filter(|(_, by)| by.is_none() || *by == rule);
                Vec::from_iter(left.map(|&(label, _)| trial.labels.spelling(label))).join("|")
            };
            let chosen = trial.outputs[voting].readings[token].first();
            for rule in rules.into_iter().map(RuleId) {
                let overrules = chosen.is_some_and(|&chosen| readings.contains(&(chosen, Some(rule))));
                let case = trial.case(token, left_with(Some(rule)), left_with(None));
                let RuleRecord { mends, breaks, .. } = &mut records[rule.0 as usize];
                let cases = if takes_right(Some(rule)) && !takes_right(None) { breaks } else { mends };
                cases.push(Case { overrules: Some(overrules), ..case });
            }
        }
    }
    let is_shown = |(id, record): &(RuleId, RuleRecord)| {
        may_remove(grammar, *id) || !record.mends.is_empty() || !record.breaks.is_empty()
    };
    Ok(rule_ids(grammar).zip(records).filter(is_shown).map(|(_, record)| record).collect())
}
