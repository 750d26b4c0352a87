//! The `-o` option of the commands that write rules.

use std::io::{self, Write};
use std::path::PathBuf;

use clap::Args;

use crate::Result;
use crate::storage::write_file;

#[derive(Args)]
pub(super) struct OutputOption {
    /// Where to write the rules [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl OutputOption {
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
