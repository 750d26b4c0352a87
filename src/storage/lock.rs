//! Locks between processes. The system lets go of a lock when its holder ends, however that happens, so a draft that
//! nobody has locked was left by a writer that was killed.

use std::fs::File;
use std::path::Path;

#[derive(Clone, Copy)]
pub(crate) enum Access {
    /// Waits for a writer.
    Read,
    /// Waits for readers and writers.
    Write,
    /// As `Write`, but gives up in place of waiting.
    WriteIfFree,
}

/// Locks a file or a folder until the result is dropped. `None` if it is missing or taken, or if its file system has
/// no locks; work then goes on without.
pub(crate) fn lock(path: &Path, access: Access) -> Option<File> {
    File::open(path).ok().filter(|file| lock_open(file, access))
}

#[cfg(unix)]
pub(super) fn lock_open(file: &File, access: Access) -> bool {
    use rustix::fs::{FlockOperation, flock};
    let operation = match access {
        Access::Read => FlockOperation::LockShared,
        Access::Write => FlockOperation::LockExclusive,
        Access::WriteIfFree => FlockOperation::NonBlockingLockExclusive,
    };
    rustix::io::retry_on_intr(|| flock(file, operation)).is_ok()
}

#[cfg(not(unix))]
pub(super) fn lock_open(_: &File, _: Access) -> bool {
    false
}
