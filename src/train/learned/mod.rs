//! Learned votes: weights fitted over the tagger's own lattice, then rounded to ordinary rules.

mod expectation;
mod features;
mod fit;
mod graph;
mod lattices;
mod template;
mod written;

use std::fmt::Write;

use features::Features;
use fit::{Given, LEXICAL, Schedule};
use graph::Count;
use lattices::Lattices;
use template::Templates;

use super::corpus::Rivals;
use super::{Corpus, Removals, Training};
use crate::Result;
use crate::voting::lexicon::Guessing;
use crate::voting::model::{GrammarVotes, Hybrid, TEMPLATES};
use crate::voting::rule::{Feature, MOST_VOTE, Rule, RuleFile, parse_rules};

/// The votes for one unit of log-odds: a lead of 100 makes a path e times as likely.
const SCALE: f32 = 100.0;
/// With more tags than this, trigrams of them are too sparse to learn and too many to compose.
const MOST_TAGS_FOR_TRIGRAMS: usize = 120;
/// A context that is met so often gets rules for readings that were never right in it, too.
const OFTEN: u32 = 20;
/// Weaker rules are dropped.
const LEAST_VOTE: i32 = 15;

pub(super) struct Learned {
    pub guessing: Guessing,
    pub rules: String,
    pub written: Vec<RuleFile>,
    pub grammar_votes: Option<GrammarVotes>,
}

impl Corpus {
    fn has_large_tag_set(&self) -> bool {
        let tags: hashbrown::HashSet<_> = self.tokens().map(|(_, tags)| tags).collect();
        tags.len() > MOST_TAGS_FOR_TRIGRAMS || self.has_many_tags_a_reading()
    }

    fn guessing(&self) -> Guessing {
        let (least_share, most_readings) = if self.has_large_tag_set() { (0.002, 32) } else { (0.005, 8) };
        Guessing { rare: 20, least_share, most_readings, log_votes: Some(SCALE as i32) }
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
    let mut templates = Templates::parse(&training.templates.clone().unwrap_or_else(|| corpus.default_templates()))?;
    if corpus.rivals == Rivals::UnseenAnalyser {
        // These would have other values in use than in training.
        templates.all.retain(|template| !template.tests(&[Feature::Class, Feature::Likely, Feature::Lemma]));
    }
    let written = training.written.iter().enumerate().map(|(index, file)| parse_rules(file, index));
    let written: Vec<Rule> = written.collect::<Result<Vec<_>>>()?.concat();
    let (schedule, mut guessing) = (Schedule::for_corpus(corpus.tokens().count()), corpus.guessing());

    let bar = training.bar(corpus.lessons.len() * (schedule.epochs + 6));
    bar.set_message("reading");
    let lattices = Lattices::new(training, corpus, guessing, || bar.inc(1))?;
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
    let contexts: Vec<_> =
        lattices.sentences.iter().map(|positions| features.meet(positions)).inspect(|_| bar.inc(2)).collect();
    let mut graphs = Vec::new();
    for (positions, contexts) in lattices.sentences.iter().zip(contexts) {
        let mut graph = features.graph(positions, &contexts, OFTEN);
        for (feature, rule) in (first_written as u32..).zip(&written) {
            written::add_matches(&mut graph, &lattices, positions, rule, feature);
        }
        for (place, choice) in (0..).zip(positions.iter().flat_map(|position| &position.choices)) {
            let own = choice.removed_by.filter(|_| removals.is_some()).map(|rule| first_removal as u32 + rule);
            let features = own.into_iter().flat_map(|own| [any_removal as u32, own]);
            graph.on_nodes.extend(features.map(|feature| Count { place, feature, times: 1.0 }));
        }
        graphs.push(graph);
        bar.inc(3);
    }

    bar.set_message("fitting");
    let weights = fit::fit(&graphs, &features.factors, features.end(), &given, schedule, || bar.inc(1));
    // However little the lexicon told in training, it must count for something with the words that it lists.
    guessing.log_votes = Some(vote(weights[LEXICAL as usize]).clamp(5, 1000));
    let fitted = written.iter().zip(&weights[first_written..]).filter(|_| training.fit_written);
    let written = with_votes(&training.written, fitted.map(|(rule, &weight)| (rule, vote(weight))));
    let against = |own: f32| vote(weights[any_removal] + own);
    let grammar_votes =
        removals.map(|removals| removals.votes(against(0.0), |rule| against(weights[first_removal + rule])));
    Ok(Learned { guessing, rules: print(&templates, &features, &weights), written, grammar_votes })
}

fn vote(weight: f32) -> i32 {
    ((weight * SCALE).round() as i32).clamp(-MOST_VOTE, MOST_VOTE)
}

/// The rules by template, strongest first.
fn print(templates: &Templates, features: &Features<'_>, weights: &[f32]) -> String {
    let mut groups = vec![Vec::new(); templates.all.len()];
    for feature in features.numbers().filter(|&feature| vote(weights[feature]).abs() >= LEAST_VOTE) {
        let (template, mut rule) = features.rule(feature);
        rule.vote = vote(weights[feature] / rule.elements.iter().filter(|element| element.voted).count() as f32);
        groups[template].push((-rule.vote.abs(), rule.to_string()));
    }
    let mut text = String::from(concat!(
        "# Written by `votetag train`. Keep your own rules in another .votes file.\n",
        "# Rules are grouped by template, strongest first. A lead of 100 votes is one unit of log-odds.\n",
    ));
    for (template, mut rules) in templates.all.iter().zip(groups).filter(|(_, rules)| !rules.is_empty()) {
        rules.sort_unstable();
        let _ = writeln!(text, "\n# {}: {} rules", template.text(), rules.len());
        text.extend(rules.iter().flat_map(|(_, rule)| [rule, "\n"]));
    }
    text
}

/// The files with new votes in place of the old, and all else as it was.
fn with_votes<'a>(files: &[RuleFile], votes: impl DoubleEndedIterator<Item = (&'a Rule, i32)>) -> Vec<RuleFile> {
    let mut files = files.to_vec();
    for (rule, vote) in votes.rev() {
        files[rule.origin.file].text.replace_range(rule.origin.vote.clone(), &vote.to_string());
    }
    files
}
