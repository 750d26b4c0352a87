//! What an [`Evaluator`](crate::Evaluator) finds. A [`Report`] serialises as the JSON that `votetag eval --json` prints.
//!
//! All shares are in percent, and `None` where there is nothing to count.

use std::path::Path;

use serde::Serialize;

use crate::Error;

/// The scores of every system on one gold corpus.
#[derive(Debug, Clone, Default, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// The corpus's file.
    pub gold: String,
    /// How many tokens it has.
    pub tokens: usize,
    /// How many sentences it has.
    pub sentences: usize,
    /// The name of the system that is the tagger as it was given.
    pub system: String,
    /// That system's accuracy; from raw text, the F-score of its column.
    pub accuracy: Option<f64>,
    /// The hybrid mode that the votes were trained for, if all systems use those votes. That mode has an advantage.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub trained_for: Option<&'static str>,
    /// votetag's systems, and then the other programs. There are none for raw text, which has only `columns`.
    pub systems: Vec<SystemScores>,
    /// A test of each pair of systems.
    pub comparisons: Vec<Comparison>,
    /// What each added voting rule and each rule of the grammar did.
    pub rules: Vec<RuleRecord>,
    /// Each column of CoNLL-U, if the tagger has several or started from raw text.
    pub columns: Vec<ColumnScore>,
    /// A self-contained HTML page to browse the errors in, if [`Evaluator::page`](crate::Evaluator::page) asked for it.
    #[serde(skip)]
    pub page: Option<String>,
    /// What was suspect in the corpus or the options.
    #[serde(skip)]
    pub warnings: Vec<Error>,
}

/// All the figures of one system.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct SystemScores {
    /// Such as `lexical`, `voting` or `cg-first`.
    pub name: String,
    /// On all tokens.
    #[serde(flatten)]
    pub overall: Score,
    /// On words that the lexicon lists.
    pub known: Score,
    /// On words that it does not.
    pub unknown: Score,
    /// On tokens with several readings that are not guessed.
    pub ambiguous: Score,
    /// On tokens whose right reading is among those to choose from.
    pub offered: Score,
    /// On one thread, if the system was run here.
    pub tokens_per_second: Option<f64>,
    /// At each level of detail, with and without punctuation.
    pub levels: Vec<LevelScore>,
    /// For all labels, and then for each, the most frequent first.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub runs: Vec<RunScore>,
    /// The accuracy in each fold of a cross-validation.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub folds: Vec<Option<f64>>,
}

/// One system on some of the tokens, at one level of detail.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Score {
    /// How many tokens count.
    pub tokens: usize,
    /// Those whose first reading is right.
    pub right: usize,
    /// Their share.
    pub accuracy: Option<f64>,
    /// Its 95% confidence interval.
    pub interval: [f64; 2],
    /// Precision is over the readings that are left, and recall over the tokens.
    #[serde(flatten)]
    pub retrieval: Retrieval,
    /// Above 1 where ambiguity is left.
    pub readings_per_token: f64,
}

/// Precision, recall and their harmonic mean.
#[derive(Debug, Clone, Copy, Serialize)]
#[non_exhaustive]
pub struct Retrieval {
    /// The share of what was found that is right.
    pub precision: Option<f64>,
    /// The share of what is in gold that was found.
    pub recall: Option<f64>,
    /// The harmonic mean.
    pub f: Option<f64>,
}

/// A score in which only a part of each reading must be right.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct LevelScore {
    /// Which part, such as `whole reading` or `first tag`.
    pub level: &'static str,
    /// Whether punctuation counts.
    pub punctuation: bool,
    /// The figures.
    #[serde(flatten)]
    pub score: Score,
}

/// Runs of tokens with one label. A run is right if it has gold's start, end and label.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct RunScore {
    /// The label, or `None` for all labels together.
    pub label: Option<String>,
    /// How many runs gold has.
    pub gold: usize,
    /// How many the system has.
    pub found: usize,
    /// How many both have.
    pub right: usize,
    /// The shares.
    #[serde(flatten)]
    pub retrieval: Retrieval,
}

/// One of the measures of Universal Dependencies' official scorer.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct ColumnScore {
    /// The system's name.
    pub system: String,
    /// `UPOS`, `XPOS`, `UFeats` or `Lemmas`; and from raw text, `Tokens`, `Sentences` and `Words`.
    pub column: &'static str,
    /// How many words, tokens or sentences gold has.
    pub gold: usize,
    /// How many the system has.
    pub found: usize,
    /// How many of those are right.
    pub right: usize,
    /// The shares. With gold tokens they are all the accuracy.
    #[serde(flatten)]
    pub retrieval: Retrieval,
}

/// Whether two systems differ by more than chance.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Comparison {
    /// Their names.
    pub systems: [String; 2],
    /// For each, the tokens that it alone gets right.
    pub alone_right: [usize; 2],
    /// The two-sided p of a paired permutation test over sentences.
    pub p: f64,
}

/// Which engine a rule is for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum RuleKind {
    /// It mends a token that is wrong without it, and breaks one that is right without it.
    Votes,
    /// It mends a token by removing only wrong readings, and breaks one by removing the last right one.
    Cg,
}

/// What one rule did to the gold corpus.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct RuleRecord {
    /// Which engine it is for.
    pub kind: RuleKind,
    /// Its file.
    pub file: String,
    /// The line on which it starts.
    pub line: usize,
    /// Its text.
    pub rule: String,
    /// What a CG rule's removal counts under `soft`, if the model has learned that.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub vote: Option<i32>,
    /// The tokens that it mends.
    pub mends: Vec<Case>,
    /// The tokens that it breaks.
    pub breaks: Vec<Case>,
}

/// A token that a rule changed.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Case {
    /// The token's number in the gold corpus, from 0.
    pub token: usize,
    /// Its line there.
    pub line: usize,
    /// The sentence, or the part of a long one, with the token in brackets.
    pub sentence: String,
    /// The right reading.
    pub gold: String,
    /// The readings without the rule.
    pub before: String,
    /// The readings with it.
    pub after: String,
    /// Whether a CG rule removes the reading that voting alone chooses.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub overrules: Option<bool>,
}

impl Report {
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

impl Retrieval {
    pub(super) fn new(precision: Option<f64>, recall: Option<f64>) -> Self {
        let harmonic = |p: f64, r: f64| if p + r > 0.0 { 2.0 * p * r / (p + r) } else { 0.0 };
        let f = precision.or(recall).map(|_| harmonic(precision.unwrap_or(0.0), recall.unwrap_or(0.0)));
        Self { precision, recall, f }
    }
}

/// Where a rule stands, in short: its file without the folder, and its line.
pub(super) fn place(file: &str, line: usize) -> String {
    format!("{}:{line}", Path::new(file).file_name().map_or(file.into(), |name| name.to_string_lossy()))
}
