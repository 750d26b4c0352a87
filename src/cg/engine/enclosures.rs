//! PARENTHESES: what they enclose is hidden, and then put back an enclosure at a time, with a run after each.

use super::{Engine, Turn};
use crate::Result;
use crate::cg::grammar::RuleFlags;
use crate::cg::window::CohortId;

/// A step of a trace from this number up is the start of a pass, and not a rule.
pub(in crate::cg) const ENCLOSURE_STEP: u32 = 1 << 31;

/// Which run over the window this is.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Pass {
    /// The window has no enclosures.
    #[default]
    Only,
    First,
    /// The enclosure between these parentheses has just been put back.
    Inside(CohortId, CohortId),
    /// For the rules with ENCL_FINAL.
    Final,
}

impl Engine<'_> {
    /// Runs the grammar with all enclosures hidden, again as each is put back, and then once for ENCL_FINAL.
    pub(super) fn run_passes(&mut self) -> Result<Option<Turn>> {
        let mut enclosures = self.hide_enclosures();
        self.pass = if enclosures.is_empty() { Pass::Only } else { Pass::First };
        for number in 1.. {
            if self.options.trace_encl {
                for id in self.buffer.visible(self.current).to_vec() {
                    for reading in &mut self.buffer[id].readings {
                        reading.trace = self.store.extend_trace(reading.trace, ENCLOSURE_STEP + number, 0);
                    }
                }
            }
            if let Some(turn) = self.run_phases()? {
                enclosures.iter().for_each(|cohorts| self.reveal(cohorts));
                return Ok(Some(turn));
            }
            self.pass = match (enclosures.pop(), self.pass) {
                (Some(cohorts), _) => {
                    self.reveal(&cohorts);
                    Pass::Inside(cohorts[0], cohorts[cohorts.len() - 1])
                }
                (None, Pass::Only | Pass::Final) => break,
                (None, _) => Pass::Final,
            };
        }
        Ok(None)
    }

    /// Returns the cohorts of each enclosure, without those of the ones inside it. The leftmost comes last.
    fn hide_enclosures(&mut self) -> Vec<Vec<CohortId>> {
        let mut enclosures = Vec::new();
        if self.program.parentheses.is_empty() {
            return enclosures;
        }
        // The cohorts to the right that are still in sight, the nearest last.
        let mut after: Vec<CohortId> = Vec::new();
        for id in self.buffer.visible(self.current).to_vec().into_iter().skip(1).rev() {
            let pair = self.program.parentheses.iter().find(|pair| self.cohort_matches(id, pair.0));
            let close = pair.and_then(|pair| after.iter().rposition(|&other| self.cohort_matches(other, pair.1)));
            after.push(id);
            enclosures.extend(close.map(|close| after.drain(close..).rev().collect()));
        }
        enclosures.iter().flatten().for_each(|&id| self.buffer[id].is_enclosed = true);
        self.buffer.relist(self.current);
        enclosures
    }

    fn reveal(&mut self, cohorts: &[CohortId]) {
        cohorts.iter().for_each(|&id| self.buffer[id].is_enclosed = false);
        self.buffer.relist(self.buffer[cohorts[0]].window);
    }

    /// The parentheses of the enclosure that has just been put back, if the cohort is in it.
    pub(super) fn parentheses_around(&self, id: CohortId) -> Option<(CohortId, CohortId)> {
        let Pass::Inside(left, right) = self.pass else { return None };
        let order = |id: CohortId| (self.buffer[id].window, self.buffer[id].position);
        (order(left)..=order(right)).contains(&order(id)).then_some((left, right))
    }

    /// Whether an enclosure is hidden right after the cohort.
    pub(super) fn has_enclosure(&self, id: CohortId) -> bool {
        let all = self.buffer.window(self.buffer[id].window).map_or(&[][..], |window| &window.all);
        let next = all.iter().skip(self.buffer.index_among_all(id) + 1).find_map(|&next| self.buffer.get(next));
        next.is_some_and(|next| next.is_enclosed)
    }

    /// Whether a rule with these flags runs on the cohort in this pass.
    #[inline]
    pub(super) fn is_in_pass(&self, flags: RuleFlags, id: CohortId) -> bool {
        match self.pass {
            Pass::Only => !flags.contains(RuleFlags::ENCL_INNER),
            Pass::Final => flags.contains(RuleFlags::ENCL_FINAL),
            _ if flags.contains(RuleFlags::ENCL_INNER) => self.parentheses_around(id).is_some(),
            _ if flags.contains(RuleFlags::ENCL_OUTER) => self.parentheses_around(id).is_none(),
            _ => !flags.contains(RuleFlags::ENCL_FINAL),
        }
    }
}
