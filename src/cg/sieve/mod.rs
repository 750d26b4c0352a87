//! The fast path: it finds the few positions in a window where a rule may act, and the evaluator looks only there.
//!
//! A *mask* has a bit for each cohort of the window. Each feature has two: `some`, the cohorts in which some reading has
//! it, and `split`, those of them in which another reading does not. They are kept current as readings change, and a
//! test is run at all positions at once. Take `REMOVE Verb IF (-1* Det BARRIER Noun)`:
//!
//! ```text
//!                   >>>   the   old   run   will  end
//! readings                det   adj   n|v   n|v   n|v
//! some(Det)          .     1     .     .     .     .
//! some(Noun)         .     .     .     1     1     1
//! scan               .     1     1     .     .     .     Det, carried to the right until a Noun stops it
//! seen from -1       .     .     1     1     .     .     a shift by one
//! split(Verb)        .     .     .     1     1     1     where there is a verb to remove, and something would be left
//! both               .     .     .     1     .     .     so the rule is tried on "run" alone
//! ```
//!
//! Most rules are never run even so. `split(Verb)` at offset 0 and `some(Det)` anywhere are this rule's *needs*: masks
//! that removing readings can only empty. A rule is *alive* in a window if its needs are met; to be quick, only the few that
//! the fewest windows are likely to meet are looked at. One that fails a
//! need is dropped until some cohort gains a feature that it needs.
//!
//! `plan` turns rules into needs and formulas when the grammar is loaded, `matrix` makes the masks, `mask` has the shift
//! and the scan, and `distant` the needs of tests that follow arcs or look into other windows.
//! `tests/suite/cg/random.rs` holds all this against the evaluator alone.

mod distant;
mod mask;
mod matrix;
mod plan;

use super::bits::{clear_bit, has_bit, no_bits, ones, set_bit};
use super::matcher::Store;
use super::program::FeatureId;
use super::window::{Buffer, Cohort, CohortId};
use mask::Mask;
pub(super) use plan::Plan;
use plan::{
    ALWAYS, AMBIGUOUS, ANYWHERE, Cohorts, EVERYWHERE, MaskId, Node, NodeId, PARTLY_PROTECTED, WITH_STATIC_TAGS,
};

/// The most words in a mask. In a window longer than that, every rule is tried everywhere.
const MAX_WORDS: usize = 32;

/// Calls a method with the masks' width as its constant. The widths up to 8 cover the default hard limit of 500 cohorts
/// and grow by about half, so that little is wasted with few copies of the code.
macro_rules! at_width {
    ($sieve:ident.$method:ident($($argument:expr),*)) => {
        match $sieve.words {
            1 => $sieve.$method::<1>($($argument),*),
            2 => $sieve.$method::<2>($($argument),*),
            3 => $sieve.$method::<3>($($argument),*),
            5 => $sieve.$method::<5>($($argument),*),
            8 => $sieve.$method::<8>($($argument),*),
            _ => $sieve.$method::<MAX_WORDS>($($argument),*),
        }
    };
}

pub(super) struct Sieve<'g> {
    plan: &'g Plan,
    /// The words in each mask; 0 while the sieve lets everything through.
    words: usize,
    len: usize,
    /// The first word of every mask, then the second word of every mask, and so on.
    masks: Vec<u64>,
    /// For each position, the rows of features whose `some` and `split` masks have it.
    rows: Vec<u64>,
    /// The two rows of the cohort that is being looked at.
    fresh: Vec<u64>,
    /// The rules whose needs may be met.
    alive: Vec<u64>,
    /// Whether any cohort is in [`PARTLY_PROTECTED`].
    has_protected: bool,
    /// Counts changes to the window.
    version: u64,
    /// For each rule, the version in which it last began a run.
    tried: Vec<u64>,
    /// Where the last rule that was asked about may act, and in which version.
    found: [u64; MAX_WORDS],
    found_for: (usize, u64),
}

impl<'g> Sieve<'g> {
    pub fn new(plan: &'g Plan) -> Self {
        Self {
            plan,
            words: 0,
            len: 0,
            masks: Vec::new(),
            rows: Vec::new(),
            fresh: vec![0; plan.watched.len()],
            alive: no_bits(plan.rules.len()),
            has_protected: false,
            version: 0,
            tried: vec![0; plan.rules.len()],
            found: [0; MAX_WORDS],
            found_for: (0, 0),
        }
    }

