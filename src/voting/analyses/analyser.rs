//! One thread's buffers and caches for a model's second layer.

use std::sync::Arc;

use super::dictionary::AnalysisId;
use super::layer::Layer;
use super::spelling::Columns;
use crate::Result;
use crate::text::format::Column;
use crate::text::sentence::{Annotation, Notation, Sentence, Span, Symbols};
use crate::voting::explain::{ExplainedLemma, Explanation, RuleVote};
use crate::voting::features::{Word, as_word};
use crate::voting::lemmas::Proposal;
use crate::voting::model::LEMMA_RULES;
use crate::voting::voter::{Choosing, Voter};

/// A thread forgets the words that it has met when their text grows past this.
const MOST_CACHED_BYTES: usize = 2 << 20;

/// What stands before an analysis to make it a reading of the CG notation: an empty lemma.
const NO_LEMMA: &str = "\"\" ";

#[derive(Debug)]
pub(crate) struct Analyser {
    layer: Arc<Layer>,
    voter: Voter,
    /// The current sentence with its words' analyses as readings. Its text always starts with all the analyses, and
    /// `readings` says where each is, so that offering one copies nothing.
    sentence: Sentence,
    readings: Vec<Span>,
    cache: Cache,
    /// For each word of the current sentence, which of the cache's offers are its own.
    offers: Vec<Span>,
    key: String,
    word: Word,
}

/// What each form with each tag is offered.
#[derive(Debug, Default)]
struct Cache {
    /// A tag, a tab and a form.
    keys: Symbols,
    /// By key: which of `offers` are its own.
    of_key: Vec<Span>,
    offers: Vec<AnalysisId>,
    /// By offer: where its lemma is in `lemma_text`, once it has been chosen.
    lemmas: Vec<Option<Span>>,
    lemma_text: String,
}

fn tag_of(sentence: &Sentence, cohort: usize) -> &str {
    sentence.reading_texts(cohort).next().unwrap_or_default()
}

impl Analyser {
    pub fn new(layer: Arc<Layer>) -> Self {
        let mut sentence = Sentence { notation: Notation::Cg, ..Sentence::default() };
        let readings = layer.dictionary.readings().map(|it| sentence.store(&format!("{NO_LEMMA}{it}"))).collect();
        sentence.source_len = sentence.text.len();
        let (cache, offers, key, word) = Default::default();
        Self { voter: Voter::new(&layer.votes), layer, sentence, readings, cache, offers, key, word }
    }

    /// Gives each word of a tagged sentence its [`Annotation`]; with its lemma, if that is wanted.
    pub fn annotate(&mut self, tagged: &mut Sentence, with_lemmas: bool) -> Result<()> {
        self.offer(tagged.line, (0..tagged.cohorts.len()).map(|cohort| (tagged.form(cohort), tag_of(tagged, cohort))));
        if self.offers.iter().any(|offers| offers.range().len() > 1) {
            self.voter.tag(&mut self.sentence, &[], Choosing::default())?;
        }
        let with_lemmas = with_lemmas && self.layer.dictionary.has_lemmas();
        tagged.annotations.clear();
        for cohort in 0..tagged.cohorts.len() {
            let chosen = self.sentence.readings_of(cohort).first().map(|reading| reading.text);
            let is_chosen = |&offer: &usize| Some(self.readings[self.cache.offers[offer] as usize]) == chosen;
            let (lemma, unknown);
            let columns = match self.offers[cohort].range().find(is_chosen) {
                Some(offer) => {
                    lemma = with_lemmas.then(|| self.lemma(tagged.form(cohort), offer));
                    self.layer.dictionary.columns(self.cache.offers[offer])
                }
                // The first layer has a tag that this one lacks.
                None => {
                    lemma = None;
                    unknown = self.columns_of_unknown(tag_of(tagged, cohort));
                    &unknown
                }
            };
            let lemma = match lemma {
                Some(lemma) => tagged.store(&self.cache.lemma_text[lemma.range()]),
                None if with_lemmas => tagged.cohorts[cohort].form,
                None => Span::default(),
            };
            let [upos, xpos, feats] = [&columns.upos, &columns.xpos, &columns.feats].map(|column| tagged.store(column));
            tagged.annotations.push(Annotation { lemma, upos, xpos, feats });
        }
        Ok(())
    }

    /// The analyses that a form with this tag is offered, the likeliest first.
    pub fn analyses(&mut self, form: &str, tag: &str) -> Vec<Columns> {
        let offers = self.look_up(form, tag);
        let offered = self.cache.offers[offers.range()].iter().map(|&id| self.layer.dictionary.columns(id).clone());
        if offers.range().is_empty() { vec![self.columns_of_unknown(tag)] } else { offered.collect() }
    }

