//! One thread's means of tagging, a sentence or a string at a time.

use super::columns::{ColumnChoice, ColumnFiller};
use super::word::{Locator, TaggedWord};
use crate::cg::grammar::RuleId;
use crate::hybrid::{HybridWorker, Pairing};
use crate::text::format::{Format, Parser, ReadOptions, Source, WriteOptions, Writer};
use crate::text::input::Input;
use crate::text::sentence::{Notation, Sentence};
use crate::text::tokenizer::Tokenizer;
use crate::voting::model::Model;
use crate::voting::voter::{Choosing, Explanation, Voter};
use crate::{Error, Result};

/// One thread's buffers and caches. Their size is bounded, however much it tags.
#[derive(Debug)]
pub struct Worker {
    voter: Voter,
    hybrid: Option<HybridWorker>,
    /// Whether the grammar's new and merged cohorts reach the output.
    may_change_tokens: bool,
    choosing: Choosing,
    columns: ColumnFiller,
    tokenizer: Tokenizer,
}

impl Worker {
    pub(super) fn new(
        model: &Model,
        pairing: Option<&Pairing>,
        choosing: Choosing,
        columns: &ColumnChoice,
        tokenizer: Tokenizer,
    ) -> Self {
        Self {
            voter: Voter::new(model),
            hybrid: pairing.map(HybridWorker::new),
            may_change_tokens: pairing.is_some_and(|pairing| pairing.keeps_changes),
            choosing,
            columns: ColumnFiller::new(columns),
            tokenizer,
        }
    }

    /// A tag for each word of one sentence.
    pub fn tag(&mut self, words: &[impl AsRef<str>]) -> Result<Vec<String>> {
        let mut sentence = Sentence::of_forms(words);
        self.tag_sentence(&mut sentence)?;
        Ok((0..words.len())
            .map(|cohort| sentence.reading_texts(cohort).next().unwrap_or_default().to_owned())
            .collect())
    }

    /// As [`Self::tag`], with the ties and margins that the tagger was asked for.
    ///
    /// ```
    /// use votetag::{Model, Tagger, Ties};
    ///
    /// let model = Model::from_text("can\tMD\t60\ncan\tNN\t40\n", "")?;
    /// let words = Tagger::new(model).with_ties(Ties::Within(25)).with_margins(true).worker().tag_words(&["can"])?;
    /// assert_eq!((&*words[0].tag, words[0].margin, &*words[0].others[0].tag), ("MD", Some(20), "NN"));
    /// # Ok::<(), votetag::Error>(())
    /// ```
    pub fn tag_words(&mut self, words: &[impl AsRef<str>]) -> Result<Vec<TaggedWord>> {
        let mut sentence = Sentence::of_forms(words);
        self.tag_sentence(&mut sentence)?;
        Ok(TaggedWord::all_of(&sentence))
    }

    /// As [`Self::tag_words`], with the lemma, both tags and the features, as far as the model has them.
    pub fn analyse(&mut self, words: &[impl AsRef<str>]) -> Result<Vec<TaggedWord>> {
        let mut sentence = Sentence::of_forms(words);
        self.tag_columns(&mut sentence, true)?;
        Ok(TaggedWord::all_of(&sentence))
    }

    /// Splits raw text into sentences and tokens, and tags them.
    ///
    /// ```
    /// let sentences = votetag::Tagger::new(votetag::Model::english()).worker().tag_text("It's late. Go home!")?;
    /// assert_eq!((sentences.len(), &*sentences[0][1].form, &*sentences[0][1].tag), (2, "'s", "VBZ"));
    /// # Ok::<(), votetag::Error>(())
    /// ```
    pub fn tag_text(&mut self, text: &str) -> Result<Vec<Vec<TaggedWord>>> {
        self.words_of_text(text, false)
    }

    /// As [`Self::tag_text`], with the lemma, both tags and the features, as far as the model has them.
    ///
    /// ```
    /// let sentences = votetag::Tagger::new(votetag::Model::english()).worker().analyse_text("Two mice ran.")?;
    /// let mice = &sentences[0][1];
    /// assert_eq!((mice.lemma.as_deref(), mice.upos.as_deref()), (Some("mouse"), Some("NOUN")));
    /// assert_eq!((mice.features().next(), mice.span.clone()), (Some(("Number", "Plur")), Some(4..8)));
    /// # Ok::<(), votetag::Error>(())
    /// ```
    pub fn analyse_text(&mut self, text: &str) -> Result<Vec<Vec<TaggedWord>>> {
        self.words_of_text(text, true)
    }

