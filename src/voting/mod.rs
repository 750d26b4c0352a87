//! The voting engine. A [`model`] holds a [`lexicon`] and the compiled [`rule`]s, which are either [`local`] or in the
//! [`cascade`]. Each thread's [`voter`] builds a sentence's [`lattice`] from them, and finds its longest path.

pub(crate) mod cascade;
pub(crate) mod features;
pub(crate) mod lattice;
pub(crate) mod lexicon;
pub(crate) mod local;
pub(crate) mod model;
pub(crate) mod rule;
pub(crate) mod voter;
