//! Cuts a corpus into the folds of a cross-validation.

use std::ops::Range;

use hashbrown::HashMap;

use crate::text::alignment::Answered;
use crate::{Error, Result};

/// Short sentences recur in any text, so folds may share so many percent of their tokens without a warning.
const MOST_SHARED_PERCENT: usize = 2;

/// Cuts the sentences into `count` consecutive parts of about as many tokens each. Shuffling would put a document's
/// words on both sides, and flatter the model.
pub(crate) fn folds(input: &[Answered], count: usize) -> Result<Vec<Range<usize>>> {
    if count < 2 {
        return Err(Error::usage("a cross-validation needs at least 2 folds"));
    }
    if count > input.len() {
        return Err(Error::usage(format!("{count} folds need as many sentences, but there are {}", input.len())));
    }
    // How many tokens come before each sentence, and last their total.
    let mut ends = vec![0];
    input.iter().for_each(|answered| ends.push(ends[ends.len() - 1] + answered.answers.len()));
    let mut start = 0;
    let fold = |number: usize| {
        let even = ends.partition_point(|&end| end * count < ends[input.len()] * number);
        // Each fold gets at least one sentence, and leaves one for each fold after it.
        let end = even.clamp(start + 1, input.len() - (count - number));
        std::mem::replace(&mut start, end)..end
    };
    Ok((1..=count).map(fold).collect())
}

/// A warning if sentences of one fold are in another too, so that models are tested on what they were trained on.
pub(crate) fn shared_sentences(input: &[Answered], folds: &[Range<usize>]) -> Option<Error> {
    let forms = |at: usize| Vec::from_iter((0..input[at].answers.len()).map(|cohort| input[at].sentence.form(cohort)));
    // By its forms, the first fold that has a sentence, and whether another has it too.
    let mut seen = HashMap::new();
    for (number, fold) in folds.iter().enumerate() {
        for at in fold.clone() {
            let (first, is_shared) = seen.entry(forms(at)).or_insert((number, false));
            *is_shared |= *first != number;
        }
    }
    let shared = Vec::from_iter((0..input.len()).filter(|&at| seen[&forms(at)].1).map(|at| &input[at]));
    let all: usize = input.iter().map(|answered| answered.answers.len()).sum();
    let percent = 100 * shared.iter().map(|answered| answered.answers.len()).sum::<usize>() / all.max(1);
    let first_line = shared.first().filter(|_| percent >= MOST_SHARED_PERCENT)?.sentence.line;
    Some(Error::new(format!(
        "the folds share sentences: {} of them, with {percent}% of the tokens, are repeated in another fold (the first \
         near line {first_line}), so the scores are too high; remove the duplicates",
        shared.len()
    )))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::text::sentence::Sentence;

    #[test]
    fn folds_are_even_and_never_empty() {
        let cut = |lengths: &[usize], count| {
            let sentence =
                |&length| Answered { sentence: Sentence::default(), answers: vec![Default::default(); length] };
            folds(&Vec::from_iter(lengths.iter().map(sentence)), count).ok()
        };
        assert_eq!(cut(&[2, 2, 2, 6], 2), Some(vec![0..3, 3..4]));
        assert_eq!(cut(&[1, 1, 90], 3), Some(vec![0..1, 1..2, 2..3]));
        assert_eq!(cut(&[90, 1, 1], 3), Some(vec![0..1, 1..2, 2..3]));
        assert_eq!(cut(&[1], 2), None);
    }
}
