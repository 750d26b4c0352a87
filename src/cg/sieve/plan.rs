//! Each rule as a formula over masks that is true wherever the rule could act.
//!
//! What masks cannot tell exactly is bounded instead: from above where a test must hold, and from below under a
//! negation. So the formula may let a position through in vain, but never holds one back.

use super::distant::{self, DistantNeed};
use crate::cg::Options;
use crate::cg::bits::{Groups, no_bits, set_bit};
use crate::cg::grammar::{PositionFlags as Flags, RuleFlags, RuleKind, SubReading};
use crate::cg::program::{FeatureId, Program, Rule, Sequel, Subject, Survey, Test, TestRef, Traits};
use crate::text::sentence::Span;

/// The number of a mask.
pub(super) type MaskId = u32;
pub(super) const NOWHERE: MaskId = 0;
pub(super) const EVERYWHERE: MaskId = 1;
/// The cohorts that have more than one reading.
pub(super) const AMBIGUOUS: MaskId = 2;
pub(super) const WITH_STATIC_TAGS: MaskId = 3;
/// The cohorts of which some readings are protected and some are not. There a SELECT acts even if its tests fail.
pub(super) const PARTLY_PROTECTED: MaskId = 4;

/// The cohorts that are in one mask and not in another, or else all the others.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Cohorts {
    pub within: MaskId,
    pub without: MaskId,
    pub is_inverted: bool,
}

impl Cohorts {
    const NONE: Self = Self::of(NOWHERE, NOWHERE);

    const fn of(within: MaskId, without: MaskId) -> Self {
        Self { within, without, is_inverted: false }
    }

    fn inverted(self) -> Self {
        Self { is_inverted: !self.is_inverted, ..self }
    }
}

/// An index into [`Plan::nodes`].
pub(super) type NodeId = u32;
pub(super) const NEVER: NodeId = 0;
pub(super) const ALWAYS: NodeId = 1;

/// The positions from which something holds.
#[derive(Debug, Clone, Copy)]
pub(super) enum Node {
    Constant(MaskId),
    At {
        offset: i32,
        cohorts: Cohorts,
        then: NodeId,
    },
    /// Goes on from `offset`, away from the start, and ends after the first cohort of any of `stops`.
    Scan {
        offset: i32,
        cohorts: Cohorts,
        then: NodeId,
        stops: [Cohorts; 3],
    },
    Not(NodeId),
    Either(NodeId, NodeId),
}

/// A mask that must have the position at `offset` from the target, or any position if that is [`ANYWHERE`]. Removing
/// readings cannot make this true, so a rule that fails it is out until some cohort gains a feature.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Need {
    pub mask: MaskId,
    pub offset: i32,
}

pub(super) const ANYWHERE: i32 = i32::MAX;

#[derive(Debug, Clone, Copy)]
pub(super) struct RulePlan {
    pub needs: Span,
    pub tests: Span,
    /// The formula is the rule's tests and no mere bound, as long as no cohort has static tags.
    pub is_exact: bool,
}

/// A rule's rarest needs, by which most rules are ruled out for a whole window.
#[derive(Debug, Clone, Copy)]
pub(super) struct RarestNeeds {
    pub rule: u32,
    pub needs: [Need; 3],
}

/// What the sieve knows of a grammar. It is made once, and shared by all threads.
pub(in crate::cg) struct Plan {
    pub(super) rules: Vec<RulePlan>,
    pub(super) needs: Vec<Need>,
    pub(super) tests: Vec<NodeId>,
    pub(super) nodes: Vec<Node>,
    /// How many masks there are.
    pub(super) mask_count: usize,
    /// The features whose `some` masks are read, and then those whose `split` masks are.
    pub(super) watched: Vec<u64>,
    /// The same for the masks that are some rule's first need.
    pub(super) keys: Vec<u64>,
    /// The rules whose first need is a mask, and all that need it.
    pub(super) keyed: Groups<RarestNeeds>,
    pub(super) users: Groups<u32>,
    /// A bit for each SELECT.
    pub(super) selects: Vec<u64>,
    /// By rule.
    pub(super) distant: Groups<DistantNeed>,
}

/// How deep templates are followed, and how many nodes there may be, before the rest is left to the evaluator. They
/// only bound the work for a template that calls itself.
const MAX_DEPTH: usize = 32;
const MAX_NODES: usize = 1 << 20;

