//! `votetag cg run`.

use std::path::PathBuf;

use clap::Args;

use super::flags::GrammarFlags;
use super::streams::{Formats, Running};
use crate::cg::Layout;
use crate::{Grammar, Result};

/// Run a grammar on a CG stream, as vislcg3 does
#[derive(Args)]
#[command(after_help = "Examples:
  votetag cg run -g grammar.cg3 < analysed.cg
  votetag cg run -g grammar.cg3 --trace --sections 2 < analysed.cg")]
pub(in crate::cli) struct Run {
    /// The grammar: source, compiled, or a binary of CG-3's cg-comp
    #[arg(short, long)]
    grammar: PathBuf,
    /// Read this file, not standard input
    #[arg(short = 'I', long, value_name = "FILE")]
    stdin: Option<PathBuf>,
    /// Write this file, not standard output
    #[arg(short = 'O', long, value_name = "FILE")]
    stdout: Option<PathBuf>,
    /// Only check that the grammar compiles
    #[arg(long)]
    grammar_only: bool,
    /// Also write the compiled grammar to this file, in votetag's format
    #[arg(long, value_name = "FILE")]
    grammar_bin: Option<PathBuf>,
    #[command(flatten)]
    options: GrammarFlags,
    #[command(flatten)]
    formats: Formats,
    #[command(flatten)]
    running: Running,
    // No blank line is added and no warning given, so these have nothing to turn off.
    #[arg(short = 'B', long, hide = true)]
    no_break: bool,
    #[arg(long, hide = true)]
    quiet: bool,
    #[arg(short, long, hide = true, num_args = 0..=1, default_missing_value = "1")]
    verbose: Option<u32>,
}

impl Run {
    pub fn run(self) -> Result<()> {
        crate::storage::outputs::reserve(self.stdout.iter().chain(&self.grammar_bin))?;
        crate::cli::messages::unheeded("--verbose", self.verbose.is_some(), "here; `votetag cg lint` has the warnings");
        let grammar = Grammar::load_with(&self.grammar, self.running.encoding(), self.options.0)?;
        if let Some(path) = &self.grammar_bin {
            // The input is not opened until after this file is written.
            crate::storage::outputs::check_input(self.stdin.as_deref().unwrap_or("/dev/stdin".as_ref()))?;
            grammar.save(path)?;
        }
        if self.grammar_only {
            crate::cli::messages::unheeded("-I or -O", self.stdin.or(self.stdout).is_some(), "with --grammar-only");
            return Ok(());
        }
        self.running.run(grammar, self.formats.streams(Some(Layout::Cg)), self.stdin.as_deref(), self.stdout.as_deref())
    }
}
