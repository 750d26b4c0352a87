//! A model, and how to use it.

use std::num::NonZeroUsize;
use std::path::Path;
use std::sync::Arc;

use super::columns::ColumnChoice;
use super::worker::Worker;
use crate::cg::Grammar;
use crate::hybrid::{self, Pairing};
use crate::text::format::Column;
use crate::text::pipeline::thread_count;
use crate::text::tokenizer::Tokenizer;
use crate::voting::model::{Hybrid, Model};
use crate::voting::voter::{Choosing, Keep};
use crate::{Error, Result};

/// Which readings a token keeps beside the one on the best path.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ties {
    /// None. Of paths that tie, the same one always wins.
    #[default]
    First,
    /// Every reading that lies on some best path.
    Keep,
    /// Every reading whose best path is within so many votes of the best of all.
    Within(u32),
}

/// A model and how to use it. It is immutable: share it between threads, and give each a [`Worker`].
///
/// ```
/// let mut worker = votetag::Tagger::new(votetag::Model::english()).worker();
/// assert_eq!(worker.tag(&["The", "dog", "runs", "."])?, ["DT", "NN", "VBZ", "."]);
/// # Ok::<(), votetag::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Tagger {
    model: Model,
    pairing: Option<Pairing>,
    pub(crate) choosing: Choosing,
    pub(crate) columns: ColumnChoice,
    /// The model's, with any further exceptions.
    pub(super) tokenizer: Tokenizer,
    pub(crate) threads: Option<NonZeroUsize>,
    /// How many of the model's rule files, the last ones, a loader added. Evaluation reports on their rules.
    pub(crate) added_rule_files: usize,
}

impl Tagger {
    /// Tags by the model's votes alone.
    pub fn new(model: Model) -> Self {
        let (columns, tokenizer) = (ColumnChoice::new(&model), model.tables().tokenizer.clone());
        Self {
            model,
            pairing: None,
            choosing: Choosing::default(),
            columns,
            tokenizer,
            threads: None,
            added_rule_files: 0,
        }
    }

