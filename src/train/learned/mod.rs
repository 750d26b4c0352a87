//! Learned votes: weights fitted over the tagger's own lattice, then rounded to ordinary rules.
//!
//! Take the sentence "to/TO book/VB". [`lattices`] offers "book" both `NN` and `VB`. [`features`] fills each template
//! with what it meets there, which makes candidates such as `({LOWER=to} [TAG=VB])`. [`descent`] finds how much of the
//! weight of all paths goes through `VB`, say 40%, and moves each candidate that holds on it toward the missing 60%.
//! [`fit`] repeats that over the corpus, and drops the candidates that do the least. A weight of 0.9 is at last
//! printed as the vote 90.

mod contexts;
mod descent;
mod entries;
mod expectation;
mod features;
mod fit;
mod graph;
mod lattices;
mod print;
mod template;
mod weights;
mod written;

use entries::Estimator;
use features::Features;
use fit::Schedule;
use lattices::Lattices;
use template::RuleTemplates;
use weights::{Given, LEXICAL, SCALE, vote};

use super::corpus::Rivals;
use super::removals::Record;
use super::silver::TrainingText;
use super::trust::Trust;
use super::{Corpus, Training};
use crate::Result;
use crate::voting::lexicon::{Entry, Guessing, Lexicon, count_entries};
use crate::voting::model::{GrammarVotes, Hybrid, TEMPLATES};
use crate::voting::rule::{Feature, Rule, RuleFile, parse_rules};

/// With more tags than this, trigrams of them are too sparse to learn and too many to compose.
const MOST_TAGS_FOR_TRIGRAMS: usize = 120;

pub(super) struct Learned {
    pub guessing: Guessing,
    pub entries: Vec<Entry>,
    pub rules: String,
    pub written: Vec<RuleFile>,
    pub grammar_votes: Option<GrammarVotes>,
}

impl Corpus {
    fn has_large_tag_set(&self) -> bool {
        let tags: hashbrown::HashSet<_> = self.tokens().map(|(_, tags)| tags).collect();
        tags.len() > MOST_TAGS_FOR_TRIGRAMS || self.has_many_tags_a_reading()
    }

    /// The templates that suit this kind of reading.
    pub(super) fn default_templates(&self) -> RuleFile {
        let own = match self.rivals {
            Rivals::Lexicon if self.has_large_tag_set() => include_str!("../templates/many-tags.txt"),
            Rivals::Lexicon => include_str!("../templates/one-tag.txt"),
            Rivals::Analyser | Rivals::UnseenAnalyser => include_str!("../templates/analysed.txt"),
        };
        RuleFile { name: TEMPLATES.into(), text: [include_str!("../templates/heading.txt"), own].join("\n") }
    }
}

pub(super) fn learn(training: &Training, corpus: &Corpus) -> Result<Learned> {
    let templates = training.templates.clone().unwrap_or_else(|| corpus.default_templates());
    let mut templates = RuleTemplates::parse(&templates)?;
    if corpus.rivals == Rivals::UnseenAnalyser {
        // These would have other values in use than in training.
        templates.all.retain(|template| !template.tests(&[Feature::Class, Feature::Likely, Feature::Lemma]));
    }
    let written = training.written.iter().enumerate().map(|(index, file)| parse_rules(file, index));
    let written: Vec<Rule> = written.collect::<Result<Vec<_>>>()?.concat();
    let text = TrainingText::new(corpus, training.silver.as_deref());
    let schedule = Schedule::for_corpus(text.tokens().count(), training.max_rules);

    // The bar counts sentences. Reading one takes about as long as two passes over it, and so does matching.
    let sentences = text.gold.len() + text.silver.len();
    let bar = training.bar(sentences * (schedule.passes() + 4));
    bar.set_message("lexicon");
    let counted = count_entries(text.tokens().chain(training.further_tokens()));
    let predictions = training.vectors.as_ref().map(|file| file.predict(&counted)).transpose()?;
    let mut estimator = Estimator::new(corpus.has_large_tag_set(), predictions.as_ref());
    let lattices = Lattices::new(training, &text, estimator, || bar.inc(2))?;

    let mut given = vec![Given { value: 0.5, is_fixed: false }];
    let first_written = given.len();
    given.extend(written.iter().map(|rule| Given { value: rule.vote as f32 / SCALE, is_fixed: !training.fit_written }));
    let first_learned = given.len();

    bar.set_message("matching");
    let mut features = Features::new(&templates, &lattices, first_learned);
    let a_template = 2 * sentences / templates.all.len().max(1);
    let (scoring, mut graphs) = features.place(schedule.fewest_meetings, || bar.inc(a_template as u64));
    for (feature, rule) in (first_written as u32..).zip(&written) {
        written::add_rule(&mut graphs, &lattices, rule, feature);
    }

    bar.set_message("fitting");
    let weights = fit::fit(graphs, scoring, &given, features.numbers(), schedule, || bar.inc(1));
    // However little the lexicon told in training, it must count for something with the words that it lists.
    estimator.guessing.log_votes = Some(vote(weights[LEXICAL as usize]).clamp(5, 1000));
    let entries = estimator.entries(counted)?;
    let fitted = written.iter().zip(&weights[first_written..]).filter(|_| training.fit_written);
    let written = written::with_votes(&training.written, fitted.map(|(rule, &weight)| (rule, vote(weight))));
    let grammar_votes = training.grammar_for(Hybrid::Soft).map(|soft| {
        let (removals, records) = (soft.removals(), lattices.records());
        let trust = Trust::new(records.all, corpus.tokens().count());
        removals.votes(trust.vote(Record::default()), |rule| trust.vote(records.of(rule)))
    });
    // An analyser may offer a word any reading.
    let lexicon = (corpus.rivals == Rivals::Lexicon).then(|| Lexicon::new(&entries, estimator.guessing)).transpose()?;
    let rules = print::rules(&templates, &features, &weights, lexicon.as_ref());
    Ok(Learned { guessing: estimator.guessing, entries, rules, written, grammar_votes })
}
