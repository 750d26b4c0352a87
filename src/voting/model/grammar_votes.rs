//! `grammar.tsv`: the vote against a reading for each Constraint Grammar rule that would remove it.

use std::fmt::Write;

use crate::text::input::spreadsheet::{fields, whole};
use crate::voting::rule::MOST_VOTE;
use crate::{Error, Result};

const HEADER: &str = "vote\tline\trule";
/// Stands in the line column of the vote for all other rules.
const OTHER: &str = "other";

/// Rules are known by their text, so that their votes follow them when the grammar is edited.
#[derive(Debug, Clone)]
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
        let delimiter = text.trim_start().bytes().find(|byte| b"\t,;".contains(byte)).unwrap_or(b'\t');
        for (line, row) in (1..).zip(text.lines()) {
            let fields = fields(row.trim(), delimiter);
            if fields.iter().all(|field| field.is_empty()) || fields.join("\t").to_lowercase().starts_with(HEADER) {
                continue;
            }
            let vote = whole(&fields[0]).filter(|vote| (-MOST_VOTE..=MOST_VOTE).contains(vote));
            let place = fields.get(1).map_or("", |place| place);
            match (vote, whole(place), fields.get(2)) {
                (Some(vote), ..) if place == OTHER => votes.other = vote,
                (Some(vote), Some(line), Some(rule)) => votes.rules.push((vote, line, rule.to_string())),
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
