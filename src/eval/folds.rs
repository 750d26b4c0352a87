//! Cuts a corpus into the folds of a cross-validation.

use std::ops::Range;

use crate::text::alignment::Answered;
use crate::{Error, Result};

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
