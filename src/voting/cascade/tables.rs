//! The compiled cascade.

use serde::{Deserialize, Serialize};

use super::alphabet::Alphabet;
use super::bounds::Bounds;
use super::counter::Counter;
use super::stage::{ArcTable, Stage, StageSize};
use crate::storage::table::Lists;

/// Immutable; a thread runs it with a [`Runner`](super::Runner).
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Cascade {
    pub alphabet: Alphabet,
    /// The predicates of each symbol that the lexicon can give rise to. The stages have arcs for these.
    pub(super) symbols: Lists<u32>,
    /// For each of those, a tag or a `word/tag` that has it.
    pub(super) labels: Lists<u8>,
    pub(super) stages: Vec<Stage>,
    pub(super) counters: Vec<Counter>,
    /// For the states of [`Self::table`].
    pub bounds: Bounds,
}

impl Cascade {
    pub(super) fn is_one_stage(&self) -> bool {
        self.stages.len() == 1 && self.counters.is_empty()
    }

    /// The arcs that can be read without asking a runner: none, unless the cascade is one stage.
    pub fn table(&self) -> ArcTable<'_> {
        match &self.stages[..] {
            // One stage tests every predicate, so its classes are the symbols themselves.
            [stage] if self.is_one_stage() => ArcTable { arcs: &stage.arcs, symbols: stage.classes },
            _ => ArcTable { arcs: &[], symbols: 0 },
        }
    }

    /// How many symbols were known when it was compiled. Every thread gives those the same numbers.
    pub fn known_symbols(&self) -> usize {
        self.symbols.len()
    }

    pub fn stage_sizes(&self) -> impl Iterator<Item = StageSize> {
        self.stages.iter().map(Stage::size)
    }

    /// How many rules run on counters.
    pub fn counted_rules(&self) -> usize {
        self.counters.len()
    }

    /// Whether tables that were read from a file can be used without reading out of bounds.
    pub fn is_sound(&self) -> bool {
        self.alphabet.is_sound()
            && self.symbols.is_sound(None, |_| true)
            && self.labels.is_sound(Some(self.symbols.len()), |_| true)
            && self.stages.iter().all(|stage| stage.is_sound(self.symbols.len()))
            && self.counters.iter().all(Counter::is_sound)
            && self.bounds.is_sound(self.table().states())
    }
}