    fn words_of_text(&mut self, text: &str, all_columns: bool) -> Result<Vec<Vec<TaggedWord>>> {
        let options = ReadOptions { from: Some(Format::Text), ..ReadOptions::default() };
        let (mut sentences, mut locator) = (Vec::new(), Locator::new(text));
        self.read_each(text, &options, |worker, sentence| {
            worker.tag_columns(sentence, all_columns)?;
            sentences.extend(Some(locator.words_of(sentence)).filter(|words| !words.is_empty()));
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
        let write = self.columns.choice.write_options(&WriteOptions::default(), self.choosing.margins);
        let (mut writer, mut out) = (Writer::new(&write), Vec::new());
        let read = ReadOptions { from: Some(format), column: write.column.clone(), ..ReadOptions::default() };
        self.follow_stream(true);
        let tagged = self.read_each(stream, &read, |worker, sentence| {
            worker.tag_to_write(format, write.to, sentence)?;
            writer.write(format, sentence, &mut out)
        });
        self.follow_stream(false);
        tagged?;
        String::from_utf8(out).map_err(|error| Error::new(error.to_string()))
    }

    fn read_each(
        &mut self,
        text: &str,
        read: &ReadOptions,
        mut each: impl FnMut(&mut Self, &mut Sentence) -> Result<()>,
    ) -> Result<()> {
        let read = &ReadOptions { tokenizer: self.tokenizer.clone(), ..read.clone() };
        let (mut source, mut parser) = (Source::new(Input::of_text("<text>", text), read)?, Parser::new(read));
        while let Some(batch) = source.next_batch()? {
            parser.parse(&batch, &mut |sentence| each(self, sentence))?;
        }
        Ok(())
    }

    /// Every vote behind the tagging of one sentence.
    pub fn explain(&mut self, words: &[impl AsRef<str>]) -> Result<Explanation> {
        self.explain_sentence(&mut Sentence::of_forms(words))
    }

    /// Replaces the sentence's readings by the chosen ones.
    pub(crate) fn tag_sentence(&mut self, sentence: &mut Sentence) -> Result<()> {
        self.tag_columns(sentence, false)
    }

    /// The same, for a sentence on its way from one format to another. It gets all columns if they belong there.
    pub(super) fn tag_to_write(&mut self, from: Format, to: Option<Format>, sentence: &mut Sentence) -> Result<()> {
        if sentence.cohorts.is_empty() {
            return self.obey_commands(sentence);
        }
        let all_columns = self.columns.choice.fills(from, to, sentence)?;
        if to.is_some_and(Format::is_untagged) && !self.may_change_tokens {
            return Ok(());
        }
        self.tag_columns(sentence, all_columns)
    }

    /// Starts or ends a stream, in which the grammar's variables last from one sentence to the next.
    pub(super) fn follow_stream(&mut self, follows: bool) {
        self.hybrid.iter_mut().for_each(|hybrid| hybrid.follow_stream(follows));
    }

    /// Shows the grammar a piece of a stream that has no cohorts, but may have commands.
    pub(super) fn obey_commands(&mut self, sentence: &mut Sentence) -> Result<()> {
        if sentence.notation == Notation::Plain { Ok(()) } else { self.removals(sentence).map(drop) }
    }

    /// Gives the sentence the tags of the column that was asked for, and with `all_columns` its annotations too.
    fn tag_columns(&mut self, sentence: &mut Sentence, all_columns: bool) -> Result<()> {
        self.tag_by_model(sentence)?;
        if all_columns || self.columns.choice.is_derived {
            self.columns.annotate(sentence, all_columns)?;
        }
        if self.columns.choice.is_derived {
            self.columns.derive(sentence)?;
        }
        if !all_columns {
            sentence.annotations.clear();
        }
        Ok(())
    }

    /// The tags that it can give a form to which the model gives this one.
    pub(crate) fn tags_for(&mut self, form: &str, tag: &str) -> Result<Vec<String>> {
        if self.columns.choice.is_derived { self.columns.tags_for(form, tag) } else { Ok(vec![tag.to_owned()]) }
    }

    fn tag_by_model(&mut self, sentence: &mut Sentence) -> Result<()> {
        match &mut self.hybrid {
            Some(hybrid) => hybrid.tag(&mut self.voter, sentence, self.choosing),
            None => self.voter.tag(sentence, &[], self.choosing),
        }
    }

    /// Gives the sentence the readings on offer, and says which rule of the grammar would remove each.
    pub(crate) fn removals(&mut self, sentence: &mut Sentence) -> Result<&[Option<RuleId>]> {
        self.hybrid.as_mut().map_or(Ok(&[]), |hybrid| hybrid.removals(&mut self.voter, sentence))
    }

    /// A plain sentence's readings may be replaced by the lexicon's.
    pub(crate) fn explain_sentence(&mut self, sentence: &mut Sentence) -> Result<Explanation> {
        let mut explanation = self.explain_cohorts(sentence, None)?;
        if sentence.notation == Notation::Plain {
            self.columns.explain(&mut explanation)?;
        }
        Ok(explanation)
    }

    /// The same, but only the `wanted` cohorts need have their rules' votes, which are the costly part.
    pub(crate) fn explain_cohorts(&mut self, sentence: &mut Sentence, wanted: Option<&[usize]>) -> Result<Explanation> {
        match &mut self.hybrid {
            Some(hybrid) => hybrid.explain(&mut self.voter, sentence, wanted),
            None => self.voter.explain(sentence, &[], wanted),
        }
    }
}
