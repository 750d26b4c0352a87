//! Finds the rules that the templates make on the training lattices, and where each one matches.
//!
//! A *context* is a template with the holes of its word tests filled. A *part* is an element's reading
//! tests with their holes filled. A *feature* is a context with a part for each reading that it tests.

use hashbrown::HashMap;
use smallvec::{SmallVec, smallvec};

use super::graph::{Graph, Node, Shape};
use super::lattices::{Lattices, Position};
use super::template::{Filling, Template, Templates, fillings, hole};
use crate::storage::table::{ListIds, Lists};
use crate::text::sentence::Symbols;
use crate::voting::features::{Analysis, Token, Word};
use crate::voting::rule::{Hole, Rule};

const NONE: u32 = u32::MAX;

/// A context and up to three parts.
type Key = [u32; 4];

pub(super) struct Features<'a> {
    templates: &'a Templates,
    lattices: &'a Lattices,
    values: Symbols,
    /// A template, then values.
    contexts: ListIds<u32>,
    /// How often each context is met.
    counts: Vec<u32>,
    /// A pattern, then values.
    parts: ListIds<u32>,
    /// By analysis and pattern.
    parts_of: Lists<u32>,
    /// The features' numbers start after those that the caller keeps for itself.
    first: usize,
    keys: Vec<Key>,
    numbers: HashMap<Key, u32>,
    /// An arc's features depend on its contexts and its analyses; arcs that agree in those share a factor.
    context_sets: ListIds<u32>,
    factor_numbers: HashMap<Key, u32>,
    pub factors: Lists<u32>,
}

/// By position and then template: a context, or `NONE`.
pub(super) struct Contexts(Vec<u32>);

impl<'a> Features<'a> {
    pub fn new(templates: &'a Templates, lattices: &'a Lattices, first: usize) -> Self {
        let (mut values, mut parts, mut parts_of) = (Symbols::default(), ListIds::default(), Lists::default());
        for analysis in &lattices.analyses {
            for (pattern, tests) in (0..).zip(&templates.patterns) {
                let found = fillings(tests.iter(), Token { word: &Word::default(), analysis }, &mut values);
                parts_of.push(found.iter().map(|filling| parts.intern(&[&[pattern], &filling[..]].concat())));
            }
        }
        let (contexts, counts, keys, numbers, context_sets, factor_numbers, factors) = Default::default();
        Self {
            templates,
            lattices,
            values,
            contexts,
            counts,
            parts,
            parts_of,
            first,
            keys,
            numbers,
            context_sets,
            factor_numbers,
            factors,
        }
    }

    /// One more than the last feature's number.
    pub fn end(&self) -> usize {
        self.first + self.keys.len()
    }

    fn parts_of(&self, analysis: u32, pattern: usize) -> &[u32] {
        self.parts_of.get(analysis * self.templates.patterns.len() as u32 + pattern as u32)
    }

    fn context(&mut self, number: u32, template: &Template, positions: &[Position], at: usize) -> Option<u32> {
        let elements = &template.rule.elements;
        let span = positions.get(at.checked_sub(template.focus)?..)?.get(..elements.len())?;
        let mut key: SmallVec<[u32; 6]> = smallvec![number];
        for (element, position) in elements.iter().zip(span) {
            let word = &self.lattices.words[position.word as usize];
            for test in element.word_tests() {
                match hole(test) {
                    Some(Hole::Any(letters)) => key.push(self.values.intern(test.feature.of_word(word, letters)?)),
                    _ if test.holds(Token { word, analysis: &Analysis::default() }) => {}
                    _ => return None,
                }
            }
        }
        Some(self.contexts.intern(&key))
    }

    /// The first pass over a sentence: finds its contexts, and makes the features of its right readings.
    pub fn meet(&mut self, positions: &[Position]) -> Contexts {
        let mut contexts = Vec::with_capacity(positions.len() * self.templates.all.len());
        for (at, position) in positions.iter().enumerate() {
            for (number, template) in (0..).zip(&self.templates.all) {
                let matters = position.choices.len() > 1 || !template.is_unary();
                let context = matters.then(|| self.context(number, template, positions, at)).flatten();
                contexts.push(context.unwrap_or(NONE));
                let Some(context) = context else { continue };
                self.counts.resize(self.contexts.len(), 0);
                self.counts[context as usize] += 1;
                let right = |back: usize| {
                    let choices = &positions[at.checked_sub(back)?].choices;
                    let is_told = choices.len() == 1 || choices.iter().any(|choice| !choice.right);
                    choices.iter().find(|choice| choice.right && is_told).map(|choice| choice.analysis)
                };
                for key in self.keys_of(template, context, [0, 1, 2].map(|back| right(back).unwrap_or(NONE))) {
                    self.number(key, true);
                }
            }
        }
        Contexts(contexts)
    }

