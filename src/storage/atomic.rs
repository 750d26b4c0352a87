//! Output files appear whole or not at all.

use std::fs;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use super::lock::{Access, lock, lock_open};
use crate::{Error, Result};

/// A draft's name is this and six random letters.
const DRAFT: &str = ".votetag-";

/// Removes the drafts that killed writers have left in a folder. A run of writes into one folder lists it once.
fn clear_drafts(folder: &Path) {
    static CLEARED: Mutex<Option<PathBuf>> = Mutex::new(None);
    if CLEARED.lock().unwrap_or_else(PoisonError::into_inner).replace(folder.to_owned()).as_deref() == Some(folder) {
        return;
    }
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let is_draft =
            entry.file_name().to_str().and_then(|name| name.strip_prefix(DRAFT)).is_some_and(|it| it.len() == 6);
        // A draft that is new and empty may be just about to be locked.
        let is_begun = |draft: fs::Metadata| {
            let age = draft.modified().ok().and_then(|time| time.elapsed().ok());
            draft.is_file() && (draft.len() > 0 || age.is_some_and(|age| age.as_secs() > 60))
        };
        if is_draft && entry.metadata().is_ok_and(is_begun) && lock(&entry.path(), Access::WriteIfFree).is_some() {
            // Another user's draft may not be ours to remove.
            let _ = fs::remove_file(entry.path());
        }
    }
}

/// Writes beside `path` and renames, so that a failure or a kill leaves the old file as it was.
pub(crate) fn write_file(path: &Path, write: impl FnOnce(&mut (dyn Write + Send)) -> Result<()>) -> Result<()> {
    let failed = |error| Error::io(path, error);
    let name_output = |error: Error| if error.io_kind().is_some() { error.in_file(path.display()) } else { error };
    let old = fs::metadata(path).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        // A device or a pipe cannot be replaced.
        return write(&mut fs::File::create(path).map_err(failed)?).map_err(name_output);
    }
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    clear_drafts(folder);
    // `make_in` leaves the mode to the umask, as for any new file.
    let draft = tempfile::Builder::new().prefix(DRAFT).make_in(folder, |draft| fs::File::create_new(draft));
    let draft = draft.map_err(failed)?;
    lock_open(draft.as_file(), Access::Write);
    let mut out = BufWriter::new(draft.as_file());
    write(&mut out).map_err(name_output)?;
    out.flush().map_err(failed)?;
    drop(out);
    if let Some(old) = old {
        draft.as_file().set_permissions(old.permissions()).map_err(failed)?;
    }
    draft.as_file().sync_all().map_err(failed)?;
    draft.persist(&target).map(drop).map_err(|error| failed(error.error))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_write_leaves_the_old_file_and_no_litter() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("out");
        write_file(&path, |out| Ok(out.write_all(b"old")?)).unwrap();
        let failed = write_file(&path, |out| {
            out.write_all(b"half")?;
            Err(Error::new("disk full"))
        });
        assert!(failed.is_err());
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
