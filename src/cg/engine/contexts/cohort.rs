//! A link at one cohort: its set, the links after it, and its barriers.

use super::{Answer, Engine, Flags, Link};
use crate::cg::matcher::LineId;
use crate::cg::program::{FeatureId, Traits};
use crate::cg::window::CohortId;

/// Why a search goes no further than a cohort.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Stop {
    /// The link does not scan.
    Single,
    Match,
    Barrier,
}

/// What a link found at one cohort, and whether the search ends there.
#[derive(Debug, Clone, Copy)]
pub(super) struct Visit {
    pub answer: Answer,
    pub stop: Option<Stop>,
}

impl Visit {
    pub fn holds(self) -> bool {
        self.answer == Some(true)
    }
}

/// A question to a cohort.
#[derive(Clone, Copy)]
struct Question<'a> {
    cohort: CohortId,
    feature: FeatureId,
    flags: Flags,
    /// The link whose sequel must hold too. A barrier has none.
    link: Option<&'a Link<'a>>,
    sees_static_tags: bool,
}

impl Engine<'_> {
    /// Looks at one cohort for a link: at its set and the links after it, and then at its barriers.
    pub(super) fn visit(&mut self, link: &Link, feature: FeatureId, cohort: CohortId) -> Visit {
        let is_origin = link.origin == Some(cohort) && self.buffer[cohort].position != 0;
        if (is_origin && (link.position.offset != 0 || link.has(Flags::SCANS))) || !self.step() {
            return Visit { answer: None, stop: Some(Stop::Match) };
        }
        self.scope.found = Some(cohort);
        if link.has(Flags::SET_MARK) {
            self.scope.findings.mark = cohort;
        }
        if link.has(Flags::WITH) {
            self.scope.chosen = Some(cohort);
        }
        let (flags, captured) = (link.position.flags, self.scope.findings.captures.len());
        let question = Question { cohort, feature, flags, link: Some(link), sees_static_tags: true };
        let (holds, mut is_seen) = self.ask(question);
        if !is_seen && flags.contains(Flags::CAREFUL | Flags::SCAN) {
            // A careful scan ends at the first cohort that has the set at all.
            let bound = self.scope.findings.bindings.len();
            is_seen = self.ask(Question { flags: flags - Flags::CAREFUL, link: None, ..question }).1;
            if !self.scope.keeps_bindings {
                self.scope.findings.unbind_after(bound);
            }
        }
        if !holds {
            self.scope.findings.captures.truncate(captured);
        }
        let mut stop = if is_seen && (holds || link.has(Flags::SCAN)) {
            Some(Stop::Match)
        } else {
            (!link.has(Flags::SCANS | Flags::TRANSITIVE)).then_some(Stop::Single)
        };
        for (barrier, flags) in [(link.barrier, flags - Flags::CAREFUL), (link.careful_barrier, flags | Flags::CAREFUL)]
        {
            let Some(feature) = barrier else { continue };
            if self.ask(Question { cohort, feature, flags, link: None, sees_static_tags: false }).0 {
                (self.scope.met_barrier, stop) = (true, Some(Stop::Barrier));
            }
        }
        Visit { answer: Some(holds), stop }
    }

    /// The line of the next reading from `*next` on that a question looks at. The removed ones follow the others.
    #[inline]
    fn next_line(&self, Question { cohort, flags, .. }: Question, next: &mut usize) -> Option<LineId> {
        const CHOOSY: Flags = Flags::LOOKS.union(Flags::ACTIVE).union(Flags::INACTIVE);
        let id = cohort;
        let cohort = &self.buffer[cohort];
        if !flags.intersects(CHOOSY) {
            *next += 1;
            return cohort.readings.get(*next - 1).map(|reading| reading.line);
        }
        // Nothing holds carefully of a cohort that has lost all its readings.
        if flags.contains(Flags::CAREFUL) && cohort.readings.is_empty() {
            return None;
        }
        let removed = [
            (Flags::LOOK_DELETED, &cohort.deleted),
            (Flags::LOOK_DELAYED, &cohort.delayed),
            (Flags::LOOK_IGNORED, &cohort.ignored),
        ];
        let removed = removed.into_iter().filter(|list| flags.contains(list.0)).flat_map(|list| list.1);
        let (at, reading) = cohort.readings.iter().chain(removed).enumerate().skip(*next).find(|(at, _)| {
            let is_active = id == self.scope.target && *at == self.scope.reading;
            !flags.contains(if is_active { Flags::INACTIVE } else { Flags::ACTIVE })
        })?;
        *next = at + 1;
        Some(reading.line)
    }

    /// Whether the cohort gives the answer that the flags want and the later links hold; and whether the set was seen.
    ///
    /// NOT turns round the answer of a barrier too, and with C it heeds only the first reading. Grammars rely on both.
    #[inline]
    fn ask(&mut self, question: Question) -> (bool, bool) {
        let Question { cohort, feature, flags, link, .. } = question;
        if !flags.intersects(Flags::LOOKS)
            && self.trusts_bit(feature)
            && self.sieved_position(cohort).is_some_and(|at| self.sieve.lacks(at, feature))
        {
            return (flags.contains(Flags::NOT) && link.is_none_or(|link| self.sequel_holds(link, cohort)), false);
        }
        let is_careful = flags.contains(Flags::CAREFUL);
        // The later links are run again for each reading only if it may bind something else.
        let unifies = self.grammar.survey.features[feature].contains(Traits::UNIFIES);
        let mut static_tags = self.buffer[cohort].static_tags.filter(|_| question.sees_static_tags && !is_careful);
        let (mut next, mut holds, mut is_seen) = (0, false, false);
        while let Some(line) = static_tags.take().or_else(|| self.next_line(question, &mut next)) {
            if is_careful && self.store.depth(line, self.program.features[feature].part).is_none() {
                continue;
            }
            let findings = &self.scope.findings;
            let (captured, bound, attached) = (findings.captures.len(), findings.bindings.len(), findings.attached);
            let matches = self.reading_matches(cohort, line, feature);
            if !matches || flags.contains(Flags::NOT) {
                holds = false;
            } else if !is_seen || unifies {
                if link.is_some() && flags.contains(Flags::ATTACH) && !self.buffer[cohort].readings.is_empty() {
                    let reading = next.saturating_sub(1).min(self.buffer[cohort].readings.len() - 1);
                    self.scope.findings.attached = Some((cohort, reading));
                }
                holds = link.is_none_or(|link| self.sequel_holds(link, cohort));
            }
            is_seen |= matches;
            if !holds {
                let findings = &mut self.scope.findings;
                findings.captures.truncate(captured);
                // Only a set that unifies takes back what it and the links after it have bound.
                if unifies && !self.scope.keeps_bindings {
                    findings.unbind_after(bound);
                }
                findings.attached = attached;
            }
            // A careful link is settled by the first reading that fails, and another by the first that holds.
            if holds != is_careful || (!is_careful && matches && !unifies) {
                break;
            }
        }
        if !is_seen && flags.contains(Flags::NOT) {
            holds = link.is_none_or(|link| self.sequel_holds(link, cohort));
        }
        (holds, is_seen)
    }
}
