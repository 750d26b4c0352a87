//! Needs for the tests that masks cannot follow: along dependencies, into other windows, among removed readings.
//!
//! Wherever `(c Obj)` leads, it cannot hold unless some cohort of the window has `Obj`; nor `(1*W Obj)`, unless some
//! cohort of the buffer does. Asking that once for a rule is cheaper than running its test from every target.

use crate::cg::Options;
use crate::cg::grammar::PositionFlags as Flags;
use crate::cg::matcher::Store;
use crate::cg::program::{FeatureId, Program, Subject, TestRef};
use crate::cg::window::{Buffer, Cohort};

/// A feature that some reading must have for a rule's tests to hold.
#[derive(Debug, Clone, Copy)]
pub(super) struct DistantNeed {
    pub feature: FeatureId,
    /// It may be in another window.
    pub spans: bool,
    /// It may be in a reading that has been removed.
    pub sees_removed: bool,
}

/// Gives `add` the needs of a test's links, from the first that is not a plain offset or scan up to a negation.
pub(super) fn add_needs(program: &Program, options: &Options, first: TestRef, mut add: impl FnMut(DistantNeed)) {
    const NEGATIONS: Flags = Flags::NOT.union(Flags::NEGATE).union(Flags::NONE);
    const NEAR: Flags = Flags::CAREFUL.union(Flags::SCANS).union(Flags::SET_MARK);
    let (mut spans, mut is_distant) = (options.always_span, options.always_span);
    // The bound is for a damaged file, whose links may run in a circle.
    for test in std::iter::successors(Some(first), |&test| program.tests[test].next).take(32) {
        let test = &program.tests[test];
        let flags = test.position.flags;
        let Subject::Feature(feature) = test.subject else { return };
        if flags.intersects(NEGATIONS | Flags::BAG_OF_TAGS) {
            return;
        }
        // A mark may have been set by an earlier test, in any window.
        spans |= flags.intersects(Flags::SPANS | Flags::RELATION) || test.position.jump.is_some();
        is_distant |= spans || !NEAR.contains(flags);
        if is_distant {
            add(DistantNeed { feature, spans, sees_removed: flags.intersects(Flags::LOOKS) });
        }
    }
}

impl DistantNeed {
    /// Whether it is met by something that the masks of the window `current` leave out.
    pub fn is_met_outside(self, store: &Store, buffer: &Buffer, current: usize) -> bool {
        let has = |cohort: &Cohort| {
            let removed = [&cohort.deleted, &cohort.delayed, &cohort.ignored].into_iter().filter(|_| self.sees_removed);
            cohort.readings.iter().chain(removed.flatten()).any(|reading| store.has(reading.line, self.feature))
                || cohort.static_tags.is_some_and(|line| store.has(line, self.feature))
        };
        let mut windows = if self.spans { buffer.first_window..buffer.end() } else { current..current + 1 };
        windows.any(|number| {
            buffer.window(number).is_some_and(|window| {
                let is_in_masks = number == current && window.all.len() == window.visible.len() && !self.sees_removed;
                !is_in_masks && window.all.iter().any(|&id| has(&buffer[id]))
            })
        })
    }
}
