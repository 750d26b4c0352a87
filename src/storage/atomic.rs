//! Output files appear whole or not at all.

use std::fs;
use std::io::{BufWriter, Write};
use std::path::Path;

use crate::{Error, Result};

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
    // `make_in` leaves the mode to the umask, as for any new file.
    let draft = tempfile::Builder::new().prefix(".votetag-").make_in(folder, |draft| fs::File::create_new(draft));
    let draft = draft.map_err(failed)?;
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