    /// The votes behind the analyses and lemmas of words with these forms and tags.
    pub fn explain<'a>(&mut self, words: impl Iterator<Item = (&'a str, &'a str)>) -> Result<Explanation> {
        self.offer(1, words);
        let mut explanation = self.voter.explain(&self.sentence, &[], None)?;
        for reading in explanation.tokens.iter_mut().flat_map(|token| &mut token.readings) {
            reading.reading = reading.reading.trim_start_matches(NO_LEMMA).to_owned();
        }
        let has_lemmas = self.layer.dictionary.has_lemmas();
        for (token, offers) in explanation.tokens[1..].iter_mut().zip(&self.offers).filter(|_| has_lemmas) {
            let Some(offer) = offers.range().nth(token.readings[0].offered_as) else { continue };
            let (word, analysis) = (Word::new(&token.form), self.cache.offers[offer]);
            let is_listed = self.layer.dictionary.lemma(&word, analysis).is_some();
            let Proposal { lemma, rules } = find_lemma(&self.layer, &word, analysis);
            let vote = |&number: &u32| {
                let rule = &self.layer.lemma_rules.rules[number as usize];
                let text = format!("{} {} -> {}", rule.tag, rule.form, rule.lemma);
                RuleVote { file: LEMMA_RULES.into(), line: rule.line, rule: text, vote: rule.vote.into() }
            };
            let mut votes = Vec::from_iter(rules.iter().map(vote));
            votes.sort_by_key(|vote| -vote.vote.abs());
            token.lemma = Some(ExplainedLemma { lemma, is_listed, votes });
        }
        Ok(explanation)
    }

    fn columns_of_unknown(&self, tag: &str) -> Columns {
        Columns::of_tag(tag, self.first_column()).filled(self.layer.dictionary.known_columns)
    }

    fn first_column(&self) -> &Column {
        &self.layer.votes.tables().settings.column
    }

    /// Fills `self.sentence` and `self.offers` for words with these forms and tags.
    fn offer<'a>(&mut self, line: usize, words: impl Iterator<Item = (&'a str, &'a str)>) {
        if self.cache.keys.text_len() + self.cache.lemma_text.len() > MOST_CACHED_BYTES {
            self.cache = Cache::default();
        }
        self.sentence.text.truncate(self.sentence.source_len);
        self.sentence.cohorts.clear();
        self.sentence.readings.clear();
        self.sentence.line = line;
        self.offers.clear();
        for (form, tag) in words {
            let (offers, form) = (self.look_up(form, tag), self.sentence.store(form));
            self.offers.push(offers);
            self.sentence.push_cohort(form, form);
            for &analysis in &self.cache.offers[offers.range()] {
                self.sentence.push_reading(self.readings[analysis as usize]);
            }
        }
    }

    fn look_up(&mut self, form: &str, tag: &str) -> Span {
        let Self { layer, cache, key, word, .. } = self;
        key.clear();
        key.extend([tag, "\t", form]);
        if let Some(known) = cache.keys.get(key) {
            return cache.of_key[known as usize];
        }
        let start = cache.offers.len();
        word.set(as_word(form));
        layer.dictionary.offer(word, tag, &layer.votes.tables().lexicon, &mut cache.offers);
        cache.lemmas.resize(cache.offers.len(), None);
        cache.keys.insert(key);
        cache.of_key.push(Span::new(start..cache.offers.len()));
        Span::new(start..cache.offers.len())
    }

    /// Where the lemma of an offer is in the cache.
    fn lemma(&mut self, form: &str, offer: usize) -> Span {
        let Cache { offers, lemmas, lemma_text, .. } = &mut self.cache;
        *lemmas[offer].get_or_insert_with(|| {
            self.word.set(form);
            let start = lemma_text.len();
            lemma_text.push_str(&find_lemma(&self.layer, &self.word, offers[offer]).lemma);
            Span::new(start..lemma_text.len())
        })
    }
}

/// The listed lemma, with no rules; or else the one that the rules vote for.
fn find_lemma(Layer { dictionary, lemma_rules, .. }: &Layer, word: &Word, analysis: AnalysisId) -> Proposal {
    if let Some(lemma) = dictionary.lemma(word, analysis) {
        return Proposal { lemma: lemma.to_owned(), ..Proposal::default() };
    }
    let known = |lemma: &str| dictionary.knows(lemma, analysis, &word.form);
    lemma_rules.best(lemma_rules.proposals(&word.form, dictionary.reading(analysis), known))
}
