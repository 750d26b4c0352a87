//! A model with one rule taken out, without compiling all its other rules again.

use super::{Model, Tables};
use crate::Result;
use crate::voting::cascade::Cascade;
use crate::voting::local::is_local;
use crate::voting::rule::Rule;

impl Model {
    /// For each of some of its own `rules`, by number, a model that tags as if that rule were deleted. The rule is
    /// cancelled by its opposite, so the model's text and explanations still have it.
    pub(crate) fn without_each(&self, rules: &[&Rule]) -> Result<impl Fn(usize) -> Model + Sync> {
        let tables = self.tables();
        let others = Vec::from_iter(self.rulebook()?.rules.iter().filter(|rule| !is_local(rule)));
        let cancelling = Cascade::cancelling(others, rules, &tables.lexicon, tables.state_budget);
        let model = self.clone();
        Ok(move |rule| {
            let Tables { settings, state_budget, grammar_votes, lexicon, local, .. } = model.tables();
            let tables = Tables {
                settings: settings.clone(),
                state_budget: *state_budget,
                grammar_votes: grammar_votes.clone(),
                lexicon: lexicon.clone(),
                local: local.clone(),
                cascade: cancelling(rule),
            };
            Self::new(tables, model.0.text.clone(), Vec::new())
        })
    }
}
