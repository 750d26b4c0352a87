//! Files on disk: atomic writes, the envelope of compiled files, and the flat tables in them.

mod atomic;
mod envelope;
pub(crate) mod table;

pub(crate) use atomic::write_file;
pub(crate) use envelope::Envelope;