    /// Reads a model folder or compiled file, and the Constraint Grammar that it was trained with, if any.
    /// A [`Loader`](crate::Loader) has more options.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let model = Model::load(&path)?;
        Ok(match hybrid::recorded_grammar(&model, None)? {
            Some(grammar) => Self::new(model).with_grammar(grammar, None),
            None => Self::new(model),
        })
    }

    /// Tags with a Constraint Grammar too. With no mode, in the one that the model was trained for, or else
    /// [`Hybrid::Soft`].
    ///
    /// ```
    /// use votetag::{Grammar, Hybrid, Model, Tagger};
    ///
    /// let model = Model::from_text("can\tMD\t97\ncan\tNN\t1\nthe\tDT\t100\n", "")?;
    /// let grammar = Grammar::parse("SECTION\nREMOVE (MD) IF (-1C (DT)) ;")?;
    /// let tagger = Tagger::new(model).with_grammar(grammar, Some(Hybrid::CgFirst));
    /// assert_eq!(tagger.worker().tag(&["the", "can"])?, ["DT", "NN"]);
    /// # Ok::<(), votetag::Error>(())
    /// ```
    pub fn with_grammar(self, grammar: impl Into<Arc<Grammar>>, mode: Option<Hybrid>) -> Self {
        let trained_for = self.model.tables().settings.grammar.as_ref().map(|trained| trained.hybrid);
        self.paired(grammar.into(), Some(mode.or(trained_for).unwrap_or_default()))
    }

    /// Lets all that its grammar does to an Apertium or CG stream reach the output, on the readings that win: added and
    /// substituted tags, and new and merged cohorts. Otherwise only the grammar's removals count. Fails if it has no
    /// grammar.
    pub fn with_grammar_changes(mut self) -> Result<Self> {
        let cause = "there is no grammar whose changes could be kept; give one with -g";
        self.pairing.as_mut().ok_or_else(|| Error::usage(cause))?.keeps_changes = true;
        Ok(self)
    }

    /// Keeps readings that tie with the best, or come near it.
    pub fn with_ties(mut self, ties: Ties) -> Self {
        self.choosing.keep = match ties {
            Ties::First => Keep::Best,
            Ties::Keep => Keep::Within(0),
            Ties::Within(votes) => Keep::Within(votes),
        };
        self
    }

    /// Whether each reading gets its margin: how far its best path is ahead of the best with another reading.
    /// That takes a second pass over the sentence.
    pub fn with_margins(mut self, margins: bool) -> Self {
        self.choosing.margins = margins;
        self
    }

    /// Gives the tags of this column of CoNLL-U, and not those of the model's own. With [`Column::All`], streams get
    /// every column that the model has. Fails if the model cannot fill the column.
    ///
    /// ```
    /// let tagger = votetag::Tagger::new(votetag::Model::english()).with_column(votetag::Column::Upos)?;
    /// assert_eq!(tagger.worker().tag(&["We", "have", "left"])?, ["PRON", "AUX", "VERB"]);
    /// # Ok::<(), votetag::Error>(())
    /// ```
    pub fn with_column(self, column: Column) -> Result<Self> {
        Ok(Self { columns: self.columns.asking(column)?, ..self })
    }

    /// Cuts raw text with these abbreviations and exceptions too. Each line has a token that is to stay whole, or a
    /// token, a tab and its words. Messages call them `name`.
    ///
    /// ```
    /// let tagger = votetag::Tagger::new(votetag::Model::english()).with_exceptions("mine", "Vers.\nlotta\tlot ta")?;
    /// let sentences = tagger.worker().tag_text("Vers. Five has a lotta words")?;
    /// assert!(sentences[0].iter().map(|word| &word.form).eq(["Vers.", "Five", "has", "a", "lot", "ta", "words"]));
    /// # Ok::<(), votetag::Error>(())
    /// ```
    pub fn with_exceptions(mut self, name: &str, text: &str) -> Result<Self> {
        self.tokenizer = self.tokenizer.with_exceptions(name, text)?;
        Ok(self)
    }

    /// How many threads tag a stream or score a corpus. With 0, the default, there is one for each core.
    pub fn with_threads(self, threads: usize) -> Self {
        Self { threads: NonZeroUsize::new(threads), ..self }
    }

    /// The column of CoNLL-U that its tags belong to.
    pub fn column(&self) -> &Column {
        self.columns.of_tags()
    }

    /// With no mode, the grammar alone decides, and may leave several readings.
    pub(crate) fn paired(self, grammar: Arc<Grammar>, mode: Option<Hybrid>) -> Self {
        Self { pairing: Some(Pairing::new(grammar, mode, &self.model)), ..self }
    }

    /// The grammar that it tags with, and how.
    pub fn grammar(&self) -> Option<(&Arc<Grammar>, Hybrid)> {
        self.pairing.as_ref().and_then(|pairing| Some((&pairing.grammar, pairing.hybrid?)))
    }

    /// What is suspect in the use of its grammar, such as that it has changed since the model was trained.
    pub fn warnings(&self) -> Vec<Error> {
        self.pairing.iter().flat_map(|pairing| hybrid::warnings(&self.model, pairing)).collect()
    }

    /// How many threads share a stream: only one, if the grammar carries something from a sentence to the next.
    pub(super) fn stream_threads(&self) -> usize {
        if self.pairing.as_ref().is_some_and(Pairing::needs_order) { 1 } else { thread_count(self.threads) }
    }

    /// The same way of tagging, with the votes of another model that has the same tags and second layer.
    pub(crate) fn with_model(&self, model: Model) -> Self {
        let tagger = self.by_votes_of(model);
        match &self.pairing {
            Some(pairing) => tagger.paired(pairing.grammar.clone(), pairing.hybrid),
            None => tagger,
        }
    }

    /// As [`Self::with_model`], but without the grammar.
    pub(crate) fn by_votes_of(&self, model: Model) -> Self {
        Self { model, pairing: None, columns: self.columns.clone(), tokenizer: self.tokenizer.clone(), ..*self }
    }

    /// The model whose votes it uses.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// Makes a worker for one thread. Reuse it across sentences: it caches each word's readings.
    pub fn worker(&self) -> Worker {
        Worker::new(&self.model, self.pairing.as_ref(), self.choosing, &self.columns, self.tokenizer.clone())
    }
}
