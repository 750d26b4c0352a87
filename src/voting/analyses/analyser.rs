//! One thread's buffers and caches for a model's second layer.

use std::sync::Arc;

use hashbrown::HashMap;

use super::dictionary::AnalysisId;
use super::layer::Layer;
use super::spelling::Columns;
use crate::Result;
use crate::text::format::Column;
use crate::text::sentence::{Annotation, Notation, Sentence, Span};
use crate::voting::explain::{ExplainedLemma, Explanation, RuleVote};
use crate::voting::features::{Word, as_word};
use crate::voting::lemmas::Proposal;
use crate::voting::model::LEMMA_RULES;
use crate::voting::voter::Voter;
use crate::voting::word_types::{Key, WordTypeId};

/// A thread forgets the words that it has met when their lemmas grow past this, or when its voter is full.
const MOST_LEMMA_BYTES: usize = 2 << 20;

/// What stands before an analysis to make it a reading of the CG notation: an empty lemma.
const NO_LEMMA: &str = "\"\" ";

#[derive(Debug)]
pub(crate) struct Analyser {
    layer: Arc<Layer>,
    /// It knows the word types that are in `cache`, so the two are renewed together.
    voter: Voter,
    cache: Cache,
    explainer: Option<Voter>,
    /// Words with their analyses as readings. Its text always starts with all the analyses, and `readings` says where
    /// each is, so that offering one copies nothing.
    sentence: Sentence,
    readings: Vec<Span>,
    /// For each word of the current sentence: what it is offered, and which of that is chosen.
    offered: Vec<Offered>,
    chosen: Vec<usize>,
    word: Word,
}

/// What a form with a tag is offered.
#[derive(Debug, Clone, Copy)]
struct Offered {
    /// Which of the cache's offers are its own.
    offers: Span,
    word_type: WordTypeId,
}

