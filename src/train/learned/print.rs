//! Writes the fitted features as a rule file.

use std::fmt::Write;

use hashbrown::HashMap;

use super::features::Features;
use super::template::RuleTemplates;
use super::weights::vote;
use crate::voting::features::{Token, is_boundary};
use crate::voting::lexicon::{Lexicon, Offered};
use crate::voting::rule::{Feature, Rule, Test};

/// A weaker rule is not worth its line.
const LEAST_VOTE: i32 = 15;

/// The rules by template, strongest first. Those that say the same are one rule, with the sum of their votes. Those
/// that can change no choice among the readings of `lexicon` are left out.
pub(super) fn rules(
    templates: &RuleTemplates,
    features: &Features<'_>,
    weights: &[f32],
    lexicon: Option<&Lexicon>,
) -> String {
    let mut merged = HashMap::<Rule, (Rule, usize, f32)>::new();
    for feature in features.numbers().filter(|&feature| weights[feature] != 0.0) {
        let (template, rule) = features.rule(feature);
        let plain = with_plain_boundaries(rule.clone());
        // A rule keeps its template's features, since each further pattern of features slows every token.
        let spelt = if readings_tested(&plain) < readings_tested(&rule) { plain.clone() } else { rule };
        merged.entry(plain).or_insert((spelt, template, 0.0)).2 += weights[feature];
    }
    let mut groups = vec![Vec::new(); templates.all.len()];
    for (mut rule, template, weight) in merged.into_values() {
        rule.vote = vote(weight / rule.elements.iter().filter(|element| element.voted).count() as f32);
        if rule.vote != 0 && vote(weight).abs() >= LEAST_VOTE && !lexicon.is_some_and(|lexicon| is_idle(&rule, lexicon))
        {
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

/// Whether a rule treats all paths alike. So it does if it asks a form for a reading that the form lacks, or if the only
/// reading that it tests is that of a form with no other. Training meets such rules since each fold has its own lexicon.
fn is_idle(rule: &Rule, lexicon: &Lexicon) -> bool {
    let tested = Vec::from_iter(rule.elements.iter().filter(|element| element.tests_reading()));
    tested.iter().any(|element| {
        let form = element.tests.iter().filter(|test| test.feature == Feature::Lex).find_map(Test::literals);
        let Some([form]) = form.as_deref() else { return false };
        let Offered { word, analyses, .. } = lexicon.offered(form);
        let passes = |analysis| element.tests.iter().all(|test| test.holds(Token { word: &word, analysis }));
        let passing = analyses.iter().filter(|&analysis| passes(analysis)).count();
        passing == 0 || (passing == analyses.len() && tested.len() == 1)
    })
}

fn readings_tested(rule: &Rule) -> usize {
    rule.elements.iter().filter(|element| element.tests_reading()).count()
}

/// A sentence boundary has its name as its form, shape, class and tag, so `{SHAPE=<BS>}` and `{TAG=<BS>}` say the same.
/// Both become `{LOWER=<BS>}`. A rule that ties other readings keeps its test of the tag, which is cheaper there.
fn with_plain_boundaries(mut rule: Rule) -> Rule {
    let readings = readings_tested(&rule);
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

    fn parse(rule: &str) -> Rule {
        parse_rules(&RuleFile { name: "test".into(), text: rule.into() }, 0).unwrap().remove(0)
    }

    #[test]
    fn a_rule_that_treats_all_paths_alike_is_idle() {
        let model = crate::Model::from_text("can\tMD\t90\ncan\tNN\t10\nthe\tDT\t100\n", "").unwrap();
        for (rule, expected) in [
            ("([LEX=the, TAG=DT]; 9)", true),
            ("({LOWER=to} [LEX=can, TAG=DT]; 9)", true),
            ("([LEX=can, TAG=NN]; 9)", false),
            ("([LEX=the, TAG=DT] [TAG=NN]; 9)", false),
            ("({LEX=the} [TAG=NN]; 9)", false),
        ] {
            assert_eq!(is_idle(&parse(rule), &model.tables().lexicon), expected, "{rule}");
        }
    }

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
            assert_eq!(with_plain_boundaries(parse(written)).to_string(), plain);
        }
    }
}