    /// The features of a context on the analyses at its position and the two before.
    fn keys_of(&self, template: &Template, context: u32, analyses: [u32; 3]) -> SmallVec<[Key; 8]> {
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

    fn number(&mut self, key: Key, may_add: bool) -> Option<u32> {
        if !may_add {
            return self.numbers.get(&key).copied();
        }
        Some(*self.numbers.entry(key).or_insert_with(|| {
            self.keys.push(key);
            (self.first + self.keys.len() - 1) as u32
        }))
    }

    /// The second pass: the sentence's graph. A context that is met often gets features for wrong readings too.
    pub fn graph(&mut self, positions: &[Position], contexts: &Contexts, often: u32) -> Graph {
        let templates = self.templates;
        let mut graph = Graph::new(Shape::new(positions, templates.is_second_order()));
        let (mut local, mut of_pattern) = (Vec::<u32>::new(), vec![Vec::new(); templates.patterns.len()]);
        for (at, position) in positions.iter().enumerate() {
            let contexts = &contexts.0[at * templates.all.len()..][..templates.all.len()];
            let met = || templates.all.iter().zip(contexts.iter().copied()).filter(|&(_, context)| context != NONE);
            local.clear();
            of_pattern.iter_mut().for_each(Vec::clear);
            for choice in &position.choices {
                let mut own = SmallVec::<[u32; 16]>::new();
                for (pattern, of_pattern) in of_pattern.iter_mut().enumerate().filter(|_| position.choices.len() > 1) {
                    for &part in self.parts_of(choice.analysis, pattern) {
                        let place = local.iter().position(|&other| other == part).unwrap_or_else(|| {
                            of_pattern.push((part, graph.parts + local.len() as u32));
                            local.push(part);
                            local.len() - 1
                        });
                        own.push(graph.parts + place as u32);
                    }
                }
                graph.parts_of_node.push(own);
                graph.nodes.push(Node { lexical: choice.lexical, right: choice.right });
            }
            graph.parts += local.len() as u32;
            for (template, context) in met().filter(|(template, _)| template.is_unary()) {
                let may_add = self.counts[context as usize] >= often;
                let parts = of_pattern[template.readings[0].1].iter();
                graph
                    .contexts
                    .push(parts.filter_map(|&(part, place)| {
                        Some((self.number([context, part, NONE, NONE], may_add)?, place))
                    }));
            }

            let binding: SmallVec<[_; 8]> = met().filter(|(template, _)| !template.is_unary()).collect();
            let set = self.context_sets.intern(&binding.iter().map(|&(_, context)| context).collect::<Vec<_>>());
            for choices in graph.shape.arcs_at(at) {
                let analysis =
                    |back: usize| choices[back].map_or(NONE, |choice| positions[at - back].choices[choice].analysis);
                let analyses = [0, 1, 2].map(analysis);
                let key = [set, analyses[0], analyses[1], analyses[2]];
                let factor = self.factor_numbers.get(&key).copied().unwrap_or_else(|| {
                    let keys: Vec<_> = binding
                        .iter()
                        .flat_map(|&(template, context)| self.keys_of(template, context, analyses))
                        .collect();
                    let features: Vec<_> = keys.into_iter().filter_map(|key| self.number(key, true)).collect();
                    let factor = self.factors.push(features);
                    self.factor_numbers.insert(key, factor);
                    factor
                });
                graph.factors.push(factor);
            }
        }
        graph.shrink();
        graph
    }

    /// A feature's template, and its rule without a vote.
    pub fn rule(&self, feature: usize) -> (usize, Rule) {
        let key = &self.keys[feature - self.first];
        let context = self.contexts.get(key[0]);
        let of_words = context[1..].iter().map(|&value| self.values.name(value));
        let of_readings = self.reading_values(key).map(|value| self.values.name(value));
        (context[0] as usize, self.templates.all[context[0] as usize].fill(of_words, of_readings))
    }

    pub fn numbers(&self) -> std::ops::Range<usize> {
        self.first..self.end()
    }
}
