//! Contextual tests. This file finds where a link starts; the others go on from there.
//!
//! A test is a chain of links. In `(-1* Det BARRIER Verb LINK 1 Adj)`, `scans` walks left from the target and `cohort`
//! asks each cohort for `Det`. Where it is found, the *sequel* `1 Adj` is run from there before the link is answered.

mod cohort;
mod scans;
mod templates;
mod trees;

use super::Engine;
use crate::cg::grammar::{Jump, Position, PositionFlags as Flags, SubReading};
use crate::cg::matcher::{LineId, Tags};
use crate::cg::program::{Feature, FeatureId, Sequel, Set, Subject, Test, TestRef};
use crate::cg::window::CohortId;

/// A link as it is run: a template's user may have given it another position and other barriers.
#[derive(Clone, Copy)]
struct Link<'a> {
    test: &'a Test,
    position: Position,
    barrier: Option<FeatureId>,
    careful_barrier: Option<FeatureId>,
    /// The links after it, be they its own or those after its template.
    sequel: Option<&'a Sequel<'a>>,
    /// The cohort that it may not reach.
    origin: Option<CohortId>,
}

impl<'a> Link<'a> {
    #[inline]
    fn new(test: &'a Test, sequel: Option<&'a Sequel<'a>>, origin: Option<CohortId>) -> Self {
        Self {
            test,
            position: test.position,
            barrier: test.barrier,
            careful_barrier: test.careful_barrier,
            sequel,
            origin,
        }
    }

    #[inline]
    fn has(&self, flags: Flags) -> bool {
        self.position.flags.intersects(flags)
    }
}

/// Whether a link holds, or `None` if it ran out of cohorts.
type Answer = Option<bool>;

