//! The tagger that programs use: a model, how to choose, and a worker for each thread.

use std::path::Path;
use std::sync::Arc;

use crate::cg::Grammar;
use crate::cg::grammar::RuleId;
use crate::hybrid::{self, Pairing, Referee};
use crate::text::format::{Format, Parser, ReadOptions, Source, WriteOptions, Writer};
use crate::text::input::Input;
use crate::text::sentence::Sentence;
use crate::voting::model::{Hybrid, Model};
use crate::voting::voter::{Choosing, Explanation, Voter};
use crate::{Error, Result};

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
}

impl Tagger {
    /// Tags by the model's votes alone.
    pub fn new(model: Model) -> Self {
        Self { model, pairing: None, choosing: Choosing::default() }
    }

    /// Reads a model folder or compiled file, and the Constraint Grammar that it was trained with, if any.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let model = Model::load(&path)?;
        Ok(match hybrid::recorded_grammar(&model, Some(path.as_ref()), None)? {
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

    /// The same way of tagging, with another model's votes.
    pub(crate) fn with_model(&self, model: Model) -> Self {
        let tagger = Self { model, pairing: None, choosing: self.choosing };
        match &self.pairing {
            Some(pairing) => tagger.paired(pairing.grammar.clone(), pairing.hybrid),
            None => tagger,
        }
    }

    /// The model whose votes it uses.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// A worker gets faster as it meets words, so keep it for as long as there is text.
    pub fn worker(&self) -> Worker {
        Worker {
            voter: Voter::new(&self.model),
            referee: self.pairing.as_ref().map(Referee::new),
            choosing: self.choosing,
        }
    }
}

/// One thread's buffers and caches. Their size is bounded, however much it tags.
#[derive(Debug)]
pub struct Worker {
    voter: Voter,
    referee: Option<Referee>,
    choosing: Choosing,
}

/// A token of raw text, and its tag.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct TaggedWord {
    /// The token as it stands in the text.
    pub form: String,
    /// Its tag. A reading with several has spaces between them.
    pub tag: String,
}

fn chosen(sentence: &Sentence, cohort: usize) -> String {
    sentence.reading_texts(cohort).next().unwrap_or_default().to_owned()
}

impl Worker {
    /// A tag for each word of one sentence.
    pub fn tag(&mut self, words: &[impl AsRef<str>]) -> Result<Vec<String>> {
        let mut sentence = Sentence::of_forms(words);
        self.tag_sentence(&mut sentence)?;
        Ok((0..words.len()).map(|cohort| chosen(&sentence, cohort)).collect())
    }

    /// Splits raw text into sentences and tokens, and tags them.
    ///
    /// ```
    /// let sentences = votetag::Tagger::new(votetag::Model::english()).worker().tag_text("It's late. Go home!")?;
    /// assert_eq!((sentences.len(), &*sentences[0][1].form, &*sentences[0][1].tag), (2, "'s", "VBZ"));
    /// # Ok::<(), votetag::Error>(())
    /// ```
    pub fn tag_text(&mut self, text: &str) -> Result<Vec<Vec<TaggedWord>>> {
        let options = ReadOptions { from: Some(Format::Text), ..ReadOptions::default() };
        let mut sentences = Vec::new();
        self.tag_each(text, &options, |sentence| {
            let words = sentence.cohorts.iter().enumerate();
            let word = |(at, cohort): (_, &crate::text::sentence::Cohort)| TaggedWord {
                form: sentence.str(cohort.source).to_owned(),
                tag: chosen(sentence, at),
            };
            sentences.extend(Some(words.map(word).collect::<Vec<_>>()).filter(|words| !words.is_empty()));
            Ok(())
        })?;
        Ok(sentences)
    }

    /// Tags text in any format, such as an analyser's output, and gives what `votetag tag` prints for it.
    ///
    /// ```
    /// let mut worker = votetag::Tagger::new(votetag::Model::english()).worker();
    /// let tagged = worker.tag_stream("^the/the<DT>$ ^can/can<MD>/can<NN>$", votetag::Format::Apertium)?;
    /// assert_eq!(tagged, "^the/the<DT>$ ^can/can<NN>$");
    /// # Ok::<(), votetag::Error>(())
    /// ```
    pub fn tag_stream(&mut self, stream: &str, format: Format) -> Result<String> {
        let column = self.voter.model().tables().settings.column.clone();
        let write = WriteOptions { column: column.clone(), ..WriteOptions::default() };
        let (mut writer, mut out) = (Writer::new(&write), Vec::new());
        self.tag_each(stream, &ReadOptions { from: Some(format), column, ..ReadOptions::default() }, |sentence| {
            writer.write(format, sentence, &mut out)
        })?;
        String::from_utf8(out).map_err(|error| Error::new(error.to_string()))
    }

    fn tag_each(
        &mut self,
        text: &str,
        read: &ReadOptions,
        mut each: impl FnMut(&mut Sentence) -> Result<()>,
    ) -> Result<()> {
        let (mut source, mut parser) = (Source::new(Input::of_text("<text>", text), read)?, Parser::new(read));
        while let Some(batch) = source.next_batch()? {
            parser.parse(&batch, &mut |sentence| self.tag_sentence(sentence).and_then(|()| each(sentence)))?;
        }
        Ok(())
    }

    /// Every vote behind the tagging of one sentence.
    pub fn explain(&mut self, words: &[impl AsRef<str>]) -> Result<Explanation> {
        self.explain_sentence(&mut Sentence::of_forms(words))
    }

    /// Replaces the sentence's readings by the chosen ones.
    pub(crate) fn tag_sentence(&mut self, sentence: &mut Sentence) -> Result<()> {
        match &mut self.referee {
            Some(referee) => referee.tag(&mut self.voter, sentence, self.choosing),
            None => self.voter.tag(sentence, &[], self.choosing),
        }
    }

    /// Gives the sentence the readings on offer, and says which rule of the grammar would remove each.
    pub(crate) fn removals(&mut self, sentence: &mut Sentence) -> Result<&[Option<RuleId>]> {
        self.referee.as_mut().map_or(Ok(&[]), |referee| referee.removals(&mut self.voter, sentence))
    }

    /// A plain sentence's readings may be replaced by the lexicon's.
    pub(crate) fn explain_sentence(&mut self, sentence: &mut Sentence) -> Result<Explanation> {
        self.explain_cohorts(sentence, None)
    }

    /// The same, but only the `wanted` cohorts need have their rules' votes, which are the costly part.
    pub(crate) fn explain_cohorts(&mut self, sentence: &mut Sentence, wanted: Option<&[usize]>) -> Result<Explanation> {
        match &mut self.referee {
            Some(referee) => referee.explain(&mut self.voter, sentence, wanted),
            None => self.voter.explain(sentence, &[], wanted),
        }
    }
}
