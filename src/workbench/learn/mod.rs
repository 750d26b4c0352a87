//! Learns SELECT and REMOVE rules from a gold corpus, one at a time.

mod layout;
mod patterns;
mod rule;
mod search;
mod shape;
mod text;

use std::collections::BinaryHeap;
use std::fmt::Write;

use hashbrown::HashSet;
use rayon::prelude::*;

pub(crate) use shape::{MOST_REACH, MOST_TESTS};

use super::record::{Tally, records};
use crate::Result;
use crate::cg::Grammar;
use crate::cg::grammar::Syntax;
use crate::gold::Answered;
use patterns::{PatternId, Patterns};
use rule::Candidate;
use search::{Found, Goal, Search, Task};
use shape::Shape;
use text::Text;

fn knob(name: &str, default: f32) -> f32 {
    std::env::var(name).map_or(default, |v| v.parse().unwrap())
}

/// What to learn.
#[derive(Debug, Clone, Default)]
pub(crate) struct Learning {
    /// So many rules, each the one that removes the most wrong readings; or else a whole grammar.
    pub rules: Option<usize>,
    pub tolerance: Option<f32>,
    pub reach: Option<i32>,
    pub tests: Option<usize>,
    pub shape: Option<String>,
}

struct Learner {
    text: Text,
    patterns: Patterns,
    sizes: Vec<u32>,
    shape: Option<Shape>,
    banned: HashSet<Candidate>,
    learned: Vec<(Candidate, Tally)>,
}

impl Learning {
    /// Gives the rules as a grammar, or with `base` as the text to put at the end of that grammar. `kept` says, for
    /// each reading of each sentence, whether `base` leaves it.
    pub fn run(&self, corpus: &[Answered], syntax: Option<&Syntax>) -> Result<String> {
        let mut patterns = Patterns::default();
        let records = syntax.map(|syntax| records(&Grammar::from_syntax(syntax)?, corpus)).transpose()?;
        let base = syntax.zip(records.as_deref());
        let shape = self.shape.as_ref().map(|shape| Shape::parse(shape, syntax, &mut patterns)).transpose()?;
        let (text, delimiters) = layout::lay_out(corpus, base, &mut patterns);
        let sizes = patterns.all.iter().map(|pattern| patterns.size(pattern)).collect();
        let mut learner = Learner { text, patterns, sizes, shape, banned: HashSet::new(), learned: Vec::new() };
        let (reach, most_tests) =
            (self.reach.unwrap_or(knob("REACH", 2.0) as i32), self.tests.unwrap_or(knob("TESTS", 2.0) as usize));
        let mut goal = Goal { tolerance: self.tolerance.unwrap_or(0.0), least: 1, reach, most_tests, doubt: None };
        let mut out = if base.is_some() {
            "AFTER-SECTIONS\n".to_owned()
        } else {
            format!("DELIMITERS = {delimiters} ;\n\nBEFORE-SECTIONS\n")
        };
        if let Some(count) = self.rules {
            while learner.learned.len() < count && learner.learn_best(goal) {}
            learner.write(&mut out, true);
            return Ok(out);
        }
        let untouched = learner.text.clone();
        goal = Goal {
            tolerance: self.tolerance.unwrap_or(0.5),
            least: knob("LEAST", 2.0) as u32,
            doubt: Some((knob("DOUBT", 0.5), knob("GROWTH", 2.0))),
            ..goal
        };
        learner.learn_all(goal, knob("STOP", 1.0));
        learner.write(&mut out, true);
        if knob("FALL", 0.0) >= 0.0 {
            learner.text = untouched;
            learner.learn_all(Goal { most_tests: knob("FALL", 0.0) as usize, least: 1, ..goal }, 0.5);
            learner.write(&mut out, false);
        }
        Ok(out)
    }
}

impl Learner {
    fn task(&self, goal: Goal) -> Task<'_> {
        Task { text: &self.text, goal, shape: self.shape.as_ref(), sizes: &self.sizes, banned: &self.banned }
    }

    /// Each keyword and target that a rule may have, the most frequent first.
    fn heads(&self) -> Vec<(bool, PatternId)> {
        let heads = (0..self.sizes.len() as PatternId).flat_map(|target| [(true, target), (false, target)]);
        let fits =
            |shape: &Shape, (selects, target)| shape.selects == selects && shape.target.is_none_or(|its| its == target);
        let mut heads = Vec::from_iter(heads.filter(|&head| self.shape.as_ref().is_none_or(|shape| fits(shape, head))));
        heads.retain(|&(_, target)| !self.text.split[target as usize].is_empty());
        heads.sort_by_key(|&(_, target)| std::cmp::Reverse(self.text.split[target as usize].len()));
        heads
    }

    /// Runs a rule, and keeps it unless its own changes make it break the goal.
    fn adopt(&mut self, rule: Candidate, goal: Goal) -> bool {
        let (tally, changed) = self.text.apply(&rule);
        if goal.allows(tally) {
            self.learned.push((rule, tally));
        } else {
            self.text.undo(&changed);
            self.banned.insert(rule);
        }
        goal.allows(tally)
    }

    /// Adds the best rule of all, if there is any.
    fn learn_best(&mut self, goal: Goal) -> bool {
        loop {
            let (mut search, mut best) = (Search::new(self.task(goal)), None::<Found>);
            for (selects, target) in self.heads() {
                let found = search.best(selects, target, best.as_ref().map_or(0.0, |best| *best.score));
                best = best.max(found);
            }
            let Some(Found { rule, .. }) = best else { return false };
            if self.adopt(rule.0, goal) {
                return true;
            }
        }
    }

    /// Adds rules until none scores `least`. Each round searches all targets for rules above a floor; after that only
    /// the target whose turn it is gets searched again. Then the floor is lowered.
    fn learn_all(&mut self, goal: Goal, least: f32) {
        let (heads, mut floor) = (self.heads(), 512.0);
        while floor > least {
            floor = least.max(floor * knob("STEP", 0.7));
            let task = self.task(goal);
            let found = heads
                .par_iter()
                .map_init(|| Search::new(task), |search, &(selects, target)| search.best(selects, target, floor));
            let mut waiting = BinaryHeap::from(found.flatten().collect::<Vec<_>>());
            loop {
                let (mut search, mut best) = (Search::new(self.task(goal)), None::<Found>);
                let mut passed_over = Vec::new();
                while waiting.peek() > best.as_ref() {
                    let Some(Found { rule, .. }) = waiting.pop() else { break };
                    let fresh = search.best(rule.0.selects, rule.0.target, floor);
                    passed_over.extend(fresh.clone());
                    best = best.max(fresh);
                }
                waiting.extend(passed_over);
                let Some(Found { rule, .. }) = best else { break };
                self.adopt(rule.0, goal);
            }
        }
    }

    fn write(&mut self, out: &mut String, with_counts: bool) {
        for (rule, Tally { wrong, right }) in self.learned.drain(..) {
            let counts = if with_counts { format!(" # removes {wrong} wrong, {right} right") } else { String::new() };
            writeln!(out, "{}{counts}", rule.spell(&self.patterns)).unwrap_or_default();
        }
    }
}
