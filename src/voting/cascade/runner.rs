//! Steps all the stages of a cascade at once.

use hashbrown::HashMap;

use super::stage::Arc;
use super::{Cascade, Classifier};
use crate::storage::table::ListIds;

/// Remembered steps are forgotten when they grow past this many.
const MOST_STEPS: usize = 1 << 19;

/// One thread's view of a cascade as a single deterministic machine that starts in state 0.
///
/// With one stage, its states are the stage's own. With more, a state stands for the states of all
/// stages and the matches that counters have under way; steps are worked out when first needed.
#[derive(Debug)]
pub(crate) struct Runner {
    pub classifier: Classifier,
    /// By stage: the states that new symbols have led to.
    met: Vec<Option<ListIds<u32>>>,
    /// Each stage's state; then for each counter the number of its matches, and those.
    tuples: ListIds<u64>,
    steps: HashMap<(u32, u32), (u32, i64)>,
}

/// The arcs that can be read without asking the runner.
#[derive(Clone, Copy)]
pub(crate) struct Table<'a> {
    pub(super) arcs: &'a [Arc],
    pub(super) symbols: usize,
}

impl<'a> Table<'a> {
    pub(super) fn states(&self) -> usize {
        self.arcs.len().checked_div(self.symbols).unwrap_or(0)
    }

    /// A state's arcs by symbol: none, if the table does not have the state.
    #[inline(always)]
    pub fn row(&self, state: u32) -> &'a [Arc] {
        let start = state as usize * self.symbols;
        self.arcs.get(start..start + self.symbols).unwrap_or_default()
    }
}

impl Cascade {
    fn is_one_stage(&self) -> bool {
        self.stages.len() == 1 && self.counters.is_empty()
    }

    pub fn table(&self) -> Table<'_> {
        match &self.stages[..] {
            // One stage tests every predicate, so its classes are the symbols themselves.
            [stage] if self.is_one_stage() => Table { arcs: &stage.arcs, symbols: stage.classes },
            _ => Table { arcs: &[], symbols: 0 },
        }
    }
}

impl Runner {
    pub fn new(cascade: &Cascade) -> Self {
        let mut tuples = ListIds::default();
        tuples.intern(&vec![0; cascade.stages.len() + cascade.counters.len()]);
        let classifier = Classifier::knowing(&cascade.symbols);
        Self { classifier, met: vec![None; cascade.stages.len()], tuples, steps: HashMap::new() }
    }

    /// Roughly the memory held, for bounding it.
    pub fn bytes(&self) -> usize {
        let met: usize = self.met.iter().flatten().map(|states| 4 * states.items().len() + 12 * states.len()).sum();
        self.classifier.bytes() + met + 8 * self.tuples.items().len() + 12 * self.tuples.len()
    }

    /// The next state, and the votes on the arc.
    #[inline]
    pub fn step(&mut self, cascade: &Cascade, state: u32, symbol: u32) -> (u32, i64) {
        match self.steps.get(&(state, symbol)) {
            Some(&step) => step,
            None => self.work_out(cascade, state, symbol),
        }
    }

    #[cold]
    fn work_out(&mut self, cascade: &Cascade, state: u32, symbol: u32) -> (u32, i64) {
        let predicates = self.classifier.symbols.get(symbol);
        let step = if cascade.is_one_stage() {
            cascade.stages[0].step(&mut self.met[0], state, symbol, predicates)
        } else {
            let (states, mut counted) = self.tuples.get(state).split_at(cascade.stages.len());
            let (mut tuple, mut total, mut matches) =
                (Vec::with_capacity(states.len() + counted.len()), 0i64, Vec::new());
            for ((stage, met), &state) in cascade.stages.iter().zip(&mut self.met).zip(states) {
                let (next, vote) = stage.step(met, state as u32, symbol, predicates);
                tuple.push(u64::from(next));
                total = total.wrapping_add(vote);
            }
            for counter in &cascade.counters {
                let (live, rest) = counted[1..].split_at(3 * counted[0] as usize);
                total = total.wrapping_add(counter.step(live.as_chunks().0, predicates, &mut matches));
                tuple.push(matches.len() as u64);
                tuple.extend(matches.as_flattened());
                counted = rest;
            }
            (self.tuples.intern(&tuple), total)
        };
        if self.steps.len() == MOST_STEPS {
            self.steps.clear();
        }
        self.steps.insert((state, symbol), step);
        step
    }
}
