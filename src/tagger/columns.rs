//! Which columns of CoNLL-U a tagger gives, and how it gets them from the tags of its model.

use std::sync::{Arc, OnceLock};

use crate::text::format::{Column, Format, UNIVERSAL_TAGS, WriteOptions};
use crate::text::sentence::{Annotation, Notation, Reading, Sentence, Span};
use crate::voting::analyses::{Analyser, Columns, Layer};
use crate::voting::explain::Explanation;
use crate::voting::features::is_boundary;
use crate::voting::model::Model;
use crate::{Error, Result};

/// The columns that were asked of a model. Clones share the model's second layer, which is read on first use.
#[derive(Debug, Clone)]
pub(crate) struct ColumnChoice {
    model: Model,
    layer: Arc<OnceLock<Result<Option<Arc<Layer>>>>>,
    asked: Option<Column>,
    /// The model's tags are not those that were asked for, and must be turned into them.
    pub is_derived: bool,
}

impl ColumnChoice {
    pub fn new(model: &Model) -> Self {
        Self { model: model.clone(), layer: Arc::default(), asked: None, is_derived: false }
    }

    /// Fails if the model cannot fill the column.
    pub fn asking(&self, column: Column) -> Result<Self> {
        let own = self.own();
        let is_derived = match &column {
            // Any tags can be kept in MISC.
            Column::Misc(_) => false,
            column if column == own => false,
            Column::All if self.model.has_second_layer() => false,
            Column::Upos if *own == Column::UposFeats => true,
            column if self.layer()?.is_some_and(|layer| layer.fills(column)) => true,
            column if *own == Column::Xpos && self.has_tags_of(column) => false,
            _ => {
                let has = if self.model.has_second_layer() {
                    "its corpus lacked it".into()
                } else {
                    format!("it has only {own}")
                };
                return Err(Error::usage(format!("this model cannot fill the column {column}: {has}")));
            }
        };
        Ok(Self { asked: Some(column), is_derived, ..self.clone() })
    }

    /// Whether the lexicon's tags are universal ones. A model that was not trained on CoNLL-U says `xpos`, whatever
    /// its tags are.
    fn has_tags_of(&self, column: &Column) -> bool {
        let mut readings = self.model.tables().lexicon.analyses().iter().filter(|reading| !is_boundary(&reading.tags));
        match column {
            Column::Upos => readings.all(|reading| UNIVERSAL_TAGS.contains(&&*reading.tags)),
            Column::UposFeats => readings.all(|reading| UNIVERSAL_TAGS.contains(&&*reading.pos)),
            _ => false,
        }
    }

    fn own(&self) -> &Column {
        &self.model.tables().settings.column
    }

    fn layer(&self) -> Result<Option<&Arc<Layer>>> {
        let layer = self.layer.get_or_init(|| Ok(Layer::of(&self.model)?.map(Arc::new)));
        layer.as_ref().map(Option::as_ref).map_err(Error::clone)
    }

    /// The column that a tagged sentence's readings belong to.
    pub fn of_tags(&self) -> &Column {
        self.asked.as_ref().filter(|&asked| *asked != Column::All).unwrap_or(self.own())
    }

    /// The caller's options, with the columns.
    pub fn write_options(&self, write: &WriteOptions, margins: bool) -> WriteOptions {
        let (column, all_columns) = (self.of_tags().clone(), self.asks_for_all());
        WriteOptions { column, all_columns, margins, ..write.clone() }
    }

    /// Whether another column than the model's own was asked for.
    pub fn is_not_own(&self) -> bool {
        self.of_tags() != self.own()
    }

    fn asks_for_all(&self) -> bool {
        self.asked == Some(Column::All)
    }

    /// Whether all columns are given wherever there is room: they were asked for, or the model was trained for them.
    pub fn gives_all(&self) -> bool {
        self.asks_for_all() || (self.may_give_all() && self.model.tables().settings.all_columns)
    }

    /// Whether the model has all columns, and no single one was asked for.
    pub fn may_give_all(&self) -> bool {
        self.model.has_second_layer() && self.asked.as_ref().is_none_or(|asked| *asked == Column::All)
    }

    /// Whether a sentence that goes from one format to another gets all columns. It has not been tagged yet.
    pub fn fills(&self, from: Format, to: Option<Format>, sentence: &Sentence) -> Result<bool> {
        if !self.may_give_all() {
            return Ok(false);
        }
        let (to, is_plain) =
            (to.unwrap_or(from.default_output(self.asks_for_all())), sentence.notation == Notation::Plain);
        match to {
            _ if self.asks_for_all() && !is_plain => Err(not_for_streams(&Column::All)),
            Format::Conllu => Ok(is_plain && (from != Format::Conllu || self.gives_all())),
            Format::Jsonl => Ok(is_plain && (sentence.readings.is_empty() || self.gives_all())),
            _ if self.asks_for_all() => {
                Err(Error::usage(format!("the format {to} has no room for all columns; give --to conllu or jsonl")))
            }
            _ => Ok(false),
        }
    }
}

