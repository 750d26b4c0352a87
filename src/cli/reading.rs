//! The options that say how to read text.

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::encoding::EncodingOption;
use super::messages::warn;
use crate::{Format, LineBreaks, ReadOptions, Tokenization};

/// Parses `--from` and `--to`, and lists the formats in help and completions.
pub(super) fn format_parser() -> impl TypedValueParser<Value = Format> {
    PossibleValuesParser::new(Format::ALL.map(Format::name)).try_map(|name| name.parse::<Format>())
}

#[derive(Args, Clone, Default)]
pub(super) struct ReadingOptions {
    /// The input's format [default: detected]
    #[arg(long, value_name = "FORMAT", value_parser = format_parser())]
    pub from: Option<Format>,
    #[command(flatten)]
    pub encoding: EncodingOption,
    /// What a line break means in raw text
    #[arg(long, value_name = "MEANING", value_enum, default_value_t)]
    pub line_breaks: LineBreaks,
    /// Cut raw text by these rules for English [default: as the model has learned, or web]
    #[arg(long, value_name = "STYLE", value_enum)]
    pub tokenizer: Option<Tokenization>,
}

impl ReadingOptions {
    pub fn options(&self) -> ReadOptions {
        ReadOptions {
            from: self.from,
            encoding: self.encoding.encoding,
            line_breaks: self.line_breaks,
            tokenization: self.tokenizer,
            ..ReadOptions::default()
        }
        .on_warning(|warning| warn([warning]))
    }
}
