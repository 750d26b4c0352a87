//! The rules that make and break dependencies and relations.

use super::{Engine, Match};
use crate::cg::grammar::{RuleFlags, RuleKind};
use crate::cg::program::Rule;
use crate::cg::window::{CohortId, Marks};

impl Engine<'_> {
    pub fn set_parent(&mut self, child: CohortId, parent: Option<CohortId>) {
        self.buffer[child].parent = parent;
        self.buffer.has_dependencies = true;
        self.buffer.has_spanning_dependencies |=
            parent.is_some_and(|id| self.buffer[id].window != self.buffer[child].window);
    }

    /// Looks for the other cohort, and goes on looking from one that will not do.
    pub(super) fn link_cohorts(&mut self, rule: &Rule, found: &Match) -> bool {
        let (mut from, mut offset, mut tried) = (found.cohort, None, Vec::new());
        let written_offset = rule.far_tests.first().map_or(0, |&test| self.program.tests[test].position.offset);
        while let Some(far) = self.find_far(rule, from, offset) {
            let met_barrier = self.scope.met_barrier;
            if self.far_tests_hold(rule, far)
                && let Some(changed) = self.link(rule, found, far)
            {
                return changed;
            }
            if met_barrier || rule.flags.contains(RuleFlags::NEAREST) || tried.contains(&far) {
                break;
            }
            tried.push(far);
            (from, offset) = (far, Some(written_offset.signum()));
            self.scope.findings.clone_from(&found.findings);
        }
        false
    }

    /// Whether that changed anything, or `None` if the two cannot be linked.
    fn link(&mut self, rule: &Rule, found: &Match, far: CohortId) -> Option<bool> {
        let is_reversed = rule.flags.contains(RuleFlags::REVERSE) != (rule.kind == RuleKind::SetChild);
        let (one, other) = if is_reversed { (far, found.cohort) } else { (found.cohort, far) };
        let changed = if rule.kind.is_relation() {
            let mut changed = false;
            for (names, from, to) in [(rule.tags, one, other), (rule.other_tags, other, one)] {
                self.names(names).iter().for_each(|name| changed |= self.change_relation(rule.kind, from, name, to));
            }
            if !changed {
                return Some(false);
            }
            true
        } else {
            if !self.may_attach(rule.flags, one, other) {
                return None;
            }
            let changed = self.buffer[one].parent != Some(other);
            self.set_parent(one, Some(other));
            self.has_attached = true;
            changed
        };
        self.trace_match(found);
        self.buffer[found.cohort].readings[found.reading].marks.remove(Marks::MAGIC);
        Some(changed)
    }

    fn may_attach(&self, flags: RuleFlags, child: CohortId, parent: CohortId) -> bool {
        let allows_loops = flags.contains(RuleFlags::ALLOWLOOP) || self.options.dep_allow_loops;
        let loops =
            || self.buffer[child].parent != Some(parent) && self.closure(vec![parent], Self::parent).contains(&child);
        let allows_crossing = flags.contains(RuleFlags::ALLOWCROSS) || !self.options.dep_no_crossing;
        let crosses = || {
            let (first, last) = (
                self.text_order(child).min(self.text_order(parent)),
                self.text_order(child).max(self.text_order(parent)),
            );
            // All that CG-3 asks is whether the parent's grandparent lies outside an arc that passes over something.
            let above = self.parent(parent).and_then(|id| self.parent(id));
            (first.0, first.1 + 1) < last && above.is_some_and(|id| !(first..=last).contains(&self.text_order(id)))
        };
        (allows_loops || !loops()) && (allows_crossing || !crosses())
    }

    fn change_relation(&mut self, kind: RuleKind, from: CohortId, name: &str, to: CohortId) -> bool {
        use RuleKind::*;
        let relations = &mut self.buffer[from].relations;
        let (count, had) = (relations.len(), relations.iter().any(|other| other.0 == name && other.1 == to));
        if matches!(kind, RemRelation | RemRelations) {
            relations.retain(|other| other.0 != name || other.1 != to);
            return had;
        }
        if matches!(kind, SetRelation | SetRelations) {
            relations.retain(|other| other.0 != name || other.1 == to);
        }
        let changed = !had || relations.len() < count;
        relations.extend((!had).then(|| (name.to_owned(), to)));
        self.buffer[from].relate();
        self.buffer[to].relate();
        changed
    }

    /// Makes the relations that point at `old` point at `new`, or drops them.
    pub(super) fn redirect_relations(&mut self, old: CohortId, new: Option<CohortId>) {
        if self.buffer[old].is_related {
            for cohort in self.buffer.cohorts_mut().filter(|cohort| cohort.is_visible()) {
                cohort.relations.retain_mut(|relation| relation.1 != old || new.map(|new| relation.1 = new).is_some());
            }
        }
    }

    pub(super) fn remove_parent(&mut self, found: &Match) -> bool {
        self.trace_match(found);
        self.buffer[found.cohort].parent.take().is_some()
    }

    /// The cohort takes its parent's place, and gets that parent and its chosen children as its own.
    pub(super) fn switch_parent(&mut self, rule: &Rule, found: &Match) -> bool {
        let id = found.cohort;
        let Some(parent) = self.parent(id).filter(|&parent| parent != id && self.buffer[parent].position > 0) else {
            return false;
        };
        self.trace_match(found);
        for sibling in self.children(parent) {
            if sibling != id && rule.children.is_none_or(|feature| self.cohort_matches(sibling, feature)) {
                self.set_parent(sibling, Some(id));
            }
        }
        self.set_parent(id, self.parent(parent).filter(|&above| above != id));
        self.set_parent(parent, Some(id));
        true
    }
}