fn not_for_streams(column: &Column) -> Error {
    Error::usage(format!("an analysed stream keeps its analyser's readings, so it cannot be given the column {column}"))
}

/// One thread's means of filling columns.
#[derive(Debug)]
pub(super) struct ColumnFiller {
    pub choice: ColumnChoice,
    analyser: Option<Box<Analyser>>,
}

impl ColumnFiller {
    pub fn new(choice: &ColumnChoice) -> Self {
        Self { choice: choice.clone(), analyser: None }
    }

    fn analyser(&mut self) -> Result<Option<&mut Analyser>> {
        if self.analyser.is_none() {
            self.analyser = self.choice.layer()?.map(|layer| Box::new(Analyser::new(layer.clone())));
        }
        Ok(self.analyser.as_deref_mut())
    }

    /// Gives a sentence that has the model's own tags every column that the model has.
    pub fn annotate(&mut self, sentence: &mut Sentence, with_lemmas: bool) -> Result<()> {
        if let Some(analyser) = self.analyser()? {
            return analyser.annotate(sentence, with_lemmas);
        }
        let column = if self.choice.is_derived { self.choice.own() } else { self.choice.of_tags() };
        sentence.annotations.clear();
        for cohort in 0..sentence.cohorts.len() {
            let columns = Columns::of_tag(sentence.reading_texts(cohort).next().unwrap_or_default(), column);
            let [upos, xpos, feats] = [columns.upos, columns.xpos, columns.feats].map(|text| sentence.store(&text));
            sentence.annotations.push(Annotation { lemma: Span::default(), upos, xpos, feats });
        }
        Ok(())
    }

    /// Replaces the tags of an annotated sentence by those of the column that was asked for. They keep their margins.
    pub fn derive(&mut self, sentence: &mut Sentence) -> Result<()> {
        if sentence.notation != Notation::Plain {
            return Err(not_for_streams(self.choice.of_tags()));
        }
        let own = std::mem::take(&mut sentence.readings);
        for cohort in 0..sentence.cohorts.len() {
            let start = sentence.readings.len();
            for (rank, reading) in own[sentence.cohorts[cohort].readings.range()].iter().enumerate() {
                let text = match (rank, self.choice.of_tags()) {
                    (0, Column::Upos) => sentence.annotations[cohort].upos,
                    (0, Column::Xpos) => sentence.annotations[cohort].xpos,
                    (0, column) => {
                        let [_, upos, xpos, feats] = sentence.columns(cohort).map(|it| it.unwrap_or("_").to_owned());
                        sentence.store(&Columns { upos, xpos, feats }.tag(column))
                    }
                    // A tag that ties was not analysed in context, and stands for its likeliest analysis.
                    _ => {
                        let tags = self.tags_for(sentence.form(cohort), sentence.str(reading.text))?;
                        sentence.store(&tags[0])
                    }
                };
                if sentence.readings[start..].iter().all(|other| sentence.str(other.text) != sentence.str(text)) {
                    sentence.readings.push(Reading { text, ..*reading });
                }
            }
            sentence.cohorts[cohort].readings = Span::new(start..sentence.readings.len());
        }
        Ok(())
    }

    /// The tags of the column that was asked for which a form with this tag of the model can get: at least one, and
    /// the likeliest first.
    pub fn tags_for(&mut self, form: &str, tag: &str) -> Result<Vec<String>> {
        let analyses = match self.analyser()? {
            Some(analyser) => analyser.analyses(form, tag),
            None => vec![Columns::of_tag(tag, self.choice.own())],
        };
        Ok(analyses.iter().map(|columns| columns.tag(self.choice.of_tags())).collect())
    }

    /// Adds the second layer's votes to the explanation of the first's, if the tagger gives what that layer chooses.
    pub fn explain(&mut self, explanation: &mut Explanation) -> Result<()> {
        if (self.choice.is_derived || self.choice.gives_all())
            && let Some(analyser) = self.analyser()?
            && let [_, words @ .., _] = &explanation.tokens[..]
        {
            let words = words.iter().map(|token| (&*token.form, &*token.readings[0].reading));
            explanation.analyses = Some(analyser.explain(words)?.into());
        }
        Ok(())
    }
}