    /// Lets everything through, in a window of `len` cohorts.
    pub fn open(&mut self, len: usize) {
        (self.words, self.len) = (0, len);
    }

    /// Starts on a window, or on the same again after its cohorts have been rearranged.
    pub fn load(&mut self, store: &Store, buffer: &Buffer, cohorts: &[CohortId]) {
        let Some(words) = [1, 2, 3, 5, 8, MAX_WORDS].into_iter().find(|words| cohorts.len() <= 64 * words) else {
            return self.open(cohorts.len());
        };
        (self.words, self.len) = (words, cohorts.len());
        self.version += 1;
        let (width, mask_count) = (self.fresh.len(), self.plan.mask_count);
        if self.masks.len() < mask_count * words {
            self.masks.resize(mask_count * words, 0);
            self.rows.resize(64 * words * width, 0);
        }
        self.fresh.fill(0);
        for (column, masks) in self.masks.chunks_exact_mut(mask_count).take(words).enumerate() {
            let cohorts = cohorts.chunks(64).nth(column).unwrap_or_default();
            let rows = &mut self.rows[64 * column * width..][..cohorts.len() * width];
            masks[..Plan::FIRST_FEATURE].fill(0);
            for (bit, (&id, rows)) in cohorts.iter().zip(rows.chunks_exact_mut(width)).enumerate() {
                matrix::summarize(store, &buffer[id], &self.plan.watched, rows);
                sort_cohort(&buffer[id], bit, masks);
            }
            matrix::transpose(rows, width, &mut masks[Plan::FIRST_FEATURE..], &mut self.fresh);
        }
        self.has_protected = self.is_anywhere(PARTLY_PROTECTED);
        at_width!(self.wake_rules());
    }

    /// Finds the rules whose first needs may be met, given the features of the whole window in `fresh`.
    fn wake_rules<const N: usize>(&mut self) {
        let masks = Masks::<N>::new(&self.masks, self.plan);
        self.alive.fill(0);
        let mut wake = |mask: MaskId| {
            for rarest in self.plan.keyed.of(mask as usize) {
                // Positions are taken modulo 64, which errs on the safe side and needs no branch.
                let positions = rarest.needs.iter().fold(!0, |positions, need| {
                    let mask = masks.get(need.mask).0.into_iter().fold(0, |all, word| all | word);
                    let is_met = (need.offset == ANYWHERE) & (mask != 0);
                    positions & (mask.rotate_right(need.offset as u32) | u64::from(is_met).wrapping_neg())
                });
                self.alive[rarest.rule as usize / 64] |= u64::from(positions != 0) << (rarest.rule % 64);
            }
        };
        wake(AMBIGUOUS);
        for (at, (present, keys)) in self.fresh.iter().zip(&self.plan.keys).enumerate() {
            ones(0, present & keys).for_each(|bit| wake(self.plan.mask_id(at, bit)));
        }
    }

    /// Notes that a rule has done something, be it to no cohort's readings.
    pub fn touch(&mut self) {
        self.version += 1;
    }

    /// Notes that a cohort of the window has other readings.
    pub fn update(&mut self, store: &Store, cohort: &Cohort) {
        self.touch();
        if self.words == 0 {
            return;
        }
        let (plan, position, width) = (self.plan, cohort.position, self.fresh.len());
        let (masks, bit) =
            (&mut self.masks[position / 64 * plan.mask_count..][..plan.mask_count], 1 << (position % 64));
        let mut wake =
            |mask: MaskId| plan.users.of(mask as usize).iter().for_each(|&rule| set_bit(&mut self.alive, rule));
        if masks[AMBIGUOUS as usize] & bit == 0 && cohort.readings.len() > 1 {
            wake(AMBIGUOUS);
        }
        sort_cohort(cohort, position % 64, masks);
        matrix::summarize(store, cohort, &plan.watched, &mut self.fresh);
        let rows = &mut self.rows[position * width..][..width];
        for (block, (old, new)) in rows.chunks(64).zip(self.fresh.chunks(64)).enumerate() {
            // Most words are as they were, and a branch on each would cost more than this.
            let changed = old.iter().zip(new).rev().fold(0, |all, (old, new)| all << 1 | u64::from(old != new));
            for at in ones(block, changed) {
                let (old, new) = (old[at % 64], new[at % 64]);
                ones(0, old ^ new).for_each(|feature| masks[plan.mask_id(at, feature) as usize] ^= bit);
                ones(0, new & !old).for_each(|feature| wake(plan.mask_id(at, feature)));
            }
        }
        rows.copy_from_slice(&self.fresh);
        self.has_protected = self.is_anywhere(PARTLY_PROTECTED);
    }

