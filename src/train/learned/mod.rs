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
use graph::Count;
use lattices::Lattices;
use template::RuleTemplates;
use weights::{Given, LEXICAL, SCALE, vote};

use super::corpus::Rivals;
use super::silver::TrainingText;
use super::{Corpus, Removals, Training};
use crate::Result;
use crate::voting::lexicon::{Entry, Guessing, count_entries};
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
    // A grammar rule's weight is one that all share, and its own difference from that.
    let (removals, any_removal) = (training.grammar_for(Hybrid::Soft).map(|soft| soft.removals()), given.len());
    given.push(Given { value: -0.5, is_fixed: false });
    let first_removal = given.len();
    let first_learned = first_removal + removals.as_ref().map_or(0, Removals::rule_count);

    bar.set_message("matching");
    let mut features = Features::new(&templates, &lattices, first_learned);
    let a_template = 2 * sentences / templates.all.len().max(1);
    let (scoring, mut graphs) = features.place(schedule.fewest_meetings, || bar.inc(a_template as u64));
    for (feature, rule) in (first_written as u32..).zip(&written) {
        written::add_rule(&mut graphs, &lattices, rule, feature);
    }
    for (graph, lattice) in graphs.iter_mut().zip(&lattices.sentences) {
        for (place, choice) in (0..).zip(lattice.positions.iter().flat_map(|position| &position.choices)) {
            let own = choice.removed_by.filter(|_| removals.is_some()).map(|rule| first_removal as u32 + rule);
            let features = own.into_iter().flat_map(|own| [any_removal as u32, own]);
            graph.on_nodes.extend(features.map(|feature| Count { place, feature, times: 1.0 }));
        }
    }

    bar.set_message("fitting");
    let weights = fit::fit(graphs, scoring, &given, features.numbers(), schedule, || bar.inc(1));
    // However little the lexicon told in training, it must count for something with the words that it lists.
    estimator.guessing.log_votes = Some(vote(weights[LEXICAL as usize]).clamp(5, 1000));
    let entries = estimator.entries(counted)?;
    let fitted = written.iter().zip(&weights[first_written..]).filter(|_| training.fit_written);
    let written = written::with_votes(&training.written, fitted.map(|(rule, &weight)| (rule, vote(weight))));
    let against = |own: f32| vote(weights[any_removal] + own);
    let grammar_votes =
        removals.map(|removals| removals.votes(against(0.0), |rule| against(weights[first_removal + rule])));
    let rules = print::rules(&templates, &features, &weights);
    Ok(Learned { guessing: estimator.guessing, entries, rules, written, grammar_votes })
}
