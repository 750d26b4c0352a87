//! Finds the best tests for one target, by branch and bound: a further test can only cover fewer cohorts.

use std::cmp::Reverse;

use hashbrown::HashSet;
use ordered_float::OrderedFloat;

use super::corpus::Corpus;
use super::goal::Goal;
use super::patterns::PatternId;
use super::rule::{CandidateRule, Test};
use super::shape::Shape;
use crate::workbench::cg::record::Tally;

/// The greater is the better: by score, then fewer right readings removed, fewer tags in tests, fewer careful tests,
/// fewer tags in the target, and SELECT before REMOVE.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Found {
    pub score: OrderedFloat<f32>,
    cost: Reverse<[u32; 5]>,
    pub rule: Reverse<CandidateRule>,
}

/// What all searches of one round share.
#[derive(Clone, Copy)]
pub(super) struct Task<'a> {
    pub corpus: &'a Corpus,
    pub goal: Goal,
    pub shape: Option<&'a Shape>,
    /// The size of each pattern.
    pub sizes: &'a [u32],
    /// Rules that did worse when they were run than when they were counted.
    pub banned: &'a HashSet<CandidateRule>,
}

/// One thread's search.
pub(super) struct Search<'a> {
    task: Task<'a>,
    /// Room for [`Self::count`] to tally each test in, by offset and mark. All zero between uses.
    counts: Vec<Tally>,
    /// The rule that is being extended.
    rule: CandidateRule,
    /// The score to reach: the caller's floor at first, and then that of the best rule so far.
    floor: f32,
    best: Option<Found>,
}

impl<'a> Search<'a> {
    pub fn new(task: Task<'a>) -> Self {
        let offsets = task.shape.map_or(2 * task.goal.reach as usize + 1, |_| 1);
        let rule = CandidateRule { selects: false, target: 0, tests: Vec::new() };
        Self { task, counts: vec![Tally::default(); offsets * 2 * task.sizes.len()], rule, floor: 0.0, best: None }
    }

    /// The best rule with this keyword and target, if it scores `floor` at least.
    pub fn best(&mut self, selects: bool, target: PatternId, floor: f32) -> Option<Found> {
        let Task { corpus, goal, shape, .. } = self.task;
        self.rule = CandidateRule { selects, target, tests: shape.map_or(Vec::new(), |shape| shape.tests.clone()) };
        self.floor = floor;
        // A case is a cohort that the rule would change, with the tally of that change.
        let cases = corpus.split[target as usize].iter().filter_map(|&at| {
            let mut tally = corpus.beside(at, 0).effect(selects, target);
            if goal.doubt.is_some() {
                // Sureness counts cohorts, however many readings each loses.
                tally.wrong = tally.wrong.min(1);
            }
            let counts = tally != Tally::default() && self.rule.tests.iter().all(|test| corpus.passes(at, test));
            counts.then_some((at, tally))
        });
        let cases = Vec::from_iter(cases);
        let tally = cases.iter().map(|case| case.1).sum();
        self.consider(tally, 1.0);
        if self.is_promising(tally, 1.0) {
            self.refine(&cases, 1.0, &mut Vec::new());
        }
        self.best.take()
    }

    fn size(&self, pattern: PatternId) -> u32 {
        self.task.sizes[pattern as usize]
    }

    /// How many of the current rule's tests are the search's own.
    fn chosen(&self) -> usize {
        self.rule.tests.len() - self.task.shape.map_or(0, |shape| shape.tests.len())
    }

    fn sorted_rule(&self) -> CandidateRule {
        let mut rule = self.rule.clone();
        rule.tests.sort_unstable();
        rule
    }

    /// Keeps the current rule, which has this tally, if it is the best so far.
    fn consider(&mut self, tally: Tally, price: f32) {
        let score = self.task.goal.score(tally, price);
        if score == 0.0 || score < self.floor || self.task.shape.is_some_and(|shape| self.chosen() < shape.holes.len())
        {
            return;
        }
        let CandidateRule { selects, target, ref tests } = self.rule;
        let careful = tests.iter().filter(|test| test.is_careful).count() as u32;
        let tags = tests.iter().map(|test| self.size(test.pattern)).sum();
        let cost = Reverse([tally.right, tags, careful, self.size(target), u32::from(!selects)]);
        if self.best.as_ref().is_some_and(|best| (best.score, best.cost) > (score.into(), cost)) {
            return;
        }
        let rule = self.sorted_rule();
        if !self.task.banned.contains(&rule) {
            self.floor = score;
            self.best = self.best.take().max(Some(Found { score: score.into(), cost, rule: Reverse(rule) }));
        }
    }

    /// Whether one more test could give a rule that is good enough.
    fn is_promising(&self, tally: Tally, price: f32) -> bool {
        let Task { goal, shape, banned, .. } = self.task;
        let bound = goal.bound(tally, price);
        let has_room = || match shape {
            Some(shape) => self.chosen() < shape.holes.len(),
            None => self.chosen() < goal.most_tests && (tally.right > 0 || banned.contains(&self.sorted_rule())),
        };
        bound > 0.0 && bound >= self.floor && has_room()
    }

