//! How the two linters report.

use std::collections::BTreeMap;
use std::io::{self, BufWriter, Write};

use clap::Args;

use super::messages::note;
use crate::Result;
use crate::workbench::{Finding, Lint};

#[derive(Args)]
pub(super) struct ReportOption {
    /// Print a JSON array
    #[arg(long)]
    pub json: bool,
}

impl ReportOption {
    /// Prints the findings, and on standard error their counts and how much was checked.
    pub fn write(&self, Lint { findings, coverage }: &Lint) -> Result<()> {
        let mut out = BufWriter::new(io::stdout().lock());
        if self.json {
            serde_json::to_writer_pretty(&mut out, findings).map_err(io::Error::from)?;
            writeln!(out)?;
        } else {
            findings.iter().try_for_each(|finding| writeln!(out, "{finding}"))?;
        }
        out.flush()?;
        note(format_args!("{}\n{coverage}", summary(findings).unwrap_or_else(|| "nothing found".into())));
        Ok(())
    }
}

/// How many there are of each kind, if there are any.
pub(super) fn summary(findings: &[Finding]) -> Option<String> {
    let mut counts = BTreeMap::<_, usize>::new();
    findings.iter().for_each(|finding| *counts.entry(finding.kind).or_default() += 1);
    counts.iter().map(|(kind, count)| format!("{count} {kind}")).reduce(|all, next| format!("{all}, {next}"))
}
