//! Learns SELECT and REMOVE rules from a gold corpus, one at a time.
//!
//! Say that `run` is offered as a noun and as a verb in 50 places, and gold has the noun in 40 of them.
//!
//! 1. [`patterns`] collects the sets that a rule may name, such as `(n)`, `(det)` and `("run" vblex)`. [`corpus`]
//!    notes which readings of each cohort each of them matches, so no tag is compared after this.
//! 2. [`search`] takes a keyword and a target, `REMOVE (vblex)`, and tallies what that would remove: 40 wrong readings
//!    and 10 right ones. One pass over those cohorts' neighbours then gives the tally of every rule with one test.
//!    With `(-1C (det))` it may be 30 wrong and none right.
//! 3. [`goal`] scores a tally. Another test can only shrink a tally, so a rule is not extended if it would still lose
//!    to the best so far with all its right readings spared.
//! 4. The best rule is run on the corpus, and the next is sought among the readings that are left. So the grammar has
//!    its rules in the order in which they were found.

mod corpus;
mod goal;
mod layout;
mod patterns;
mod rule;
mod search;
mod shape;

use std::collections::BinaryHeap;

use hashbrown::HashSet;
use rayon::prelude::*;

pub(crate) use shape::{MOST_REACH, MOST_TESTS};

use super::record::{Tally, records};
use crate::cg::Grammar;
use crate::cg::grammar::{RuleId, Syntax};
use crate::text::alignment::Answered;
use crate::workbench::spelling::reparsed;
use crate::{Error, Result};
use corpus::Corpus;
use goal::Goal;
use patterns::{PatternId, Patterns};
use rule::CandidateRule;
use search::{Found, Search, Task};
use shape::Shape;

/// The [`Goal::doubt`] of a whole grammar's rules and of its last resorts (the rules without tests at its end), and
/// the least score of each. With the constants in [`goal`] they were chosen by cross-validation on the Spanish and
/// the English training corpus; `eval/workbench.py learn` prints that figure.
const DOUBT: f32 = 1.5;
const LEAST_SCORE: f32 = 1.0;
const LAST_RESORT_DOUBT: f32 = 0.5;
const LAST_RESORT_LEAST_SCORE: f32 = 0.5;
/// The score that the first round asks for, and the share of it that each next one does. They are round figures: a
/// high floor prunes the search early, and each lower one costs another search of all targets.
const FIRST_FLOOR: f32 = 512.0;
const FLOOR_STEP: f32 = 0.7;
/// How many rules may prove wrong in the engine before the search ends. It bounds the work, as each
/// costs a run of the whole grammar.
const MOST_REFUSALS: usize = 30;

/// Which CG rules to learn. The default is a whole grammar, of rules with up to two tests on the next cohorts.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Learning {
    /// So many rules, each the one that removes the most wrong readings; or else a whole grammar.
    pub rules: Option<usize>,
    /// The largest share of a rule's removals that may be right readings.
    pub tolerance: Option<f32>,
    /// How many cohorts away a test may look.
    pub reach: i32,
    /// How many tests a rule may have.
    pub tests: usize,
    /// A rule with `_` for each set that is to be chosen.
    pub shape: Option<String>,
}

impl Default for Learning {
    fn default() -> Self {
        Self { rules: None, tolerance: None, reach: 1, tests: 2, shape: None }
    }
}

/// Learned CG rules.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Learned {
    /// The grammar that was given, if any.
    pub base: String,
    /// What is to follow it.
    pub addition: String,
    /// How many rules the addition has.
    pub count: usize,
}

struct Learner {
    corpus: Corpus,
    patterns: Patterns,
    /// [`Patterns::size`] of each pattern. Of two equally good rules, the one with smaller patterns is taken.
    sizes: Vec<u32>,
    shape: Option<Shape>,
    /// Rules that did worse when they were run than when they were counted.
    banned: HashSet<CandidateRule>,
}

impl Learning {
    pub(crate) fn check(&self) -> Result<()> {
        let is_sound = (0..=MOST_REACH).contains(&self.reach)
            && self.tests <= MOST_TESTS
            && self.tolerance.is_none_or(|share| (0.0..=0.5).contains(&share));
        let cause = || format!("reach is from 0 to {MOST_REACH}, tests to {MOST_TESTS}, and tolerance to 0.5");
        if is_sound { Ok(()) } else { Err(crate::Error::usage(cause())) }
    }

    /// Learns rules from `corpus`. With a `base` grammar they run after it, on the readings that it leaves. Fails if
    /// no rule helps.
    pub(crate) fn run(&self, corpus: &[Answered], base: Option<&Syntax>) -> Result<Learned> {
        let mut patterns = Patterns::default();
        let shape = self.shape.as_ref().map(|shape| Shape::parse(shape, base, &mut patterns)).transpose()?;
        let records = base.map(|syntax| records(&Grammar::from_syntax(syntax)?, corpus)).transpose()?;
        let (laid_out, delimiters) = layout::lay_out(corpus, base.zip(records.as_deref()), &mut patterns);
        let sizes = patterns.all.iter().map(|pattern| patterns.size(pattern)).collect();
        let mut learner = Learner { corpus: laid_out, patterns, sizes, shape, banned: HashSet::new() };
        let (source, heading) = match base {
            Some(syntax) => (syntax.files[0].text.clone(), "\nAFTER-SECTIONS\n".to_owned()),
            None => (String::new(), format!("DELIMITERS = {delimiters} ;\n\nBEFORE-SECTIONS\n")),
        };
        let mut learned = Learned { base: source, addition: heading, count: 0 };
        let tolerance = self.tolerance.unwrap_or(if self.rules.is_some() { 0.0 } else { 0.5 });
        let goal = Goal { tolerance, least: 1, reach: self.reach, most_tests: self.tests, doubt: None };
        match self.rules {
            Some(count) => learner.learn_next(goal, count, base.map(|base| (base, corpus)), &mut learned)?,
            None => learner.learn_grammar(goal, &mut learned),
        }
        if learned.count == 0 {
            return Err(Error::new("no such rule removes a wrong reading and spares the right ones"));
        }
        base.map(|base| learned.after(base, "")).transpose()?;
        Ok(learned)
    }
}

