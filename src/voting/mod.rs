//! The voting engine. Imports run up this list, never down it.
//!
//! | module | job |
//! | --- | --- |
//! | [`features`] | what a rule can see of a word and of a reading |
//! | [`rule`] | the rule language |
//! | [`lexicon`] | from a word to its readings and their lexical votes |
//! | [`lemmas`] | the rules that vote on the lemma of an unknown word |
//! | [`local`] | the rules that test one token's reading, compiled to rows of votes |
//! | [`cascade`] | all other rules, compiled to transducers |
//! | [`lattice`] | a sentence's readings, and the longest path through them and the cascade |
//! | [`word_types`] | what all of the above make of one word, worked out once |
//! | [`model`] | a model's text and tables, as a folder and as a compiled file |
//! | [`explain`] | which rules voted for what |
//! | [`voter`] | one thread's means of tagging a sentence with all that |
//! | [`analyses`] | the second layer, which gives a tagged word its lemma and its other columns |

pub(crate) mod analyses;
pub(crate) mod cascade;
pub(crate) mod explain;
pub(crate) mod features;
pub(crate) mod lattice;
pub(crate) mod lemmas;
pub(crate) mod lexicon;
pub(crate) mod local;
pub(crate) mod model;
pub(crate) mod rule;
pub(crate) mod voter;
pub(crate) mod word_types;
