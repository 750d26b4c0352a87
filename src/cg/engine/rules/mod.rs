//! What rules do, a family to a file.

mod cohorts;
mod flow;
mod links;
mod moves;
mod removal;
mod retokenize;
mod tags;
mod variables;

use super::target::Match;
use super::{Effect, Engine};
use crate::Result;
use crate::cg::grammar::RuleKind;
use crate::cg::program::Rule;
use crate::cg::window::CohortId;

impl Engine<'_> {
    /// Applies a rule to the readings that it has matched, of which there is at least one.
    pub(super) fn act(&mut self, rule: &Rule, matches: &mut Vec<Match>) -> Result<Effect> {
        use RuleKind::*;
        let cohort = matches[0].cohort;
        matches.retain(|found| found.cohort == cohort);
        let first = &matches[0];
        if !rule.kind.removes_readings() {
            self.scope.findings.clone_from(&first.findings);
            self.scope.reading = first.reading;
        }
        let changed = match rule.kind {
            Select | Remove | Iff => self.remove_readings(rule, matches),
            Restore => self.restore(rule, first),
            Map | Add | Unmap | Substitute | Replace | Copy | Protect | Unprotect => self.edit_readings(rule, matches),
            Append => self.append(rule, first),
            AddCohort => self.add_cohort(rule, first),
            CopyCohort => self.copy_cohort(rule, first),
            RemCohort => self.remove_cohorts(rule, first),
            SplitCohort => self.split_cohort(rule, first),
            MergeCohorts => self.merge_cohorts(rule, first),
            Move | Switch => self.move_cohorts(rule, first),
            SetParent | SetChild | AddRelation | SetRelation | RemRelation | AddRelations | SetRelations
            | RemRelations => self.link_cohorts(rule, first),
            RemParent => self.remove_parent(first),
            SwitchParent => self.switch_parent(rule, first),
            SetVariable | RemVariable => self.change_variable(rule, first),
            Delimit => return Ok(self.delimit(first)),
            Jump => return Ok(self.jump(rule, first)),
            With => return self.run_inner_rules(first),
            Match | Execute | External => {
                self.trace_match(first);
                false
            }
        };
        Ok(Effect::of(rule, changed))
    }

    /// Adds the running rule to a reading's trace.
    #[inline]
    fn trace(&mut self, id: CohortId, at: usize, depth: usize) {
        if self.options.trace
            && let Some(reading) = self.buffer[id].readings.get_mut(at)
        {
            reading.trace = self.store.extend_trace(reading.trace, self.scope.rule as u32, depth);
        }
    }

    fn trace_match(&mut self, found: &Match) {
        self.trace(found.cohort, found.reading, found.depth);
    }

    fn trace_cohort(&mut self, id: CohortId) {
        (0..self.buffer[id].readings.len()).for_each(|at| self.trace(id, at, 0));
    }

    /// Runs the test that finds a rule's other cohort.
    fn find_far(&mut self, rule: &Rule, from: CohortId, offset: Option<i32>) -> Option<CohortId> {
        (self.scope.findings.attached, self.scope.findings.mark) =
            (None, self.outer.last().map_or(from, |outer| outer.findings.mark));
        let holds = self.test_holds_at(*rule.far_tests.first()?, from, offset);
        let found = self.scope.findings.attached.map(|attached| attached.0).or(self.scope.found);
        found.filter(|&found| holds && self.buffer.get(found).is_some())
    }

    /// Runs the tests on the other cohort.
    fn far_tests_hold(&mut self, rule: &Rule, far: CohortId) -> bool {
        rule.far_tests.iter().skip(1).all(|&test| {
            self.scope.findings.mark = far;
            self.test_holds(test, far)
        })
    }
}
