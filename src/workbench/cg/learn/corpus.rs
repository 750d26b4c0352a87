//! The corpus as the learner sees it: a row of cohorts that lose readings as rules are tried on them.

use std::collections::BTreeMap;

use super::patterns::PatternId;
use super::rule::{CandidateRule, Test};
use crate::workbench::cg::record::Tally;

/// A set of a cohort's readings, a bit for each. The learner does not see readings past the 128th.
pub(super) type Mask = u128;

#[derive(Debug, Clone, Default)]
pub(super) struct Cohort {
    /// The readings that each pattern matches, sorted by pattern.
    matches: Vec<(PatternId, Mask)>,
    /// The readings that no rule has removed yet.
    alive: Mask,
    /// The readings that gold accepts: none, if gold says nothing or its reading is not offered.
    right: Mask,
    /// The [`Test::mark`] of each test that holds of this cohort, sorted. For pattern 7 that is 14 if it matches a
    /// living reading, and also 15, the careful test, if it matches them all.
    pub marks: Vec<u32>,
}

impl Cohort {
    /// Makes a cohort from its `readings`, each given as the patterns that match it.
    pub fn new<'a>(readings: impl Iterator<Item = &'a [PatternId]>, alive: Mask, right: Mask) -> Self {
        let mut matches = BTreeMap::<PatternId, Mask>::new();
        for (patterns, at) in readings.zip(0..Mask::BITS) {
            patterns.iter().for_each(|&pattern| *matches.entry(pattern).or_default() |= 1 << at);
        }
        let mut cohort = Self { matches: matches.into_iter().collect(), alive, right, marks: Vec::new() };
        cohort.keep(alive);
        cohort
    }

    /// Leaves only these readings, and brings the marks up to date.
    pub fn keep(&mut self, alive: Mask) {
        self.alive = alive;
        self.marks.clear();
        for &(pattern, mask) in self.matches.iter().filter(|(_, mask)| mask & alive != 0) {
            self.marks.push(2 * pattern);
            if mask & alive == alive {
                self.marks.push(2 * pattern + 1);
            }
        }
        debug_assert!(self.marks.is_sorted(), "marks are found by binary search");
    }

    /// What a rule with this target would remove here if its tests held.
    fn doomed(&self, selects: bool, target: PatternId) -> Mask {
        let entry = self.matches.binary_search_by_key(&target, |entry| entry.0);
        match entry.map_or(0, |at| self.matches[at].1 & self.alive) {
            matching if matching == 0 || matching == self.alive => 0,
            matching if selects => self.alive & !matching,
            matching => matching,
        }
    }

    /// The tally of that removal. Once its right reading is gone, a cohort counts neither way.
    pub fn effect(&self, selects: bool, target: PatternId) -> Tally {
        let doomed = self.doomed(selects, target);
        match (self.right & self.alive, self.right & self.alive & !doomed) {
            (0, _) => Tally::default(),
            (_, 0) => Tally { wrong: 0, right: 1 },
            _ => Tally { wrong: (doomed & !self.right).count_ones(), right: 0 },
        }
    }
}

/// Windows stand in one row, with enough cohorts without readings between them that no test reaches across.
#[derive(Debug, Clone)]
pub(super) struct Corpus {
    pub cohorts: Vec<Cohort>,
    /// For each pattern, the cohorts in which it matched some readings and not all, at the start. A rule with that
    /// target can act nowhere else.
    pub split: Vec<Vec<u32>>,
}

impl Corpus {
    pub fn new(cohorts: Vec<Cohort>, patterns: usize) -> Self {
        let mut split = vec![Vec::new(); patterns];
        for (cohort, at) in cohorts.iter().zip(0..) {
            let splitting = cohort.matches.iter().filter(|&&(pattern, _)| cohort.doomed(false, pattern) != 0);
            splitting.for_each(|&(pattern, _)| split[pattern as usize].push(at));
        }
        Self { cohorts, split }
    }

    pub fn beside(&self, at: u32, offset: i32) -> &Cohort {
        &self.cohorts[at.wrapping_add_signed(offset) as usize]
    }

    pub fn passes(&self, at: u32, test: &Test) -> bool {
        self.beside(at, test.offset).marks.binary_search(&test.mark()).is_ok() != test.is_negated
    }

    /// Runs a rule as CG-3 does: from the left, seeing its own changes. Gives each changed cohort's old readings too.
    pub fn apply(&mut self, rule: &CandidateRule) -> (Tally, Vec<(u32, Mask)>) {
        let (mut total, mut changed) = (Tally::default(), Vec::new());
        for index in 0..self.split[rule.target as usize].len() {
            let at = self.split[rule.target as usize][index];
            let doomed = self.beside(at, 0).doomed(rule.selects, rule.target);
            if doomed != 0 && rule.tests.iter().all(|test| self.passes(at, test)) {
                let cohort = &mut self.cohorts[at as usize];
                total = total + cohort.effect(rule.selects, rule.target);
                changed.push((at, cohort.alive));
                debug_assert_ne!(cohort.alive & !doomed, 0, "a cohort keeps its last reading");
                cohort.keep(cohort.alive & !doomed);
            }
        }
        (total, changed)
    }

    /// Takes back what [`Self::apply`] has just done.
    pub fn undo(&mut self, changed: &[(u32, Mask)]) {
        changed.iter().for_each(|&(at, alive)| self.cohorts[at as usize].keep(alive));
    }
}
