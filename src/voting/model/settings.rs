//! `model.toml`.

use std::collections::BTreeMap;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::trained_grammar::TrainedGrammar;
use crate::text::format::Column;
use crate::voting::lexicon::{Guessing, MOST_READINGS};
use crate::{Error, Result};

/// The version of the model folder's layout.
const FORMAT: u32 = 1;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Settings {
    pub format: u32,
    /// Which column of a corpus the tags belong to.
    #[serde(with = "column")]
    pub column: Column,
    /// Whether the model was trained for all columns, which tagging then fills wherever the format has them.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub all_columns: bool,
    /// Readings that training met but the lexicon lacks, mostly an analyser's. Rules may name them without a warning.
    pub other_readings: Vec<String>,
    pub guesser: Guessing,
    pub grammar: Option<TrainedGrammar>,
    /// Checksums of the files that training wrote, by which it tells them from the user's own work.
    pub trained: BTreeMap<String, String>,
}

impl Default for Settings {
    fn default() -> Self {
        let (column, guesser) = Default::default();
        Self {
            format: FORMAT,
            column,
            all_columns: false,
            other_readings: Vec::new(),
            guesser,
            grammar: None,
            trained: BTreeMap::new(),
        }
    }
}

impl Settings {
    pub fn parse(file: &str, text: &str) -> Result<Self> {
        #[derive(Deserialize)]
        struct Versioned {
            format: Option<toml::Spanned<u32>>,
        }
        let fault = |error: toml::de::Error| Error::quoting(file, text, error.span().unwrap_or(0..0), error.message());
        let format = toml::from_str::<Versioned>(text).map_err(fault)?.format;
        if let Some(format) = format.filter(|format| *format.get_ref() > FORMAT) {
            let cause = format!("this format is newer than the {FORMAT} that this votetag reads; upgrade votetag");
            return Err(Error::quoting(file, text, format.span(), cause));
        }
        let settings: Self = toml::from_str(text).map_err(fault)?;
        if !settings.guesser.is_sound() {
            let at = text.find("guesser").unwrap_or(0);
            let cause =
                format!("least_share is from 0 to 1, most_readings from 1 to {MOST_READINGS}, log_votes up to 10000");
            return Err(Error::quoting(file, text, at..at + "guesser".len(), cause));
        }
        Ok(settings)
    }

    /// The text for a copy of the model in `folder`, if the way from there to its grammar is another.
    pub fn moved_to(&self, folder: &Path) -> Option<String> {
        let grammar = self.grammar.as_ref()?;
        let grammar = Some(TrainedGrammar { path: grammar.path_from(folder)?, ..grammar.clone() });
        Some(Self { grammar, ..self.clone() }.to_toml())
    }

    pub fn to_toml(&self) -> String {
        toml::to_string(self).expect("settings are plain tables")
    }
}

mod column {
    use serde::{Deserialize, Deserializer, Serializer, de::Error};

    use crate::text::format::Column;

    pub fn serialize<S: Serializer>(column: &Column, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&column.to_string())
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Column, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(D::Error::custom)
    }
}