/// The flags that masks can follow, or that do not bear on whether a link holds.
const FOLLOWED: Flags = Flags::NOT
    .union(Flags::NEGATE)
    .union(Flags::CAREFUL)
    .union(Flags::SCANS)
    .union(Flags::SET_ORIGIN)
    .union(Flags::PASS_ORIGIN)
    .union(Flags::SET_MARK)
    .union(Flags::ATTACH)
    .union(Flags::WITH)
    .union(Flags::ACTIVE)
    .union(Flags::INACTIVE);

/// Which side a formula errs on.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
struct Bound {
    is_upper: bool,
    /// If there is a point of origin, the least and the greatest offset from it at which the link may start. Masks do
    /// not know where it is, and so cannot follow a link that may reach it.
    origin: Option<(i32, i32)>,
}

impl Bound {
    /// The bound for the links after one, and whether that one may be cut short at the origin.
    fn after(self, offset: i32, scans: bool) -> (Self, bool) {
        let origin = self.origin.map(|(least, greatest)| {
            let least = if scans && offset <= 0 { i32::MIN } else { least.saturating_add(offset) };
            (least, if scans && offset >= 0 { i32::MAX } else { greatest.saturating_add(offset) })
        });
        let may_reach = origin.is_some_and(|(least, greatest)| least <= 0 && 0 <= greatest);
        (Self { origin, ..self }, may_reach && (scans || offset != 0))
    }

    fn flipped_if(self, flips: bool) -> Self {
        Self { is_upper: self.is_upper != flips, ..self }
    }
}

struct Planner<'a> {
    program: &'a Program,
    survey: &'a Survey,
    options: &'a Options,
    nodes: Vec<Node>,
    /// For each test that has been planned, its node and whether that is exact.
    planned: Vec<Option<(NodeId, bool)>>,
    /// Nothing in the test that is being planned has had to be bounded.
    is_exact: bool,
    row_len: usize,
    visits: usize,
}

impl Plan {
    /// The masks of features follow the others, in the order that transposing the cohorts' rows gives.
    pub(super) const FIRST_FEATURE: usize = 8;

    /// The mask for a bit of a word of a cohort's two rows.
    #[inline]
    pub(super) fn mask_id(&self, word: usize, bit: usize) -> MaskId {
        (Self::FIRST_FEATURE + bit * self.watched.len() + word) as MaskId
    }

