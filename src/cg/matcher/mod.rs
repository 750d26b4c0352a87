//! Which sets a reading matches. Each distinct tag is matched against the grammar's tags once, and each distinct
//! combination of those against the grammar's sets once; what is left is a row of bits.

mod atoms;
mod expressions;
mod numeric;
mod sets;
mod store;

pub(super) use atoms::AtomIndex;
pub(super) use numeric::{evaluate, overlaps};
pub(super) use sets::SetIndex;
pub(super) use store::{LineId, Role, Store, Tag, Tags, TraceId};
