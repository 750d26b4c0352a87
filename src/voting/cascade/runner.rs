//! Steps all the stages of a cascade at once.

use hashbrown::HashMap;

use super::alphabet::{Classifier, SymbolId};
use super::counter::Counter;
use super::stage::StateId;
use super::tables::Cascade;
use crate::storage::table::ListIds;

/// Remembered steps are forgotten when they grow past this many, which take about 25 MB.
const MOST_STEPS: usize = 1 << 19;

/// One thread's view of a cascade as a single deterministic machine that starts in [`StateId::START`].
///
/// With one stage, its states are the stage's own. With more, a state stands for the states of all
/// stages and the matches that counters have under way; steps are worked out when first needed.
#[derive(Debug)]
pub(crate) struct Runner {
    pub classifier: Classifier,
    /// By stage: the states that new symbols have led to.
    met: Vec<Option<ListIds<u32>>>,
    /// By state of the whole: each stage's state; then for each counter the number of its matches, and those.
    tuples: ListIds<u64>,
    steps: HashMap<(StateId, SymbolId), (StateId, i64)>,
}

impl Runner {
    pub fn new(cascade: &Cascade) -> Self {
        let mut tuples = ListIds::default();
        tuples.intern(&vec![0; cascade.stages.len() + cascade.counters.len()]);
        let classifier = Classifier::knowing(&cascade.symbols);
        Self { classifier, met: vec![None; cascade.stages.len()], tuples, steps: HashMap::new() }
    }

    /// Starts again, but for the symbols.
    pub fn forget_states(&mut self, cascade: &Cascade) {
        *self = Self { classifier: std::mem::take(&mut self.classifier), ..Self::new(cascade) };
    }

    /// Roughly the memory held, for bounding it.
    pub fn bytes(&self) -> usize {
        let met: usize = self.met.iter().flatten().map(|states| 4 * states.items().len() + 12 * states.len()).sum();
        self.classifier.bytes() + met + 8 * self.tuples.items().len() + 12 * self.tuples.len()
    }

    /// The next state, and the votes on the arc.
    #[inline]
    pub fn step(&mut self, cascade: &Cascade, state: StateId, symbol: SymbolId) -> (StateId, i64) {
        match self.steps.get(&(state, symbol)) {
            Some(&step) => step,
            None => self.work_out(cascade, state, symbol),
        }
    }

    /// A state of a cascade that has counters, as its stages' states and its matches.
    pub fn parts(&self, cascade: &Cascade, state: StateId) -> (&[u64], &[u64]) {
        self.tuples.get(state.0).split_at(cascade.stages.len())
    }

    /// The most that the matches under way in `state` can earn beyond those in `rival`, on the same `rest` tokens.
    pub fn most_gain(&self, cascade: &Cascade, state: StateId, rival: StateId, rest: usize) -> i128 {
        let mut counted = [state, rival].map(|state| self.parts(cascade, state).1);
        let gain_of = |counter: &Counter| {
            let parts = counted.map(|counted| counted[1..].split_at(3 * counted[0] as usize));
            counted = parts.map(|(_, others)| others);
            counter.most_gain(parts[0].0.as_chunks().0, parts[1].0.as_chunks().0, rest)
        };
        cascade.counters.iter().map(gain_of).sum()
    }

    #[cold]
    fn work_out(&mut self, cascade: &Cascade, state: StateId, symbol: SymbolId) -> (StateId, i64) {
        let predicates = self.classifier.symbols.get(symbol.0);
        let step = if cascade.is_one_stage() {
            cascade.stages[0].step(&mut self.met[0], state, symbol, predicates)
        } else {
            let (states, mut counted) = self.tuples.get(state.0).split_at(cascade.stages.len());
            let (mut tuple, mut total, mut matches) =
                (Vec::with_capacity(states.len() + counted.len()), 0i64, Vec::new());
            for ((stage, met), &state) in cascade.stages.iter().zip(&mut self.met).zip(states) {
                let (next, vote) = stage.step(met, StateId(state as u32), symbol, predicates);
                tuple.push(u64::from(next.0));
                total = total.wrapping_add(vote);
            }
            for counter in &cascade.counters {
                let (live, rest) = counted[1..].split_at(3 * counted[0] as usize);
                total = total.wrapping_add(counter.step(live.as_chunks().0, predicates, &mut matches));
                tuple.push(matches.len() as u64);
                tuple.extend(matches.as_flattened());
                counted = rest;
            }
            (StateId(self.tuples.intern(&tuple)), total)
        };
        if self.steps.len() == MOST_STEPS {
            self.steps.clear();
        }
        self.steps.insert((state, symbol), step);
        step
    }
}
