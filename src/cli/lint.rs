//! `votetag lint`.

use std::path::PathBuf;

use clap::Args;

use super::encoding::EncodingOption;
use super::findings::ReportOption;
use crate::Result;

/// Find voting rules that cannot match, repeat or cancel
#[derive(Args)]
#[command(after_help = "Examples:
  votetag lint fixes.votes
  votetag lint fixes.votes -m my-model --json
  votetag lint -m my-model

`votetag cg lint` checks a Constraint Grammar.")]
pub(super) struct Lint {
    /// Files of voting rules [default: the model's own]
    #[arg(value_name = "RULES", required_unless_present = "model")]
    files: Vec<PathBuf>,
    /// Also hold the rules against this model's lexicon and rules
    #[arg(short, long, value_name = "MODEL")]
    model: Option<PathBuf>,
    #[command(flatten)]
    report: ReportOption,
    #[command(flatten)]
    encoding: EncodingOption,
}

impl Lint {
    pub fn run(self) -> Result<()> {
        let model = self.model.map(|path| self.encoding.loader().model(path).load_model()).transpose()?;
        self.report.write(&self.encoding.workbench().lint_rules(&self.files, model.as_ref())?)
    }
}
