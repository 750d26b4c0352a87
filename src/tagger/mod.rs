//! The tagger that programs use: a model, how to choose, and a worker for each thread.

use crate::Result;
use crate::format::{Format, Parser, ReadOptions, Source};
use crate::input::Input;
use crate::model::Model;
use crate::sentence::Sentence;
use crate::voter::{Choosing, Explanation, Voter};

/// A model and how to use it. It is immutable: share it between threads, and give each a [`Worker`].
///
/// ```
/// let mut worker = votetag::Tagger::new(votetag::Model::english()).worker();
/// assert_eq!(worker.tag(&["The", "dog", "barks", "."])?, ["DT", "NN", "VBZ", "."]);
/// # Ok::<(), votetag::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Tagger {
    model: Model,
    pub(crate) choosing: Choosing,
}

impl Tagger {
    /// Tags by the model's votes.
    pub fn new(model: Model) -> Self {
        Self { model, choosing: Choosing::default() }
    }

    /// The same way of tagging, with another model's votes.
    pub(crate) fn with_model(&self, model: Model) -> Self {
        Self { model, ..self.clone() }
    }

    /// The model whose votes it uses.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// A worker gets faster as it meets words, so keep it for as long as there is text.
    pub fn worker(&self) -> Worker {
        Worker { voter: Voter::new(&self.model), choosing: self.choosing }
    }
}

/// One thread's buffers and caches. Their size is bounded, however much it tags.
#[derive(Debug)]
pub struct Worker {
    voter: Voter,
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
        let (mut source, mut parser) = (Source::new(Input::of_text("<text>", text), &options)?, Parser::new(&options));
        let mut sentences = Vec::new();
        while let Some(batch) = source.next_batch()? {
            parser.parse(&batch, &mut |sentence| {
                self.tag_sentence(sentence)?;
                let words = sentence.cohorts.iter().enumerate();
                let word = |(at, cohort): (_, &crate::sentence::Cohort)| TaggedWord {
                    form: sentence.str(cohort.source).to_owned(),
                    tag: chosen(sentence, at),
                };
                sentences.extend(Some(words.map(word).collect::<Vec<_>>()).filter(|words| !words.is_empty()));
                Ok(())
            })?;
        }
        Ok(sentences)
    }

    /// Every vote behind the tagging of one sentence.
    pub fn explain(&mut self, words: &[impl AsRef<str>]) -> Result<Explanation> {
        self.explain_sentence(&mut Sentence::of_forms(words))
    }

    /// Replaces the sentence's readings by the chosen ones.
    pub(crate) fn tag_sentence(&mut self, sentence: &mut Sentence) -> Result<()> {
        self.voter.tag(sentence, &[], self.choosing)
    }

    /// A plain sentence's readings may be replaced by the lexicon's.
    pub(crate) fn explain_sentence(&mut self, sentence: &mut Sentence) -> Result<Explanation> {
        self.voter.explain(sentence, &[])
    }
}
