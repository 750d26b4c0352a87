//! Composes rules into as few stages as the state budget allows.

use super::alphabet::{Alphabet, AlphabetBuilder, Classifier};
use super::bounds::Bounds;
use super::counter::Counter;
use super::stage::Stage;
use super::tables::Cascade;
use crate::storage::table::Lists;
use crate::voting::features::Word;
use crate::voting::lexicon::Lexicon;
use crate::voting::rule::Rule;

/// The most states in one stage, unless the user says otherwise. Trigrams over the Penn Treebank's tags take under 2,500,
/// and a stage at this budget holds 25 MB of arcs at most.
pub(crate) const DEFAULT_STATE_BUDGET: usize = 50_000;
/// A stage may have this many arcs for each state of the budget, and never needs fewer than the least.
const ARCS_PER_STATE: usize = 64;
const LEAST_ARC_BUDGET: usize = 1 << 16;
/// After so many failed compositions, the rules that remain are composed on demand. Each failure costs a whole
/// budget's work, so this bounds the time of compiling.
const MOST_FAILURES: usize = 24;
/// Each optional element doubles a rule's branches in the trie, so past this many the rule runs on counters.
const MOST_OPTIONAL: usize = 6;

/// Rules over predicates, parted by how they run.
#[derive(Default)]
struct Parted {
    bounded: Vec<Counter>,
    counted: Vec<Counter>,
}

impl Parted {
    fn add(&mut self, rules: &[&Rule], alphabet: &mut AlphabetBuilder) {
        for rule in rules {
            let elements = rule.elements.iter().map(|element| (alphabet.predicate(element), element.repeat)).collect();
            let optional = rule.elements.iter().filter(|element| element.repeat.may_skip()).count();
            let part =
                if rule.is_starred() || optional > MOST_OPTIONAL { &mut self.counted } else { &mut self.bounded };
            part.push(Counter { elements, vote: rule.vote, voted: rule.voters() });
        }
    }
}

impl Cascade {
    /// This cascade with further rules of any kind, at once: they get a stage of their own, composed on demand. It runs
    /// several times slower than a cascade that was compiled whole.
    pub fn extended(&self, rules: &[&Rule]) -> Self {
        let (mut alphabet, mut added) = (AlphabetBuilder::extending(&self.alphabet), Parted::default());
        added.add(rules, &mut alphabet);
        // The known symbols stay as they are. A token that passes a new predicate has a new symbol.
        Self {
            alphabet: alphabet.finish(),
            symbols: self.symbols.clone(),
            labels: self.labels.clone(),
            stages: self.stages.iter().cloned().chain([Stage::on_demand(&added.bounded)]).collect(),
            counters: [&self.counters[..], &added.counted].concat(),
            bounds: Bounds::default(),
        }
    }

    /// Compiles the rules of each file. Rules that do not fit one stage are halved until they do: between files if
    /// possible, since one file's rules are alike and share their states.
    pub fn compile(files: &[Vec<&Rule>], lexicon: &Lexicon, state_budget: usize) -> Self {
        let (mut alphabet, mut parted, mut file_ends) = (AlphabetBuilder::default(), Parted::default(), Vec::new());
        for rules in files {
            parted.add(rules, &mut alphabet);
            file_ends.push(parted.bounded.len());
        }
        let (alphabet, Parted { bounded, counted: counters }) = (alphabet.finish(), parted);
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
        let cascade = Self { alphabet, symbols, labels, stages, counters, bounds: Bounds::default() };
        Self { bounds: Bounds::new(cascade.table()).unwrap_or_default(), ..cascade }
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
            if classifier.symbol(alphabet, word_class, tags[tag]).index() == labels.len() {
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
