//! The syntax of the two stream formats, Apertium's and VISL CG-3's. Both engines read and write them through here.
//!
//! This is one *cohort*, a form with its readings, in each:
//!
//! ```text
//! ^del/de<pr>+el<det>/del<np>$        "<del>"
//!                                         "el" det
//!                                             "de" pr
//!                                         "del" np
//! ```
//!
//! Its *head* is the form with any *static tags*, which belong to no reading. Its first reading has two *parts*, each
//! a lemma with tags. Whatever stands between two cohorts is a *blank*, and may hold stream commands.
//!
//! Readers give slices of their input and writers append to a buffer, so neither allocates. What is built from the
//! slices is the caller's choice: `format` builds sentences, and the CG engine windows.

pub(crate) mod apertium;
pub(crate) mod blank;
mod case;
pub(crate) mod cg;
pub(crate) mod command;
pub(crate) mod dialects;
pub(crate) mod limits;
mod link;
mod marks;
mod parts;
mod state;

pub(crate) use case::SurfaceCase;
pub(crate) use link::{Link, may_have_links};
pub(crate) use marks::{apertium_as_analysed, cg_as_analysed, is_mapping, is_mark};
pub(crate) use parts::{Part, Parts};
pub(crate) use state::StreamState;
