//! Warns of tags in rules that the lexicon never offers, which are mostly misspellings.

use hashbrown::HashSet;

use crate::Error;
use crate::voting::features::{Analysis, Token, Word};
use crate::voting::lexicon::Lexicon;
use crate::voting::rule::{Feature, Rule, RuleFile, Value};

const TAG_FEATURES: [Feature; 4] = [Feature::Tag, Feature::Pos, Feature::Reading, Feature::Likely];

/// One warning for each such tag in each file.
pub(super) fn warnings<'a>(
    rules: impl Iterator<Item = &'a Rule>,
    files: &[RuleFile],
    lexicon: &Lexicon,
    others: &[String],
) -> Vec<Error> {
    let word = Word::default();
    let others = Vec::from_iter(others.iter().map(|tags| Analysis::of_tags(tags)));
    let mut offered = HashSet::new();
    for analysis in lexicon.analyses().iter().chain(&others) {
        offered.insert((Feature::Likely, analysis.pos.as_str()));
        for feature in [Feature::Tag, Feature::Pos, Feature::Reading] {
            offered.extend(feature.of_token(Token { word: &word, analysis }, 0).into_iter().map(|tag| (feature, tag)));
        }
    }
    let mut warned = HashSet::new();
    let mut warnings = Vec::new();
    for rule in rules {
        let RuleFile { name, text } = &files[rule.origin.file];
        let tests = rule.elements.iter().flat_map(|element| &element.tests);
        for test in tests.filter(|test| TAG_FEATURES.contains(&test.feature)) {
            for tag in test.values.iter().filter_map(Value::as_literal) {
                if !offered.contains(&(test.feature, tag)) && warned.insert((rule.origin.file, tag)) {
                    let bytes = rule.origin.bytes.clone();
                    let written = &text[bytes.clone()];
                    let is_whole = |&(at, _): &(usize, &str)| {
                        written[..at].ends_with(['=', '|', '"', ' '])
                            && !written[at + tag.len()..].starts_with(char::is_alphanumeric)
                    };
                    let found = written.match_indices(tag).find(is_whole).map(|(at, _)| bytes.start + at);
                    let bytes = found.map_or(bytes, |at| at..at + tag.len());
                    warnings.push(Error::quoting(name, text, bytes, format!("the lexicon never offers the tag {tag}")));
                }
            }
        }
    }
    warnings
}
