//! Word types: all that the lexicon, the local rules and the cascade make of one word, worked out once.
//!
//! Working out "book" means looking it up, walking the local rules' trees as far as it alone leads, and classing each of
//! its readings for the cascade. That takes about as long as tagging twenty tokens. The result is a *record*: the word's
//! profile, and its readings as candidates that are ready for the lattice.
//!
//! A compiled model has the records of its frequent words, in a [`TypeTable`]. Each thread keeps a second
//! table for the other words that it meets, and [`WordTypes`] looks in both.

mod cache;
mod maker;
mod readings;
mod table;

pub(crate) use cache::{WordTypeId, WordTypes};
pub(crate) use maker::list_word_types;
pub(crate) use readings::{Basis, SEVERAL_COLUMNS};
pub(crate) use table::{Key, TypeTable};
