//! Puts a tagger together from files.

use std::path::PathBuf;
use std::sync::Arc;

use super::tagger::Tagger;
use crate::cg::Grammar;
use crate::hybrid::recorded_grammar;
use crate::text::input::read_text;
use crate::voting::model::{Hybrid, Model};
use crate::voting::rule::RuleFile;
use crate::{Encoding, Error, Result};

/// Loads a model with further rules and a grammar, as the options of `votetag tag` do.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let fixes = folder.path().join("fixes.votes");
/// std::fs::write(&fixes, "([LOWER=book, TAG=VB]; 5000)")?;
/// let tagger = votetag::Loader::new().rules(fixes).load()?;
/// assert_eq!(tagger.worker().tag(&["book"])?, ["VB"]);
/// # Ok::<(), votetag::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct Loader {
    model: Option<PathBuf>,
    rules: Vec<PathBuf>,
    exceptions: Vec<PathBuf>,
    grammar: WhichGrammar,
    hybrid: Option<Hybrid>,
    encoding: Option<Encoding>,
    state_budget: Option<usize>,
}

#[derive(Debug, Clone, Default)]
enum WhichGrammar {
    /// The one that the model was trained with, if any.
    #[default]
    Trained,
    File(PathBuf),
    Loaded(Arc<Grammar>),
    None,
}

impl Loader {
    /// The built-in English model, as it is.
    pub fn new() -> Self {
        Self::default()
    }

    /// A model folder or compiled file.
    pub fn model(self, path: impl Into<PathBuf>) -> Self {
        Self { model: Some(path.into()), ..self }
    }

    /// Adds a file of voting rules. An [`Evaluator`](crate::Evaluator) reports what each of them mends and breaks.
    pub fn rules(mut self, path: impl Into<PathBuf>) -> Self {
        self.rules.push(path.into());
        self
    }

    /// Adds a file of abbreviations and exceptions, as for [`Tagger::with_exceptions`].
    pub fn exceptions(mut self, path: impl Into<PathBuf>) -> Self {
        self.exceptions.push(path.into());
        self
    }

    /// The file of a Constraint Grammar, in place of the one that the model was trained with.
    pub fn grammar(self, path: impl Into<PathBuf>) -> Self {
        Self { grammar: WhichGrammar::File(path.into()), ..self }
    }

    /// As [`Self::grammar`], for one that is in memory.
    pub fn loaded_grammar(self, grammar: impl Into<Arc<Grammar>>) -> Self {
        Self { grammar: WhichGrammar::Loaded(grammar.into()), ..self }
    }

    /// Tags by votes alone, though the model was trained with a grammar.
    pub fn without_grammar(self) -> Self {
        Self { grammar: WhichGrammar::None, ..self }
    }

    /// How grammar and votes work together. By default as the model was trained, or else [`Hybrid::Soft`].
    pub fn hybrid(self, mode: Hybrid) -> Self {
        Self { hybrid: Some(mode), ..self }
    }

    /// The legacy code page of any file that is not UTF-8.
    pub fn encoding(self, encoding: Encoding) -> Self {
        Self { encoding: Some(encoding), ..self }
    }

    /// The most states in one stage of the compiled rules. It changes size and speed, and never the tags.
    pub fn state_budget(self, states: usize) -> Self {
        Self { state_budget: Some(states.max(1)), ..self }
    }

    /// Reads the model and the rules, and no grammar.
    pub fn load_model(&self) -> Result<Model> {
        let rules = RuleFile::read_all(&self.rules, self.encoding)?;
        Model::open(self.model.as_deref(), rules, self.encoding, self.state_budget)
    }

    /// Reads all the files. What is suspect in them is in [`Model::warnings`] and [`Tagger::warnings`].
    pub fn load(&self) -> Result<Tagger> {
        let model = self.load_model()?;
        let grammar = match &self.grammar {
            WhichGrammar::Trained => recorded_grammar(&model, self.encoding)?.map(Arc::new),
            WhichGrammar::File(path) => Some(Grammar::open(path, self.encoding)?.into()),
            WhichGrammar::Loaded(grammar) => Some(grammar.clone()),
            WhichGrammar::None => None,
        };
        let mut tagger = Tagger::new(model);
        for path in &self.exceptions {
            tagger = tagger.with_exceptions(&path.display().to_string(), &read_text(path, self.encoding)?)?;
        }
        tagger.added_rule_files = self.rules.len();
        match grammar {
            Some(grammar) => Ok(tagger.with_grammar(grammar, self.hybrid)),
            None if self.hybrid.is_some() => Err(Error::usage("--hybrid needs a grammar; give one with -g")),
            None => Ok(tagger),
        }
    }
}
