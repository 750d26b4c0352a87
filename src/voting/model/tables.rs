//! What a model's text compiles to.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::grammar_votes::GrammarVotes;
use super::settings::Settings;
use super::source::{EXCEPTIONS, GRAMMAR_VOTES, KeptText, SETTINGS, TOKENIZER};
use crate::Result;
use crate::text::tokenizer::Tokenizer;
use crate::voting::cascade::Cascade;
use crate::voting::lexicon::Lexicon;
use crate::voting::local::LocalRules;
use crate::voting::word_types::{Basis, TypeTable};

/// Models that differ in a few rules share their lexicon and their local rules.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Tables {
    #[serde(skip)]
    pub settings: Settings,
    #[serde(skip)]
    pub grammar_votes: GrammarVotes,
    #[serde(skip)]
    pub tokenizer: Tokenizer,
    pub state_budget: usize,
    #[serde(with = "shared")]
    pub lexicon: Arc<Lexicon>,
    #[serde(with = "shared")]
    pub local: Arc<LocalRules>,
    pub cascade: Cascade,
    /// The types of the lexicon's words. They are worked out when a model is saved, since one run seldom meets most of
    /// them; until then the table is empty.
    pub word_types: TypeTable,
}

impl Tables {
    #[inline(always)]
    pub fn basis(&self) -> Basis<'_> {
        Basis { lexicon: &self.lexicon, local: &self.local, cascade: &self.cascade }
    }

    /// Fills in what a compiled file holds only as text, so that it can gain fields with no change of layout.
    pub(super) fn read_settings(&mut self, text: &KeptText) -> Result<()> {
        self.settings = Settings::parse(SETTINGS, text.file(SETTINGS)?)?;
        self.grammar_votes = GrammarVotes::parse(GRAMMAR_VOTES, text.file(GRAMMAR_VOTES)?)?;
        self.tokenizer = Tokenizer::parse((TOKENIZER, text.file(TOKENIZER)?), (EXCEPTIONS, text.file(EXCEPTIONS)?))?;
        Arc::make_mut(&mut self.lexicon).guessing = self.settings.guesser;
        Ok(())
    }

    /// Whether tables that were read from a file can be used without reading out of bounds.
    pub(super) fn is_sound(&self) -> bool {
        self.lexicon.is_sound()
            && self.local.is_sound()
            && self.cascade.is_sound()
            && self.basis().fits(&self.word_types)
    }
}

mod shared {
    use std::sync::Arc;

    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    pub fn serialize<T: Serialize, S: Serializer>(value: &Arc<T>, serializer: S) -> Result<S::Ok, S::Error> {
        T::serialize(value, serializer)
    }

    pub fn deserialize<'de, T: Deserialize<'de>, D: Deserializer<'de>>(deserializer: D) -> Result<Arc<T>, D::Error> {
        T::deserialize(deserializer).map(Arc::new)
    }
}
