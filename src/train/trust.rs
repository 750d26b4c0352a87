//! How far each rule of a grammar is trusted, beside learned votes.
//!
//! A rule's vote is the log-odds that it spares the right reading, counted on the corpus. Most rules act seldom or
//! never there, so each starts from the record of the whole grammar. Say the grammar was right in 95 of 100 removals:
//!
//! | a rule's own record | its estimate | its vote |
//! | --- | --- | --- |
//! | none | 95% | -660 |
//! | 20 of 20 | 99% | -1190 |
//! | 1 of 4 | 67% | 0 |
//!
//! Fitting these votes together with the learned rules does worse. Those learn a small corpus by heart, and leave the
//! grammar no errors by which to earn its trust.
//!
//! The constants were chosen on Apertium's Spanish and English corpora, from 20 sentences to all of them
//! (`eval/learning_curve.py`). Half or twice their value changes accuracy by a tenth or two.

use super::removals::Record;

/// The votes for one unit of log-odds. Learned votes are fitted to win by a margin, so on new text a lead of about so
/// many makes a path e times as likely.
const SCALE: f64 = 350.0;
/// Before it has been seen, a grammar counts as right in 4.5 of 5 removals: its writers have tested it.
const GRAMMAR_PRIOR: (f64, f64) = (4.5, 5.0);
/// The grammar's record counts for so many removals of each rule's own.
const RULE_PRIOR: f64 = 6.0;
/// No vote is stronger, so that a written voting rule can still overrule the grammar.
const MOST_VOTE: f64 = 2000.0;

/// Turns records into votes.
pub(super) struct Trust {
    /// The share of the grammar's removals that were right.
    grammar: f64,
    /// The log-odds that a rule must pass to have a vote.
    hurdle: f64,
}

impl Trust {
    /// `all` is the record of the whole grammar, on a corpus of so many `tokens`.
    pub fn new(all: Record, tokens: usize) -> Self {
        let grammar = (f64::from(all.right) + GRAMMAR_PRIOR.0) / (f64::from(all.removals) + GRAMMAR_PRIOR.1);
        // Most right removals take a reading that the learned votes reject too, and more so the more they have learned.
        let hurdle = 1.0 + 0.6 * (tokens as f64 / 1000.0).log10().max(0.0);
        Self { grammar, hurdle }
    }

    /// The vote against a reading that a rule with this record would remove.
    pub fn vote(&self, rule: Record) -> i32 {
        let share = (f64::from(rule.right) + RULE_PRIOR * self.grammar) / (f64::from(rule.removals) + RULE_PRIOR);
        let log_odds = (share / (1.0 - share)).ln();
        -(SCALE * (log_odds - self.hurdle)).clamp(0.0, MOST_VOTE).round() as i32
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn record(right: u32, removals: u32) -> Record {
        Record { right, removals }
    }

    #[test]
    fn a_rule_starts_from_its_grammars_record_and_departs_with_its_own() {
        let good = Trust::new(record(95, 100), 500);
        let votes = [record(0, 0), record(20, 20), record(1, 4)].map(|rule| good.vote(rule));
        assert_eq!(votes.map(|vote| (f64::from(vote) / 10.0).round() as i32 * 10), [-660, -1190, 0]);
        let poor = Trust::new(record(70, 100), 500);
        assert!(poor.vote(record(0, 0)) == 0 && poor.vote(record(20, 20)) < -500);
    }

    #[test]
    fn a_larger_corpus_leaves_the_grammar_less_to_say() {
        let vote = |tokens| Trust::new(record(95, 100), tokens).vote(Record::default());
        assert!(vote(1000) < vote(100_000) && vote(100_000) < 0);
    }
}
