//! Flat tables that a compiled model stores as they lie in memory.

mod ids;
mod lists;
mod names;
pub(crate) mod pod;
mod prefetch;

pub(crate) use ids::id_type;
pub(crate) use lists::{ListIds, Lists};
pub(crate) use names::{Names, Probe};
pub(crate) use pod::Table;
pub(crate) use prefetch::prefetch;

#[cfg(target_endian = "big")]
compile_error!("compiled models are little-endian");
