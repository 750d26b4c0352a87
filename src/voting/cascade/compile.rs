//! Composes rules into as few stages as the state budget allows.

use std::collections::BTreeMap;

use super::runner::Table;
use super::{Alphabet, Cascade, Classifier, Counter, Leads, Stage};
use crate::storage::table::Lists;
use crate::voting::features::Word;
use crate::voting::lexicon::Lexicon;
use crate::voting::rule::{ConditionsBuilder, Rule};

/// The most states in one stage, unless the user says otherwise.
pub(crate) const DEFAULT_STATE_BUDGET: usize = 50_000;
/// A stage may have this many arcs for each state of the budget, and never needs fewer than the least.
const ARCS_PER_STATE: usize = 64;
const LEAST_ARC_BUDGET: usize = 1 << 16;
/// After so many failed compositions, the rules that remain are composed on demand.
const MOST_FAILURES: usize = 24;
/// Spelling out more optional elements than this would cost more than counting.
const MOST_OPTIONAL: usize = 6;

impl Cascade {
    /// `files` are the rules of each file. They are parted by file first, since one file's rules are alike.
    pub fn compile(files: &[Vec<&Rule>], lexicon: &Lexicon, state_budget: usize) -> Self {
        Self::compile_counting(files, &[], lexicon, state_budget)
    }

    /// For each of the `spare` rules, by number: the cascade of `rules` and that one's opposite.
    pub fn cancelling(
        rules: Vec<&Rule>,
        spare: &[&Rule],
        lexicon: &Lexicon,
        state_budget: usize,
    ) -> impl Fn(usize) -> Self + use<> {
        let mut cascade = Self::compile_counting(&[rules], spare, lexicon, state_budget);
        let spare = cascade.counters.split_off(cascade.counters.len() - spare.len());
        move |rule| {
            let mut cascade = cascade.clone();
            cascade.counters.push(Counter { vote: -spare[rule].vote, ..spare[rule].clone() });
            cascade
        }
    }

    /// The `counted` rules become the last counters, whether or not they could be composed.
    fn compile_counting(files: &[Vec<&Rule>], counted: &[&Rule], lexicon: &Lexicon, state_budget: usize) -> Self {
        let (mut words, mut readings) = (ConditionsBuilder::default(), ConditionsBuilder::default());
        let mut predicates = BTreeMap::new();
        let (mut bounded, mut counters, mut file_ends) = (Vec::new(), Vec::new(), Vec::new());
        let mut counter_of = |rule: &Rule| {
            let elements = rule.elements.iter().map(|element| {
                let pair = (words.intern(element.word_tests()), readings.intern(element.reading_tests()));
                let fresh = predicates.len() as u32;
                (*predicates.entry(pair).or_insert(fresh), element.repeat)
            });
            Counter { elements: elements.collect(), vote: rule.vote, voters: rule.voters() }
        };
        for rules in files {
            for rule in rules {
                let counter = counter_of(rule);
                let optional = rule.elements.iter().filter(|element| element.repeat.may_skip()).count();
                if rule.is_starred() || optional > MOST_OPTIONAL { &mut counters } else { &mut bounded }.push(counter);
            }
            file_ends.push(bounded.len());
        }
        counters.extend(counted.iter().copied().map(counter_of));
        let of_word = |word| predicates.range((word, 0)..(word + 1, 0)).map(|(&(_, reading), &id)| [reading, id]);
        let predicates = (0..words.all.len() as u32).map(of_word).collect();
        let alphabet = Alphabet { words: words.finish(), readings: readings.finish(), predicates };
        let (symbols, labels) = known_symbols(&alphabet, lexicon);

        let most_arcs = state_budget.saturating_mul(ARCS_PER_STATE).max(LEAST_ARC_BUDGET);
        let (mut stages, mut failures, mut uncomposed) = (Vec::new(), 0, Vec::new());
        let mut waiting = vec![(0, bounded.len())];
        while let Some((start, end)) = waiting.pop() {
            let rules = &bounded[start..end];
            if failures > MOST_FAILURES {
                uncomposed.extend_from_slice(rules);
            } else if let Some(stage) = Stage::compose(rules, &symbols, state_budget.max(1), most_arcs) {
                stages.push(stage);
            } else if rules.len() <= 1 {
                failures += 1;
                uncomposed.extend_from_slice(rules);
            } else {
                failures += 1;
                let half = (start + end) / 2;
                let inner = file_ends.iter().copied().filter(|&at| start < at && at < end);
                let middle = inner.min_by_key(|at| at.abs_diff(half)).unwrap_or(half);
                waiting.extend([(middle, end), (start, middle)]);
            }
        }
        if !uncomposed.is_empty() {
            stages.push(Stage::on_demand(&uncomposed));
        }
        let cascade = Self { alphabet, symbols, labels, stages, counters, leads: Leads::default() };
        let Table { arcs, symbols } = cascade.table();
        Self { leads: Leads::new(arcs, symbols).unwrap_or_default(), ..cascade }
    }
}

/// The symbols of every tag on an ordinary word and of every listed word, each with a label.
fn known_symbols(alphabet: &Alphabet, lexicon: &Lexicon) -> (Lists<u32>, Lists<u8>) {
    let mut classifier = Classifier::default();
    let mut labels = Lists::default();
    let tags: Vec<_> = lexicon.analyses().iter().map(|analysis| classifier.reading_class(alphabet, analysis)).collect();
    let mut meet = |word: &Word, offered: &mut dyn Iterator<Item = usize>| {
        let word_class = classifier.word_class(alphabet, word);
        for tag in offered {
            if classifier.symbol(alphabet, word_class, tags[tag]) as usize == labels.len() {
                let slash = if word.form.is_empty() { "" } else { "/" };
                labels.push([&word.form, slash, &lexicon.analyses()[tag].tags].concat().into_bytes());
            }
        }
    };
    let mut word = Word::default();
    meet(&word, &mut (0..tags.len()));
    if (0..alphabet.words.len() as u32).any(|condition| !alphabet.words.get(condition).is_empty()) {
        let mut offers = Vec::new();
        for form in lexicon.forms() {
            word.set(&form);
            lexicon.look_up(&mut word, &mut offers);
            meet(&word, &mut offers.iter().map(|offer| offer.tag as usize));
        }
    }
    (classifier.symbols.into_lists(), labels)
}
