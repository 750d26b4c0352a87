//! The options that say how to read text.

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::encoding::EncodingOption;
use super::messages::{unheeded, warn};
use crate::{Fields, Format, LineBreaks, ReadOptions, Tokenization};

/// Parses `--from` and `--to`, and lists the formats in help and completions.
pub(super) fn format_parser() -> impl TypedValueParser<Value = Format> {
    PossibleValuesParser::new(Format::ALL.map(Format::name)).try_map(|name| name.parse::<Format>())
}

#[derive(Args, Clone, Default)]
pub(super) struct ReadingOptions {
    /// The input's format [default: detected]
    #[arg(long, value_name = "FORMAT", value_parser = format_parser())]
    pub from: Option<Format>,
    /// Which fields of a table to read, by number or by name, such as form=2,tag=POS,sentence=1 [default: detected]
    #[arg(long, value_name = "KEY=FIELD,...")]
    fields: Option<Fields>,
    #[command(flatten)]
    pub encoding: EncodingOption,
    /// What a line break means in raw text [default: auto]
    #[arg(long, value_name = "MEANING", value_enum)]
    pub line_breaks: Option<LineBreaks>,
    /// Cut raw text by these rules for English [default: as the model has learned, or web]
    #[arg(long, value_name = "STYLE", value_enum)]
    pub tokenizer: Option<Tokenization>,
}

impl ReadingOptions {
    pub fn options(&self) -> ReadOptions {
        let mut read = self.from.into_iter().fold(ReadOptions::default(), ReadOptions::format);
        read = self.fields.clone().into_iter().fold(read, ReadOptions::fields);
        read = self.encoding.encoding.into_iter().fold(read, ReadOptions::encoding);
        read = self.line_breaks.into_iter().fold(read, ReadOptions::line_breaks);
        self.tokenizer.into_iter().fold(read, ReadOptions::tokenization).on_warning(|warning| warn([warning]))
    }

    /// Warns of the flags for raw text, for a command that reads only corpora.
    pub fn warn_of_raw_text(&self) {
        unheeded("--line-breaks", self.line_breaks.is_some(), ON_CORPORA);
        unheeded("--tokenizer", self.tokenizer.is_some(), ON_CORPORA);
    }
}

pub(super) const ON_CORPORA: &str = "on a tagged corpus, which has its own tokens";
