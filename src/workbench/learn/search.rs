//! Finds the best tests for one target, by branch and bound: a further test can only cover fewer cohorts.

use std::cmp::Reverse;

use hashbrown::HashSet;
use ordered_float::OrderedFloat;

use super::patterns::PatternId;
use super::rule::{Candidate, Test};
use super::shape::Shape;
use super::text::Text;
use crate::workbench::record::Tally;

/// What makes a rule good.
#[derive(Debug, Clone, Copy)]
pub(super) struct Goal {
    /// The largest share of the removed readings that may be right ones.
    pub tolerance: f32,
    /// By how many the wrong readings must outnumber the right ones.
    pub least: u32,
    pub reach: i32,
    pub most_tests: usize,
    /// Without it, the best rule removes the most wrong readings. With it, the best is the surest: it has the most
    /// cohorts helped for each one harmed, counting so many unseen harms for a rule without tests, and so many times
    /// more for each test.
    pub doubt: Option<(f32, f32)>,
}

impl Goal {
    pub fn allows(&self, Tally { wrong, right }: Tally) -> bool {
        wrong >= right + self.least && right as f32 <= self.tolerance * (wrong + right) as f32
    }

    fn score(&self, tally: Tally, tests: usize) -> f32 {
        match self.doubt {
            _ if !self.allows(tally) => 0.0,
            None => tally.wrong as f32,
            Some((doubt, growth)) => tally.wrong as f32 / (tally.right as f32 + doubt * growth.powi(tests as i32)),
        }
    }
}

/// The greater is the better: by score, then fewer right readings removed, fewer tags in tests, fewer careful tests,
/// fewer tags in the target, and SELECT before REMOVE.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Found {
    pub score: OrderedFloat<f32>,
    cost: Reverse<[u32; 5]>,
    pub rule: Reverse<Candidate>,
}

/// What all searches of one round share.
#[derive(Clone, Copy)]
pub(super) struct Task<'a> {
    pub text: &'a Text,
    pub goal: Goal,
    pub shape: Option<&'a Shape>,
    /// The size of each pattern.
    pub sizes: &'a [u32],
    /// Rules that did worse when they were run than when they were counted.
    pub banned: &'a HashSet<Candidate>,
}

/// One thread's search.
pub(super) struct Search<'a> {
    task: Task<'a>,
    /// By offset and mark; all zero between uses.
    counts: Vec<Tally>,
    rule: Candidate,
    floor: f32,
    best: Option<Found>,
}

impl<'a> Search<'a> {
    pub fn new(task: Task<'a>) -> Self {
        let offsets = task.shape.map_or(2 * task.goal.reach as usize + 1, |_| 1);
        let rule = Candidate { selects: false, target: 0, tests: Vec::new() };
        Self { task, counts: vec![Tally::default(); offsets * 2 * task.sizes.len()], rule, floor: 0.0, best: None }
    }

    /// The best rule with this keyword and target, if it scores `floor` at least.
    pub fn best(&mut self, selects: bool, target: PatternId, floor: f32) -> Option<Found> {
        let Task { text, goal, shape, .. } = self.task;
        self.rule = Candidate { selects, target, tests: shape.map_or(Vec::new(), |shape| shape.tests.clone()) };
        self.floor = floor;
        let cases = text.split[target as usize].iter().filter_map(|&at| {
            let cohort = text.beside(at, 0);
            let mut tally = cohort.tally(cohort.doomed(selects, target));
            tally.wrong = if goal.doubt.is_some() { tally.wrong.min(1) } else { tally.wrong };
            (tally != Tally::default() && self.rule.tests.iter().all(|test| text.passes(at, test)))
                .then_some((at, tally))
        });
        let cases = Vec::from_iter(cases);
        let tally = cases.iter().map(|case| case.1).sum();
        self.consider(tally, 0);
        if self.is_promising(tally, 0) {
            self.refine(&cases, 0, &mut Vec::new());
        }
        self.best.take()
    }

