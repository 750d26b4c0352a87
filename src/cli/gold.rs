//! A gold corpus with an analyser's readings, for the commands that learn or tune a grammar on one.

use std::path::PathBuf;

use clap::Args;

use super::encoding::EncodingOption;
use super::events;
use crate::workbench::Workbench;

#[derive(Args)]
pub(super) struct GoldOptions {
    /// The disambiguated corpus
    pub gold: PathBuf,
    /// The analyser's output for the same text
    #[arg(long, value_name = "ANALYSED")]
    readings: PathBuf,
    /// How many threads to use [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    #[command(flatten)]
    encoding: EncodingOption,
}

impl GoldOptions {
    pub fn workbench(&self) -> Workbench {
        let workbench = self.encoding.workbench().readings(&self.readings);
        workbench.threads(self.threads.map_or(0, usize::from)).on_event(events::printer())
    }
}
