//! `votetag cg run`.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use clap::Args;

use super::conv::Formats;
use crate::cg::{Grammar, Layout, Options, Streams};
use crate::cli::encoding::EncodingOption;
use crate::storage::write_file;
use crate::text::input::Input;
use crate::text::pipeline::thread_count;
use crate::{Encoding, Result};

/// Run a grammar on a CG stream, as vislcg3 does
#[derive(Args)]
#[command(after_help = "Examples:
  votetag cg run -g grammar.cg3 < analysed.cg
  votetag cg run -g grammar.cg3 --trace --sections 2 < analysed.cg")]
pub(in crate::cli) struct Run {
    /// The grammar, source or compiled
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
    /// Also write the compiled grammar to this file
    #[arg(long, value_name = "FILE")]
    grammar_bin: Option<PathBuf>,
    #[command(flatten)]
    options: Options,
    #[command(flatten)]
    formats: Formats,
    #[command(flatten)]
    running: Running,
    // No blank line is added and no warning given, so these have nothing to turn off.
    #[arg(short = 'B', long, hide = true)]
    no_break: bool,
    #[arg(long, hide = true)]
    quiet: bool,
}

/// The options of every command that runs a grammar over a stream.
#[derive(Args)]
pub(super) struct Running {
    /// How many threads to use [default: one per core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
    #[command(flatten)]
    encoding: EncodingOption,
}

impl Running {
    pub fn encoding(&self) -> Option<Encoding> {
        self.encoding.encoding
    }

    pub fn open(&self, input: Option<&Path>) -> Result<Input> {
        Input::open(input.unwrap_or(Path::new("-")), self.encoding())
    }

    pub fn run(&self, grammar: Grammar, streams: Streams, input: Input, output: Option<&Path>) -> Result<()> {
        let threads = thread_count(self.threads);
        // The process ends next, and need not take the grammar apart.
        let grammar = std::mem::ManuallyDrop::new(grammar);
        match output.filter(|path| *path != Path::new("-")) {
            Some(path) => write_file(path, |out| grammar.run(input, streams, threads, out)),
            None => grammar.run(input, streams, threads, &mut std::io::stdout()),
        }
    }
}

impl Run {
    pub fn run(self) -> Result<()> {
        let grammar = Grammar::load_with(&self.grammar, self.running.encoding(), self.options)?;
        if let Some(path) = &self.grammar_bin {
            write_file(path, |out| Ok(out.write_all(&grammar.to_bytes())?))?;
        }
        if self.grammar_only {
            return Ok(());
        }
        let input = self.running.open(self.stdin.as_deref())?;
        self.running.run(grammar, self.formats.streams(Some(Layout::Cg)), input, self.stdout.as_deref())
    }
}
