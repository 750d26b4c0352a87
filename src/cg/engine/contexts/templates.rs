//! Templates and alternatives, with or without a position of their user's.

use super::{Answer, Engine, Flags, Link};
use crate::cg::program::TestRef;
use crate::cg::window::CohortId;

impl Engine<'_> {
    pub(super) fn try_alternatives(&mut self, outer: &Link, tests: &[TestRef], from: CohortId) -> Answer {
        let holds = tests.iter().any(|&test| {
            let link = Link::new(&self.program.tests[test], outer.sequel, outer.origin);
            if outer.has(Flags::OVERRIDE) {
                self.try_overridden(outer, link, from)
            } else {
                self.link_holds(link, from)
            }
        });
        holds.then_some(true)
    }

    /// `-1 T:name`: the template is looked for from that offset outwards, and no link may come nearer. Once an
    /// attempt has failed, a later one must also reach the offset.
    fn try_overridden(&mut self, outer: &Link, mut link: Link, from: CohortId) -> bool {
        let offset = outer.position.offset;
        link.position.offset = offset;
        link.position.flags = outer.position.flags - Flags::NOT - Flags::NEGATE;
        link.barrier = outer.barrier.or(link.barrier);
        link.careful_barrier = outer.careful_barrier.or(link.careful_barrier);
        if offset == 0 || outer.has(Flags::ABSOLUTE) || (outer.has(Flags::SCANS) && outer.has(Flags::PASS_ORIGIN)) {
            return self.link_holds(link, from);
        }
        if outer.has(Flags::SCANS) {
            // What a scan finds may come back to where it started, and no further.
            let start = self.text_order(from);
            let extent = self.extent_of(link, from, start);
            return extent.is_some_and(|extent| extent[usize::from(offset < 0)].cmp(&start) != 0.cmp(&offset));
        }
        link.position.flags |= Flags::SCAN_ALL;
        let Some(wanted) = self.start(outer, from).map(|id| self.text_order(id)) else { return false };
        self.extent_of(link, from, wanted).is_some_and(|extent| extent[usize::from(offset < 0)] == wanted)
    }

    /// If a link holds, the first and the last of the cohorts that it and its sequel have matched, and `included`.
    fn extent_of(&mut self, link: Link, from: CohortId, included: (usize, usize)) -> Option<[(usize, usize); 2]> {
        let around = self.scope.extent.replace([included; 2]);
        let holds = self.link_holds(link, from);
        std::mem::replace(&mut self.scope.extent, around).filter(|_| holds)
    }
}
