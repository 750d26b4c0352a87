//! `votetag tag`.

use std::path::PathBuf;

use clap::Args;

use super::reading::format_parser;
use super::tagging::TaggingOptions;
use crate::Result;
use crate::format::{Format, WriteOptions};
use crate::sentence::Sentence;

/// Tag text
#[derive(Args)]
#[command(after_help = "Examples:
  echo 'I can can the can.' | votetag tag
  votetag tag -m my-model -r fixes.votes corpus.conllu > tagged.conllu
  votetag tag --to jsonl --confidence article.txt")]
pub(super) struct Tag {
    /// Files to tag [default: standard input]
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    tagging: TaggingOptions,
    /// The output's format [default: the input's, or slash for text and tokens]
    #[arg(long, value_name = "FORMAT", value_parser = format_parser())]
    to: Option<Format>,
    /// Give each reading's margin: how far its best path is ahead of the best with another reading
    #[arg(long, visible_alias = "margins")]
    confidence: bool,
}

impl Tag {
    pub fn run(self) -> Result<()> {
        let mut tagger = self.tagging.tagger()?;
        tagger.choosing.margins = self.confidence;
        let read = self.tagging.read_options(tagger.model());
        let write = WriteOptions {
            to: self.to,
            column: read.column.clone(),
            margins: self.confidence,
            ..WriteOptions::default()
        };
        crate::stream::transform(
            &self.files,
            &read,
            &write,
            self.tagging.thread_count(),
            &mut std::io::stdout(),
            || {
                let mut worker = tagger.worker();
                move |sentence: &mut Sentence| worker.tag_sentence(sentence)
            },
        )
    }
}