impl Learned {
    fn add(&mut self, rule: &str, tally: Option<Tally>) {
        self.addition += &tally.map_or_else(|| format!("{rule}\n"), |tally| format!("{rule} # {tally}\n"));
        self.count += 1;
    }

    /// Parses `base` with the rules so far and one `more`. Fails if `base` ends in END, which would hide them.
    fn after(&self, base: &Syntax, more: &str) -> Result<Syntax> {
        let syntax = reparsed(base, [&self.base, &self.addition, more].concat())?;
        if syntax.rules.len() <= base.rules.len() {
            return Err(Error::new("no rule can be added after the grammar's END").in_file(&base.files[0].name));
        }
        Ok(syntax)
    }
}

impl Learner {
    fn task(&self, goal: Goal) -> Task<'_> {
        Task { corpus: &self.corpus, goal, shape: self.shape.as_ref(), sizes: &self.sizes, banned: &self.banned }
    }

    /// Each keyword and target that a rule may have, the most frequent first.
    fn heads(&self) -> Vec<(bool, PatternId)> {
        let heads = (0..self.sizes.len() as PatternId).flat_map(|target| [(true, target), (false, target)]);
        let fits =
            |shape: &Shape, (selects, target)| shape.selects == selects && shape.target.is_none_or(|its| its == target);
        let mut heads = Vec::from_iter(heads.filter(|&head| self.shape.as_ref().is_none_or(|shape| fits(shape, head))));
        heads.retain(|&(_, target)| !self.corpus.split[target as usize].is_empty());
        heads.sort_by_key(|&(_, target)| std::cmp::Reverse(self.corpus.split[target as usize].len()));
        heads
    }

    /// The best rule of all, if there is any.
    fn best(&self, goal: Goal) -> Option<CandidateRule> {
        let (mut search, mut best) = (Search::new(self.task(goal)), None::<Found>);
        for (selects, target) in self.heads() {
            let found = search.best(selects, target, best.as_ref().map_or(0.0, |best| *best.score));
            best = best.max(found);
        }
        best.map(|best| best.rule.0)
    }

    /// Adds up to `count` rules, each the best of all after those before it.
    fn learn_next(
        &mut self,
        goal: Goal,
        count: usize,
        base: Option<(&Syntax, &[Answered])>,
        out: &mut Learned,
    ) -> Result<()> {
        // The search sees the analyser's tags. Where the grammar changes them, the engine has the last word.
        let base = base.filter(|(syntax, _)| syntax.rules.iter().any(|rule| !rule.kind.removes_readings()));
        let mut refusals = 0;
        while out.count < count && refusals < MOST_REFUSALS {
            let Some(rule) = self.best(goal) else { break };
            let (spelt, (mut tally, changed)) = (rule.spell(&self.patterns), self.corpus.apply(&rule));
            if let Some((syntax, corpus)) = base.filter(|_| goal.allows(tally)) {
                let syntax = out.after(syntax, &spelt)?;
                let last = RuleId(syntax.rules.len() as u32 - 1);
                tally = records(&Grammar::from_syntax(&syntax)?, corpus)?.iter().map(|record| record.tally(last)).sum();
                refusals = if goal.allows(tally) { 0 } else { refusals + 1 };
            }
            if goal.allows(tally) {
                out.add(&spelt, Some(tally));
            } else {
                self.corpus.undo(&changed);
                self.banned.insert(rule);
            }
        }
        Ok(())
    }

    /// Adds rules until none is sure enough, and then the last resorts.
    fn learn_grammar(&mut self, goal: Goal, out: &mut Learned) {
        let untouched = self.corpus.clone();
        for (rule, tally) in self.learn_all(Goal { least: 2, doubt: Some(DOUBT), ..goal }, LEAST_SCORE) {
            out.add(&rule.spell(&self.patterns), Some(tally));
        }
        if self.shape.is_none() {
            // Little of the corpus is left to learn from, but new text will have cohorts that no rule has settled.
            self.corpus = untouched;
            out.addition += "\n# Last resorts: the likeliest readings, whatever the context.\n";
            let goal = Goal { most_tests: 0, doubt: Some(LAST_RESORT_DOUBT), ..goal };
            for (rule, _) in self.learn_all(goal, LAST_RESORT_LEAST_SCORE) {
                out.add(&rule.spell(&self.patterns), None);
            }
        }
    }

    /// Finds and runs rules until none scores `least`.
    ///
    /// Searching every target again after each rule would be too slow. So a round searches them all once, for rules
    /// above a floor, and queues what it finds. Running a rule makes the queued scores stale, so the head of the queue
    /// is searched again, until a fresh score beats all the stale ones. When the queue is empty the floor is lowered.
    fn learn_all(&mut self, goal: Goal, least: f32) -> Vec<(CandidateRule, Tally)> {
        let (heads, mut floor, mut learned) = (self.heads(), FIRST_FLOOR, Vec::new());
        while floor > least {
            floor = least.max(floor * FLOOR_STEP);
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
                // A rule sees its own changes when it runs, and may then do worse than it was counted to.
                let (tally, changed) = self.corpus.apply(&rule.0);
                if goal.allows(tally) {
                    learned.push((rule.0, tally));
                } else {
                    self.corpus.undo(&changed);
                    self.banned.insert(rule.0);
                }
            }
        }
        learned
    }
}
