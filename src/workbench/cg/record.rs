//! What a grammar's rules do to a gold corpus, as the engine runs them.

use std::fmt;
use std::iter::Sum;
use std::ops::Add;

use crate::Result;
use crate::cg::Grammar;
use crate::cg::grammar::RuleId;
use crate::text::alignment::Answered;

/// How many wrong and right readings a rule removes. A cohort that loses its right reading counts once, as that.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Tally {
    pub wrong: u32,
    pub right: u32,
}

impl Add for Tally {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { wrong: self.wrong + other.wrong, right: self.right + other.right }
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "removes {} wrong, {} right", self.wrong, self.right)
    }
}

impl Sum for Tally {
    fn sum<I: Iterator<Item = Self>>(tallies: I) -> Self {
        tallies.fold(Self::default(), Add::add)
    }
}

/// What is left of some gold tokens.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Score {
    tokens: u32,
    /// The tokens that still have a right reading.
    pub(super) right: u32,
    pub(super) readings: u32,
}

impl Score {
    /// The share of tokens, from 0 to 1, that still have a right reading.
    pub fn recall(self) -> f64 {
        f64::from(self.right) / f64::from(self.tokens.max(1))
    }

    /// The share of the readings that are left which are right.
    pub fn precision(self) -> f64 {
        f64::from(self.right) / f64::from(self.readings.max(1))
    }

    /// The harmonic mean of the two.
    pub fn f(self) -> f64 {
        2.0 * f64::from(self.right) / f64::from((self.tokens + self.readings).max(1))
    }
}

impl Sum for Score {
    fn sum<I: Iterator<Item = Self>>(scores: I) -> Self {
        scores.fold(Self::default(), |sum, score| Self {
            tokens: sum.tokens + score.tokens,
            right: sum.right + score.right,
            readings: sum.readings + score.readings,
        })
    }
}

/// One sentence after a grammar.
#[derive(Debug, Clone, Default)]
pub(super) struct Record {
    /// For each reading, the rule that removed it.
    pub removers: Vec<Option<RuleId>>,
    pub score: Score,
    /// Each removal that gold can judge.
    pub removals: Vec<(RuleId, Tally)>,
}

impl Record {
    fn new(Answered { sentence, answers }: &Answered, removers: &[Option<RuleId>]) -> Self {
        let mut record = Self { removers: removers.to_vec(), ..Self::default() };
        for (cohort, answer) in sentence.cohorts.iter().zip(answers).filter(|(_, answer)| answer.gold.is_some()) {
            let removers = &removers[cohort.readings.range()];
            let of_right = || answer.right.iter().map(|&reading| removers[reading as usize]);
            let is_kept = of_right().any(|remover| remover.is_none());
            record.score.tokens += 1;
            record.score.right += u32::from(is_kept);
            record.score.readings += removers.iter().filter(|remover| remover.is_none()).count() as u32;
            if is_kept {
                let wrong = (0..).zip(removers).filter(|(reading, _)| !answer.right.contains(reading));
                record.removals.extend(wrong.filter_map(|(_, &rule)| Some((rule?, Tally { wrong: 1, right: 0 }))));
            } else {
                record.removals.extend(of_right().flatten().max().map(|rule| (rule, Tally { wrong: 0, right: 1 })));
            }
        }
        record
    }

    pub fn tally(&self, rule: RuleId) -> Tally {
        self.removals.iter().filter(|removal| removal.0 == rule).map(|removal| removal.1).sum()
    }
}

pub(super) fn records<'a>(grammar: &Grammar, corpus: impl IntoIterator<Item = &'a Answered>) -> Result<Vec<Record>> {
    let mut worker = grammar.worker();
    corpus.into_iter().map(|answered| Ok(Record::new(answered, worker.removals(&answered.sentence)?))).collect()
}
