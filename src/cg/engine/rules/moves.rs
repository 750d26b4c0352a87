//! MOVE and SWITCH.

use super::{Engine, Match};
use crate::cg::grammar::{RuleFlags, RuleKind};
use crate::cg::program::Rule;
use crate::cg::window::CohortId;

impl Engine<'_> {
    pub(super) fn move_cohorts(&mut self, rule: &Rule, found: &Match) -> bool {
        let Some(far) = self.find_far(rule, found.cohort, None).filter(|&far| self.far_tests_hold(rule, far)) else {
            return false;
        };
        let (moved, anchor) =
            if rule.flags.contains(RuleFlags::REVERSE) { (far, found.cohort) } else { (found.cohort, far) };
        let (window, is_after) = (self.buffer[moved].window, rule.flags.contains(RuleFlags::AFTER));
        let is_fixed = |id: CohortId| self.buffer[id].position == 0;
        if moved == anchor || self.buffer[anchor].window != window || is_fixed(moved) || (is_fixed(anchor) && !is_after)
        {
            return false;
        }
        let mut all = self.buffer.window_mut(window).all.clone();
        let mut cohorts = vec![moved, anchor];
        if rule.kind == RuleKind::Switch {
            all.swap(self.buffer.index_among_all(moved), self.buffer.index_among_all(anchor));
        } else {
            cohorts = self.subtree(moved, rule.children);
            let mut anchors = self.subtree(anchor, rule.far_children);
            // Of two trees of which one is in the other, the inner keeps its cohorts.
            if self.closure(vec![moved], Self::parent).contains(&anchor) {
                anchors.retain(|id| !cohorts.contains(id));
            } else {
                cohorts.retain(|id| !anchors.contains(id));
            }
            let Some(edge) = (if is_after { anchors.last() } else { anchors.first() }) else { return false };
            all.retain(|id| !cohorts.contains(id));
            let at = all.iter().position(|id| id == edge).map_or(all.len(), |at| at + usize::from(is_after)).max(1);
            all.splice(at..at, cohorts.iter().copied());
        }
        if all.iter().filter(|&&id| self.buffer[id].is_visible()).eq(self.buffer.visible(window)) {
            return false;
        }
        cohorts.into_iter().for_each(|id| self.trace_cohort(id));
        // `<<<` stays on the cohort that has it.
        self.buffer.window_mut(window).all = all;
        self.buffer.relist(window);
        self.is_rearranged = true;
        true
    }
}
