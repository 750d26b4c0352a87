//! Puts the written rules' votes on the training graphs, so that the learned rules fit around them.

use super::graph::{Count, Graph};
use super::lattices::{Lattices, Position};
use crate::voting::features::{Analysis, Token, Word};
use crate::voting::rule::{Element, Repeat, Rule, RuleFile};

/// Adds the matches of `rule` to every graph, as `feature`.
pub(super) fn add_rule(graphs: &mut [Graph], lattices: &Lattices, rule: &Rule, feature: u32) {
    // The elements, as bits, whose word tests or whose reading tests a token passes.
    let passes = |of_word: bool, token: Token<'_>| {
        let holds = |element: &Element| {
            element.tests.iter().all(|test| test.feature.is_of_word() != of_word || test.holds(token))
        };
        rule.elements.iter().rev().fold(0u64, |bits, element| bits << 1 | u64::from(holds(element)))
    };
    let (word, analysis) = (&Word::default(), &Analysis::default());
    let by_word: Vec<_> = lattices.words.iter().map(|word| passes(true, Token { word, analysis })).collect();
    let by_analysis: Vec<_> =
        lattices.analyses.iter().map(|analysis| passes(false, Token { word, analysis })).collect();
    for (graph, lattice) in graphs.iter_mut().zip(&lattices.sentences) {
        let positions = &lattice.positions;
        let passed = |at: usize, choice: usize| {
            by_word[positions[at].word as usize] & by_analysis[positions[at].choices[choice].analysis as usize]
        };
        add_matches(graph, positions, passed, rule, feature);
    }
}

/// `passed` gives the elements that a choice at a position passes. An arc sees two or three readings; where a match
/// depends on readings before those, the right ones stand in.
fn add_matches(
    graph: &mut Graph,
    positions: &[Position],
    passed: impl Fn(usize, usize) -> u64,
    rule: &Rule,
    feature: u32,
) {
    let by_any_choice = |at: usize| (0..positions[at].choices.len()).fold(0, |any, choice| any | passed(at, choice));
    let any: Vec<u64> = (0..positions.len()).map(by_any_choice).collect();
    let right = |at: usize| positions[at].choices.iter().position(|choice| choice.right).unwrap_or(0);
    let repeats = rule.elements.iter().map(|element| element.repeat);
    let first_places = Repeat::skip(repeats.clone(), 1);
    let advance = |places, bits: u64| Repeat::advance(repeats.clone(), places, |element| bits >> element & 1 == 1);
    let is_matched = |places: u64| places >> rule.elements.len() == 1;
    let ignores_readings = |element: &&Element| element.repeat == Repeat::Once && !element.tests_reading();
    let tail = rule.elements.iter().rev().take_while(ignores_readings).count();
    let first_arc =
        |at: usize| (0..at).map(|before| graph.shape.sizes(before).iter().product::<usize>()).sum::<usize>();

    let mut found = Vec::new();
    for start in (0..positions.len()).filter(|&start| any[start] & first_places != 0) {
        let mut places = first_places;
        for end in start + 1..=positions.len() {
            places = advance(places, any[end - 1]);
            if places == 0 {
                break;
            }
            if !is_matched(places) || end - start <= tail || !positions[start..end].iter().any(Position::is_ambiguous) {
                continue;
            }
            let (last, times) = (end - 1 - tail, rule.voters().among(1, (end - start) as i64) as f32);
            for (place, choices) in (first_arc(last) as u32..).zip(graph.shape.arcs_at(last)) {
                let choice =
                    |at: usize| choices.get(last.wrapping_sub(at)).copied().flatten().unwrap_or_else(|| right(at));
                if is_matched((start..end).fold(first_places, |places, at| advance(places, passed(at, choice(at))))) {
                    found.push(Count { place, feature, times });
                }
            }
        }
    }
    graph.on_arcs.append(&mut found);
}

/// The files with new votes in place of the old, and all else as it was.
pub(super) fn with_votes<'a>(
    files: &[RuleFile],
    votes: impl DoubleEndedIterator<Item = (&'a Rule, i32)>,
) -> Vec<RuleFile> {
    let mut files = files.to_vec();
    for (rule, vote) in votes.rev() {
        files[rule.origin.file].text.replace_range(rule.origin.vote.clone(), &vote.to_string());
    }
    files
}
