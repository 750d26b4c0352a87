//! A model's text: as it is read and written ([`Source`]), and as a compiled model keeps it ([`KeptText`]).

use crate::storage::table::Table;
use crate::voting::rule::{Rule, RuleFile, parse_rules};
use crate::{Error, ErrorKind, Result};

pub(super) const SETTINGS: &str = "model.toml";
pub(super) const LEXICON: &str = "lexicon.tsv";
pub(super) const GRAMMAR_VOTES: &str = "grammar.tsv";
pub(super) const TOKENIZER: &str = "tokenizer.tsv";
pub(super) const EXCEPTIONS: &str = "exceptions.tsv";
pub(super) const ANALYSIS_SETTINGS: &str = "analyses.toml";
pub(crate) const ANALYSIS_LEXICON: &str = "analyses.tsv";
pub(super) const ANALYSIS_RULES: &str = "analyses.rules";
pub(crate) const LEMMA_RULES: &str = "lemmas.tsv";
pub(super) const SECOND_LAYER: [&str; 4] = [ANALYSIS_SETTINGS, ANALYSIS_LEXICON, ANALYSIS_RULES, LEMMA_RULES];

/// The text of the files of a model's second layer; all empty if it has none.
#[derive(Debug, Clone, Default)]
pub(crate) struct SecondLayerText {
    pub settings: String,
    pub lexicon: String,
    pub rules: String,
    pub lemma_rules: String,
}

impl SecondLayerText {
    /// `file` gives the text of a file by its name.
    pub(super) fn read(file: impl Fn(&str) -> Result<String>) -> Result<Self> {
        let [settings, lexicon, rules, lemma_rules] = SECOND_LAYER.map(file);
        Ok(Self { settings: settings?, lexicon: lexicon?, rules: rules?, lemma_rules: lemma_rules? })
    }

    pub(super) fn files(&self) -> impl Iterator<Item = (&'static str, &String)> {
        SECOND_LAYER.into_iter().zip([&self.settings, &self.lexicon, &self.rules, &self.lemma_rules])
    }
}

/// The text of a model folder.
#[derive(Debug, Clone, Default)]
pub(crate) struct Source {
    pub settings: String,
    pub lexicon: String,
    pub grammar_votes: String,
    pub tokenizer: String,
    pub exceptions: String,
    pub rules: Vec<RuleFile>,
    pub second_layer: SecondLayerText,
}

impl Source {
    pub fn parse_rules(&self) -> Result<Vec<Rule>> {
        let mut rules = Vec::new();
        for (index, file) in self.rules.iter().enumerate() {
            rules.append(&mut parse_rules(file, index)?);
        }
        Ok(rules)
    }
}

/// A [`Source`] whose bytes are neither copied nor checked until they are needed. Tagging never needs most of them.
#[derive(Debug, Clone)]
pub(super) struct KeptText {
    /// All but the rule files, under the names that they have in a folder. A file that is not here is empty, so a
    /// new kind of file needs no new format.
    pub files: Vec<KeptFile>,
    pub rules: Vec<KeptFile>,
}

#[derive(Debug, Clone)]
pub(super) struct KeptFile {
    pub name: String,
    pub bytes: Table<u8>,
}

impl KeptFile {
    pub fn new(name: impl Into<String>, text: String) -> Self {
        Self { name: name.into(), bytes: text.into_bytes().into() }
    }

    pub fn text(&self) -> Result<&str> {
        simdutf8::basic::from_utf8(&self.bytes).map_err(|_| damaged())
    }
}

impl KeptText {
    pub fn new(
        Source { settings, lexicon, grammar_votes, tokenizer, exceptions, rules, second_layer }: Source,
    ) -> Self {
        let files = [
            (SETTINGS, settings),
            (LEXICON, lexicon),
            (GRAMMAR_VOTES, grammar_votes),
            (TOKENIZER, tokenizer),
            (EXCEPTIONS, exceptions),
        ];
        let files = files.into_iter().chain(second_layer.files().map(|(name, text)| (name, text.clone())));
        let files = files.filter(|(_, text)| !text.is_empty());
        Self {
            files: files.map(|(name, text)| KeptFile::new(name, text)).collect(),
            rules: rules.into_iter().map(|file| KeptFile::new(file.name, file.text)).collect(),
        }
    }

    /// The text of one of [`Self::files`].
    pub fn file(&self, name: &str) -> Result<&str> {
        self.files.iter().find(|file| file.name == name).map_or(Ok(""), KeptFile::text)
    }

    pub fn to_source(&self) -> Result<Source> {
        let rule_file = |file: &KeptFile| Ok(RuleFile { name: file.name.clone(), text: file.text()?.into() });
        Ok(Source {
            settings: self.file(SETTINGS)?.into(),
            lexicon: self.file(LEXICON)?.into(),
            grammar_votes: self.file(GRAMMAR_VOTES)?.into(),
            tokenizer: self.file(TOKENIZER)?.into(),
            exceptions: self.file(EXCEPTIONS)?.into(),
            rules: self.rules.iter().map(rule_file).collect::<Result<_>>()?,
            second_layer: SecondLayerText::read(|name| self.file(name).map(str::to_owned))?,
        })
    }
}

/// The error for a compiled file whose checksum holds, but whose parts do not fit each other.
pub(crate) fn damaged() -> Error {
    Error::new("the compiled model is damaged; compile it again").of_kind(ErrorKind::Compiled)
}
