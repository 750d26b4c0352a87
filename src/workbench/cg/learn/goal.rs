//! What makes a rule good.

use super::rule::Test;
use crate::workbench::cg::record::Tally;

/// How many times more doubtful a rule is with each test, and again for each cohort that a test looks past.
/// A specific rule fits the corpus by chance more easily. Chosen by cross-validation, with the doubts in the parent.
const DOUBT_PER_TEST: f32 = 2.5;
const DOUBT_PER_STEP: f32 = 3.0;

#[derive(Debug, Clone, Copy)]
pub(super) struct Goal {
    /// The largest share of the removed readings that may be right ones.
    pub tolerance: f32,
    /// By how many the wrong readings must outnumber the right ones.
    pub least: u32,
    /// How many cohorts away a test may look.
    pub reach: i32,
    pub most_tests: usize,
    /// Without it, the best rule removes the most wrong readings. With it, the best is the surest: it helps the most
    /// cohorts for each one that it harms. The doubt is a number of imagined harms, added to those seen so that a rule
    /// with little evidence scores low. With a doubt of 1.5, a rule with one test that helps 30 cohorts and harms
    /// none scores 30 / (0 + 1.5 * 2.5) = 8.
    pub doubt: Option<f32>,
}

impl Goal {
    pub fn allows(&self, Tally { wrong, right }: Tally) -> bool {
        wrong >= right + self.least && right as f32 <= self.tolerance * (wrong + right) as f32
    }

    /// The score of a rule, or zero if it is not allowed. `price` is the product of the prices of its tests.
    pub fn score(&self, tally: Tally, price: f32) -> f32 {
        match self.doubt {
            _ if !self.allows(tally) => 0.0,
            None => tally.wrong as f32,
            Some(doubt) => tally.wrong as f32 / (tally.right as f32 + doubt * price),
        }
    }

    /// The most that a rule can score with further tests.
    pub fn bound(&self, tally: Tally, price: f32) -> f32 {
        self.score(Tally { right: 0, ..tally }, price * DOUBT_PER_TEST)
    }
}

impl Test {
    /// The factor by which this test multiplies a rule's doubt.
    pub fn price(&self) -> f32 {
        DOUBT_PER_TEST * DOUBT_PER_STEP.powi((self.offset.abs() - 1).max(0))
    }
}