    /// `removed` is what [`Program::add_removed_features`] gave.
    pub fn new(program: &Program, survey: &Survey, options: &Options, removed: &[Option<FeatureId>]) -> Self {
        let (nodes, planned) =
            (vec![Node::Constant(NOWHERE), Node::Constant(EVERYWHERE)], vec![None; program.tests.len()]);
        let row_len = program.row_len();
        let mut planner = Planner { program, survey, options, nodes, planned, is_exact: true, row_len, visits: 0 };
        let (mut rules, mut needs, mut tests) =
            (Vec::with_capacity(program.rules.len()), Vec::<Need>::new(), Vec::new());
        let (mut keyed, mut users, mut distant) = (Vec::with_capacity(program.rules.len()), Vec::new(), Vec::new());
        let mask_count = Self::FIRST_FEATURE + 64 * 2 * row_len;
        // The masks that are not of features sort last, as if commoner than any.
        let mut odds = vec![2.0; mask_count];
        for (feature, id) in program.features.iter().zip((0..).map(FeatureId)) {
            let share = survey.odds[feature.set];
            (odds[planner.some(id) as usize], odds[planner.split(id) as usize]) = (share, share / 2.0);
        }
        for (rule, id) in program.rules.iter().zip(0..) {
            let (first_need, first_test, traits) = (needs.len(), tests.len(), survey.rules[id as usize]);
            planner.target_needs(rule, traits, &mut needs);
            let acts_on_target = !traits.contains(Traits::ATTACHES);
            let removed = removed[id as usize].filter(|_| acts_on_target);
            needs.extend(removed.map(|feature| Need { mask: planner.some(feature), offset: 0 }));
            // IFF acts whether its tests hold or not.
            let needs_tests = rule.kind != RuleKind::Iff;
            let mut is_exact = needs_tests && !traits.intersects(Traits::FILLS_IN | Traits::ATTACHES);
            for &test in rule.tests.iter().filter(|_| needs_tests) {
                if !planner.test_needs(test, &mut needs) {
                    let (node, is_test_exact) = planner.rule_test(test);
                    tests.extend((node != ALWAYS).then_some(node));
                    is_exact &= is_test_exact;
                }
            }
            // A rule with a far cohort, as after TO, does nothing unless the first test for it finds one.
            let far_test = rule.far_tests.first().filter(|_| acts_on_target);
            if let Some(&test) = far_test
                && !planner.test_needs(test, &mut needs)
            {
                tests.extend(Some(planner.rule_test(test).0).filter(|&node| node != ALWAYS));
            }
            for &test in rule.tests.iter().filter(|_| needs_tests).chain(far_test) {
                distant::add_needs(program, options, test, |need| distant.push((id, need)));
            }
            let own = &mut needs[first_need..];
            own.sort_by_key(|need| f32::to_bits(odds[need.mask as usize]));
            tests[first_test..].sort_by_key(|&node| planner.cost(node));
            keyed.push((
                own[0].mask,
                RarestNeeds { rule: id, needs: std::array::from_fn(|at| own[at.min(own.len() - 1)]) },
            ));
            users.extend(own.iter().map(|need| (need.mask, id)));
            let (needs, tests) = (Span::new(first_need..needs.len()), Span::new(first_test..tests.len()));
            rules.push(RulePlan { needs, tests, is_exact });
        }
        let read = planner.nodes.iter().flat_map(|node| match *node {
            Node::At { cohorts, .. } => [cohorts; 4],
            Node::Scan { cohorts, stops: [one, two, three], .. } => [cohorts, one, two, three],
            _ => [Cohorts::NONE; 4],
        });
        let read = read.flat_map(|cohorts| [cohorts.within, cohorts.without]).chain(needs.iter().map(|need| need.mask));
        let read = read.chain(program.tests.iter().flat_map(Test::features).map(|feature| planner.some(feature)));
        let (watched, keys) = (planner.rows_of(read), planner.rows_of(keyed.iter().map(|key| key.0)));
        let (keyed, users) = (Groups::new(mask_count, &keyed), Groups::new(mask_count, &users));
        let distant = Groups::new(rules.len(), &distant);
        let mut selects = no_bits(rules.len());
        (0..rules.len())
            .filter(|&at| program.rules[at].kind == RuleKind::Select)
            .for_each(|at| set_bit(&mut selects, at));
        Self { rules, needs, tests, nodes: planner.nodes, mask_count, watched, keys, keyed, users, selects, distant }
    }
}

