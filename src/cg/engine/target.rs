//! Trying one rule on one cohort: which of its readings the target and the tests accept.

use hashbrown::HashSet;

use super::sets::Binding;
use super::{Effect, Engine};
use crate::Result;
use crate::cg::grammar::{RuleFlags, RuleKind};
use crate::cg::program::{FeatureId, Rule, SetRef, Traits};
use crate::cg::window::{Cohort, CohortId, Marks, Reading};

/// What the target and the tests have found, for the tests and the action after them.
#[derive(Debug, Clone, Default)]
pub(super) struct Findings {
    /// The groups of regular expressions, for `$1` to `$9`.
    pub captures: Vec<String>,
    pub bindings: Vec<Binding>,
    /// The cohort that `X` has set and `x` goes back to: at first the target.
    pub mark: CohortId,
    /// The cohort and the reading that a link with `A` matched.
    pub attached: Option<(CohortId, usize)>,
    /// For WITH, the cohort that each test found.
    pub results: Vec<CohortId>,
}

impl Findings {
    /// Takes back all but the first `count` bindings. As in CG-3, a tag that a wildcard has matched stays bound.
    pub fn unbind_after(&mut self, count: usize) {
        let mut kept = count;
        for at in count..self.bindings.len() {
            if matches!(self.bindings[at], Binding::Tag(..)) {
                self.bindings.swap(kept, at);
                kept += 1;
            }
        }
        self.bindings.truncate(kept);
    }
}

/// The state of the rule that is being tried.
#[derive(Debug, Clone, Default)]
pub(super) struct Scope {
    pub rule: usize,
    /// Whether it has [`Traits::FILLS_IN`] and [`Traits::KEEPS_BINDINGS`].
    pub wants_captures: bool,
    pub keeps_bindings: bool,
    pub target: CohortId,
    /// The reading that is being tried, which is all that `T` looks at and all that `t` does not; and its basic tags.
    pub reading: usize,
    pub basic: u64,
    pub findings: Findings,
    /// The last cohort that the latest test looked at, and the last that a link with `w` did. A negated test that
    /// starts outside the window holds without looking at any.
    pub found: Option<CohortId>,
    pub chosen: Option<CohortId>,
    pub met_barrier: bool,
    /// The first and last cohorts, as window and position, that an overridden template has matched.
    pub extent: Option<[(usize, usize); 2]>,
}

/// A reading that a rule acts on.
#[derive(Debug, Clone, Default)]
pub(super) struct Match {
    pub cohort: CohortId,
    pub reading: usize,
    /// How far down the rule's part of it is.
    pub depth: usize,
    /// Only IFF keeps a reading for which they do not.
    pub tests_hold: bool,
    pub findings: Findings,
}

