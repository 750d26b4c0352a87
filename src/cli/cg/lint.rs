//! `votetag cg lint`.

use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use clap::Args;

use crate::Result;
use crate::cli::encoding::EncodingOption;
use crate::cli::findings::ReportOption;
use crate::workbench::{Group, Workbench};

/// Prove that rules can do nothing, and find faulty sets and tags
#[derive(Args)]
#[command(after_help = "Examples:
  votetag cg lint grammar.cg3
  votetag cg lint grammar.cg3 --readings corpus.analysed --json
  votetag cg lint grammar.cg3 --related 412")]
pub(in crate::cli) struct Lint {
    /// The grammar: source, compiled, or a binary of CG-3
    grammar: PathBuf,
    /// An analysed corpus: also report the tags and combinations that it lacks; may be repeated
    #[arg(long, value_name = "ANALYSED")]
    readings: Vec<PathBuf>,
    /// A lexicon.tsv or the output of lt-expand: as --readings, and for words too; may be repeated
    #[arg(long, value_name = "FILE")]
    lexicon: Vec<PathBuf>,
    /// Only list the rules, grouped by target and sorted by their tests
    #[arg(long, conflicts_with_all = ["related", "readings", "lexicon"])]
    groups: bool,
    /// Only list the rules that may feed or block the rule on this line
    #[arg(long, value_name = "LINE")]
    related: Option<u32>,
    #[command(flatten)]
    report: ReportOption,
    #[command(flatten)]
    encoding: EncodingOption,
}

impl Lint {
    pub fn run(self) -> Result<()> {
        let workbench = self.readings.iter().fold(self.encoding.workbench(), Workbench::readings);
        let workbench = self.lexicon.iter().fold(workbench, Workbench::lexicon);
        if self.groups {
            let mut out = BufWriter::new(io::stdout().lock());
            self.write_groups(&workbench.group_rules(&self.grammar)?, &mut out)?;
            return Ok(out.flush()?);
        }
        self.report.write(&match self.related {
            Some(line) => workbench.related_rules(&self.grammar, line)?,
            None => workbench.lint_grammar(&self.grammar)?,
        })
    }

    fn write_groups(&self, groups: &[Group], out: &mut impl Write) -> io::Result<()> {
        if self.report.json {
            serde_json::to_writer_pretty(&mut *out, groups)?;
            return writeln!(out);
        }
        for group in groups {
            writeln!(out, "# {}", group.target)?;
            group.rules.iter().try_for_each(|rule| writeln!(out, "{} # {}:{}", rule.text, rule.file, rule.line))?;
            writeln!(out)?;
        }
        Ok(())
    }
}
