//! `votetag cg compile`.

use std::path::PathBuf;

use clap::Args;

use crate::Result;
use crate::cg::Grammar;
use crate::cli::encoding::EncodingOption;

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
        crate::storage::outputs::reserve([&self.output])?;
        Grammar::load_with(&self.grammar, self.encoding.encoding, Default::default())?.save(&self.output)
    }
}
