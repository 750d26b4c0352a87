//! Proves that no token passes all the tests of an element.

use crate::voting::features::{Analysis, Token, Word, is_boundary};
use crate::voting::lexicon::Lexicon;
use crate::voting::rule::{Feature, Test, Value};

/// Whether every token whose `feature` has this `value` fails the test.
fn refutes(feature: Feature, value: &str, test: &Test) -> bool {
    use Feature::*;
    let (mut word, mut analysis) = (Word::default(), Analysis::default());
    // The test may hold of what lies beyond the value: more letters, or more tags.
    let is_open = match (feature, test.feature) {
        (Lex, Lex | Lower | Prefix | Suffix | Shape) => {
            word.set(value);
            false
        }
        (Lower, Lower | Prefix | Suffix) | (Prefix, Prefix) | (Suffix, Suffix) if !is_boundary(value) => {
            word.lower = value.to_owned();
            feature.is_affix()
        }
        (Class, Class) | (Shape, Shape) | (Likely, Likely) => {
            (word.class, word.shape, word.likely) = (value.to_owned(), value.to_owned(), value.to_owned());
            false
        }
        (Lemma, Lemma) | (Pos, Pos) | (Reading, Reading) => {
            (analysis.lemma, analysis.pos, analysis.tags) = (value.to_owned(), value.to_owned(), value.to_owned());
            false
        }
        (Tag | Reading, Tag) | (Pos, Tag) if feature != Pos || !value.contains('+') => {
            analysis.tags = value.to_owned();
            true
        }
        _ => return false,
    };
    if test.holds(Token { word: &word, analysis: &analysis }) {
        return false;
    }
    let cannot_grow = |wanted: &Value| match (feature, wanted.as_literal()) {
        (Prefix, Some(wanted)) => !wanted.starts_with(value),
        (Suffix, Some(wanted)) => !wanted.ends_with(value),
        // Mapping tags are not part of READING.
        (Reading, Some(wanted)) => !wanted.starts_with('@'),
        _ => false,
    };
    // What a negated test has found stays found, unless an expression looked at the value's open end.
    let stays_found = || {
        let values = test.values.iter().filter(|value| !feature.is_affix() || value.as_literal().is_some());
        !Test { values: values.cloned().collect(), ..*test }.holds(Token { word: &word, analysis: &analysis })
    };
    !is_open || if test.negated { stays_found() } else { test.values.iter().all(cannot_grow) }
}

/// Whether the tests contradict each other.
pub(super) fn clash(tests: &[Test]) -> bool {
    let is_refuted = |test: &Test, value: &Value| {
        tests.iter().any(|other| {
            other.negated && other.feature == test.feature && other.values.contains(value)
                || value.as_literal().is_some_and(|value| other != test && refutes(test.feature, value, other))
        })
    };
    tests.iter().any(|test| !test.negated && test.values.iter().all(|value| is_refuted(test, value)))
}

/// Whether the lexicon offers no reading that passes the tests. What an analyser may offer is another matter, so
/// tests on lemmas are taken to pass.
pub(super) fn is_unoffered(tests: &[Test], lexicon: &Lexicon) -> bool {
    let passes = |token: Token<'_>, is_tried: fn(Feature) -> bool| {
        tests.iter().all(|test| test.feature == Feature::Lemma || !is_tried(test.feature) || test.holds(token))
    };
    if let Some(forms) = tests.iter().filter(|test| test.feature == Feature::Lex).find_map(Test::literals) {
        let mut offered = forms.iter().map(|form| lexicon.offered(form));
        return !offered.any(|word| (0..word.analyses.len()).any(|reading| passes(word.token(reading), |_| true)));
    }
    let word = &Word::default();
    !lexicon.analyses().iter().any(|analysis| passes(Token { word, analysis }, |feature| !feature.is_of_word()))
}
