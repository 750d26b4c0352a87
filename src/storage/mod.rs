//! Files on disk: atomic writes, and the envelope of compiled files.

mod atomic;
mod envelope;

pub(crate) use atomic::write_file;
pub(crate) use envelope::Envelope;