    #[inline]
    fn is_anywhere(&self, mask: MaskId) -> bool {
        (0..self.words).any(|column| self.masks[column * self.plan.mask_count + mask as usize] != 0)
    }

    /// Whether a rule's tests are known to hold at the positions that are given for it.
    #[inline]
    pub fn proves(&self, rule: usize) -> bool {
        self.words > 0
            && self.plan.rules[rule].is_exact
            && !self.is_anywhere(WITH_STATIC_TAGS)
            && !self.meets_protected(rule)
    }

    #[inline]
    fn meets_protected(&self, rule: usize) -> bool {
        self.has_protected && has_bit(&self.plan.selects, rule)
    }

    /// Whether the sets that a rule's tests seek beyond the reach of masks are to be found at all.
    #[inline]
    pub fn has_distant_needs_met(&self, rule: usize, store: &Store, buffer: &Buffer, current: usize) -> bool {
        self.words == 0
            || self.meets_protected(rule)
            || self.plan.distant.of(rule).iter().all(|need| {
                (0..self.words).any(|column| self.holders(need.feature, column) != 0)
                    || need.is_met_outside(store, buffer, current)
            })
    }

    /// Word `column` of the mask of the cohorts that may have a feature that some test asks for.
    #[inline]
    fn holders(&self, feature: FeatureId, column: usize) -> u64 {
        self.masks[column * self.plan.mask_count
            + self.plan.mask_id(feature.0 as usize / 64, feature.0 as usize % 64) as usize]
    }

    /// Whether the cohort at a position is known to have no reading with a feature.
    #[inline]
    pub fn lacks(&self, position: usize, feature: FeatureId) -> bool {
        self.words > 0 && self.holders(feature, position / 64) >> (position % 64) & 1 == 0
    }

    /// The nearest position from `start` on whose cohort may have one of the features, or else the window's edge.
    #[inline]
    pub fn nearest(&self, start: usize, leftwards: bool, features: [FeatureId; 3]) -> usize {
        if self.words == 0 {
            return start;
        }
        let word = |column: usize, ahead: u64| {
            let any = features.into_iter().fold(0, |any, feature| any | self.holders(feature, column));
            Some(if column == start / 64 { any & ahead } else { any }).filter(|&word| word != 0)
        };
        if leftwards {
            let last = |column| Some(column * 64 + word(column, !0 >> (63 - start % 64))?.ilog2() as usize);
            (0..=start / 64).rev().find_map(last).unwrap_or(0)
        } else {
            let first = |column| ones(column, word(column, !0 << (start % 64))?).next();
            (start / 64..self.words).find_map(first).unwrap_or(self.len - 1)
        }
    }

    /// The first of `rules` from `first` on that may act somewhere.
    #[inline]
    pub fn next_rule(&mut self, rules: &[u64], first: usize) -> Option<usize> {
        if self.words == 0 {
            return first_one(rules, first);
        }
        at_width!(self.find_rule(rules, first))
    }

    /// The first position from `first` on where a rule may act.
    #[inline]
    pub fn next_position(&mut self, rule: usize, first: usize) -> Option<usize> {
        if self.words == 0 {
            return Some(first).filter(|&first| first < self.len);
        }
        if self.found_for != (rule, self.version) {
            at_width!(self.find_positions(rule));
        }
        first_one(&self.found[..self.words], first)
    }

    fn find_rule<const N: usize>(&mut self, rules: &[u64], first: usize) -> Option<usize> {
        let mut from = !0 << (first % 64);
        for (at, &rules) in rules.iter().enumerate().skip(first / 64) {
            let selects = if self.has_protected { self.plan.selects[at] } else { 0 };
            for rule in ones(at, rules & (self.alive[at] | selects) & from) {
                // What did nothing will do nothing again until something has changed.
                if std::mem::replace(&mut self.tried[rule], self.version) != self.version
                    && self.find_positions::<N>(rule)
                {
                    return Some(rule);
                }
            }
            from = !0;
        }
        None
    }

