//! `votetag cg links`, and running under the names that it gives the program.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

use clap::{Arg, ArgAction, Args};

use super::{conv, mwesplit, proc, run};
use crate::{Error, Result};

/// Runs under the name that it is given.
type StandIn = fn(&'static str) -> Result<()>;

/// CG-3's programs, each with what runs in its place.
const PROGRAMS: [(&str, StandIn); 4] = [
    ("cg-proc", |name| arguments::<proc::Proc>(name, 'v').run()),
    ("vislcg3", |name| arguments::<run::Run>(name, 'V').run()),
    ("cg-conv", |name| arguments::<conv::Conv>(name, 'V').run()),
    ("cg-mwesplit", |name| arguments::<mwesplit::Mwesplit>(name, 'V').run()),
];

/// Put links named cg-proc, vislcg3, cg-conv and cg-mwesplit in a folder
#[derive(Args)]
#[command(after_help = "Example:
  votetag cg links ~/.local/lib/votetag
  APERTIUM_PATH=~/.local/lib/votetag apertium nob-nno < text")]
pub(in crate::cli) struct Links {
    /// The folder, which is made if it is missing
    folder: PathBuf,
}

impl Links {
    pub fn run(self) -> Result<()> {
        let program = env::current_exe()?;
        let links = PROGRAMS.map(|(name, _)| self.folder.join(format!("{name}{}", env::consts::EXE_SUFFIX)));
        if let Some(taken) = links.iter().find(|link| link.symlink_metadata().is_ok() && !is_ours(link, &program)) {
            let cause = "this is not a link to votetag, and is left alone; remove it or choose another folder";
            return Err(Error::usage(cause).in_file(taken.display()));
        }
        fs::create_dir_all(&self.folder).map_err(|error| Error::io(&self.folder, error))?;
        links.iter().try_for_each(|link| replace_link(&program, link).map_err(|error| Error::io(link, error)))
    }
}

/// Whether `link` leads to this program, or to another votetag, which may be gone by now.
fn is_ours(link: &Path, program: &Path) -> bool {
    fs::read_link(link).is_ok_and(|target| target == program || target.file_stem() == Some(OsStr::new("votetag")))
}

/// Makes the link under another name and renames it, so that a pipeline that starts meanwhile finds one.
fn replace_link(program: &Path, link: &Path) -> io::Result<()> {
    #[cfg(unix)]
    use std::os::unix::fs::symlink;
    #[cfg(windows)]
    use std::os::windows::fs::symlink_file as symlink;

    let draft = link.with_extension(format!("{}.new", std::process::id()));
    symlink(program, &draft)?;
    fs::rename(&draft, link)
}

/// If the program was started under the name of one of CG-3's, runs as that one.
pub(in crate::cli) fn run_by_name() -> Option<Result<()>> {
    let called = PathBuf::from(env::args_os().next()?);
    let (name, run) = PROGRAMS.into_iter().find(|program| called.file_stem() == Some(OsStr::new(program.0)))?;
    Some(run(name))
}

/// Parses the process's arguments as those of one subcommand. `version` is the letter that asks for the version.
fn arguments<T: Args>(name: &'static str, version: char) -> T {
    let version = Arg::new("version").short(version).long("version").action(ArgAction::Version).help("Print version");
    let command = T::augment_args(clap::Command::new(name))
        .version(concat!("(votetag) ", env!("CARGO_PKG_VERSION")))
        .disable_version_flag(true)
        .arg(version)
        // `apertium -z` adds its flag to a mode that may have it already.
        .args_override_self(true)
        .infer_long_args(true);
    T::from_arg_matches(&command.get_matches()).unwrap_or_else(|error| error.exit())
}
