//! Works out a report's figures from the record of a trial.

use std::collections::BTreeMap;
use std::ops::Range;

use super::labels::Level;
use super::report::{Comparison, LevelScore, Report, Retrieval, RunScore, Score, SystemScores};
use super::statistics::{interval, paired_p};
use super::trial::{Token, Trial};
use crate::text::sentence::Symbol;

pub(super) fn percent(part: usize, whole: usize) -> Option<f64> {
    (whole > 0).then(|| 100.0 * part as f64 / whole as f64)
}

/// Scores every system of a trial. `folds` has the numbers of each fold's tokens.
pub(super) fn report(name: &str, trial: &Trial, main: usize, with_runs: bool, folds: &[Vec<usize>]) -> Report {
    let levels = trial.labels.levels();
    let systems =
        Vec::from_iter((0..trial.outputs.len()).map(|at| system_scores(trial, at, &levels, with_runs, folds)));
    Report {
        gold: name.to_owned(),
        tokens: trial.tokens.len(),
        sentences: trial.gold.len(),
        system: systems[main].name.clone(),
        accuracy: systems[main].overall.accuracy,
        systems,
        comparisons: comparisons(trial),
        ..Report::default()
    }
}

/// Scores one system on the tokens that `counts` accepts, with readings merged as at `level`.
fn score(trial: &Trial, system: usize, level: &Level, counts: impl Fn(&Token) -> bool) -> Score {
    let (mut readings, mut right_readings, mut recalled) = (0, 0, 0);
    let mut by_sentence = Vec::new();
    for sentence in trial.sentences() {
        let (mut hits, mut tokens) = (0, 0);
        for token in sentence.filter(|&token| !trial.tokens[token].is_blank && counts(&trial.tokens[token])) {
            let gold = level.merge(&trial.tokens[token].right);
            let left = level.merge(&trial.outputs[system].readings[token]);
            let right = left.iter().filter(|class| gold.contains(class)).count();
            tokens += 1;
            hits += usize::from(left.first().is_some_and(|first| gold.contains(first)));
            // A token that the system has lost counts as one wrong reading.
            readings += left.len().max(1);
            right_readings += right;
            recalled += usize::from(right > 0);
        }
        by_sentence.push((hits, tokens));
    }
    let (right, tokens) = by_sentence.iter().fold((0, 0), |sum, each| (sum.0 + each.0, sum.1 + each.1));
    Score {
        tokens,
        right,
        accuracy: percent(right, tokens),
        interval: interval(&by_sentence).map(|share| 100.0 * share),
        retrieval: Retrieval::new(percent(right_readings, readings), percent(recalled, tokens)),
        readings_per_token: readings as f64 / tokens.max(1) as f64,
    }
}

/// Cuts a sentence into runs of one label: the first token, the length and the label of each.
fn runs(sentence: Range<usize>, label: impl Fn(usize) -> Option<Symbol>) -> Vec<(usize, usize, Symbol)> {
    let tokens = Vec::from_iter(sentence);
    let stretches = tokens.chunk_by(|&a, &b| label(a) == label(b));
    stretches.filter_map(|run| Some((run[0], run.len(), label(run[0])?))).collect()
}

fn run_scores(trial: &Trial, system: usize, whole: &Level) -> Vec<RunScore> {
    // By label, with `None` for all labels: the runs in gold, those found, and those right.
    let mut counts: BTreeMap<Option<Symbol>, [usize; 3]> = BTreeMap::new();
    let mut count = |label, which: usize| [None, Some(label)].map(|key| counts.entry(key).or_default()[which] += 1);
    for sentence in trial.sentences() {
        let gold = runs(sentence.clone(), |token| trial.tokens[token].right.first().copied());
        for run in &gold {
            count(run.2, 0);
        }
        for run in runs(sentence, |token| trial.outputs[system].readings[token].first().copied()) {
            count(run.2, 1);
            if gold.binary_search(&run).is_ok() {
                count(run.2, 2);
            }
        }
    }
    let mut scores = Vec::from_iter(counts.into_iter().map(|(label, [gold, found, right])| RunScore {
        label: label.map(|label| whole.classes.name(label).to_owned()),
        gold,
        found,
        right,
        retrieval: Retrieval::new(percent(right, found), percent(right, gold)),
    }));
    scores.sort_by_key(|score| std::cmp::Reverse(score.gold));
    scores
}

fn system_scores(
    trial: &Trial,
    system: usize,
    levels: &[Level],
    with_runs: bool,
    folds: &[Vec<usize>],
) -> SystemScores {
    let (output, whole) = (&trial.outputs[system], &levels[0]);
    let at_level = |level: &Level| {
        [true, false].map(|punctuation| LevelScore {
            level: level.name,
            punctuation,
            score: score(trial, system, level, |token| punctuation || !token.is_punctuation),
        })
    };
    let in_fold = |fold: &Vec<usize>| {
        let scored = fold.iter().filter(|&&token| !trial.tokens[token].is_blank);
        percent(scored.clone().filter(|&&token| trial.is_right(system, token)).count(), scored.count())
    };
    SystemScores {
        name: output.name.clone(),
        overall: score(trial, system, whole, |_| true),
        known: score(trial, system, whole, |token| token.is_known),
        unknown: score(trial, system, whole, |token| !token.is_known),
        ambiguous: score(trial, system, whole, |token| token.is_ambiguous),
        offered: score(trial, system, whole, |token| token.is_offered),
        tokens_per_second: output.seconds.map(|seconds| trial.tokens.len() as f64 / seconds.max(1e-9)),
        levels: levels.iter().flat_map(at_level).collect(),
        runs: if with_runs { run_scores(trial, system, whole) } else { Vec::new() },
        folds: folds.iter().map(in_fold).collect(),
    }
}

/// Every pair of systems.
fn comparisons(trial: &Trial) -> Vec<Comparison> {
    let compare = |a: usize, b: usize| {
        let lead = |token| i64::from(trial.is_right(a, token)) - i64::from(trial.is_right(b, token));
        Comparison {
            systems: [a, b].map(|system| trial.outputs[system].name.clone()),
            alone_right: [1, -1].map(|sign| (0..trial.tokens.len()).filter(|&token| lead(token) == sign).count()),
            p: paired_p(&Vec::from_iter(trial.sentences().map(|sentence| sentence.map(lead).sum()))),
        }
    };
    let count = trial.outputs.len();
    (0..count).flat_map(|a| (a + 1..count).map(move |b| (a, b))).map(|(a, b)| compare(a, b)).collect()
}
