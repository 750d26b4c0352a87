//! The `-o` option of the commands that write rules.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::Args;

use crate::Result;
use crate::storage::outputs::{is_same_file, reserve};
use crate::storage::write_file;

#[derive(Args)]
pub(super) struct OutputOption {
    /// Where to write the rules [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl OutputOption {
    /// Keeps the file from being read as an input. It must come before any reading.
    pub fn reserve(&self) -> Result<()> {
        reserve(&self.output)
    }

    pub fn is(&self, path: &Path) -> bool {
        self.output.as_ref().is_some_and(|output| is_same_file(output, path))
    }

    pub fn is_file(&self) -> bool {
        self.output.is_some()
    }

    pub fn write(&self, text: &str) -> Result<()> {
        match &self.output {
            Some(path) => write_file(path, |out| Ok(out.write_all(text.as_bytes())?)),
            None => Ok(io::stdout().write_all(text.as_bytes())?),
        }
    }
}
