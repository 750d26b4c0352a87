//! The layouts that differ from file to file within one format.

mod declared;
pub(crate) mod table;

pub(crate) use declared::Declared;
pub(crate) use table::Table;