#[derive(Debug, Default)]
struct Cache {
    /// By form and tag.
    offered: HashMap<[Key; 2], Offered>,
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
        let mut sentence = Sentence { notation: Notation::Cg, line: 1, ..Sentence::default() };
        let readings = layer.dictionary.readings().map(|it| sentence.store(&format!("{NO_LEMMA}{it}"))).collect();
        sentence.source_len = sentence.text.len();
        let (cache, explainer, offered, chosen, word) = Default::default();
        let voter = Voter::for_notation(&layer.votes, Notation::Cg);
        Self { voter, layer, sentence, readings, cache, explainer, offered, chosen, word }
    }

    /// Gives each word of a tagged sentence its [`Annotation`]; with its lemma, if that is wanted.
    pub fn annotate(&mut self, tagged: &mut Sentence, with_lemmas: bool) -> Result<()> {
        self.offer((0..tagged.cohorts.len()).map(|cohort| (tagged.form(cohort), tag_of(tagged, cohort))));
        let types = self.offered.iter().map(|offered| offered.word_type);
        self.voter.choose_among(types, &mut self.chosen).map_err(|error| error.at_line(tagged.line))?;
        let with_lemmas = with_lemmas && self.layer.dictionary.has_lemmas();
        tagged.annotations.clear();
        for cohort in 0..tagged.cohorts.len() {
            let (lemma, unknown);
            let columns = match self.offered[cohort].offers.range().nth(self.chosen[cohort]) {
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
        self.offer([(form, tag)].into_iter());
        let offers = self.offered[0].offers;
        let offered = self.cache.offers[offers.range()].iter().map(|&id| self.layer.dictionary.columns(id).clone());
        if offers.range().is_empty() { vec![self.columns_of_unknown(tag)] } else { offered.collect() }
    }

    /// The votes behind the analyses and lemmas of words with these forms and tags.
    pub fn explain<'a>(&mut self, words: impl Iterator<Item = (&'a str, &'a str)>) -> Result<Explanation> {
        let words = Vec::from_iter(words);
        self.offer(words.iter().copied());
        let offers = Vec::from_iter(self.offered.iter().map(|offered| offered.offers));
        self.spell_out(words.iter().map(|word| word.0).zip(offers.iter().copied()));
        let explainer = self.explainer.get_or_insert_with(|| Voter::new(&self.layer.votes));
        let mut explanation = explainer.explain(&self.sentence, &[], None)?;
        for reading in explanation.tokens.iter_mut().flat_map(|token| &mut token.readings) {
            reading.reading = reading.reading.trim_start_matches(NO_LEMMA).to_owned();
        }
        let has_lemmas = self.layer.dictionary.has_lemmas();
        for (token, offers) in explanation.tokens[1..].iter_mut().zip(&offers).filter(|_| has_lemmas) {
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

    /// Empties the caches if they are full. What has been offered before then means nothing.
    fn make_room(&mut self) {
        if self.voter.is_full() || self.cache.lemma_text.len() > MOST_LEMMA_BYTES {
            (self.voter, self.cache) = (Voter::for_notation(&self.layer.votes, Notation::Cg), Cache::default());
        }
    }

    /// Fills `self.offered` for words with these forms and tags.
    fn offer<'a>(&mut self, words: impl Iterator<Item = (&'a str, &'a str)>) {
        self.make_room();
        self.offered.clear();
        for (form, tag) in words {
            let key = [form, tag].map(|text| Key::of(text.as_bytes()));
            let offered = self.cache.offered.get(&key).copied().unwrap_or_else(|| self.work_out(key, form, tag));
            self.offered.push(offered);
        }
    }

    #[cold]
    fn work_out(&mut self, key: [Key; 2], form: &str, tag: &str) -> Offered {
        let Self { layer, cache, word, .. } = self;
        let start = cache.offers.len();
        word.set(as_word(form));
        layer.dictionary.offer(word, tag, &layer.votes.tables().lexicon, &mut cache.offers);
        cache.lemmas.resize(cache.offers.len(), None);
        let offers = Span::new(start..cache.offers.len());
        self.spell_out([(form, offers)].into_iter());
        let offered = Offered { offers, word_type: self.voter.word_type(&self.sentence, 0) };
        self.cache.offered.insert(key, offered);
        offered
    }

    /// Fills `self.sentence` with these forms and their offers.
    fn spell_out<'a>(&mut self, words: impl Iterator<Item = (&'a str, Span)>) {
        self.sentence.text.truncate(self.sentence.source_len);
        self.sentence.cohorts.clear();
        self.sentence.readings.clear();
        for (form, offers) in words {
            let form = self.sentence.store(form);
            self.sentence.push_cohort(form, form);
            for &analysis in &self.cache.offers[offers.range()] {
                self.sentence.push_reading(self.readings[analysis as usize]);
            }
        }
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

#[cfg(all(test, feature = "english"))]
mod tests {
    use super::*;
    use crate::voting::model::Model;

    /// An explanation looks each word up by its text and its readings, where annotating keeps its type.
    #[test]
    fn annotating_chooses_what_an_explanation_does() {
        let words = "we/PRP It/PRP they/PRP had/VBD were/VBD left/VBN glorped/VBD to/TO go/VB that/WDT by/IN x/NEW";
        let words = Vec::from_iter(words.split(' ').filter_map(|word| word.split_once('/')));
        let mut analyser = Analyser::new(Layer::of(&Model::english()).unwrap().unwrap().into());
        let mut random = fastrand::Rng::with_seed(13);
        for _ in 0..60 {
            let own = Vec::from_iter((0..random.usize(1..8)).map(|_| words[random.usize(..words.len())]));
            let mut sentence = Sentence::of_forms(own.iter().map(|word| word.0));
            sentence.offer(|sentence, cohort| sentence.offer_reading(own[cohort].1));
            analyser.annotate(&mut sentence, false).unwrap();
            let explanation = analyser.explain(own.iter().copied()).unwrap();
            for (cohort, token) in (0..own.len()).zip(&explanation.tokens[1..]).filter(|(at, _)| own[*at].1 != "NEW") {
                let Columns { upos, xpos, feats } =
                    Columns::parse(&token.readings[0].reading, &Column::Xpos).filled([true; 3]);
                assert_eq!(sentence.columns(cohort)[1..], [Some(&*upos), Some(&*xpos), Some(&*feats)], "{own:?}");
            }
        }
    }
}
