//! `votetag cg compile`.

use std::path::PathBuf;

use clap::Args;

use crate::Result;
use crate::cg::Grammar;
use crate::cli::encoding::EncodingOption;
use crate::storage::write_file;

/// Compile a grammar into a file that loads faster
#[derive(Args)]
#[command(after_help = "Example:
  votetag cg compile grammar.cg3 -o grammar.bin")]
pub(in crate::cli) struct Compile {
    /// The grammar's source
    grammar: PathBuf,
    /// The file to write
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    #[command(flatten)]
    encoding: EncodingOption,
}

impl Compile {
    pub fn run(self) -> Result<()> {
        let grammar = Grammar::open(&self.grammar, self.encoding.encoding)?;
        write_file(&self.output, |out| Ok(out.write_all(&grammar.to_bytes())?))
    }
}
