//! The finite-state fast path: it finds the few places in a window where a rule may act, and the evaluator looks only
//! there.
//!
//! Each feature is two masks over the window's positions, which are kept current as readings change. A test runs at
//! all positions at once: an offset is a shift, and a scan with its barriers is one carry propagation.

mod mask;
mod plan;

use super::bits::{clear_bit, no_bits, ones, set_bit};
use super::matcher::Store;
use super::window::{Buffer, Cohort, CohortId};
use mask::Mask;
pub(super) use plan::Plan;
use plan::{ALWAYS, AMBIGUOUS, ANYWHERE, Cohorts, EVERYWHERE, Node, NodeId, Slot, WITH_STATIC_TAGS, some};

/// The most words in a mask. In a window longer than that, every rule is tried everywhere.
const MAX_WORDS: usize = 32;

/// Calls a method with the masks' width as its constant.
macro_rules! at_width {
    ($sieve:ident.$method:ident($($argument:expr),*)) => {
        match $sieve.words {
            1 => $sieve.$method::<1>($($argument),*),
            2 => $sieve.$method::<2>($($argument),*),
            4 => $sieve.$method::<4>($($argument),*),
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
    masks: Vec<u64>,
    /// For each position, the rows of features whose `some` and `split` masks have it.
    rows: Vec<u64>,
    /// The two rows of the cohort that is being looked at.
    fresh: Vec<u64>,
    /// The rules whose needs may be met.
    alive: Vec<u64>,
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
            fresh: vec![0; 2 * plan.watched[0].len()],
            alive: no_bits(plan.rules.len()),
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
        let Some(words) = [1, 2, 4, 8, MAX_WORDS].into_iter().find(|words| cohorts.len() <= 64 * words) else {
            return self.open(cohorts.len());
        };
        (self.words, self.len) = (words, cohorts.len());
        self.version += 1;
        self.masks.clear();
        self.masks.resize(self.plan.slot_count * words, 0);
        self.rows.clear();
        for (position, &id) in cohorts.iter().enumerate() {
            self.look_at(store, &buffer[id], position);
            self.rows.extend_from_slice(&self.fresh);
            let (column, bit, row_len) = (position / 64, 1 << (position % 64), self.fresh.len() / 2);
            for (kind, row) in self.fresh.chunks_exact(row_len.max(1)).enumerate() {
                let masks = &mut self.masks[(some(0) as usize + kind) * words + column..];
                for (at, &word) in row.iter().enumerate() {
                    ones(at, word).for_each(|feature| masks[feature * 2 * words] |= bit);
                }
            }
        }
        self.alive.fill(0);
        self.fresh.fill(0);
        for row in self.rows.chunks_exact(self.fresh.len().max(1)) {
            self.fresh.iter_mut().zip(row).for_each(|(present, word)| *present |= word);
        }
        let mut wake = |slot: usize| self.plan.keyed.of(slot).iter().for_each(|&rule| set_bit(&mut self.alive, rule));
        wake(AMBIGUOUS as usize);
        for (kind, row) in self.fresh.chunks_exact((self.fresh.len() / 2).max(1)).enumerate() {
            for (at, &word) in row.iter().enumerate() {
                ones(at, word).for_each(|feature| wake(some(feature as u32) as usize + kind));
            }
        }
    }

    /// Works out a cohort's two rows, and puts it in the masks that are not of features.
    #[inline]
    fn look_at(&mut self, store: &Store, cohort: &Cohort, position: usize) {
        let row_len = self.fresh.len() / 2;
        let (any, split) = self.fresh.split_at_mut(row_len);
        let [watched_any, watched_split] = &self.plan.watched;
        if let ([only], None) = (&cohort.readings[..], cohort.static_tags) {
            any.iter_mut().zip(store.row(only.line)).zip(watched_any).for_each(|((any, row), used)| *any = row & used);
            split.fill(0);
        } else {
            any.fill(0);
            // Until the end, this holds what all the readings have.
            split.fill(if cohort.readings.is_empty() { 0 } else { !0 });
            for reading in &cohort.readings {
                for ((any, all), word) in any.iter_mut().zip(&mut *split).zip(store.row(reading.line)) {
                    (*any, *all) = (*any | word, *all & word);
                }
            }
            if let Some(line) = cohort.static_tags {
                any.iter_mut().zip(store.row(line)).for_each(|(any, word)| *any |= word);
            }
            for (((any, all), used_any), used_split) in any.iter_mut().zip(split).zip(watched_any).zip(watched_split) {
                (*any, *all) = (*any & used_any, *any & !*all & used_split);
            }
        }
        let kinds = [
            (EVERYWHERE, true),
            (AMBIGUOUS, cohort.readings.len() > 1),
            (WITH_STATIC_TAGS, cohort.static_tags.is_some()),
        ];
        for (slot, is_in) in kinds {
            let word = &mut self.masks[slot as usize * self.words + position / 64];
            *word = *word & !(1 << (position % 64)) | u64::from(is_in) << (position % 64);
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
        let (position, words, row_len) = (cohort.position, self.words, self.fresh.len() / 2);
        let (column, bit) = (position / 64, 1 << (position % 64));
        let was_ambiguous = self.masks[AMBIGUOUS as usize * words + column] & bit != 0;
        self.look_at(store, cohort, position);
        let mut wake = |slot: usize| self.plan.users.of(slot).iter().for_each(|&rule| set_bit(&mut self.alive, rule));
        if !was_ambiguous && cohort.readings.len() > 1 {
            wake(AMBIGUOUS as usize);
        }
        let rows = &mut self.rows[position * 2 * row_len..][..2 * row_len];
        for kind in 0..2 {
            let (old, new) = (&mut rows[kind * row_len..][..row_len], &self.fresh[kind * row_len..][..row_len]);
            let first = some(0) as usize + kind;
            for (at, (old, &new)) in old.iter_mut().zip(new).enumerate() {
                ones(at, *old ^ new).for_each(|feature| self.masks[(first + 2 * feature) * words + column] ^= bit);
                ones(at, new & !*old).for_each(|feature| wake(first + 2 * feature));
                *old = new;
            }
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
        for at in first / 64..rules.len() {
            for rule in ones(at, rules[at] & self.alive[at] & from) {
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
        let masks = Masks::<N> { masks: self.masks.as_chunks().0, nodes: &self.plan.nodes };
        let plan = self.plan.rules[rule];
        let mut positions = masks.slot(EVERYWHERE);
        positions.0[0] &= !1;
        for need in &self.plan.needs[plan.needs.range()] {
            let mask = masks.slot(need.slot);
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

struct Masks<'a, const N: usize> {
    masks: &'a [[u64; N]],
    nodes: &'a [Node],
}

impl<const N: usize> Masks<'_, N> {
    #[inline]
    fn slot(&self, slot: Slot) -> Mask<N> {
        Mask(self.masks[slot as usize])
    }

    #[inline]
    fn cohorts(&self, cohorts: Cohorts) -> Mask<N> {
        let mask = self.slot(cohorts.within) & !self.slot(cohorts.without);
        if cohorts.is_inverted { self.slot(EVERYWHERE) & !mask } else { mask }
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
            Node::Constant(slot) => self.slot(slot),
            Node::At { offset, cohorts, then } => self.goals(cohorts, then).seen_from(offset),
            Node::Scan { offset, cohorts, then, stops } => {
                let goals = self.goals(cohorts, then);
                let open =
                    self.slot(EVERYWHERE) & !(self.cohorts(stops[0]) | self.cohorts(stops[1]) | self.cohorts(stops[2]));
                if offset < 0 { goals.reached_leftwards(open) } else { goals.reached_rightwards(open) }
                    .seen_from(offset)
            }
            Node::Not(inner) => !self.holding(inner),
            Node::Either(one, other) => self.holding(one) | self.holding(other),
        }
    }
}
