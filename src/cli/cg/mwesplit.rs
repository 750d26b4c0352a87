//! `votetag cg mwesplit`.

use std::path::PathBuf;

use clap::Args;

use crate::Result;
use crate::cg::split_multiwords;
use crate::cli::encoding::EncodingOption;
use crate::text::input::Input;

/// Split the multiword cohorts of a CG stream, as cg-mwesplit does
#[derive(Args)]
#[command(after_help = "Example:
  hfst-tokenise -g tokeniser.pmhfst | votetag cg run -g mwe-dis.cg3 | votetag cg mwesplit")]
pub(in crate::cli) struct Mwesplit {
    /// The stream to read; - is standard input
    #[arg(default_value = "-")]
    input: PathBuf,
    #[command(flatten)]
    encoding: EncodingOption,
}

impl Mwesplit {
    pub fn run(self) -> Result<()> {
        crate::storage::outputs::reserve_stdout();
        split_multiwords(Input::open(&self.input, self.encoding.encoding)?, &mut std::io::stdout())
    }
}
