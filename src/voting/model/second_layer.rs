//! The files of a model's [second layer](crate::voting::analyses). Three of them are a small model of their own.

use std::path::Path;

use super::Model;
use super::source::{
    ANALYSIS_LEXICON, ANALYSIS_RULES, ANALYSIS_SETTINGS, KeptFile, KeptText, LEMMA_RULES, LEXICON, SETTINGS, Source,
};
use super::tables::Tables;
use crate::voting::lemmas::LemmaRules;
use crate::voting::rule::RuleFile;
use crate::{Error, Result};

/// In a compiled file, the layer's own tables. Like the model's, they are only a cache of the text.
const COMPILED: &str = "analyses.tables";

impl Model {
    pub(crate) fn has_second_layer(&self) -> bool {
        self.kept(ANALYSIS_LEXICON).is_some()
    }

    fn kept(&self, name: &str) -> Option<&KeptFile> {
        self.parts.text.files.iter().find(|file| file.name == name)
    }

    /// The votes that choose among a word's analyses. Each call reads or compiles them anew.
    pub(crate) fn second_layer(&self) -> Result<Option<Model>> {
        if let Some(compiled) = self.kept(COMPILED) {
            let named = |(name, as_name): (&str, &str)| KeptFile {
                name: as_name.into(),
                bytes: self.kept(name).map(|file| file.bytes.clone()).unwrap_or_default(),
            };
            let files = [(ANALYSIS_SETTINGS, SETTINGS), (ANALYSIS_LEXICON, LEXICON)].map(named).into();
            let text = KeptText { files, rules: vec![named((ANALYSIS_RULES, ANALYSIS_RULES))] };
            return Self::from_tables(text, &compiled.bytes, Tables::is_sound).map(Some);
        } else if !self.has_second_layer() {
            return Ok(None);
        }
        let text = |name| self.parts.text.file(name).map(str::to_owned);
        let rules = vec![RuleFile { name: ANALYSIS_RULES.into(), text: text(ANALYSIS_RULES)? }];
        let source =
            Source { settings: text(ANALYSIS_SETTINGS)?, lexicon: text(ANALYSIS_LEXICON)?, rules, ..Source::default() };
        let layer = Self::compile(source, Path::new(""), None).map_err(|error| match error.file() {
            Some(LEXICON) => error.moved_to(ANALYSIS_LEXICON),
            Some(ANALYSIS_RULES) | None => error,
            Some(_) => error.moved_to(ANALYSIS_SETTINGS),
        })?;
        let [own, expected] = [self, &layer].map(|model| &model.tables().settings.column);
        if own != expected {
            let cause = format!("these analyses are for tags of the column {expected}, but the model has {own}");
            return Err(Error::new(cause).in_file(ANALYSIS_SETTINGS));
        }
        Ok(Some(layer))
    }

    pub(crate) fn lexicon_text(&self) -> Result<&str> {
        self.parts.text.file(LEXICON)
    }

    pub(crate) fn lemma_rules(&self) -> Result<LemmaRules> {
        LemmaRules::parse(LEMMA_RULES, self.parts.text.file(LEMMA_RULES)?)
    }

    /// The files for a compiled model: its text, and its second layer's tables. Fails if that layer is faulty.
    pub(super) fn files_to_store(&self) -> Result<KeptText> {
        let mut text = self.parts.text.clone();
        if self.kept(COMPILED).is_none()
            && let Some(layer) = self.second_layer()?
        {
            self.lemma_rules()?;
            // The layer is never given the lexicon's own readings, so it has no use for their word types.
            text.files.push(KeptFile { name: COMPILED.into(), bytes: layer.stored_tables(false)?.into() });
        }
        Ok(text)
    }
}
