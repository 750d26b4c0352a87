//! Cuts the corpus into the windows that the grammar will see.

use std::collections::BTreeMap;

use super::corpus::{Cohort, Corpus, Mask};
use super::patterns::{Pattern, PatternId, Patterns};
use super::shape::{MOST_REACH, members};
use crate::cg::grammar::Syntax;
use crate::text::alignment::Answered;
use crate::text::sentence::Notation;
use crate::workbench::cg::record::Record;
use crate::workbench::spelling::escaped;

/// CG-3 ends a window that has so many cohorts.
const HARD_LIMIT: usize = 500;

/// The marks that mostly end the corpus's sentences, spelt as in a grammar.
fn sentence_ends(corpus: &[Answered]) -> Vec<String> {
    // How often a mark ends a sentence, less how often it does not. The full stop always counts.
    let mut balance = BTreeMap::from([(".", i64::MAX / 2)]);
    for Answered { sentence, .. } in corpus {
        for at in (0..sentence.cohorts.len()).filter(|&at| !sentence.form(at).contains(char::is_alphanumeric)) {
            *balance.entry(sentence.form(at)).or_default() += if at + 1 == sentence.cohorts.len() { 1 } else { -1 };
        }
    }
    balance.into_iter().filter(|&(_, ends)| ends > 0).map(|(form, _)| escaped(&format!("\"<{form}>\""))).collect()
}

fn mask(readings: impl Iterator<Item = usize>) -> Mask {
    readings.filter(|&at| at < Mask::BITS as usize).fold(0, |mask, at| mask | 1 << at)
}

/// Builds the learner's view of `corpus`, without the readings that a `base` grammar has removed, and fills `patterns`
/// with the sets that its readings suggest. Also gives the members of DELIMITERS for a new grammar.
pub(super) fn lay_out(
    corpus: &[Answered],
    base: Option<(&Syntax, &[Record])>,
    patterns: &mut Patterns,
) -> (Corpus, String) {
    let ends = sentence_ends(corpus);
    let declared = base.and_then(|(syntax, _)| members(syntax, syntax.declarations.delimiters?, patterns));
    let members = declared.unwrap_or_else(|| ends.iter().map(|form| vec![patterns.tag(form)]).collect());
    let delimiters = patterns.all.len() as PatternId;
    patterns.all.push(Pattern { members, is_deep: false, written: None });

    let left_to_right = base.is_some_and(|(syntax, _)| syntax.declarations.left_to_right);
    let mut offers = Vec::new();
    for (index, Answered { sentence, answers }) in corpus.iter().enumerate() {
        let main_is_first = left_to_right || sentence.notation != Notation::Apertium;
        for (at, answer) in answers.iter().enumerate() {
            let add = |text| patterns.add_reading(sentence.form(at), text, sentence.notation, main_is_first);
            let (types, first) =
                (Vec::from_iter(sentence.reading_texts(at).map(add)), sentence.cohorts[at].readings.start as usize);
            let alive = (0..types.len())
                .filter(|reading| base.is_none_or(|(_, records)| records[index].removers[first + reading].is_none()));
            offers.push((mask(alive), mask(answer.right.iter().map(|&reading| reading as usize)), types));
        }
    }
    let start = patterns.add_window_start();
    let mut matches = patterns.finish();
    let ends_window = Vec::from_iter(matches.iter().map(|patterns| patterns.contains(&delimiters)));
    matches.iter_mut().for_each(|patterns| patterns.retain(|&pattern| pattern != delimiters));

    let gap = || std::iter::repeat_n(Cohort::default(), MOST_REACH as usize);
    let (mut cohorts, mut length) = (Vec::new(), 0);
    for (alive, right, types) in offers {
        if length == 0 {
            cohorts.extend(gap().chain([Cohort::new([&matches[start][..]].into_iter(), 1, 0)]));
        }
        cohorts.push(Cohort::new(types.iter().map(|&number| &matches[number][..]), alive, right));
        length = if types.iter().any(|&number| ends_window[number]) { 0 } else { (length + 1) % HARD_LIMIT };
    }
    cohorts.extend(gap());
    (Corpus::new(cohorts, patterns.all.len()), ends.join(" "))
}