    /// `chosen` of the current rule's tests are the search's own.
    fn consider(&mut self, tally: Tally, chosen: usize) {
        let score = self.task.goal.score(tally, chosen);
        if score == 0.0 || score < self.floor || self.task.shape.is_some_and(|shape| chosen < shape.holes.len()) {
            return;
        }
        let (Candidate { selects, target, tests }, size) = (&self.rule, |pattern| self.task.sizes[pattern as usize]);
        let careful = tests.iter().filter(|test| test.is_careful).count() as u32;
        let cost = [
            tally.right,
            tests.iter().map(|test| size(test.pattern)).sum(),
            careful,
            size(*target),
            u32::from(!selects),
        ];
        if self.best.as_ref().is_some_and(|best| (best.score, best.cost) > (score.into(), Reverse(cost))) {
            return;
        }
        let mut rule = self.rule.clone();
        rule.tests.sort_unstable();
        if !self.task.banned.contains(&rule) {
            self.floor = score;
            self.best =
                self.best.take().max(Some(Found { score: score.into(), cost: Reverse(cost), rule: Reverse(rule) }));
        }
    }

    /// Whether one more test could give a rule that is good enough.
    fn is_promising(&self, tally: Tally, chosen: usize) -> bool {
        let bound = self.task.goal.score(Tally { right: 0, ..tally }, chosen + 1);
        let has_room = match self.task.shape {
            Some(shape) => chosen < shape.holes.len(),
            None => {
                chosen < self.task.goal.most_tests
                    && (tally.right > 0 || !self.task.banned.is_empty() && self.is_banned())
            }
        };
        has_room && bound > 0.0 && bound >= self.floor
    }

    fn is_banned(&self) -> bool {
        let mut rule = self.rule.clone();
        rule.tests.sort_unstable();
        self.task.banned.contains(&rule)
    }

    /// Every test that would spare some wrong reading of the cases, with what the rule would then do.
    fn count(&mut self, cases: &[(u32, Tally)], chosen: usize) -> Vec<(Test, Tally)> {
        let hole = self.task.shape.map(|shape| shape.holes[chosen]);
        let offsets = hole.map_or(-self.task.goal.reach..=self.task.goal.reach, |(offset, _)| offset..=offset);
        let mut tests = Vec::new();
        for (offset, counts) in offsets.zip(self.counts.chunks_mut(2 * self.task.sizes.len())) {
            let mut seen = Vec::new();
            for &(at, tally) in cases {
                for &mark in &self.task.text.beside(at, offset).marks {
                    let count = &mut counts[mark as usize];
                    if *count == Tally::default() {
                        seen.push(mark);
                    }
                    *count = *count + tally;
                }
            }
            for mark in seen {
                let (tally, is_careful) = (std::mem::take(&mut counts[mark as usize]), mark % 2 == 1);
                let is_enough = self.task.goal.score(Tally { right: 0, ..tally }, chosen + 1) >= self.floor;
                if is_enough && tally.wrong >= self.task.goal.least && hole.is_none_or(|hole| hole.1 == is_careful) {
                    tests.push((Test { offset, pattern: mark / 2, is_careful, is_negated: false }, tally));
                }
            }
        }
        tests
    }

    /// `done` are the tests with which all rules that extend the current one have been tried.
    fn refine(&mut self, cases: &[(u32, Tally)], chosen: usize, done: &mut Vec<Test>) {
        let (is_free, done_before) = (self.task.shape.is_none(), done.len());
        let right: u32 = cases.iter().map(|(_, tally)| tally.right).sum();
        let mut tests = self.count(cases, chosen);
        // A free test that spares no right reading is of no use.
        tests.retain(|(_, tally)| !is_free || tally.right < right || right == 0);
        for &(test, tally) in &tests {
            self.rule.tests.push(test);
            self.consider(tally, chosen + 1);
            self.rule.tests.pop();
        }
        tests.sort_unstable_by_key(|&(test, tally)| (Reverse(tally.wrong), test));
        for (test, tally) in tests {
            self.rule.tests.push(test);
            if self.is_promising(tally, chosen + 1) && !(is_free && done[..done_before].contains(&test)) {
                let passing = Vec::from_iter(cases.iter().copied().filter(|&(at, _)| self.task.text.passes(at, &test)));
                self.refine(&passing, chosen + 1, done);
                done.push(test);
            }
            self.rule.tests.pop();
        }
        done.truncate(done_before);
    }
}
