//! `votetag cg export`.

use std::io::{self, Write};
use std::path::PathBuf;

use clap::Args;

use crate::Result;
use crate::cli::encoding::EncodingOption;
use crate::cli::messages::note;
use crate::workbench::ExportedRule;

/// Write rules as left- and right-sequential transducers in AT&T format, and count their states
#[derive(Args)]
#[command(after_help = "Examples:
  votetag cg export grammar.cg3
  votetag cg export grammar.cg3 --line 412 -o machines")]
pub(in crate::cli) struct Export {
    /// The grammar's source
    grammar: PathBuf,
    /// Only the rules that start on this line of the main file; may be repeated [default: all rules]
    #[arg(long, value_name = "LINE")]
    line: Vec<u32>,
    /// The folder for N.left.att, N.right.att and N.classes.tsv of each rule N [default: only count]
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
    #[command(flatten)]
    encoding: EncodingOption,
}

impl Export {
    pub fn run(self) -> Result<()> {
        let export = self.encoding.workbench().export(&self.grammar, &self.line, self.output.as_deref())?;
        let mut out = io::stdout().lock();
        let (mut states, mut all_arcs) = (0, 0);
        writeln!(out, "rule\tline\tclasses\tleft states\tright states\tarcs")?;
        for ExportedRule { number, line, classes, left_states, right_states, arcs } in &export.rules {
            writeln!(out, "{number}\t{line}\t{classes}\t{left_states}\t{right_states}\t{arcs}")?;
            (states, all_arcs) = (states + left_states + right_states, all_arcs + arcs);
        }
        export.refused.iter().for_each(note);
        let (exported, refused) = (export.rules.len(), export.refused.len());
        note(format_args!("{exported} rules exported and {refused} not: {states} states, {all_arcs} arcs"));
        Ok(())
    }
}