impl Planner<'_> {
    /// The cohorts of which some reading has a feature.
    fn some(&self, feature: FeatureId) -> MaskId {
        Plan::FIRST_FEATURE as MaskId + feature.0 % 64 * 2 * self.row_len as MaskId + feature.0 / 64
    }

    /// Those of them of which some other reading does not.
    fn split(&self, feature: FeatureId) -> MaskId {
        self.some(feature) + self.row_len as MaskId
    }

    /// Two rows like a cohort's, with the bits of these masks.
    fn rows_of(&self, ids: impl Iterator<Item = MaskId>) -> Vec<u64> {
        let (mut rows, width) = (vec![0; 2 * self.row_len], 2 * self.row_len as MaskId);
        let ids = ids.filter_map(|mask| mask.checked_sub(Plan::FIRST_FEATURE as MaskId));
        ids.for_each(|mask| set_bit(&mut rows, mask % width * 64 + mask / width));
        rows
    }

    /// What stands for a test that masks cannot follow.
    fn unknown(&mut self, bound: Bound) -> NodeId {
        self.is_exact = false;
        if bound.is_upper { ALWAYS } else { NEVER }
    }

    fn is_dynamic(&self, feature: FeatureId) -> bool {
        self.survey.features[feature].contains(Traits::DYNAMIC)
    }

    /// Adds what a rule needs of the cohort that it acts on.
    fn target_needs(&self, rule: &Rule, traits: Traits, needs: &mut Vec<Need>) {
        let is_unsafe = self.options.is_unsafe_for(rule.flags);
        let needs_rival = rule.kind == RuleKind::Select || (rule.kind == RuleKind::Remove && !is_unsafe);
        // Tests may tell apart the readings that the target matches.
        let is_settled = !self.is_dynamic(rule.target) && !traits.intersects(Traits::SEES_TARGET | Traits::ATTACHES);
        let ids = match needs_rival {
            true if is_settled && !rule.flags.contains(RuleFlags::NOMAPPED) => [Some(self.split(rule.target)), None],
            true if !traits.contains(Traits::ATTACHES) => [Some(self.some(rule.target)), Some(AMBIGUOUS)],
            _ => [Some(self.some(rule.target)), None],
        };
        needs.extend(
            ids.into_iter()
                .flatten()
                .chain(rule.word_form.map(|form| self.some(form)))
                .map(|mask| Need { mask, offset: 0 }),
        );
    }

    fn is_followed(&self, test: &Test) -> bool {
        let flags = test.position.flags;
        FOLLOWED.contains(flags)
            && test.position.jump.is_none()
            && !(self.options.always_span && flags.intersects(Flags::SCANS))
    }

    /// Adds the needs of a test's first links, up to a negation. Says whether they are the whole test.
    fn test_needs(&self, first: TestRef, needs: &mut Vec<Need>) -> bool {
        let (mut next, mut offset, mut is_all) = (Some(first), 0, true);
        for _ in 0..MAX_DEPTH {
            let Some(test) = next.map(|test| &self.program.tests[test]) else { return is_all };
            let flags = test.position.flags;
            let Subject::Feature(feature) = test.subject else { break };
            if !self.is_followed(test) || flags.intersects(Flags::NOT | Flags::NEGATE) {
                break;
            }
            let is_fixed = offset != ANYWHERE && !flags.intersects(Flags::SCANS);
            offset = if is_fixed { offset + test.position.offset } else { ANYWHERE };
            let is_plain = (flags - Flags::SET_MARK - Flags::WITH).is_empty() && !self.options.no_pass_origin;
            is_all &= is_fixed && is_plain && !self.is_dynamic(feature);
            needs.push(Need { mask: self.some(feature), offset });
            next = test.next;
        }
        false
    }

    /// A rank by which the cheap tests of a rule come first: shifts before scans, and those before choices.
    fn cost(&self, node: NodeId) -> u32 {
        match self.nodes[node as usize] {
            Node::Constant(_) => 0,
            Node::At { then, .. } => 1 + u32::from(then != ALWAYS),
            Node::Scan { then, .. } => 3 + u32::from(then != ALWAYS),
            Node::Not(inner) => 2 + self.cost(inner),
            Node::Either(..) => 4,
        }
    }

    fn rule_test(&mut self, test: TestRef) -> (NodeId, bool) {
        if let Some(planned) = self.planned[test] {
            return planned;
        }
        self.is_exact = true;
        let node =
            self.test(test, None, Bound { is_upper: true, origin: self.options.no_pass_origin.then_some((0, 0)) }, 0);
        *self.planned[test].insert((node, self.is_exact))
    }

    /// Adds a node, unless its value is plain already.
    fn push(&mut self, node: Node) -> NodeId {
        match node {
            Node::Not(ALWAYS) | Node::At { then: NEVER, .. } | Node::Scan { then: NEVER, .. } => NEVER,
            Node::At { cohorts: Cohorts::NONE, .. } | Node::Scan { cohorts: Cohorts::NONE, .. } => NEVER,
            Node::Not(NEVER) | Node::Either(ALWAYS, _) | Node::Either(_, ALWAYS) => ALWAYS,
            Node::Either(NEVER, only) | Node::Either(only, NEVER) => only,
            _ => {
                self.nodes.push(node);
                self.nodes.len() as NodeId - 1
            }
        }
    }

    /// The formula for a link and all after it.
    fn test(&mut self, id: TestRef, sequel: Option<&Sequel>, mut bound: Bound, depth: usize) -> NodeId {
        let test = &self.program.tests[id];
        let flags = test.position.flags;
        self.visits += 1;
        if !self.is_followed(test) || depth > MAX_DEPTH || self.visits > MAX_NODES {
            return self.unknown(bound);
        }
        if flags.intersects(Flags::SET_ORIGIN | Flags::PASS_ORIGIN) {
            bound.origin = flags.contains(Flags::SET_ORIGIN).then_some((0, 0));
        }
        let inner = bound.flipped_if(flags.contains(Flags::NEGATE));
        let linked = test.next.map(|test| Sequel { test, outer: sequel });
        let sequel = linked.as_ref().or(sequel);
        let alternatives = match &test.subject {
            Subject::Feature(_) => &[][..],
            Subject::Template(template) => std::slice::from_ref(&self.program.templates[*template as usize]),
            Subject::Alternatives(tests) => tests,
        };
        let node = match test.subject {
            Subject::Feature(feature) => self.link(test, feature, sequel, inner, depth),
            _ if flags.contains(Flags::NOT) || alternatives.len() > 8 * MAX_DEPTH => self.unknown(inner),
            _ => alternatives.iter().fold(NEVER, |others, &alternative| {
                let node = self.test(alternative, sequel, inner, depth + 4);
                self.push(Node::Either(others, node))
            }),
        };
        if flags.contains(Flags::NEGATE) { self.push(Node::Not(node)) } else { node }
    }

    /// A bound on the cohorts in which a link with these flags finds its set.
    fn found(&mut self, feature: FeatureId, flags: Flags, is_upper: bool) -> Cohorts {
        let is_exact = !self.is_dynamic(feature) && !flags.intersects(Flags::ACTIVE | Flags::INACTIVE);
        // A careful test passes over readings that lack the part, and under NOT it asks only the first reading.
        let is_whole = matches!(self.program.features[feature].part, SubReading::MAIN | SubReading::Any);
        let asks_all = is_whole && !flags.intersects(Flags::NOT | Flags::ACTIVE | Flags::INACTIVE);
        self.is_exact &= is_exact && (asks_all || !flags.contains(Flags::CAREFUL));
        match (is_upper, flags.contains(Flags::CAREFUL)) {
            (false, _) if !is_exact => Cohorts::NONE,
            (_, true) if asks_all || !is_upper => Cohorts::of(self.some(feature), self.split(feature)),
            _ => Cohorts::of(self.some(feature), NOWHERE),
        }
    }

    /// A bound on the cohorts at which a barrier ends a scan.
    fn barrier(&mut self, feature: Option<FeatureId>, flags: Flags, is_upper: bool) -> Cohorts {
        let Some(feature) = feature else { return Cohorts::NONE };
        let is_upper = is_upper != flags.contains(Flags::NOT);
        let mut found = self.found(feature, flags, is_upper);
        if !is_upper && found != Cohorts::NONE && found.without == NOWHERE {
            found.without = WITH_STATIC_TAGS;
        }
        if flags.contains(Flags::NOT) { found.inverted() } else { found }
    }

    /// The formula for a link that looks for a set, before any NEGATE.
    fn link(&mut self, test: &Test, feature: FeatureId, sequel: Option<&Sequel>, bound: Bound, depth: usize) -> NodeId {
        let (offset, flags) = (test.position.offset, test.position.flags);
        let (is_not, scans) = (flags.contains(Flags::NOT), flags.intersects(Flags::SCANS));
        let ends_template = sequel.is_some() && test.next.is_none();
        // Where these go on from depends on where the search gave up, which a mask does not record.
        if is_not && (ends_template || (scans && (sequel.is_some() || offset == 0 || flags.contains(Flags::SCAN_ALL))))
        {
            return self.unknown(bound);
        }
        // With nothing after it, NOT is the opposite of finding the set.
        let is_opposite = is_not && sequel.is_none();
        let (bound, meets_origin) = bound.after(offset, scans);
        let inner = bound.flipped_if(is_opposite);
        self.is_exact &= !meets_origin;
        if meets_origin && !inner.is_upper {
            return self.unknown(bound);
        }
        let then = sequel.map_or(ALWAYS, |sequel| self.test(sequel.test, sequel.outer, bound, depth + 1));
        let cohorts = match is_not && !is_opposite {
            true => self.found(feature, flags, !inner.is_upper).inverted(),
            false => self.found(feature, flags, inner.is_upper),
        };
        let node = if scans {
            let is_whole = self.program.features[feature].part == SubReading::MAIN;
            self.is_exact &= is_whole || !flags.contains(Flags::CAREFUL);
            let stops = [
                match flags.contains(Flags::SCAN) {
                    true if is_whole || !flags.contains(Flags::CAREFUL) => {
                        self.found(feature, flags - Flags::CAREFUL, !inner.is_upper)
                    }
                    true if !inner.is_upper => Cohorts::NONE.inverted(),
                    _ => Cohorts::NONE,
                },
                self.barrier(test.barrier, flags - Flags::CAREFUL, !inner.is_upper),
                self.barrier(test.careful_barrier, flags | Flags::CAREFUL, !inner.is_upper),
            ];
            let mut scan = |offset| self.push(Node::Scan { offset, cohorts, then, stops });
            let sides = if offset == 0 { Node::Either(scan(-1), scan(1)) } else { Node::Either(scan(offset), NEVER) };
            self.push(sides)
        } else {
            self.push(Node::At { offset, cohorts, then })
        };
        if is_opposite { self.push(Node::Not(node)) } else { node }
    }
}
