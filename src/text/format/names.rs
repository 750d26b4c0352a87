//! What users call the formats, and the columns of CoNLL-U.

use std::fmt;
use std::str::FromStr;

use crate::{Error, Result};

/// The parts of speech of Universal Dependencies.
pub(crate) const UNIVERSAL_TAGS: [&str; 17] = [
    "ADJ", "ADP", "ADV", "AUX", "CCONJ", "DET", "INTJ", "NOUN", "NUM", "PART", "PRON", "PROPN", "PUNCT", "SCONJ",
    "SYM", "VERB", "X",
];

/// A format of text, tagged or not.
///
/// ```
/// assert_eq!("conllu".parse::<votetag::Format>()?, votetag::Format::Conllu);
/// # Ok::<(), votetag::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Raw text.
    Text,
    /// A sentence a line, split at spaces.
    Tokens,
    /// `word/TAG`, a sentence a line.
    Slash,
    /// The Penn Treebank's `.pos` and `.mrg` files.
    Ptb,
    /// A token a line, with its form and its tag among any other fields.
    Columns,
    /// CoNLL-U.
    Conllu,
    /// The stream of VISL CG-3.
    Cg,
    /// The stream of Apertium.
    Apertium,
    /// A JSON record a sentence.
    Jsonl,
}

impl Format {
    pub(crate) const ALL: [Self; 9] = {
        use Format::*;
        [Text, Tokens, Slash, Ptb, Columns, Conllu, Cg, Apertium, Jsonl]
    };

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Text => "text",
            Self::Tokens => "tokens",
            Self::Slash => "slash",
            Self::Ptb => "ptb",
            Self::Columns => "columns",
            Self::Conllu => "conllu",
            Self::Cg => "cg",
            Self::Apertium => "apertium",
            Self::Jsonl => "jsonl",
        }
    }

    /// What this format is written as, unless another is named: itself, if it has room for tags.
    pub(crate) fn default_output(self, all_columns: bool) -> Self {
        match (self.is_untagged(), all_columns) {
            (false, _) => self,
            (true, false) => Self::Slash,
            (true, true) => Self::Conllu,
        }
    }

    pub(crate) fn is_untagged(self) -> bool {
        matches!(self, Self::Text | Self::Tokens)
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Self::ALL.into_iter().find(|format| format.name().eq_ignore_ascii_case(name)).ok_or_else(|| {
            Error::usage(format!("unknown format `{name}`; the formats are {}", Self::ALL.map(Self::name).join(", ")))
        })
    }
}

/// The part of a CoNLL-U line that holds the tag.
///
/// ```
/// assert_eq!("misc:Lang".parse::<votetag::Column>()?, votetag::Column::Misc("Lang".into()));
/// # Ok::<(), votetag::Error>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Column {
    /// The treebank's own tag.
    #[default]
    Xpos,
    /// The universal part of speech.
    Upos,
    /// The universal part of speech and each feature, as the tags of one reading.
    UposFeats,
    /// The value of this key in MISC, or `_`.
    Misc(String),
    /// LEMMA, UPOS, XPOS and FEATS, as far as the corpus or the model has them.
    All,
}

impl fmt::Display for Column {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Xpos => f.write_str("xpos"),
            Self::Upos => f.write_str("upos"),
            Self::UposFeats => f.write_str("upos+feats"),
            Self::All => f.write_str("all"),
            Self::Misc(key) => write!(f, "misc:{key}"),
        }
    }
}

impl FromStr for Column {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let is_key = |key: &str| !key.is_empty() && !key.contains(|c: char| c == '|' || c == '=' || c.is_whitespace());
        let (head, key) = name.split_once(':').map_or((name, None), |(head, key)| (head, Some(key)));
        match (head.to_ascii_lowercase().as_str(), key) {
            ("xpos", None) => Ok(Self::Xpos),
            ("upos", None) => Ok(Self::Upos),
            ("upos+feats", None) => Ok(Self::UposFeats),
            ("all", None) => Ok(Self::All),
            ("misc", Some(key)) if is_key(key) => Ok(Self::Misc(key.to_owned())),
            _ => Err(Error::usage(format!("unknown column `{name}`; use xpos, upos, upos+feats, all or misc:KEY"))),
        }
    }
}
