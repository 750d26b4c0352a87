//! `votetag cg proc`.

use std::path::PathBuf;

use clap::Args;

use super::streams::Running;
use crate::Result;
use crate::cg::{ApertiumStyle, Grammar, GrammarStreams, Layout, Options, Ranges};

/// Run a grammar on an Apertium stream, as cg-proc does
#[derive(Args)]
#[command(after_help = "Examples:
  lt-proc -w spa.automorf.bin < text | votetag cg proc -w spa.rlx
  votetag cg proc -t spa.rlx analysed.txt traced.txt")]
pub(in crate::cli) struct Proc {
    /// The grammar: source, compiled, or a binary of CG-3's cg-comp
    grammar: PathBuf,
    /// The stream to read [default: standard input]
    input: Option<PathBuf>,
    /// The file to write [default: standard output]
    output: Option<PathBuf>,
    /// Give lemmas the case of their forms
    #[arg(short, long)]
    wordform_case: bool,
    /// Leave out the forms
    #[arg(short, long)]
    no_word_forms: bool,
    /// Print only the first reading that is left
    #[arg(short = '1', long)]
    first: bool,
    /// Leave out ^, $ and tags
    #[arg(short, long)]
    generation: bool,
    /// Show removed readings, and the rules that touched each reading
    #[arg(short, long)]
    trace: bool,
    /// Run the first N sections
    #[arg(short, long, value_name = "N")]
    sections: Option<Ranges>,
    /// Run only the rules with this name
    #[arg(short, long, value_name = "NAME")]
    rule: Option<String>,
    /// The stream's format: 0 for CG, 1 for Apertium
    #[arg(short = 'f', long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u8).range(0..=1))]
    stream_format: u8,
    /// Answer at each NUL (always done)
    #[arg(short = 'z', long)]
    null_flush: bool,
    /// Disambiguate (always done)
    #[arg(short, long)]
    disambiguation: bool,
    /// Stop with an error when rules have changed one cohort N times [default: 2000]
    #[arg(long, value_name = "N")]
    max_changes: Option<u32>,
    /// Stop with an error when rules have added N cohorts to one window [default: 2000]
    #[arg(long, value_name = "N")]
    max_growth: Option<usize>,
    #[command(flatten)]
    running: Running,
}

impl Proc {
    pub fn run(self) -> Result<()> {
        crate::storage::outputs::reserve(&self.output)?;
        let for_apertium =
            [("-w", self.wordform_case), ("-n", self.no_word_forms), ("-1", self.first), ("-g", self.generation)];
        for (flag, is_given) in for_apertium {
            crate::cli::messages::unheeded(flag, is_given && self.stream_format == 0, "on a CG stream");
        }
        let Self { trace, sections, rule, max_changes, max_growth, .. } = self;
        let options = Options { trace, sections, rule, max_changes, max_growth, ..Options::default() };
        let style = ApertiumStyle {
            surface_case: self.wordform_case,
            hides_forms: self.no_word_forms,
            only_first: self.first,
            is_bare: self.generation,
        };
        let layout = if self.stream_format == 0 { Layout::Cg } else { Layout::Apertium(style) };
        let grammar = Grammar::load_with(&self.grammar, self.running.encoding(), options)?;
        self.running.run(
            grammar,
            GrammarStreams::default().input(layout).output(layout),
            self.input.as_deref(),
            self.output.as_deref(),
        )
    }
}
