//! The grammar that a model was trained with: finding it again, and noticing that it has changed.

use std::path::Path;

use super::pairing::Pairing;
use super::rules::{may_remove, retokenizing_rule, rule_ids, rule_text};
use crate::cg::Grammar;
use crate::storage::write_file;
use crate::voting::model::{Hybrid, Model, Route, TrainedGrammar};
use crate::{Encoding, Error, Result};

/// What a grammar that is copied into a model's folder is called there: as source, and compiled.
const COPY_NAMES: [&str; 2] = ["trained.cg3", "trained.vtg"];

fn fingerprint(grammar: &Grammar) -> String {
    format!("{:016x}", grammar.fingerprint())
}

impl TrainedGrammar {
    pub(crate) fn of(grammar: &Grammar, path: &Path, hybrid: Hybrid) -> Self {
        Self { path: path.display().to_string(), fingerprint: fingerprint(grammar), hybrid, base: None }
    }

    /// Makes the path lead from the model's `folder`. A grammar that lies far from there, as an installed one does, is
    /// to be copied into the folder instead, and this returns the copy.
    pub(crate) fn place_in(&mut self, folder: &Path, grammar: &Grammar) -> Option<GrammarCopy> {
        let route = Route::between(folder, Path::new(&self.path));
        if !route.crosses_root {
            self.path = route.path;
            return None;
        }
        let bytes = grammar.as_one_file();
        let name = COPY_NAMES[usize::from(str::from_utf8(&bytes).is_err())];
        self.path = name.to_owned();
        Some(GrammarCopy { name, bytes })
    }
}

/// A grammar that goes into a model's folder.
pub(crate) struct GrammarCopy {
    name: &'static str,
    bytes: Vec<u8>,
}

impl GrammarCopy {
    pub fn write(&self, folder: &Path) -> Result<()> {
        write_file(&folder.join(self.name), |out| Ok(out.write_all(&self.bytes)?))
    }
}

/// A warning if a model's `folder` has another grammar of this one's name, which tagging would prefer.
pub(crate) fn shadowing_grammar(folder: &Path, grammar: &Path) -> Option<Error> {
    let beside = folder.join(grammar.file_name()?);
    let cause =
        format!("this differs from {}, and the model will use it instead; update or delete it", grammar.display());
    let is_other = grammar.is_file() && std::fs::read(&beside).ok()? != std::fs::read(grammar).ok()?;
    is_other.then(|| Error::new(cause).in_file(beside.display()))
}

/// The grammar that the model was trained with, if any.
pub(crate) fn recorded_grammar(model: &Model, encoding: Option<Encoding>) -> Result<Option<Grammar>> {
    let Some(trained) = &model.tables().settings.grammar else { return Ok(None) };
    let cause = "the model was trained with this grammar, which is gone; name it with -g, or give --no-grammar";
    let path = trained.locate().ok_or_else(|| Error::new(cause).in_file(&trained.path))?;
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
                let removing = rule_ids(grammar).filter(|&rule| may_remove(grammar, rule));
                let new = removing.filter(|&rule| !listed.contains(&rule_text(grammar, rule))).count();
                if new > 0 {
                    cause += &format!("; its new or edited rules ({new}) vote {other}");
                }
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
    let about_tokens =
        (tables.settings.grammar.is_none() && !pairing.keeps_changes).then(|| retokenizing_rule(grammar));
    about_votes.into_iter().chain(about_tokens.flatten()).collect()
}
