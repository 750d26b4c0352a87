//! `grammar.tsv`: the vote against a reading for each Constraint Grammar rule that would remove it.

use std::fmt::Write;

use serde::{Deserialize, Serialize};

use crate::rule::MOST_VOTE;
use crate::{Error, Result};

const HEADER: &str = "vote\tline\trule";
/// Stands in the line column of the vote for all other rules.
const OTHER: &str = "other";

/// Rules are known by their text, so that their votes follow them when the grammar is edited.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct GrammarVotes {
    /// Each rule's vote, its line when it was trained, and its text on one line.
    pub rules: Vec<(i32, usize, String)>,
    pub other: i32,
}

impl Default for GrammarVotes {
    fn default() -> Self {
        Self { rules: Vec::new(), other: -200 }
    }
}

impl GrammarVotes {
    pub fn parse(file: &str, text: &str) -> Result<Self> {
        let mut votes = Self::default();
        for (line, row) in (1..).zip(text.lines().map(str::trim)).filter(|(_, row)| !row.is_empty() && *row != HEADER) {
            let mut fields = row.splitn(3, '\t');
            let vote =
                fields.next().and_then(|vote| vote.parse().ok()).filter(|vote| (-MOST_VOTE..=MOST_VOTE).contains(vote));
            let place = fields.next().unwrap_or_default();
            match (vote, place.parse(), fields.next()) {
                (Some(vote), ..) if place == OTHER => votes.other = vote,
                (Some(vote), Ok(line), Some(rule)) => votes.rules.push((vote, line, rule.to_owned())),
                _ => {
                    let cause = "expected a whole vote, a line number and a rule, with tabs between them";
                    return Err(Error::new(cause).in_file(file).at_line(line));
                }
            }
        }
        Ok(votes)
    }

    pub fn to_tsv(&self) -> String {
        let mut text = format!("{HEADER}\n{}\t{OTHER}\tany rule that is not listed\n", self.other);
        for (vote, line, rule) in &self.rules {
            let _ = writeln!(text, "{vote}\t{line}\t{rule}");
        }
        text
    }
}
