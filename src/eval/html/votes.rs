//! The votes behind the contested tokens, with each rule and each list of votes stored once.

use std::collections::BTreeMap;

use hashbrown::HashMap;
use serde::Serialize;

use crate::eval::labels::Label;
use crate::eval::report::place;
use crate::eval::trial::Trial;
use crate::text::alignment::Answered;
use crate::text::sentence::{Notation, Sentence};
use crate::voting::model::TRAINED_RULES;
use crate::voting::voter::{ExplainedToken, RuleVote};

/// A page holds the votes on no more tokens than this, so that it opens quickly.
pub(super) const MOST_TOKENS: usize = 10_000;
/// For each reading, so many of the trained rules are listed; the weaker ones are only summed.
const MOST_TRAINED_RULES: usize = 6;

/// The votes on one reading, which the page shows as a column.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize)]
struct ReadingVotes {
    label: Label,
    behind: Option<i64>,
    lexical: i64,
    total: i64,
    /// A rule's number and its vote, by turns.
    votes: Vec<i64>,
}

#[derive(Debug, Default, Serialize)]
pub(crate) struct VoteTable {
    /// Each rule's place and text.
    voters: Vec<(String, String)>,
    /// A tally is the votes on each shown reading of one token. Many tokens have the same.
    tallies: Vec<Vec<ReadingVotes>>,
    /// By system and token: which tally.
    votes: Vec<BTreeMap<usize, usize>>,
    #[serde(skip)]
    tokens: usize,
    #[serde(skip)]
    voter_numbers: HashMap<(String, String), usize>,
    #[serde(skip)]
    tally_numbers: HashMap<Vec<ReadingVotes>, usize>,
}

/// The place of `item` in `items`, to which it is added if it is new.
fn number<T: Clone + Eq + std::hash::Hash>(item: T, items: &mut Vec<T>, numbers: &mut HashMap<T, usize>) -> usize {
    *numbers.entry(item).or_insert_with_key(|item| {
        items.push(item.clone());
        items.len() - 1
    })
}

impl VoteTable {
    /// The sentences with tokens that some system gets wrong, each with those cohorts and their tokens' numbers.
    pub fn contested<'a>(&mut self, trial: &Trial, input: &'a [Answered]) -> Vec<(&'a Sentence, Vec<(usize, usize)>)> {
        self.votes.resize(trial.outputs.len(), BTreeMap::new());
        let mut contested = Vec::new();
        for Answered { sentence, answers } in input {
            let mut tokens = trial.paired(answers);
            tokens.retain(|&(_, token)| (0..trial.outputs.len()).any(|system| !trial.is_right(system, token)));
            tokens.truncate(MOST_TOKENS - self.tokens);
            self.tokens += tokens.len();
            if !tokens.is_empty() {
                contested.push((sentence, tokens));
            }
        }
        contested
    }

    /// Keeps the votes on the first two readings, the gold one and any that a system chose.
    pub fn add(
        &mut self,
        trial: &mut Trial,
        system: usize,
        token: usize,
        notation: Notation,
        explained: &ExplainedToken,
    ) {
        let mut shown = Vec::new();
        for (rank, reading) in explained.readings.iter().enumerate() {
            let label = trial.labels.intern(notation, &reading.reading);
            let is_chosen = trial.outputs.iter().any(|output| output.readings[token].first() == Some(&label));
            if rank < 2 || is_chosen || trial.tokens[token].right.contains(&label) {
                shown.push((label, reading));
            }
        }
        // A rule that votes alike on all these readings does not tell them apart.
        let is_telling = |vote: &&RuleVote| !shown.iter().all(|(_, reading)| reading.votes.contains(vote));
        let strongest = shown.iter().flat_map(|(_, it)| it.votes.iter().filter(is_telling).take(MOST_TRAINED_RULES));
        let strongest = Vec::from_iter(strongest.map(|vote| vote.line));
        let is_kept = |vote: &&RuleVote| !vote.file.ends_with(TRAINED_RULES) || strongest.contains(&vote.line);

        let mut columns = Vec::new();
        for &(label, reading) in &shown {
            let votes = reading.votes.iter().filter(is_kept).flat_map(|vote| {
                let voter = (place(&vote.file, vote.line), vote.rule.clone());
                [number(voter, &mut self.voters, &mut self.voter_numbers) as i64, vote.vote]
            });
            let (behind, lexical, total) = (reading.behind, reading.lexical, reading.total);
            columns.push(ReadingVotes { label, behind, lexical, total, votes: votes.collect() });
        }
        self.votes[system].insert(token, number(columns, &mut self.tallies, &mut self.tally_numbers));
    }
}
