//! Keeps a command from writing over a file that it reads.
//!
//! A command cannot list its inputs: a model is a folder and may name a grammar, and a grammar includes others. So it
//! names its outputs before it reads anything, and each file that is opened for reading is held against them. Only the
//! command line names any, since a program may well load a model and save it in the same place.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::{Error, Result};

static OUTPUTS: Mutex<Vec<(Identity, String)>> = Mutex::new(Vec::new());

/// What all the names of one file have in common.
#[derive(PartialEq, Eq)]
enum Identity {
    #[cfg(unix)]
    Inode(u64, u64),
    Path(PathBuf),
}

impl Identity {
    /// `None` for a device, a pipe or a folder, which writing does not destroy.
    fn of(path: &Path) -> Option<Self> {
        match fs::metadata(path) {
            Ok(metadata) if !metadata.is_file() => None,
            #[cfg(unix)]
            Ok(metadata) => {
                use std::os::unix::fs::MetadataExt;
                Some(Self::Inode(metadata.dev(), metadata.ino()))
            }
            #[cfg(not(unix))]
            Ok(_) => path.canonicalize().ok().map(Self::Path),
            Err(_) => {
                let folder = std::path::absolute(path).ok()?.parent()?.canonicalize().ok()?;
                Some(Self::Path(folder.join(path.file_name()?)))
            }
        }
    }
}

fn outputs() -> MutexGuard<'static, Vec<(Identity, String)>> {
    OUTPUTS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Whether two paths lead to one file, by whatever links.
pub(crate) fn is_same_file(one: &Path, other: &Path) -> bool {
    Identity::of(one).is_some_and(|one| Identity::of(other) == Some(one))
}

/// Names files that this process is going to write. Fails if one is named twice.
#[cfg(feature = "cli")]
pub(crate) fn reserve<'a>(paths: impl IntoIterator<Item = &'a PathBuf>) -> Result<()> {
    for path in paths.into_iter().filter(|path| *path != Path::new("-")) {
        let Some(identity) = Identity::of(path) else { continue };
        if outputs().iter().any(|output| output.0 == identity) {
            return Err(Error::usage("two outputs would be written to this file").in_file(path.display()));
        }
        outputs().push((identity, format!("the output {}", path.display())));
    }
    Ok(())
}

/// The same for the file that standard output leads to, if any. Text that is appended to its own input never ends.
#[cfg(feature = "cli")]
pub(crate) fn reserve_stdout() {
    outputs().extend(Identity::of(Path::new("/dev/stdout")).map(|identity| (identity, "standard output".into())));
}

/// Fails if the file is reserved as an output.
pub(crate) fn check_input(path: &Path) -> Result<()> {
    let outputs = outputs();
    let identity = if outputs.is_empty() || !path.exists() { None } else { Identity::of(path) };
    let Some((_, output)) = outputs.iter().find(|output| Some(&output.0) == identity.as_ref()) else { return Ok(()) };
    Err(Error::usage(format!("this input is also {output}; write to another file")).in_file(path.display()))
}

/// Reads the whole of an input file.
pub(crate) fn read_file(path: &Path) -> Result<Vec<u8>> {
    check_input(path)?;
    fs::read(path).map_err(|error| Error::io(path, error))
}
