//! Contextual tests, as formulas about the target's position.

use super::sets::Sets;
use super::{Bounds, Formula, Formulas};
use crate::cg::grammar::{Context, Link, PositionFlags as Flags, SetId, SubReading, Subject, Syntax};

/// The most links in one rule, with templates and alternatives written out, and the farthest offset.
const MOST_LINKS: usize = 100;
const MOST_OFFSET: i32 = 20;

const INVERTED: Flags = Flags::NOT.union(Flags::NEGATE);
const UNDERSTOOD: Flags =
    INVERTED.union(Flags::CAREFUL).union(Flags::SCANS).union(Flags::SET_ORIGIN).union(Flags::SET_MARK);

/// Translates the tests of one rule.
pub(super) struct Contexts<'a, 's> {
    syntax: &'s Syntax,
    sets: &'a mut Sets<'s>,
    formulas: &'a mut Formulas,
    links: usize,
    /// Each set that the tests read, with the part that they read it on.
    pub read: Vec<(SetId, SubReading)>,
}

impl<'a, 's> Contexts<'a, 's> {
    pub fn new(syntax: &'s Syntax, sets: &'a mut Sets<'s>, formulas: &'a mut Formulas) -> Self {
        Self { syntax, sets, formulas, links: 0, read: Vec::new() }
    }

    pub fn test(&mut self, context: &'s Context) -> Bounds {
        self.chain(&Vec::from_iter(&context.links), None)
    }

    /// After an `O`, `fence` is the direction in which the links so far have led away from the origin, or 0 if
    /// they may have turned back.
    fn chain(&mut self, links: &[&'s Link], fence: Option<i32>) -> Bounds {
        let [link, later @ ..] = links else { return Bounds::TRUE };
        let (flags, offset) = (link.position.flags, link.position.offset);
        self.links += 1;
        if self.links > MOST_LINKS
            || offset.abs() > MOST_OFFSET
            || !UNDERSTOOD.contains(flags)
            || link.position.jump.is_some()
        {
            return Bounds::UNKNOWN;
        }
        let stays = offset == 0 && !flags.intersects(Flags::SCANS);
        let fence = match fence {
            _ if flags.contains(Flags::SET_ORIGIN) => Some(offset.signum()),
            Some(direction) if !stays && direction != offset.signum() => Some(0),
            fence => fence,
        };
        let found = match &link.subject {
            Subject::Set(_) if fence == Some(0) && flags.contains(Flags::NOT) => Bounds::UNKNOWN,
            &Subject::Set(set) => {
                let rest = (!later.is_empty()).then(|| self.chain(later, fence));
                let found = self.link(link, set, rest);
                if fence == Some(0) { Bounds::at_most(found.may) } else { found }
            }
            _ if flags.contains(Flags::NOT) || link.barrier.or(link.careful_barrier).is_some() => Bounds::UNKNOWN,
            &Subject::Template(template) => {
                self.alternatives(std::slice::from_ref(&self.syntax[template].context), later, fence)
            }
            Subject::Alternatives(alternatives) => self.alternatives(alternatives, later, fence),
        };
        if flags.contains(Flags::NEGATE) { !found } else { found }
    }

    fn alternatives(&mut self, alternatives: &'s [Context], later: &[&'s Link], fence: Option<i32>) -> Bounds {
        let mut each = Vec::new();
        for Context { links, .. } in alternatives {
            // From where an inverted test hands on to the links outside it is not defined.
            let hands_on = later.is_empty() || links.iter().all(|link| !link.position.flags.intersects(INVERTED));
            let joined = Vec::from_iter(links.iter().chain(later.iter().copied()));
            each.push(if hands_on { self.chain(&joined, fence) } else { Bounds::UNKNOWN });
        }
        Bounds::any(self.formulas, &each)
    }

    fn all(&mut self, parts: &[Bounds]) -> Bounds {
        Bounds::all(self.formulas, parts)
    }

