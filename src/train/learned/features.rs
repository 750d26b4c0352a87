//! Makes the candidate rules of the templates, and puts them on the sentences' graphs.
//!
//! A *part* is an element's reading tests with their holes filled, such as `[TAG=VB]`. A *feature* is a candidate rule:
//! a [context](super::contexts) with a part for each reading that it tests. It has a number, and later a weight.
//!
//! Take `({LOWER=to} [TAG=VB]; 90)`. Its context, `({LOWER=to} [TAG=?])`, has a *row* that pairs the part `[TAG=VB]`
//! with this feature, and `[TAG=NN]` with another. The graph holds only the context's number, at each token after
//! "to"; the row is searched for the parts of that token's readings whenever the token is scored. A feature that ties
//! two or three readings belongs to an arc, and the arcs that have the same features share a *factor*.

use hashbrown::{HashMap, HashSet};
use smallvec::{SmallVec, smallvec};

use super::contexts::{Context, Finder, Found, NO_CONTEXT};
use super::graph::{Graph, NEXT_POSITION, Scoring};
use super::lattices::{Lattices, Position};
use super::template::{Filling, RuleTemplate, RuleTemplates, fillings, hole};
use crate::storage::table::{ListIds, Lists};
use crate::text::sentence::Symbols;
use crate::voting::features::{Token, Word};
use crate::voting::rule::{Hole, Rule};

const NONE: u32 = u32::MAX;
/// A context that is met so often gets features for readings that were never right in it, too.
const OFTEN: u32 = 20;
/// Two contexts that hold in just the same places, and in so many, are taken to say the same. Only the first is kept.
const ENOUGH_TO_COMPARE: u32 = 10;

/// A context and up to three parts.
type Key = [u32; 4];

pub(super) struct Features<'a> {
    templates: &'a RuleTemplates,
    lattices: &'a Lattices,
    values: Symbols,
    /// Each with the number of its template.
    contexts: Vec<(u32, Context)>,
    /// A pattern, then values.
    parts: ListIds<u32>,
    /// By analysis and pattern.
    parts_of: Lists<u32>,
    /// The features' numbers start after those that the caller keeps for itself.
    first: usize,
    keys: Vec<Key>,
}

impl<'a> Features<'a> {
    pub fn new(templates: &'a RuleTemplates, lattices: &'a Lattices, first: usize) -> Self {
        let (mut values, mut parts, mut parts_of) = (Symbols::default(), ListIds::default(), Lists::default());
        for analysis in &lattices.analyses {
            for (pattern, tests) in (0..).zip(&templates.patterns) {
                let found = fillings(tests.iter(), Token { word: &Word::default(), analysis }, &mut values);
                parts_of.push(found.iter().map(|filling| parts.intern(&[&[pattern], &filling[..]].concat())));
            }
        }
        Self { templates, lattices, values, contexts: Vec::new(), parts, parts_of, first, keys: Vec::new() }
    }

    fn parts_of(&self, analysis: u32, pattern: usize) -> &[u32] {
        self.parts_of.get(analysis * self.templates.patterns.len() as u32 + pattern as u32)
    }

    /// Makes the features, and a graph for each sentence. A context that is met less than `fewest` times gets none.
    pub fn place(&mut self, fewest: u32, step: impl Fn()) -> (Scoring, Vec<Graph>) {
        let (templates, lattices) = (self.templates, self.lattices);
        let (unary, binding): (Vec<_>, Vec<_>) =
            (0..).zip(&templates.all).partition(|(_, template)| template.is_unary());
        let mut graphs: Vec<_> = lattices
            .sentences
            .iter()
            .map(|lattice| Graph::new(lattice, templates.is_second_order(), unary.len()))
            .collect();
        let (mut finder, mut rows, mut places_met) = (Finder::new(lattices), Lists::default(), HashSet::new());
        for (column, &(number, template)) in unary.iter().enumerate() {
            let pattern = template.readings[0].1;
            let is_new = |context: &Context| {
                context.count >= fewest
                    && (context.count < ENOUGH_TO_COMPARE || places_met.insert((pattern, context.places)))
            };
            let contexts = self.keep(number, finder.find(template), is_new);
            self.add_rows(pattern, &contexts, &mut rows);
            let slots =
                graphs.iter_mut().flat_map(|graph| graph.contexts.iter_mut().skip(column).step_by(unary.len() + 1));
            slots.zip(contexts).for_each(|(slot, context)| *slot = context);
            step();
        }
        graphs.iter_mut().for_each(|graph| graph.keep_contexts(|context| context != NO_CONTEXT));
        debug_assert!(self.contexts.len() < NEXT_POSITION as usize);

        let first_on_arcs = self.first + self.keys.len();
        let columns = binding.iter().map(|&(number, template)| {
            step();
            (template, self.keep(number, finder.find(template), |context| context.count >= fewest))
        });
        let columns: Vec<_> = columns.collect();
        let factors = self.add_factors(&columns, &mut graphs);
        let patterns: HashSet<_> = unary.iter().map(|(_, template)| template.readings[0].1).collect();
        let patterns: Vec<_> = (0..templates.patterns.len()).filter(|pattern| patterns.contains(pattern)).collect();
        let mut parts_of = Lists::default();
        for analysis in 0..lattices.analyses.len() as u32 {
            parts_of.push(patterns.iter().flat_map(|&pattern| self.parts_of(analysis, pattern)).copied());
        }
        let features = self.first + self.keys.len();
        (Scoring { parts: self.parts.len(), parts_of, rows, factors, first_on_arcs, features }, graphs)
    }