    /// Every test that could be part of a good enough rule, with the tally and the price that the rule has with it.
    fn count(&mut self, cases: &[(u32, Tally)], price: f32) -> Vec<(Test, Tally, f32)> {
        let Task { corpus, goal, shape, sizes, .. } = self.task;
        let hole = shape.map(|shape| shape.holes[self.chosen()]);
        let offsets = hole.map_or(-goal.reach..=goal.reach, |(offset, _)| offset..=offset);
        let mut tests = Vec::new();
        for (offset, counts) in offsets.zip(self.counts.chunks_mut(2 * sizes.len())) {
            let mut seen = Vec::new();
            for &(at, tally) in cases {
                debug_assert_ne!(tally, Tally::default(), "a count of zero means that the mark is not yet seen");
                for &mark in &corpus.beside(at, offset).marks {
                    let count = &mut counts[mark as usize];
                    if *count == Tally::default() {
                        seen.push(mark);
                    }
                    *count = *count + tally;
                }
            }
            for mark in seen {
                let tally = std::mem::take(&mut counts[mark as usize]);
                let test = Test { offset, pattern: mark / 2, is_careful: mark % 2 == 1, is_negated: false };
                if tally.wrong >= goal.least && hole.is_none_or(|hole| hole.1 == test.is_careful) {
                    let price = price * test.price();
                    tests.extend(
                        (goal.score(Tally { right: 0, ..tally }, price) >= self.floor).then_some((test, tally, price)),
                    );
                }
            }
        }
        tests
    }

    /// Tries every promising way to add tests to the current rule, which acts on `cases`. The order of tests does not
    /// matter, so `done` lists those whose extensions have all been tried, and they are not tried again deeper down.
    fn refine(&mut self, cases: &[(u32, Tally)], price: f32, done: &mut Vec<Test>) {
        let (is_free, done_before) = (self.task.shape.is_none(), done.len());
        let right: u32 = cases.iter().map(|case| case.1.right).sum();
        let mut tests = self.count(cases, price);
        // Unless a shape demands it, a test that spares no right reading is of no use.
        tests.retain(|(test, tally, _)| {
            !is_free || tally.right < right || right == 0 && !self.rule.tests.contains(test)
        });
        for &(test, tally, price) in &tests {
            self.rule.tests.push(test);
            self.consider(tally, price);
            self.rule.tests.pop();
        }
        if is_free && self.chosen() + 1 == self.task.goal.most_tests {
            return;
        }
        tests.sort_unstable_by_key(|&(test, tally, _)| (Reverse(tally.wrong), test));
        for (test, tally, price) in tests {
            self.rule.tests.push(test);
            if self.is_promising(tally, price) && !(is_free && done[..done_before].contains(&test)) {
                let passing =
                    Vec::from_iter(cases.iter().copied().filter(|&(at, _)| self.task.corpus.passes(at, &test)));
                self.refine(&passing, price, done);
                done.push(test);
            }
            self.rule.tests.pop();
        }
        done.truncate(done_before);
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::workbench::cg::learn::corpus::Cohort;

    const PATTERNS: u32 = 4;

    fn random_corpus(rng: &mut Rng) -> Corpus {
        let cohort = |_| {
            let count = rng.usize(1..4);
            let readings = Vec::from_iter((0..count).map(|_| Vec::from_iter((0..PATTERNS).filter(|_| rng.bool()))));
            Cohort::new(readings.iter().map(Vec::as_slice), (1 << count) - 1, 1 << rng.usize(..count))
        };
        let edge = || [Cohort::default(), Cohort::default()];
        Corpus::new(edge().into_iter().chain((0..60).map(cohort)).chain(edge()).collect(), PATTERNS as usize)
    }

    /// Tries every rule that adds some of the `open` tests to those `chosen`.
    fn best_of_all(task: &Task, selects: bool, chosen: &[Test], open: &[Test]) -> f32 {
        let cases = task.corpus.split[0].iter().filter(|&&at| chosen.iter().all(|test| task.corpus.passes(at, test)));
        let most = if task.goal.doubt.is_some() { 1 } else { u32::MAX };
        let effect = cases.map(|&at| task.corpus.beside(at, 0).effect(selects, 0));
        let tally = effect.map(|tally| Tally { wrong: tally.wrong.min(most), ..tally }).sum();
        let longer = (0..open.len()).filter(|_| chosen.len() < task.goal.most_tests);
        let longer = longer.map(|at| best_of_all(task, selects, &[chosen, &open[at..=at]].concat(), &open[at + 1..]));
        longer.fold(task.goal.score(tally, chosen.iter().map(Test::price).product()), f32::max)
    }

    #[test]
    fn pruning_loses_no_better_rule() {
        let (mut rng, mut longest) = (Rng::with_seed(1), 0);
        for _ in 0..60 {
            let (corpus, selects, reach) = (random_corpus(&mut rng), rng.bool(), rng.i32(1..=2));
            let (tolerance, doubt) = ([0.0, 0.2, 0.5][rng.usize(..3)], rng.bool().then_some(0.1));
            let goal = Goal { tolerance, least: 1, reach, most_tests: rng.usize(..=3), doubt };
            let task =
                Task { corpus: &corpus, goal, shape: None, sizes: &[1; PATTERNS as usize], banned: &HashSet::new() };
            let test = |offset, mark| Test { offset, pattern: mark / 2, is_careful: mark % 2 == 1, is_negated: false };
            let tests = (-reach..=reach).flat_map(|offset| (0..2 * PATTERNS).map(move |mark| test(offset, mark)));
            let found = Search::new(task).best(selects, 0, 0.0);
            longest = longest.max(found.as_ref().map_or(0, |found| found.rule.0.tests.len()));
            let expected = best_of_all(&task, selects, &[], &Vec::from_iter(tests));
            assert_eq!(found.map_or(0.0, |found| *found.score), expected, "{goal:?}");
        }
        assert_eq!(longest, 3);
    }
}
