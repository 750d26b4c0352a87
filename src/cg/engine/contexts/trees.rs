//! Links along dependencies and relations.

use super::cohort::Stop;
use super::{Answer, Engine, Flags, Link};
use crate::cg::program::FeatureId;
use crate::cg::window::{CohortId, State};

impl Engine<'_> {
    /// The parent, unless it has left the buffer.
    pub(in crate::cg::engine) fn parent(&self, id: CohortId) -> Option<CohortId> {
        self.buffer[id].parent.filter(|&parent| self.buffer.get(parent).is_some())
    }

    /// In the order of the text.
    pub(in crate::cg::engine) fn children(&self, id: CohortId) -> Vec<CohortId> {
        let is_child =
            |&child: &CohortId| self.buffer[child].parent == Some(id) && self.buffer[child].state == State::Present;
        if self.buffer.has_spanning_dependencies {
            return self.buffer.ids().filter(is_child).collect();
        }
        self.buffer
            .window(self.buffer[id].window)
            .iter()
            .flat_map(|window| &window.all)
            .copied()
            .filter(is_child)
            .collect()
    }

    /// `cohorts` and all that `next` leads to from them, each once.
    pub(in crate::cg::engine) fn closure<I: IntoIterator<Item = CohortId>>(
        &self,
        mut cohorts: Vec<CohortId>,
        next: impl Fn(&Self, CohortId) -> I,
    ) -> Vec<CohortId> {
        let mut done = 0;
        while let Some(&id) = cohorts.get(done) {
            for other in next(self, id) {
                if !cohorts.contains(&other) {
                    cohorts.push(other);
                }
            }
            done += 1;
        }
        cohorts
    }

    pub(in crate::cg::engine) fn text_order(&self, id: CohortId) -> (usize, usize) {
        (self.buffer[id].window, self.buffer[id].position)
    }

    fn is_in_reach(&self, link: &Link, from: CohortId, id: CohortId) -> bool {
        use std::cmp::Ordering::*;
        match self.buffer[id].window.cmp(&self.buffer[from].window) {
            Equal => true,
            Less => link.has(Flags::SPAN_LEFT | Flags::SPAN_BOTH) || self.options.always_span,
            Greater => link.has(Flags::SPAN_RIGHT | Flags::SPAN_BOTH) || self.options.always_span,
        }
    }

    fn is_on_side(&self, link: &Link, from: CohortId, id: CohortId) -> bool {
        let (from, other) = (self.text_order(from), self.text_order(id));
        !((link.has(Flags::LEFT_OF) && other >= from) || (link.has(Flags::RIGHT_OF) && other <= from))
    }

    /// Leaves the cohorts that the link may look at, in the order in which it does.
    fn arrange(&self, link: &Link, from: CohortId, mut cohorts: Vec<CohortId>, with_self: bool) -> Vec<CohortId> {
        cohorts.retain(|&id| self.is_on_side(link, from, id));
        cohorts.extend(with_self.then_some(from));
        cohorts.sort_by_key(|&id| (self.text_order(id), id));
        cohorts.dedup();
        if link.has(Flags::RIGHTMOST) {
            cohorts.reverse();
        }
        cohorts
    }

    pub(super) fn search_tree(&mut self, link: &Link, feature: FeatureId, from: CohortId) -> Answer {
        if link.has(Flags::TRANSITIVE) {
            let mut cohorts = match link.has(Flags::PARENT) {
                true => self.closure(Vec::from_iter(self.parent(from)), Self::parent),
                false => self.closure(self.children(from), Self::children),
            };
            cohorts.retain(|&id| id != from && self.is_in_reach(link, from, id));
            let mut cohorts = self.arrange(link, from, cohorts, link.has(Flags::SELF)).into_iter();
            return self.search_along(link, feature, from, cohorts.next(), |_, _| cohorts.next());
        }
        if link.has(Flags::PARENT) {
            let mut seen = vec![];
            let mut parent = |engine: &Self, id: CohortId| {
                let parent =
                    engine.parent(id).filter(|parent| !seen.contains(parent) && engine.is_in_reach(link, id, *parent));
                seen.extend(parent);
                parent.filter(|&parent| engine.is_on_side(link, id, parent))
            };
            let first = parent(self, from);
            return self.search_along(link, feature, from, first, parent);
        }
        let holds = self.search_group(link, feature, from, &mut Vec::new());
        if link.has(Flags::NONE) { Some(!holds) } else { Some(holds) }
    }

    /// The children, the siblings or the related cohorts.
    fn group(&mut self, link: &Link, from: CohortId) -> Vec<CohortId> {
        if link.has(Flags::CHILD) {
            return self.children(from);
        }
        let Some(relation) = link.test.relation else {
            return self
                .parent(from)
                .into_iter()
                .flat_map(|parent| self.children(parent))
                .filter(|&id| id != from)
                .collect();
        };
        let (name, mut relations) = (self.atom_name(relation), self.buffer[from].relations.clone());
        relations.retain(|(other, id)| self.buffer.get(*id).is_some() && self.text_matches(&name, other));
        relations.into_iter().map(|relation| relation.1).collect()
    }

    /// Whether some cohort of the group, or with ALL every one, is as the link wants. With `*` it goes deeper.
    fn search_group(&mut self, link: &Link, feature: FeatureId, from: CohortId, seen: &mut Vec<CohortId>) -> bool {
        let is_deep = link.has(Flags::SCANS) && !link.has(Flags::RELATION);
        if seen.contains(&from) {
            return false;
        }
        seen.push(from);
        let orders_self = link.has(Flags::LEFT_OF | Flags::RIGHT_OF | Flags::LEFTMOST | Flags::RIGHTMOST);
        if link.has(Flags::SELF) && !orders_self {
            let visit = self.visit_self(link, feature, from);
            if visit.holds() || visit.stop == Some(Stop::Barrier) {
                return visit.holds();
            }
        }
        let mut cohorts = self.group(link, from);
        cohorts.retain(|&id| link.has(Flags::RELATION) || self.is_in_reach(link, from, id));
        let cohorts = self.arrange(link, from, cohorts, link.has(Flags::SELF) && orders_self);
        for &id in &cohorts {
            let visit = self.visit(link, feature, id);
            if link.has(Flags::ALL) {
                if !visit.holds() {
                    return false;
                }
            } else if visit.holds()
                || (is_deep
                    && visit.stop != Some(Stop::Barrier)
                    && self.nested(|engine| engine.search_group(link, feature, id, seen)))
            {
                return true;
            }
        }
        link.has(Flags::ALL) && !cohorts.is_empty()
    }
}
