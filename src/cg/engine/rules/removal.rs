//! SELECT, REMOVE, IFF and RESTORE.

use smallvec::SmallVec;

use super::{Engine, Match};
use crate::cg::grammar::{RuleFlags, RuleId, RuleKind, SubReading};
use crate::cg::program::Rule;
use crate::cg::window::{Cohort, CohortId, Reading, State};

/// Indexes of readings, in order.
type Chosen = SmallVec<[usize; 8]>;

/// Where a rule with these flags puts the readings that it removes.
fn graveyard(cohort: &mut Cohort, flags: RuleFlags) -> &mut Vec<Reading> {
    if flags.contains(RuleFlags::DELAYED) {
        &mut cohort.delayed
    } else if flags.contains(RuleFlags::IGNORED) {
        &mut cohort.ignored
    } else {
        &mut cohort.deleted
    }
}

impl Engine<'_> {
    pub(super) fn remove_readings(&mut self, rule: &Rule, matches: &[Match]) -> bool {
        // IFF selects if its tests hold for some reading, and else removes.
        let selects = rule.kind != RuleKind::Remove && matches.iter().any(|found| found.tests_hold);
        let mut chosen: Chosen =
            matches.iter().filter(|found| found.tests_hold || !selects).map(|found| found.reading).collect();
        if selects && rule.kind == RuleKind::Iff {
            let readings = self.buffer[matches[0].cohort].readings.iter().enumerate();
            chosen.extend(readings.filter(|(_, reading)| reading.is_protected()).map(|(at, _)| at));
        }
        chosen.sort_unstable();
        chosen.dedup();
        self.remove_chosen(rule, matches[0].cohort, chosen, selects)
    }

    /// Removes some of a cohort's readings or, if it `selects`, all the others.
    pub(in crate::cg::engine) fn remove_chosen(
        &mut self,
        rule: &Rule,
        id: CohortId,
        mut chosen: Chosen,
        selects: bool,
    ) -> bool {
        let (readings, count) = (&self.buffer[id].readings, self.buffer[id].readings.len());
        let protected = readings.iter().filter(|reading| !selects && reading.is_protected()).count();
        debug_assert!(chosen.is_sorted_by(|one, other| one < other));
        // The rule would keep all the readings, or take the last without leave to.
        let is_vain = chosen.is_empty() || (chosen.len() + protected >= count && (selects || !self.is_unsafe(rule)));
        if self.options.trace && (!is_vain || (rule.kind == RuleKind::Iff && !selects)) {
            let part = self.program.features[rule.target].part;
            for at in (0..count).filter(|at| selects || chosen.binary_search(at).is_ok()) {
                let Some(depth) = self.store.depth(self.buffer[id].readings[at].line, part) else { continue };
                self.trace(id, at, depth);
                if part == SubReading::Any && !selects && self.store.below(self.buffer[id].readings[at].line).is_none()
                {
                    // CG-3 marks the reading both as a whole and as its own top part.
                    self.trace(id, at, 0);
                }
            }
        }
        if is_vain {
            return false;
        }
        let mut changed = true;
        if selects {
            for at in (0..count).filter(|at| chosen.binary_search(at).is_err()) {
                self.bury(id, self.buffer[id].readings[at], rule.flags);
            }
            let readings = &mut self.buffer[id].readings;
            chosen.iter().enumerate().for_each(|(to, &from)| readings[to] = readings[from]);
            readings.truncate(chosen.len());
        } else {
            if chosen.len() == count && rule.flags.contains(RuleFlags::UNMAPLAST) {
                let last = (0..count).max_by_key(|&at| self.buffer[id].readings[at].number).unwrap_or(0);
                chosen.remove(last);
                changed = self.unmap(id, last, 0) || count > 1;
            }
            // The last reading takes a removed one's place, as in CG-3, where later tests can tell.
            chosen.iter().for_each(|&at| self.bury(id, self.buffer[id].readings[at], rule.flags));
            for &at in chosen.iter().rev() {
                self.buffer[id].readings.swap_remove(at);
            }
        }
        self.note_removal(id);
        changed
    }

    /// Keeps a removed reading, for traces, RESTORE and the tests that look at such.
    #[inline]
    fn bury(&mut self, id: CohortId, reading: Reading, flags: RuleFlags) {
        self.blame(id, reading);
        graveyard(&mut self.buffer[id], flags).push(reading);
    }

    /// Records that the running rule has removed a reading.
    #[inline]
    pub(super) fn blame(&mut self, id: CohortId, reading: Reading) {
        if reading.origin != Reading::MADE
            && let Some(verdict) = self.verdicts.get_mut(self.buffer[id].first_reading + usize::from(reading.origin))
        {
            *verdict = Some(RuleId(self.scope.rule as u32));
        }
    }

    pub(super) fn restore(&mut self, rule: &Rule, found: &Match) -> bool {
        let (id, before) = (found.cohort, self.buffer[found.cohort].readings.len());
        for at in (0..graveyard(&mut self.buffer[id], rule.flags).len()).rev() {
            let reading = graveyard(&mut self.buffer[id], rule.flags)[at];
            if rule.tags.is_some_and(|set| self.line_matches(id, reading.line, set)) {
                graveyard(&mut self.buffer[id], rule.flags).remove(at);
                self.buffer[id].readings.push(reading);
                self.trace(id, self.buffer[id].readings.len() - 1, 0);
            }
        }
        let changed = self.buffer[id].readings.len() > before;
        if changed {
            self.trace_match(found);
            self.note_readings(id);
        }
        changed
    }

    /// Brings back the readings and cohorts that were IGNORED, at the end of the window's run.
    pub(in crate::cg::engine) fn restore_ignored(&mut self) {
        let has_ignored =
            |&id: &CohortId| self.buffer[id].state == State::Ignored || !self.buffer[id].ignored.is_empty();
        let all = self.buffer.window(self.current).map_or(&[][..], |window| &window.all);
        for id in Vec::from_iter(all.iter().copied().filter(has_ignored)) {
            let cohort = &mut self.buffer[id];
            cohort.readings.append(&mut cohort.ignored);
            if cohort.state == State::Ignored {
                cohort.state = State::Present;
            }
        }
        self.buffer.relist(self.current);
    }
}
