//! `votetag cg export`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::Args;

use crate::cg::grammar::{Rule, RuleId};
use crate::cg::read_source;
use crate::cli::encoding::EncodingOption;
use crate::cli::messages::note;
use crate::storage::write_file;
use crate::workbench::cg::export::{Exporter, Pair, Size};
use crate::{Error, Result};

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
        let syntax = read_source(&self.grammar, self.encoding.encoding)?;
        let is_on = |rule: &Rule, line| (rule.place.file, rule.place.line) == (0, line);
        if let Some(&line) = self.line.iter().find(|&&line| !syntax.rules.iter().any(|rule| is_on(rule, line))) {
            return Err(Error::new("no rule starts on this line")
                .in_file(self.grammar.display())
                .at_line(line as usize));
        }
        let (mut exporter, mut out) = (Exporter::new(&syntax), io::stdout().lock());
        let (mut exported, mut refused, mut states, mut all_arcs) = (0, 0, 0, 0);
        writeln!(out, "rule\tline\tclasses\tleft states\tright states\tarcs")?;
        for (id, rule) in (0..).map(RuleId).zip(&syntax.rules) {
            if !self.line.is_empty() && !self.line.iter().any(|&line| is_on(rule, line)) {
                continue;
            }
            let (number, line) = (id.0 + 1, rule.place.line);
            match exporter.pair(id) {
                Ok(pair) => {
                    self.output.iter().try_for_each(|folder| write_pair(&pair, folder, number))?;
                    let Size { classes, left_states, right_states, arcs } = pair.size();
                    writeln!(out, "{number}\t{line}\t{classes}\t{left_states}\t{right_states}\t{arcs}")?;
                    (exported, states, all_arcs) = (exported + 1, states + left_states + right_states, all_arcs + arcs);
                }
                Err(why) if self.line.is_empty() => {
                    note(format_args!("{}:{line}: not exported: {why}", syntax.files[rule.place.file as usize].name));
                    refused += 1;
                }
                Err(why) => return Err(syntax.error(rule.place, format!("this rule cannot be exported: {why}"))),
            }
        }
        note(format_args!("{exported} rules exported and {refused} not: {states} states, {all_arcs} arcs"));
        Ok(())
    }
}

fn write_pair(pair: &Pair, folder: &Path, number: u32) -> Result<()> {
    std::fs::create_dir_all(folder).map_err(|error| Error::io(folder, error))?;
    write_file(&folder.join(format!("{number}.left.att")), |out| Ok(pair.write_left(out)?))?;
    write_file(&folder.join(format!("{number}.right.att")), |out| Ok(pair.write_right(out)?))?;
    write_file(&folder.join(format!("{number}.classes.tsv")), |out| Ok(pair.write_legend(out)?))
}
