//! Writes the fitted features as a rule file.

use std::fmt::Write;

use hashbrown::HashMap;

use super::features::Features;
use super::template::RuleTemplates;
use super::weights::vote;
use crate::voting::features::is_boundary;
use crate::voting::rule::{Feature, Rule, Test};

/// A weaker rule is not worth its line.
const LEAST_VOTE: i32 = 5;

/// The rules by template, strongest first. Those that say the same are one rule, with the sum of their votes.
pub(super) fn rules(templates: &RuleTemplates, features: &Features<'_>, weights: &[f32]) -> String {
    let mut merged = HashMap::<Rule, (usize, f32)>::new();
    for feature in features.numbers().filter(|&feature| weights[feature] != 0.0) {
        let (template, rule) = features.rule(feature);
        merged.entry(with_plain_boundaries(rule)).or_insert((template, 0.0)).1 += weights[feature];
    }
    let mut groups = vec![Vec::new(); templates.all.len()];
    for (mut rule, (template, weight)) in merged {
        rule.vote = vote(weight / rule.elements.iter().filter(|element| element.voted).count() as f32);
        if rule.vote != 0 && vote(weight).abs() >= LEAST_VOTE {
            groups[template].push((-rule.vote.abs(), rule.to_string()));
        }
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

/// A sentence boundary has its name as its form, shape, class and tag, so `{SHAPE=<BS>}` and `{TAG=<BS>}` say the same.
/// Both become `{LOWER=<BS>}`. A rule that ties other readings keeps its test of the tag, which is cheaper there.
fn with_plain_boundaries(mut rule: Rule) -> Rule {
    let readings = rule.elements.iter().filter(|element| element.tests_reading()).count();
    let mut others = readings;
    for element in &mut rule.elements {
        let name = element.tests.iter().find_map(|test| match test.literals()?[..] {
            [name] if is_boundary(name) && !test.feature.is_affix() => Some(name.to_owned()),
            _ => None,
        });
        let Some(name) = name.filter(|_| !element.tests_reading() || (readings == 2 && others == 2)) else { continue };
        others -= usize::from(element.tests_reading());
        element.tests = vec![Test::literal(Feature::Lower, &name)];
    }
    // `({TAG=NN} [TAG=<ES>])` votes on the boundary, but a path gains the same if the noun takes the vote.
    let is_unvoted = |rule: &Rule| rule.elements.iter().all(|element| !(element.voted && element.tests_reading()));
    if others < readings && is_unvoted(&rule) {
        rule.elements.iter_mut().for_each(|element| element.voted = element.tests_reading());
    }
    rule
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::voting::rule::{RuleFile, parse_rules};

    #[test]
    fn each_way_to_name_a_boundary_gives_one_rule() {
        for (written, plain) in [
            ("({SHAPE=<BS>} [TAG=VB]; 9)", "({LOWER=<BS>} [TAG=VB]; 9)"),
            ("({CLASS=<BS>} [TAG=VB]; 9)", "({LOWER=<BS>} [TAG=VB]; 9)"),
            ("({TAG=<BS>} [TAG=VB]; 9)", "({LOWER=<BS>} [TAG=VB]; 9)"),
            ("({TAG=NN} [TAG=<ES>]; 9)", "([TAG=NN] {LOWER=<ES>}; 9)"),
            ("({TAG=<BS>} {TAG=DT} [TAG=NN]; 9)", "({TAG=<BS>} {TAG=DT} [TAG=NN]; 9)"),
            ("({LOWER!=<BS>} [TAG=VB]; 9)", "({LOWER!=<BS>} [TAG=VB]; 9)"),
        ] {
            let rule = parse_rules(&RuleFile { name: "test".into(), text: written.into() }, 0).unwrap().remove(0);
            assert_eq!(with_plain_boundaries(rule).to_string(), plain);
        }
    }
}
