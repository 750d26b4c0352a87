//! The rules whose votes depend on the path, as a cascade of vote-adding transducers.
//!
//! A *predicate* is an element's condition on a word and its reading. A *symbol* is a set of predicates
//! that some token passes, so symbols are just the classes of token that the rules can tell apart.

mod alphabet;
mod att;
mod compile;
mod counter;
mod leads;
mod runner;
mod stage;
mod trie;

use serde::{Deserialize, Serialize};

use crate::storage::table::Lists;
pub(crate) use alphabet::{Alphabet, Classifier};
pub(crate) use compile::DEFAULT_STATE_BUDGET;
use counter::Counter;
use leads::Leads;
pub(crate) use runner::Runner;
use stage::Stage;

/// Immutable; a thread runs it with a [`Runner`].
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Cascade {
    pub alphabet: Alphabet,
    /// The symbols of all that the lexicon lists, which the stages have arcs for.
    symbols: Lists<u32>,
    /// For each of those, a tag or a `word/tag` that has it.
    labels: Lists<u8>,
    stages: Vec<Stage>,
    counters: Vec<Counter>,
    /// For the states of [`Self::table`].
    pub leads: Leads,
}

/// The size of one stage, for reports.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct StageSize {
    pub rules: usize,
    pub states: usize,
    pub classes: usize,
    /// None, if the stage passed the budget and is built as the text needs it.
    pub arcs: usize,
}

impl Cascade {
    pub fn stage_sizes(&self) -> impl Iterator<Item = StageSize> {
        self.stages.iter().map(Stage::size)
    }

    /// How many rules run on counters.
    pub fn counted_rules(&self) -> usize {
        self.counters.len()
    }

    pub fn is_sound(&self) -> bool {
        self.alphabet.is_sound()
            && self.symbols.is_sound(None, |_| true)
            && self.labels.is_sound(Some(self.symbols.len()), |_| true)
            && self.stages.iter().all(|stage| stage.is_sound(self.symbols.len()))
            && self.counters.iter().all(Counter::is_sound)
            && self.leads.is_sound(self.table().states())
    }
}
