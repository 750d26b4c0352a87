//! The flags that `run`, `proc` and `conv` share: the formats of the streams, their encoding, and the threads.

use std::num::NonZeroUsize;
use std::path::Path;

use clap::Args;

use crate::cli::encoding::EncodingOption;
use crate::storage::write_file;
use crate::{ApertiumStyle, Encoding, Grammar, GrammarStreams, Layout, Result};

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

    pub fn run(
        &self,
        grammar: Grammar,
        how: GrammarStreams,
        input: Option<&Path>,
        output: Option<&Path>,
    ) -> Result<()> {
        let how = self.encoding().into_iter().fold(how, GrammarStreams::encoding);
        let (how, input) = (how.threads(self.threads.map_or(0, NonZeroUsize::get)), input.unwrap_or(Path::new("-")));
        crate::storage::outputs::reserve_stdout();
        crate::cli::messages::warn(&grammar.idleness());
        // The process ends next, and need not take the grammar apart.
        let grammar = std::mem::ManuallyDrop::new(grammar);
        match output.filter(|path| *path != Path::new("-")) {
            Some(path) => write_file(path, |out| grammar.apply_file(input, out, &how)),
            None => grammar.apply_file(input, std::io::stdout(), &how),
        }
    }
}

/// The flags that name the formats of the input and the output.
#[derive(Args)]
pub(super) struct Formats {
    /// Read the CG format
    #[arg(long, group = "from")]
    in_cg: bool,
    /// Read the Apertium format
    #[arg(long, group = "from")]
    in_apertium: bool,
    /// Read Niceline, a cohort a line
    #[arg(long, group = "from")]
    in_niceline: bool,
    /// Read what hfst-lookup prints
    #[arg(long, group = "from")]
    in_fst: bool,
    /// Write the CG format [default]
    #[arg(long, group = "to")]
    out_cg: bool,
    /// Write the Apertium format
    #[arg(long, group = "to")]
    out_apertium: bool,
    /// Write Niceline, which has no sub-readings
    #[arg(long, group = "to")]
    out_niceline: bool,
}

impl Formats {
    pub fn streams(&self, default_input: Option<Layout>) -> GrammarStreams {
        let layouts = [Layout::Cg, Layout::Apertium(ApertiumStyle::default()), Layout::Niceline, Layout::Lookup];
        let chosen = |flags: &[bool]| flags.iter().position(|&is_given| is_given).map(|at| layouts[at]);
        let input = chosen(&[self.in_cg, self.in_apertium, self.in_niceline, self.in_fst]).or(default_input);
        let output = chosen(&[self.out_cg, self.out_apertium, self.out_niceline]).unwrap_or(Layout::Cg);
        input.into_iter().fold(GrammarStreams::default().output(output), GrammarStreams::input)
    }
}