    /// Whether the cohort matches a set. Under NOT, CG-3 lets `C` look at the first reading alone.
    fn cohort(&mut self, set: SetId, part: SubReading, careful: bool, inverted: bool) -> Bounds {
        self.read.push((set, part));
        let reading = self.sets.matches(self.formulas, set, part);
        let formulas = &mut *self.formulas;
        let may_lack_part = part != SubReading::MAIN && part != SubReading::Any;
        match careful {
            false => reading.map(|reading| formulas.some(reading)),
            true if may_lack_part || inverted && !reading.is_exact() => {
                Bounds { may: formulas.some(reading.may), must: formulas.every(reading.must) }
            }
            true if inverted => reading.map(|reading| formulas.first(reading)),
            true => reading.map(|reading| formulas.every(reading)),
        }
    }

    /// Where a scan may go on. Under NOT, CG-3 inverts the barriers too.
    fn open(&mut self, link: &Link) -> Bounds {
        let inverted = link.position.flags.contains(Flags::NOT);
        let mut open = Vec::new();
        for (barrier, careful) in [(link.barrier, false), (link.careful_barrier, true)] {
            let Some(barrier) = barrier else { continue };
            let barred = self.cohort(barrier, SubReading::MAIN, careful, inverted);
            let is_main = link.position.sub_reading == SubReading::MAIN;
            open.push(if !is_main {
                Bounds::UNKNOWN
            } else if inverted {
                barred
            } else {
                !barred
            });
        }
        self.all(&open)
    }

    fn shift(&mut self, offset: i32, there: Bounds) -> Bounds {
        there.map(|there| self.formulas.shift(offset, there))
    }

    fn scan(&mut self, offset: i32, pass: Bounds, stop: Bounds) -> Bounds {
        let step = offset.signum();
        let may = self.formulas.scan(step, pass.may, stop.may);
        let must = self.formulas.scan(step, pass.must, stop.must);
        self.shift(offset, Bounds { may, must })
    }

    /// One link, and the `rest` of the chain from the cohort that it finds.
    fn link(&mut self, link: &Link, set: SetId, rest: Option<Bounds>) -> Bounds {
        let (flags, offset, part) = (link.position.flags, link.position.offset, link.position.sub_reading);
        let inverted = flags.contains(Flags::NOT);
        let hit = self.cohort(set, part, flags.contains(Flags::CAREFUL), inverted);
        if !flags.intersects(Flags::SCANS) {
            let there = self.all(&[if inverted && rest.is_some() { !hit } else { hit }, rest.unwrap_or(Bounds::TRUE)]);
            let found = self.shift(offset, there);
            return if inverted && rest.is_none() { !found } else { found };
        }
        let mut pass = self.open(link);
        // A plain scan ends at the first cohort with a matching reading, even if it is careful.
        if flags.contains(Flags::SCAN) && (rest.is_some() || flags.contains(Flags::CAREFUL)) {
            let touched = self.cohort(set, part, false, false);
            pass = self.all(&[pass, !touched]);
        }
        match (inverted, rest) {
            (false, _) => {
                let stop = self.all(&[hit, rest.unwrap_or(Bounds::TRUE)]);
                let starts = if offset == 0 { vec![-1, 1] } else { vec![offset] };
                let scans = Vec::from_iter(starts.into_iter().map(|start| self.scan(start, pass, stop)));
                Bounds::any(self.formulas, &scans)
            }
            _ if offset == 0 || flags.contains(Flags::SCAN_ALL) => Bounds::UNKNOWN,
            (true, None) => !self.scan(offset, pass, hit),
            (true, Some(rest)) => {
                // The rest goes on from the last cohort that the scan saw.
                let more = self.shift(offset.signum(), Bounds::exactly(Formula::TRUE));
                let goes_on = self.all(&[pass, more]);
                let stop = self.all(&[!hit, !goes_on, rest]);
                self.scan(offset, pass, stop)
            }
        }
    }
}
