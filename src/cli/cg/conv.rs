//! `votetag cg conv`.

use std::path::PathBuf;

use clap::Args;

use super::streams::{Formats, Running};
use crate::Result;
use crate::cg::{Grammar, Options};

/// Convert between the stream formats, as cg-conv does
#[derive(Args)]
#[command(after_help = "Examples:
  lt-proc spa.automorf.bin < text | votetag cg conv
  votetag cg conv --out-apertium analysed.cg")]
#[command(mut_args(|flag| match flag.get_id().as_str() {
    "in_cg" => flag.short('c'),
    "in_apertium" => flag.short('a'),
    "in_niceline" => flag.short('n'),
    "in_fst" => flag.short('f'),
    "out_cg" => flag.short('C'),
    "out_apertium" => flag.short('A'),
    "out_niceline" => flag.short('N'),
    _ => flag,
}))]
pub(in crate::cli) struct Conv {
    /// The stream to read, whose format is detected [default: standard input]
    input: Option<PathBuf>,
    #[command(flatten)]
    formats: Formats,
    /// The first of joined Apertium readings is the main one
    #[arg(short, long)]
    ltr: bool,
    /// The last is [default]
    #[arg(short, long, conflicts_with = "ltr")]
    rtl: bool,
    /// The first character of mapping tags [default: @]
    #[arg(short, long, value_name = "CHARACTER")]
    prefix: Option<char>,
    /// Read lines that start with `;` as removed readings, not as text
    #[arg(long)]
    deleted: bool,
    #[command(flatten)]
    running: Running,
    // The input's format is detected and no blank line is added, so these ask for what is done anyway.
    #[arg(short = 'u', long, hide = true)]
    in_auto: bool,
    #[arg(short = 'B', long, hide = true)]
    no_break: bool,
}

impl Conv {
    pub fn run(self) -> Result<()> {
        let grammar =
            Grammar::empty(self.ltr, Options { prefix: self.prefix, deleted: self.deleted, ..Options::default() })?;
        self.running.run(grammar, self.formats.streams(None), self.input.as_deref(), None)
    }
}
