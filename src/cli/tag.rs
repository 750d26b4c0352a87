//! `votetag tag`.

use std::path::PathBuf;

use clap::Args;

use super::messages::unheeded;
use super::reading::format_parser;
use super::tagging::TaggingOptions;
use crate::storage::outputs::reserve_stdout;
use crate::{Format, Result, WriteOptions};

const APERTIUM: &str = "Apertium streams";

/// Tag text
#[derive(Args)]
#[command(after_help = "Examples:
  echo 'They will book the book.' | votetag tag
  votetag tag -m my-model -r fixes.votes corpus.conllu > tagged.conllu
  votetag tag --to conllu article.txt
  votetag tag --to jsonl --confidence article.txt
  lt-proc -w spa.automorf.bin | votetag tag -m my-model -g grammar.cg3 -w -n")]
pub(super) struct Tag {
    /// Files to tag [default: standard input]
    #[arg(value_name = "FILE", default_value = "-", hide_default_value = true)]
    files: Vec<PathBuf>,
    #[command(flatten)]
    tagging: TaggingOptions,
    /// The output's format [default: the input's, or slash for text and tokens]
    #[arg(long, value_name = "FORMAT", value_parser = format_parser())]
    to: Option<Format>,
    /// Give each reading's margin: how far its best path is ahead of the best with another reading
    #[arg(long, visible_alias = "margins")]
    confidence: bool,
    /// Keep the grammar's other changes too (MAP, ADD, SUBSTITUTE, new and merged cohorts), on the readings that win
    #[arg(long)]
    keep_changes: bool,
    /// Print `^reading$` without the form, as `apertium-tagger -g` does
    #[arg(short = 'n', long, help_heading = APERTIUM)]
    no_forms: bool,
    /// Print the form and all its readings, the chosen one first, as `apertium-tagger -f` does
    #[arg(short = 'f', long, help_heading = APERTIUM)]
    first: bool,
    /// Give lemmas the case of their form, as `cg-proc -w` does
    #[arg(short = 'w', long, help_heading = APERTIUM)]
    wordform_case: bool,
    /// Answer at each NUL; this is always done, and the flag is taken because Apertium's modes pass it
    #[arg(short = 'z', long, help_heading = APERTIUM)]
    null_flush: bool,
}

impl Tag {
    /// `null_flush` is a `-z` before the subcommand.
    pub fn run(mut self, null_flush: bool) -> Result<()> {
        reserve_stdout();
        self.null_flush |= null_flush;
        unheeded("-n", self.no_forms && self.first, "with -f, which prints the form");
        let shows_rivals = self.first || self.tagging.keeps_rivals();
        let on_removed = "on the readings that the grammar removes, with --keep-changes";
        unheeded("-f, --ties or --within", shows_rivals && self.keep_changes, on_removed);
        let prints_no_tags = self.to.is_some_and(Format::is_untagged) && !self.keep_changes;
        for (flag, is_given) in [("-r", !self.tagging.rules.is_empty()), ("-g", self.tagging.grammar.is_some())] {
            unheeded(flag, is_given && prints_no_tags, "on output without tags; see --to");
        }
        let tagger = self.tagging.load(self.keep_changes)?.with_margins(self.confidence);
        let mut read = self.tagging.read_options();
        read.expects_stream =
            self.to.is_none() && (self.no_forms || self.first || self.wordform_case || self.null_flush);
        let write = self.to.into_iter().fold(WriteOptions::default(), WriteOptions::format);
        let write = write.hide_forms(self.no_forms).keep_dropped(self.first).surface_case(self.wordform_case);
        tagger.tag_files(&self.files, &read, std::io::stdout(), &write)
    }
}
