//! The lexicon transducer: a word form in, readings with lexical votes out.
//!
//! A reading that `lexicon.tsv` gives a word is *listed*. A rare word gets *further* readings, and a word that is not
//! listed gets all of its readings, from the [`guesser`]. Whatever a word gets, it is *offered*.

mod build;
mod guesser;
mod guessing;
mod listings;
mod lookup;
mod shares;
mod tables;
mod tsv;

pub(crate) use build::{count_entries, drop_slips};
pub(crate) use guessing::{Guessing, MOST_READINGS};
pub(crate) use listings::Offer;
pub(crate) use lookup::Offered;
pub(crate) use tables::Lexicon;
pub(crate) use tsv::{Entry, read_entries, write_entries};
