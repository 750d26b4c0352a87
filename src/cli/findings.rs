//! How the two linters report.

use std::fmt::Display;
use std::io::{self, BufWriter, Write};

use clap::Args;

use super::messages::note;
use crate::Result;
use crate::workbench::{Finding, summary, write_findings};

#[derive(Args)]
pub(super) struct ReportOption {
    /// Print a JSON array
    #[arg(long)]
    pub json: bool,
}

impl ReportOption {
    /// Prints the findings, and on standard error their counts and the `last_word`.
    pub fn write(&self, findings: &[Finding], last_word: impl Display) -> Result<()> {
        let mut out = BufWriter::new(io::stdout().lock());
        write_findings(findings, self.json, &mut out)?;
        out.flush()?;
        note(format_args!("{}\n{last_word}", summary(findings).unwrap_or_else(|| "nothing found".into())));
        Ok(())
    }
}
