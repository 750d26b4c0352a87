//! Puts the written rules' votes on the training graphs, so that the learned rules fit around them.

use super::graph::{Count, Graph};
use super::lattices::{Lattices, Position};
use crate::voting::rule::{Repeat, Rule};

/// Adds the matches of `rule` as `feature`. An arc sees two or three readings; where a match depends on
/// readings before those, the right ones stand in.
pub(super) fn add_matches(graph: &mut Graph, lattices: &Lattices, positions: &[Position], rule: &Rule, feature: u32) {
    let passes = |position: &Position, choice| {
        let token = lattices.token(position, choice);
        rule.elements.iter().rev().fold(0u64, |bits, element| bits << 1 | u64::from(element.matches(token)))
    };
    let may_match = |element: &crate::voting::rule::Element| {
        let blank = crate::voting::features::Analysis::default();
        let mut words = positions.iter().map(|position| &lattices.words[position.word as usize]);
        element.repeat.may_skip()
            || words.any(|word| {
                element.word_tests().all(|test| test.holds(crate::voting::features::Token { word, analysis: &blank }))
            })
    };
    if !rule.elements.iter().all(may_match) {
        return;
    }
    // By position and choice: the elements that it passes.
    let passed: Vec<Vec<u64>> = positions
        .iter()
        .map(|position| (0..position.choices.len()).map(|choice| passes(position, choice)).collect())
        .collect();
    let any: Vec<u64> = passed.iter().map(|choices| choices.iter().fold(0, |any, bits| any | bits)).collect();
    let right = |at: usize| positions[at].choices.iter().position(|choice| choice.right).unwrap_or(0);
    let repeats = rule.elements.iter().map(|element| element.repeat);
    let first_places = Repeat::skip(repeats.clone(), 1);
    let advance = |places, bits: u64| Repeat::advance(repeats.clone(), places, |element| bits >> element & 1 == 1);
    let is_matched = |places: u64| places >> rule.elements.len() == 1;
    let ignores_readings =
        |element: &&crate::voting::rule::Element| element.repeat == Repeat::Once && !element.tests_reading();
    let tail = rule.elements.iter().rev().take_while(ignores_readings).count();
    let first_arc =
        |at: usize| (0..at).map(|before| graph.shape.sizes(before).iter().product::<usize>()).sum::<usize>();

    let mut found = Vec::new();
    for start in 0..positions.len() {
        let mut places = first_places;
        for end in start + 1..=positions.len() {
            places = advance(places, any[end - 1]);
            if places == 0 {
                break;
            }
            if !is_matched(places) || end - start <= tail || passed[start..end].iter().all(|choices| choices.len() == 1)
            {
                continue;
            }
            let (last, times) = (end - 1 - tail, rule.voters().among(1, (end - start) as i64) as f32);
            for (place, choices) in (first_arc(last) as u32..).zip(graph.shape.arcs_at(last)) {
                let choice =
                    |at: usize| choices.get(last.wrapping_sub(at)).copied().flatten().unwrap_or_else(|| right(at));
                if is_matched((start..end).fold(first_places, |places, at| advance(places, passed[at][choice(at)]))) {
                    found.push(Count { place, feature, times });
                }
            }
        }
    }
    graph.on_arcs.append(&mut found);
}