    /// Numbers the contexts that are `wanted`, and returns those numbers by position.
    fn keep(&mut self, template: u32, found: Found, mut wanted: impl FnMut(&Context) -> bool) -> Vec<u32> {
        let Found { contexts, mut at_positions } = found;
        let number = |context: Context| {
            if !wanted(&context) {
                return NO_CONTEXT;
            }
            self.contexts.push((template, context));
            self.contexts.len() as u32 - 1
        };
        let numbers: Vec<_> = contexts.into_iter().map(number).collect();
        at_positions.iter_mut().filter(|own| **own != NO_CONTEXT).for_each(|own| *own = numbers[*own as usize]);
        at_positions
    }

    fn add(&mut self, key: Key) -> u32 {
        self.keys.push(key);
        (self.first + self.keys.len() - 1) as u32
    }

    /// Adds the rows of one template's contexts, which are given for each position that has a choice.
    fn add_rows(&mut self, pattern: usize, contexts: &[u32], rows: &mut Lists<(u32, u32)>) {
        let mut pairs = HashSet::new();
        let ambiguous = self.lattices.positions().filter(|position| position.is_ambiguous());
        for (position, &context) in ambiguous.zip(contexts).filter(|(_, context)| **context != NO_CONTEXT) {
            let is_often = self.contexts[context as usize].1.count >= OFTEN;
            let is_told = position.choices.iter().any(|choice| !choice.right);
            for choice in position.choices.iter().filter(|choice| is_told && (choice.right || is_often)) {
                pairs.extend(self.parts_of(choice.analysis, pattern).iter().map(|&part| (context, part)));
            }
        }
        let mut pairs = Vec::from_iter(pairs);
        pairs.sort_unstable();
        let mut rest = &pairs[..];
        for context in rows.len() as u32..self.contexts.len() as u32 {
            let own;
            (own, rest) = rest.split_at(rest.iter().take_while(|pair| pair.0 == context).count());
            rows.push(own.iter().map(|&(_, part)| (part, self.add([context, part, NONE, NONE]))));
        }
    }

    /// Gives each arc its factor, and returns the features of each factor. `columns` hold, for each template that ties
    /// readings, its context at every position.
    fn add_factors(&mut self, columns: &[(&RuleTemplate, Vec<u32>)], graphs: &mut [Graph]) -> Lists<u32> {
        let (mut factors, mut context_sets) = (Lists::default(), ListIds::default());
        let (mut factor_numbers, mut feature_numbers) = (HashMap::new(), HashMap::new());
        let mut passed = 0;
        for (lattice, graph) in self.lattices.sentences.iter().zip(graphs) {
            let positions: &[Position] = &lattice.positions;
            for at in 0..positions.len() {
                let contexts: SmallVec<[u32; 8]> = columns.iter().map(|(_, contexts)| contexts[passed + at]).collect();
                let set = context_sets.intern(&contexts);
                for choices in graph.shape.arcs_at(at) {
                    let analysis = |back: usize| {
                        choices[back].map_or(NONE, |choice| positions[at - back].choices[choice].analysis)
                    };
                    let analyses = [0, 1, 2].map(analysis);
                    graph.factors.push(*factor_numbers.entry((set, analyses)).or_insert_with(|| {
                        let met = columns.iter().zip(&contexts).filter(|(_, context)| **context != NO_CONTEXT);
                        let keys = met.flat_map(|((template, _), &context)| self.keys_of(template, context, analyses));
                        let keys: Vec<_> = keys.collect();
                        factors.push(
                            keys.into_iter().map(|key| *feature_numbers.entry(key).or_insert_with(|| self.add(key))),
                        )
                    }));
                }
            }
            graph.factors.shrink_to_fit();
            passed += positions.len();
        }
        factors
    }

    /// The features of a context on the analyses at its position and the two before.
    fn keys_of(&self, template: &RuleTemplate, context: u32, analyses: [u32; 3]) -> SmallVec<[Key; 8]> {
        let mut keys: SmallVec<[Key; 8]> = smallvec![[context, NONE, NONE, NONE]];
        for (slot, &(back, pattern)) in (1..).zip(&template.readings) {
            let parts = if analyses[back] == NONE { &[] } else { self.parts_of(analyses[back], pattern) };
            let with = |mut key: Key, &part| {
                key[slot] = part;
                key
            };
            keys = keys.iter().flat_map(|&key| parts.iter().map(move |part| with(key, part))).collect();
        }
        if template.agrees {
            keys.retain(|key| {
                let tests = template.readings.iter().flat_map(|&(_, pattern)| &self.templates.patterns[pattern]);
                let holes = tests.filter_map(hole).zip(self.reading_values(key));
                let same: Filling = holes.filter(|&(hole, _)| hole == Hole::Same).map(|(_, value)| value).collect();
                same.iter().all(|&value| value == same[0])
            });
        }
        keys
    }

    fn reading_values(&self, key: &Key) -> impl Iterator<Item = u32> {
        key[1..].iter().take_while(|&&part| part != NONE).flat_map(|&part| &self.parts.get(part)[1..]).copied()
    }

    /// A feature's template, and its rule without a vote.
    pub fn rule(&self, feature: usize) -> (usize, Rule) {
        let key = &self.keys[feature - self.first];
        let (number, context) = &self.contexts[key[0] as usize];
        let template = &self.templates.all[*number as usize];
        let of_readings = self.reading_values(key).map(|value| self.values.name(value));
        (*number as usize, template.fill(context.values(template, self.lattices).into_iter(), of_readings))
    }

    pub fn numbers(&self) -> std::ops::Range<usize> {
        self.first..self.first + self.keys.len()
    }
}
