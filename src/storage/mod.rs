//! Files on disk: atomic writes, locks, the guard on outputs, the envelope of compiled files, and the flat tables in them.

mod atomic;
mod envelope;
mod lock;
pub(crate) mod outputs;
pub(crate) mod table;

pub(crate) use atomic::write_file;
pub(crate) use envelope::Envelope;
pub(crate) use lock::{Access, lock};
pub(crate) use outputs::read_file;