impl Engine<'_> {
    /// Tries the rule `number` on a cohort, and acts if it matches. With `is_proven`, the sieve has found that its tests
    /// hold there. It fails if the rule passes one of the bounds of `guard`.
    pub(super) fn try_rule(&mut self, number: usize, id: CohortId, is_proven: bool) -> Result<Effect> {
        let rule = &self.program.rules[number];
        if !self.may_try(rule, id) {
            return Ok(Effect::default());
        }
        self.guard.steps = 0;
        (self.scope.rule, self.scope.target) = (number, id);
        if is_proven && self.removes_plainly(rule, id) {
            let readings = self.buffer[id].readings.iter().enumerate();
            let chosen = readings.filter(|(_, reading)| self.store.has(reading.line, rule.target)).map(|found| found.0);
            let changed = self.remove_chosen(rule, id, chosen.collect(), rule.kind == RuleKind::Select);
            return if changed {
                self.count_change(number, id).map(|()| Effect::of(rule, true))
            } else {
                Ok(Effect::default())
            };
        }
        let mut matches = std::mem::take(&mut self.spare_matches);
        matches.clear();
        self.scope.wants_captures = self.grammar.survey.rules[number].contains(Traits::FILLS_IN);
        self.scope.keeps_bindings = self.grammar.survey.rules[number].contains(Traits::KEEPS_BINDINGS);
        // WITH needs the cohorts that its tests find, and a far test may go back to their mark.
        self.match_readings(
            rule,
            id,
            is_proven && rule.kind != RuleKind::With && rule.far_tests.is_empty(),
            &mut matches,
        );
        self.check_fault()?;
        let mut effect = Effect::default();
        if let Some(first) = matches.first().map(|first| first.cohort) {
            effect = self.act(rule, &mut matches)?;
            self.check_fault()?;
            self.sieve.touch();
            if effect.changed || effect.turn.is_some() {
                self.count_change(number, first)?;
            }
        }
        self.spare_matches = matches;
        Ok(effect)
    }

    /// Whether a rule is a SELECT or REMOVE whose target's bits tell which readings it takes.
    #[inline]
    fn removes_plainly(&self, rule: &Rule, id: CohortId) -> bool {
        matches!(rule.kind, RuleKind::Select | RuleKind::Remove)
            && self.grammar.survey.is_exact(self.program.features[rule.target].set)
            && !(rule.flags.contains(RuleFlags::NOMAPPED) || self.options.no_magic_readings)
            && !self.buffer[id].readings.iter().any(Reading::is_protected)
    }

    pub(super) fn is_unsafe(&self, rule: &Rule) -> bool {
        self.options.is_unsafe_for(rule.flags)
    }

    /// What can be asked before any reading is looked at.
    #[inline]
    fn may_try(&self, rule: &Rule, id: CohortId) -> bool {
        let cohort = &self.buffer[id];
        let count = cohort.readings.len();
        let may = match rule.kind {
            RuleKind::Select => count > 1,
            RuleKind::Remove | RuleKind::Iff => count > 1 || self.is_unsafe(rule),
            RuleKind::Unmap => count == 1 || rule.flags.contains(RuleFlags::UNSAFE),
            RuleKind::Delimit => self.buffer.visible(cohort.window).last() != Some(&id),
            RuleKind::SetParent if rule.flags.contains(RuleFlags::SAFE) => cohort.parent.is_none(),
            _ => true,
        };
        may && !(rule.flags.contains(RuleFlags::NOPARENT) && cohort.parent.is_some())
            && self.is_in_pass(rule.flags, id)
            && rule.word_form.is_none_or(|form| self.has_word_form(id, form))
    }

    /// The tag before a rule is compared with the word form alone, so a lemma there matches nothing.
    fn has_word_form(&self, id: CohortId, form: FeatureId) -> bool {
        self.program.lone_atom(form).is_some_and(|atom| {
            self.store.atoms(self.buffer[id].form).contains(&atom)
                && self.program.atoms[atom].kind.may_be_word_form(self.program.name(atom))
        })
    }

    /// Forgets what was found for another reading.
    #[inline]
    fn start_findings(&mut self, id: CohortId) {
        let findings = &mut self.scope.findings;
        findings.captures.clear();
        findings.bindings.clear();
        findings.results.clear();
        (findings.mark, findings.attached) = (id, None);
        if let Some(outer) = self.outer.last() {
            findings.captures.clone_from(&outer.findings.captures);
            findings.bindings.clone_from(&outer.findings.bindings);
            findings.mark = outer.findings.mark;
        }
    }

    /// Whether a cohort has, or has had, any tag that a set names. CG-3 tries a rule only then, or if the set has a tag
    /// that is not literal. It shows when a SELECT that matches nothing keeps the protected readings alone.
    fn has_tag_of(&self, id: CohortId, set: SetRef) -> bool {
        if self.grammar.survey.sets[set].intersects(Traits::SPECIAL | Traits::UNIFIES) {
            return true;
        }
        let Cohort { readings, deleted, delayed, ignored, .. } = &self.buffer[id];
        let lines = [readings, deleted, delayed, ignored].into_iter().flatten().map(|reading| reading.line);
        let atoms = Vec::from_iter(lines.flat_map(|line| self.store.tags(line)).flat_map(|&tag| self.store.atoms(tag)));
        let (mut waiting, mut seen) = (vec![set], HashSet::new());
        while let Some(set) = waiting.pop() {
            if self.program.sets[set].members().iter().flatten().any(|atom| atoms.contains(&atom)) {
                return true;
            }
            waiting.extend(self.program.sets[set].operands().filter(|&operand| seen.insert(operand)));
        }
        false
    }

    /// Adds to `matches` each reading of a cohort that the target matches and for which the tests hold.
    fn match_readings(&mut self, rule: &Rule, id: CohortId, is_proven: bool, matches: &mut Vec<Match>) {
        let survey = &self.grammar.survey;
        let (traits, target_traits) = (survey.rules[self.scope.rule], survey.features[rule.target]);
        let part = self.program.features[rule.target].part;
        let skips_mapped = matches!(rule.kind, RuleKind::Map | RuleKind::Add | RuleKind::Replace)
            || rule.flags.contains(RuleFlags::NOMAPPED);
        let keeps_protected = rule.kind == RuleKind::Select
            && self.buffer[id].readings.iter().any(Reading::is_protected)
            && self.has_tag_of(id, self.program.features[rule.target].set);
        // The tests cannot tell which reading they are run for, so one run answers for all.
        let is_alike =
            !traits.intersects(Traits::SEES_TARGET | Traits::FILLS_IN) && !target_traits.contains(Traits::UNIFIES);
        // The tests' answer, once it stands for the remaining readings too.
        let mut shared: Option<(bool, Findings)> = None;
        // Otherwise the answers so far, each with the basic tags of its reading.
        let mut answers: Vec<(u64, (bool, Findings))> = Vec::new();
        for at in 0..self.buffer[id].readings.len() {
            let reading = self.buffer[id].readings[at];
            if reading.is_protected() && rule.kind != RuleKind::Unprotect {
                if keeps_protected {
                    matches.push(Match { cohort: id, reading: at, tests_hold: true, ..Match::default() });
                }
                continue;
            }
            if !self.options.plain && !self.store.has(reading.line, rule.target) {
                continue;
            }
            let Some(depth) = self.store.depth(reading.line, part) else { continue };
            if (skips_mapped && reading.is_mapped(depth))
                || (self.options.no_magic_readings && reading.marks.contains(Marks::MAGIC))
            {
                continue;
            }
            self.start_findings(id);
            (self.scope.reading, self.scope.basic) = (at, self.store.basic(reading.line));
            if !self.reading_matches(id, reading.line, rule.target) {
                continue;
            }
            // Readings that differ only in their mapping tags get the same answer.
            let twin = answers.iter().find(|answer| answer.0 == self.scope.basic).map(|answer| &answer.1);
            let (tests_hold, findings) = match twin.or(shared.as_ref()) {
                Some(shared) => shared.clone(),
                None => {
                    let passed = if is_proven { rule.tests.len() } else { self.run_tests(rule, id) };
                    let answer = (passed == rule.tests.len(), self.scope.findings.clone());
                    // CG-3 reuses an answer for the other readings if the first test held and nothing was bound.
                    // A test with `T` or `t` that fails becomes its first, and so is run for each reading.
                    let is_own = !rule.flags.contains(RuleFlags::KEEPORDER)
                        && rule
                            .tests
                            .get(passed)
                            .is_some_and(|&test| survey.tests[test].contains(Traits::PARTS_READINGS));
                    let is_general =
                        passed > 0 && !is_own && !target_traits.intersects(Traits::SPECIAL | Traits::UNIFIES);
                    if is_alike || (is_general && answer.1.bindings.is_empty()) {
                        shared = Some(answer.clone());
                    } else if !target_traits.intersects(Traits::UNIFIES | Traits::CAPTURES) {
                        answers.push((self.scope.basic, answer.clone()));
                    }
                    answer
                }
            };
            if tests_hold || rule.kind == RuleKind::Iff {
                // A link with `A` turns the rule on the reading that it found.
                let attached = findings.attached.filter(|_| tests_hold);
                let (cohort, reading, depth) =
                    attached.map_or((id, at, depth), |(cohort, reading)| (cohort, reading, 0));
                if attached.is_none() || !matches.iter().any(|other| (other.cohort, other.reading) == (cohort, reading))
                {
                    matches.push(Match { cohort, reading, depth, tests_hold, findings });
                }
            } else if is_alike && !keeps_protected {
                return;
            }
        }
    }

    /// How many of the rule's tests hold before one fails.
    fn run_tests(&mut self, rule: &Rule, id: CohortId) -> usize {
        let mark = self.scope.findings.mark;
        for (at, &test) in rule.tests.iter().enumerate() {
            if !rule.flags.contains(RuleFlags::REMEMBERX) {
                self.scope.findings.mark = mark;
            }
            if !self.test_holds(test, id) {
                return at;
            }
            if rule.kind == RuleKind::With {
                self.scope.findings.results.push(self.scope.chosen.or(self.scope.found).unwrap_or(id));
            }
        }
        rule.tests.len()
    }
}
