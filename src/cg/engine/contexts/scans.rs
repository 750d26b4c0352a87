//! Links along the line of cohorts: at an offset, scanning one way, or scanning both ways.

use super::cohort::{Stop, Visit};
use super::{Answer, Engine, Flags, Link};
use crate::cg::program::FeatureId;
use crate::cg::window::CohortId;

impl Engine<'_> {
    /// The cohort beside one, which is in the next window if the link may go there.
    #[inline]
    fn neighbour(&self, link: &Link, id: CohortId, leftwards: bool) -> Option<CohortId> {
        let (window, position) = (self.buffer[id].window, self.buffer[id].position);
        let beside = self.buffer.visible(window).get(if leftwards { position.wrapping_sub(1) } else { position + 1 });
        let side = if leftwards { Flags::SPAN_LEFT } else { Flags::SPAN_RIGHT };
        match beside {
            None if !(link.has(side | Flags::SPAN_BOTH) || self.options.always_span) => None,
            None if leftwards => self.buffer.visible(window - 1).last().copied(),
            None => self.buffer.visible(window + 1).first().copied(),
            beside => beside.copied(),
        }
    }

    /// `S`: looks at the cohort that the link starts from. It stops the search only by a match or a barrier.
    pub(super) fn visit_self(&mut self, link: &Link, feature: FeatureId, id: CohortId) -> Visit {
        let mut visit = self.visit(link, feature, id);
        let is_lifted =
            |stop: &mut Stop| *stop == Stop::Single || (*stop == Stop::Barrier && link.has(Flags::NO_BARRIER));
        if !visit.holds() {
            visit.stop.take_if(is_lifted);
        }
        visit
    }

    #[inline]
    pub(super) fn search_line(&mut self, link: &Link, feature: FeatureId, from: CohortId, start: CohortId) -> Answer {
        let offset = link.position.offset;
        if offset == 0 && link.has(Flags::SCANS) {
            return self.search_both_ways(link, feature, start);
        }
        // Under NOT, a cohort that lacks the sets is a barrier, or is where the next link starts.
        let is_choosy =
            link.has(Flags::NOT) && (link.sequel.is_some() || link.barrier.or(link.careful_barrier).is_some());
        let may_skip = link.has(Flags::SCANS)
            && !is_choosy
            && [Some(feature), link.barrier, link.careful_barrier].into_iter().flatten().all(|it| self.trusts_bit(it))
            && !link.has(Flags::ALL | Flags::NONE | Flags::LOOKS);
        let next = |engine: &Self, id| {
            let next = engine.neighbour(link, id, offset < 0)?;
            Some(if may_skip { engine.skip(link, feature, next) } else { next })
        };
        self.search_along(link, feature, from, Some(start), next)
    }

    /// The first cohort from `id` on at which the masks leave it open that a scan ends.
    #[inline]
    fn skip(&self, link: &Link, feature: FeatureId, id: CohortId) -> CohortId {
        let Some(start) = self.sieved_position(id) else { return id };
        let features = [feature, link.barrier.unwrap_or(feature), link.careful_barrier.unwrap_or(feature)];
        let end = self.sieve.nearest(start, link.position.offset < 0, features);
        let origin = link.origin.and_then(|origin| self.sieved_position(origin));
        let passed = origin.filter(|origin| (start.min(end)..=start.max(end)).contains(origin));
        self.buffer.visible(self.current)[passed.unwrap_or(end)]
    }

    /// Visits `first` and the cohorts that `next` leads to, until one stops the search.
    #[inline]
    pub(super) fn search_along(
        &mut self,
        link: &Link,
        feature: FeatureId,
        from: CohortId,
        first: Option<CohortId>,
        mut next: impl FnMut(&Self, CohortId) -> Option<CohortId>,
    ) -> Answer {
        let mut last = Visit { answer: None, stop: None };
        if link.has(Flags::SELF) && !link.has(Flags::TRANSITIVE) {
            last = self.visit_self(link, feature, from);
        }
        let mut cohort = first;
        while let (Some(id), None) = (cohort, last.stop) {
            last = self.visit(link, feature, id);
            if link.has(if last.holds() { Flags::NONE } else { Flags::ALL }) {
                return None;
            }
            cohort = if last.stop.is_none() { next(self, id) } else { None };
        }
        if link.has(Flags::NONE) { Some(!last.holds()) } else { last.answer }
    }

    /// `0*`: the nearest cohorts first, and of two as near the left one.
    fn search_both_ways(&mut self, link: &Link, feature: FeatureId, start: CohortId) -> Answer {
        let mut answer = Some(true);
        if link.has(Flags::SELF) {
            let visit = self.visit_self(link, feature, start);
            if visit.holds() && visit.stop.is_some() {
                return visit.answer;
            }
        }
        let is_inside = |id: &CohortId| self.buffer[*id].window == self.buffer[start].window;
        let mut sides = [true, false].map(|leftwards| self.neighbour(link, start, leftwards).filter(is_inside));
        // CG-3 steps off an edge that it starts at, even with W, and under NOT that ends the search on the other side too.
        let mut at_edge = sides.map(|side| side.is_none());
        while sides != [None; 2] || at_edge != [false; 2] {
            for side in 0..2 {
                let visit = match sides[side] {
                    Some(id) => self.visit(link, feature, id),
                    None if std::mem::take(&mut at_edge[side]) => Visit { answer: None, stop: Some(Stop::Single) },
                    None => continue,
                };
                answer = visit.answer;
                match visit.stop {
                    None => sides[side] = sides[side].and_then(|id| self.neighbour(link, id, side == 0)),
                    Some(_) if visit.holds() || link.has(Flags::NOT) => return answer,
                    Some(_) => sides[side] = None,
                }
            }
        }
        answer
    }
}
