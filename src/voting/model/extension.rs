//! A model with a few rules more or less, without compiling all its other rules again.
//!
//! The further rules become one more stage of the cascade, which is composed as the text needs it. That is ready at once
//! but tags several times slower. So a voter that finds itself with a long text asks for [`Model::compiled_whole`], and
//! goes on with that. Both give every path the same score and break ties alike, so nothing shows but the speed.

use std::sync::{Arc, OnceLock};

use super::source::KeptFile;
use super::tables::Tables;
use super::{Extension, Model, Parts, repeated, unoffered};
use crate::Result;
use crate::voting::rule::{Rule, RuleFile, parse_rules};
use crate::voting::word_types::TypeTable;

/// With more further rules than this, compiling them for a stage takes about as long as compiling the built-in model's.
const MOST_FURTHER_RULES: usize = 5000;

/// After this many tokens with a few further rules, the time lost is about what compiling the built-in model's rules
/// takes. Each [`RULES_PER_STEP`] further rules make a token cost as much again.
const PATIENCE: usize = 100_000;
const RULES_PER_STEP: usize = 50;

impl Model {
    /// This model with `more` rule files. Only they get warnings.
    pub(super) fn extended(&self, more: Vec<RuleFile>) -> Result<Self> {
        let mut rules = Vec::new();
        for (index, file) in more.iter().enumerate() {
            rules.append(&mut parse_rules(file, index)?);
        }
        if rules.len() + self.parts.extension.as_ref().map_or(0, |earlier| earlier.rules) > MOST_FURTHER_RULES {
            return self.with_rules_changed(None, |files| files.extend(more));
        }
        let Tables { lexicon, settings, .. } = self.tables();
        let mut warnings = unoffered::warnings(rules.iter(), &more, lexicon, &settings.other_readings);
        warnings.extend(repeated::warnings(
            self.parts.text.rules.iter().map(|it| (&*it.name, &it.bytes[..])).collect(),
            &more,
        ));
        let mut parts = self.parts_with(&Vec::from_iter(&rules));
        parts.indexes.resize_with(parts.indexes.len() + more.len(), OnceLock::new);
        parts.text.rules.extend(more.into_iter().map(|file| KeptFile::new(file.name, file.text)));
        let rules = rules.len() + self.parts.extension.as_ref().map_or(0, |earlier| earlier.rules);
        parts.extension = Some(Extension { rules, whole: OnceLock::new() });
        Ok(Self { parts: Arc::new(parts), warnings: warnings.into() })
    }

    /// For each of some of its own `rules`, by number, a model that tags as if that rule were deleted. The rule is
    /// cancelled by its opposite, so the model's text and explanations still have it.
    pub(crate) fn without_each(&self, rules: &[&Rule]) -> Result<impl Fn(usize) -> Model + Sync> {
        let model = self.compiled_whole()?;
        Ok(move |number: usize| {
            let opposite = Rule { vote: -rules[number].vote, ..rules[number].clone() };
            Self { parts: Arc::new(model.parts_with(&[&opposite])), warnings: Arc::default() }
        })
    }

    /// Its parts, with tables that have these rules too.
    fn parts_with(&self, rules: &[&Rule]) -> Parts {
        let Tables { settings, grammar_votes, tokenizer, state_budget, lexicon, local, cascade, .. } = self.tables();
        let tables = Tables {
            settings: settings.clone(),
            grammar_votes: grammar_votes.clone(),
            tokenizer: tokenizer.clone(),
            state_budget: *state_budget,
            lexicon: lexicon.clone(),
            local: local.clone(),
            cascade: cascade.extended(rules),
            // Their symbols know nothing of the further rules.
            word_types: TypeTable::default(),
        };
        Parts { indexes: self.parts.indexes.clone(), ..Parts::new(tables, self.parts.text.clone()) }
    }

    /// How many tokens are worth tagging with this model before asking for [`Self::compiled_whole`]. `None` if it is
    /// compiled whole already.
    pub(crate) fn patience(&self) -> Option<usize> {
        self.parts.extension.as_ref().map(|extension| PATIENCE / (1 + extension.rules / RULES_PER_STEP))
    }

    /// The same model with all its rules compiled together, which is done once.
    pub(crate) fn compiled_whole(&self) -> Result<Self> {
        let Some(Extension { whole, .. }) = &self.parts.extension else { return Ok(self.clone()) };
        let whole = whole.get_or_init(|| self.with_rules_changed(None, |_| {})).clone()?;
        Ok(Self { parts: whole.parts, warnings: self.warnings.clone() })
    }
}
