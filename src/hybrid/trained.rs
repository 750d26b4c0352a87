//! The grammar that a model was trained with: finding it again, and noticing that it has changed.

use std::path::Path;

use super::{Pairing, rule_ids, rule_text};
use crate::cg::Grammar;
use crate::voting::model::{Hybrid, Model, TrainedGrammar};
use crate::{Encoding, Error, Result};

fn fingerprint(grammar: &Grammar) -> String {
    format!("{:016x}", grammar.fingerprint())
}

impl TrainedGrammar {
    pub(crate) fn of(grammar: &Grammar, path: &Path, hybrid: Hybrid) -> Self {
        let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned()).display().to_string();
        Self { path, fingerprint: fingerprint(grammar), hybrid }
    }
}

/// The model's grammar, if it has one. A file of its name in or beside the model at `place` comes first, so that the
/// two can be moved together.
pub(crate) fn recorded_grammar(
    model: &Model,
    place: Option<&Path>,
    encoding: Option<Encoding>,
) -> Result<Option<Grammar>> {
    let Some(trained) = &model.tables().settings.grammar else { return Ok(None) };
    let recorded = Path::new(&trained.path);
    let folder = place.and_then(|place| if place.is_dir() { Some(place) } else { place.parent() });
    let beside = folder.zip(recorded.file_name()).map(|(folder, name)| folder.join(name));
    let Some(path) = beside.into_iter().chain([recorded.to_owned()]).find(|path| path.is_file()) else {
        let cause = "the model was trained with this grammar, which is gone; name it with -g, or give --no-grammar";
        return Err(Error::new(cause).in_file(&trained.path));
    };
    Grammar::open(&path, encoding).map(Some)
}

/// What the user should know about tagging with this model and grammar.
pub(crate) fn warnings(model: &Model, pairing: &Pairing) -> Vec<Error> {
    let (tables, grammar) = (model.tables(), &*pairing.grammar);
    let (is_soft, other) = (pairing.hybrid == Some(Hybrid::Soft), tables.grammar_votes.other);
    let cause = match &tables.settings.grammar {
        Some(trained) if trained.fingerprint != fingerprint(grammar) => {
            let mut cause = "the grammar has changed since the model was trained with it".to_owned();
            if is_soft {
                let listed: hashbrown::HashSet<_> = tables.grammar_votes.rules.iter().map(|rule| &rule.2).collect();
                let removing = rule_ids(grammar).filter(|&rule| super::may_remove(grammar, rule));
                let new = removing.filter(|&rule| !listed.contains(&rule_text(grammar, rule))).count();
                cause += &format!("; its new or edited rules ({new}) vote {other}");
            }
            Some(cause + "; train again to fit the votes to it")
        }
        _ if is_soft && tables.grammar_votes.rules.is_empty() => Some(format!(
            "the model has no votes for this grammar's rules, so each votes {other}; `train -g` learns them"
        )),
        _ => None,
    };
    let about_votes = cause.map(|cause| Error::new(cause).in_file(grammar.name()));
    // Training has said this of its own grammar.
    let about_tokens = tables.settings.grammar.is_none().then(|| super::retokenizing_rule(grammar));
    about_votes.into_iter().chain(about_tokens.flatten()).collect()
}
