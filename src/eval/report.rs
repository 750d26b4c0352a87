//! All that an evaluation found. It serialises as the JSON that `eval --json` prints.

use std::path::Path;

use serde::Serialize;

use super::scores::{Comparison, SystemScores, comparisons, system_scores};
use super::trial::Trial;
use crate::text::alignment::line_of;

#[derive(Debug, Clone, Serialize)]
pub(crate) struct Report {
    pub gold: String,
    pub tokens: usize,
    pub sentences: usize,
    /// The system that `tag` would be with these options, and its accuracy.
    pub system: String,
    pub accuracy: Option<f64>,
    /// The mode that the one model of all the systems was trained for. It has an advantage.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub trained_for: Option<&'static str>,
    pub systems: Vec<SystemScores>,
    pub comparisons: Vec<Comparison>,
    pub rules: Vec<RuleRecord>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum RuleKind {
    /// It mends a token that is wrong without it, and breaks one that is right without it.
    Votes,
    /// It mends a token by removing only wrong readings, and breaks one by removing the last right one.
    Cg,
}

/// What one rule did to the gold corpus.
#[derive(Debug, Clone, Serialize)]
pub(crate) struct RuleRecord {
    pub kind: RuleKind,
    pub file: String,
    pub line: usize,
    pub rule: String,
    /// What a CG rule's removal counts under `soft`, if the model has learned that.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub vote: Option<i32>,
    pub mends: Vec<Case>,
    pub breaks: Vec<Case>,
}

/// A rule's file, without its folder, and its line.
pub(super) fn place(file: &str, line: usize) -> String {
    format!("{}:{line}", Path::new(file).file_name().map_or(file.into(), |name| name.to_string_lossy()))
}

/// A token that a rule changed.
#[derive(Debug, Clone, Serialize)]
pub(crate) struct Case {
    /// The token's number in the gold corpus, from 0.
    pub token: usize,
    pub line: usize,
    /// The sentence, or the part of a long one, with the token in brackets.
    pub sentence: String,
    pub gold: String,
    /// The readings without the rule, and with it.
    pub before: String,
    pub after: String,
    /// Whether a CG rule removes the reading that voting alone chooses.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub overrules: Option<bool>,
}

/// How many tokens on each side of a case are quoted.
const CONTEXT: usize = 20;

impl Case {
    pub fn new(trial: &Trial, token: usize, before: String, after: String) -> Self {
        let place = trial.place(token);
        let gold = &trial.gold[place.sentence];
        let near = place.cohort.saturating_sub(CONTEXT)..gold.cohorts.len().min(place.cohort + CONTEXT + 1);
        let word = |at| if at == place.cohort { format!("[{}]", gold.form(at)) } else { gold.form(at).to_owned() };
        Self {
            token,
            line: line_of(trial.gold, place),
            sentence: Vec::from_iter(near.map(word)).join(" "),
            gold: Vec::from_iter(gold.reading_texts(place.cohort)).join("|"),
            before,
            after,
            overrules: None,
        }
    }
}

impl Report {
    /// Scores every system of a trial. `folds` has the numbers of each fold's tokens.
    pub fn new(
        name: &str,
        trial: &Trial,
        main: usize,
        with_runs: bool,
        folds: &[Vec<usize>],
        rules: Vec<RuleRecord>,
    ) -> Self {
        let levels = trial.labels.levels();
        let systems =
            Vec::from_iter((0..trial.outputs.len()).map(|at| system_scores(trial, at, &levels, with_runs, folds)));
        Self {
            gold: name.to_owned(),
            tokens: trial.tokens.len(),
            sentences: trial.gold.len(),
            system: systems[main].name.clone(),
            accuracy: systems[main].overall.accuracy,
            trained_for: None,
            systems,
            comparisons: comparisons(trial),
            rules,
        }
    }

    /// The most accurate system; the first of equals.
    pub fn best(&self) -> Option<&SystemScores> {
        self.systems.iter().rev().max_by_key(|system| system.overall.right)
    }

    /// The paired test of a system against the best. The best has none.
    pub fn p_against_best(&self, system: &SystemScores) -> Option<f64> {
        let best = self.best().filter(|best| best.name != system.name)?;
        let is_pair = |pair: &&Comparison| pair.systems.contains(&best.name) && pair.systems.contains(&system.name);
        self.comparisons.iter().find(is_pair).map(|pair| pair.p)
    }
}