    /// Says whether there are any.
    #[inline]
    fn find_positions<const N: usize>(&mut self, rule: usize) -> bool {
        let masks = Masks::<N>::new(&self.masks, self.plan);
        let plan = self.plan.rules[rule];
        let mut positions = masks.get(EVERYWHERE);
        positions.0[0] &= !1;
        for need in &self.plan.needs[plan.needs.range()] {
            let mask = masks.get(need.mask);
            positions = match need.offset {
                ANYWHERE if mask.is_empty() => Mask::EMPTY,
                ANYWHERE => positions,
                offset => positions & mask.seen_from(offset),
            };
            if positions.is_empty() {
                clear_bit(&mut self.alive, rule as u32);
                break;
            }
        }
        for &test in &self.plan.tests[plan.tests.range()] {
            if positions.is_empty() {
                break;
            }
            positions = positions & masks.holding(test);
        }
        if self.meets_protected(rule) {
            positions = positions | masks.get(PARTLY_PROTECTED);
        }
        self.found[..N].copy_from_slice(&positions.0);
        self.found_for = (rule, self.version);
        !positions.is_empty()
    }
}

#[inline]
fn first_one(words: &[u64], first: usize) -> Option<usize> {
    let from = |at: usize| if at == first / 64 { !0 << (first % 64) } else { !0 };
    (first / 64..words.len()).find_map(|at| ones(at, words[at] & from(at)).next())
}

/// Puts a cohort in the masks that are not of features, or takes it out.
#[inline]
fn sort_cohort(cohort: &Cohort, bit: usize, masks: &mut [u64]) {
    let protected = cohort.readings.iter().filter(|reading| reading.is_protected()).count();
    let kinds = [
        (EVERYWHERE, true),
        (AMBIGUOUS, cohort.readings.len() > 1),
        (WITH_STATIC_TAGS, cohort.static_tags.is_some()),
        (PARTLY_PROTECTED, (1..cohort.readings.len()).contains(&protected)),
    ];
    for (mask, is_in) in kinds {
        masks[mask as usize] = masks[mask as usize] & !(1 << bit) | u64::from(is_in) << bit;
    }
}

struct Masks<'a, const N: usize> {
    columns: [&'a [u64]; N],
    nodes: &'a [Node],
}

impl<'a, const N: usize> Masks<'a, N> {
    #[inline]
    fn new(masks: &'a [u64], plan: &'a Plan) -> Self {
        Self {
            columns: std::array::from_fn(|at| &masks[at * plan.mask_count..][..plan.mask_count]),
            nodes: &plan.nodes,
        }
    }

    #[inline]
    fn get(&self, mask: MaskId) -> Mask<N> {
        Mask(std::array::from_fn(|at| self.columns[at][mask as usize]))
    }

    #[inline]
    fn cohorts(&self, cohorts: Cohorts) -> Mask<N> {
        let mask = self.get(cohorts.within) & !self.get(cohorts.without);
        if cohorts.is_inverted { self.get(EVERYWHERE) & !mask } else { mask }
    }

    /// Those of `cohorts` from which the later links hold.
    #[inline]
    fn goals(&self, cohorts: Cohorts, then: NodeId) -> Mask<N> {
        let found = self.cohorts(cohorts);
        if then == ALWAYS || found.is_empty() { found } else { found & self.holding(then) }
    }

    /// The positions from which a node holds. Those past the window's end mean nothing.
    fn holding(&self, node: NodeId) -> Mask<N> {
        match self.nodes[node as usize] {
            Node::Constant(mask) => self.get(mask),
            Node::At { offset, cohorts, then } => self.goals(cohorts, then).seen_from(offset),
            Node::Scan { offset, cohorts, then, stops } => {
                let goals = self.goals(cohorts, then);
                let open =
                    self.get(EVERYWHERE) & !(self.cohorts(stops[0]) | self.cohorts(stops[1]) | self.cohorts(stops[2]));
                if offset < 0 { goals.reached_leftwards(open) } else { goals.reached_rightwards(open) }
                    .seen_from(offset)
            }
            Node::Not(inner) => !self.holding(inner),
            Node::Either(one, other) => self.holding(one) | self.holding(other),
        }
    }
}