impl Engine<'_> {
    /// Runs one of a rule's tests from a cohort.
    #[inline]
    pub(super) fn test_holds(&mut self, test: TestRef, from: CohortId) -> bool {
        self.test_holds_at(test, from, None)
    }

    /// The same, with another offset for the first link.
    #[inline]
    pub(super) fn test_holds_at(&mut self, test: TestRef, from: CohortId, offset: Option<i32>) -> bool {
        (self.scope.found, self.scope.chosen, self.scope.met_barrier, self.scope.extent) = (None, None, false, None);
        let mut link = Link::new(&self.program.tests[test], None, self.options.no_pass_origin.then_some(from));
        link.position.offset = offset.unwrap_or(link.position.offset);
        self.link_holds(link, from)
    }

    /// Runs the links after `link` from the cohort that it found.
    #[inline]
    fn sequel_holds(&mut self, link: &Link, from: CohortId) -> bool {
        if let Some([first, last]) = &mut self.scope.extent {
            let here = (self.buffer[from].window, self.buffer[from].position);
            (*first, *last) = (here.min(*first), here.max(*last));
        }
        let Some(sequel) = link.sequel else { return true };
        let holds = self.link_holds(Link::new(&self.program.tests[sequel.test], sequel.outer, link.origin), from);
        if let (Some(extent), false) = (&mut self.scope.extent, holds) {
            *extent = [(usize::MAX, 0), (0, 0)];
        }
        holds
    }

    /// Whether a link and all those after it hold from a cohort.
    fn link_holds(&mut self, link: Link, from: CohortId) -> bool {
        let own = link.test.next.map(|test| Sequel { test, outer: link.sequel });
        let mut link = Link { sequel: own.as_ref().or(link.sequel), ..link };
        if link.has(Flags::SET_ORIGIN | Flags::PASS_ORIGIN) {
            link.origin = link.has(Flags::SET_ORIGIN).then_some(from);
        }
        let from = match link.position.jump {
            None => Some(from),
            Some(Jump::Mark) => Some(self.scope.findings.mark),
            Some(Jump::Target) => Some(self.scope.target),
            Some(Jump::Attachment) => self.scope.findings.attached.map(|attached| attached.0),
            Some(Jump::Context(number)) => self.outer_result(number),
        };
        let answer = self.nested(|engine| match &link.test.subject {
            Subject::Feature(feature) => engine.search(&link, *feature, from?),
            Subject::Template(name) => {
                engine.try_alternatives(&link, &[engine.program.templates[*name as usize]], from?)
            }
            Subject::Alternatives(tests) => engine.try_alternatives(&link, tests, from?),
        });
        // Off the window's edge a link fails, unless it is a NOT with nothing after it.
        answer.unwrap_or(link.has(Flags::NOT) && link.test.next.is_none()) != link.has(Flags::NEGATE)
    }

    #[inline]
    fn search(&mut self, link: &Link, feature: FeatureId, from: CohortId) -> Answer {
        const OFF_THE_LINE: Flags = Flags::DEPENDENCY
            .union(Flags::RELATION)
            .union(Flags::BAG_OF_TAGS)
            .union(Flags::LEFT_PARENTHESIS)
            .union(Flags::RIGHT_PARENTHESIS);
        let start = self.start(link, from)?;
        self.scope.found = Some(start);
        if !link.has(OFF_THE_LINE) {
            self.search_line(link, feature, from, start)
        } else if link.has(Flags::DEPENDENCY | Flags::RELATION) {
            self.search_tree(link, feature, start)
        } else if link.has(Flags::BAG_OF_TAGS) {
            self.search_bags(link, feature, start)
        } else {
            let (left, right) = self.parentheses_around(start)?;
            self.visit(link, feature, if link.has(Flags::LEFT_PARENTHESIS) { left } else { right }).answer
        }
    }

    /// The cohort at a link's offset. One that leads out of the window comes to the near end of the next, if it may.
    #[inline]
    fn start(&self, link: &Link, from: CohortId) -> Option<CohortId> {
        let (mut window, offset) = (self.buffer[from].window, link.position.offset as isize);
        let mut position = self.buffer[from].position as isize + offset;
        if link.has(Flags::ABSOLUTE) {
            window = window + usize::from(link.has(Flags::SPAN_RIGHT)) - usize::from(link.has(Flags::SPAN_LEFT));
            position = if offset < 0 { self.buffer.visible(window).len() as isize + offset } else { offset };
        } else if offset == 0 {
            return Some(from);
        }
        match self.buffer.visible(window).get(position as usize) {
            Some(&cohort) => Some(cohort),
            None if position < 0 && link.has(Flags::SPAN_LEFT | Flags::SPAN_BOTH) => {
                self.buffer.visible(window.wrapping_sub(1)).last().copied()
            }
            None if position > 0 && link.has(Flags::SPAN_RIGHT | Flags::SPAN_BOTH) => {
                self.buffer.visible(window + 1).first().copied()
            }
            None => None,
        }
    }

    /// All the tags that a window has held, as one line.
    fn bag_line(&mut self, window: usize) -> LineId {
        let bag = &mut self.buffer.window_mut(window).bag;
        if bag.len() != 1 {
            let mut tags = Vec::from_iter(bag.drain(..).flat_map(|line| self.store.tags(line)).copied());
            tags.sort_unstable();
            tags.dedup();
            bag.push(self.store.line(&tags, None));
        } else if self.store.below(bag[0]).is_some() {
            bag[0] = self.store.line(&Tags::from_slice(self.store.tags(bag[0])), None);
        }
        bag[0]
    }

    /// `B`: asks about all the tags of a window as if they were one reading.
    fn search_bags(&mut self, link: &Link, feature: FeatureId, start: CohortId) -> Answer {
        let own = self.buffer[start].window;
        let first = if link.has(Flags::SPAN_LEFT | Flags::SPAN_BOTH) { self.buffer.first_window } else { own };
        let end = if link.has(Flags::SPAN_RIGHT | Flags::SPAN_BOTH) { self.buffer.end() } else { own + 1 };
        // A list of single tags matches the bag if it matches any line of it, so the lines need not be merged.
        let Feature { set, part } = self.program.features[feature];
        let is_of_single_tags = !self.options.plain
            && part == SubReading::MAIN
            && self.grammar.survey.sets[set].is_empty()
            && matches!(&self.program.sets[set], Set::List(members) if members.iter().all(|member| member.len() == 1));
        let is_found = (first..end).any(|window| {
            if is_of_single_tags {
                let mut lines = self.buffer.window(window).into_iter().flat_map(|window| &window.bag);
                return lines.any(|&line| self.store.has(line, feature));
            }
            let line = self.bag_line(window);
            self.reading_matches(start, line, feature)
        });
        Some(is_found != link.has(Flags::NOT) && self.sequel_holds(link, start))
    }
}
