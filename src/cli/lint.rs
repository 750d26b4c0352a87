//! `votetag lint`.

use std::path::PathBuf;

use clap::Args;

use super::encoding::EncodingOption;
use super::findings::ReportOption;
use crate::Result;
use crate::voting::model::Model;
use crate::voting::rule::RuleFile;
use crate::workbench::votes::lint;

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
        let encoding = self.encoding.encoding;
        let model =
            self.model.as_deref().map(|path| Model::open(Some(path), Vec::new(), encoding, None)).transpose()?;
        let given = RuleFile::read_all(&self.files, encoding)?;
        let mut files = model.as_ref().map(Model::source).transpose()?.unwrap_or_default().rules;
        // A file of the model's own does not repeat itself.
        files.retain(|own| given.iter().all(|file| (file.base_name(), &file.text) != (own.base_name(), &own.text)));
        let trusted = if given.is_empty() { 0 } else { files.len() };
        files.extend(given);
        let (findings, rules) = lint(&files, trusted, model.as_ref().map(|model| &model.tables().lexicon))?;
        self.report.write(&findings, format_args!("rules checked: {rules}"))
    }
}
