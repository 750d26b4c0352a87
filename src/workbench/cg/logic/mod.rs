//! What a CG rule means, as a formula over the cohorts of a window.
//!
//! Where the meaning of a set or a test is beyond the formulas, it gets [`Bounds`] instead, so that
//! whatever is proved from them holds of the real rule too.

mod contexts;
mod formula;
mod meaning;
mod sets;

pub(super) use formula::{Atom, Bounds, Formula, Formulas, Node, Sort};
pub(super) use meaning::{Logic, Meaning};
pub(super) use sets::{members_of, tags_in, without_case};
