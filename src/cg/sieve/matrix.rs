//! From each cohort's rows of features to each feature's mask of cohorts, with vector instructions.

use multiversion::multiversion;

use crate::cg::bits::LANES;
use crate::cg::matcher::Store;
use crate::cg::window::Cohort;

/// Fills `rows` with the features that some reading of a cohort has, and then with those of them that another lacks.
/// Those that are not `watched` are left out.
#[multiversion(targets("x86_64+avx2"))]
pub(super) fn summarize(store: &Store, cohort: &Cohort, watched: &[u64], rows: &mut [u64]) {
    let (any, split) = rows.split_at_mut(rows.len() / 2);
    let (any, split) = (any.as_chunks_mut::<LANES>().0, split.as_chunks_mut::<LANES>().0);
    let (watched_any, watched_split) = watched.as_chunks::<LANES>().0.split_at(any.len());
    let row = |line| store.row(line).as_chunks::<LANES>().0;
    let both = |one: [u64; LANES], other: [u64; LANES]| std::array::from_fn(|lane| one[lane] & other[lane]);
    let either = |one: [u64; LANES], other: [u64; LANES]| std::array::from_fn(|lane| one[lane] | other[lane]);
    let (first, others) = cohort.readings.split_first().map_or((None, &[][..]), |(first, rest)| (Some(first), rest));
    // Until the end, `split` holds what all the readings have.
    if let Some(first) = first {
        for ((any, all), &words) in any.iter_mut().zip(&mut *split).zip(row(first.line)) {
            (*any, *all) = (words, words);
        }
    } else {
        any.fill([0; LANES]);
        split.fill([0; LANES]);
    }
    for reading in others {
        for ((any, all), &words) in any.iter_mut().zip(&mut *split).zip(row(reading.line)) {
            (*any, *all) = (either(*any, words), both(*all, words));
        }
    }
    if let Some(line) = cohort.static_tags {
        any.iter_mut().zip(row(line)).for_each(|(any, &words)| *any = either(*any, words));
    }
    for (((any, all), &used_any), &used_split) in any.iter_mut().zip(split).zip(watched_any).zip(watched_split) {
        (*any, *all) = (both(*any, used_any), both(both(*any, all.map(|word| !word)), used_split));
    }
}

/// Transposes up to 64 `rows` of `width` words, a column of words at a time: bit `b` of word `w` of row `r` becomes bit
/// `r` of word `w` of row `b` of `out`, which has 64 rows. `present` gets the bits that any row has.
#[multiversion(targets("x86_64+avx2"))]
pub(super) fn transpose(rows: &[u64], width: usize, out: &mut [u64], present: &mut [u64]) {
    for row in rows.chunks_exact(width) {
        present.iter_mut().zip(row).for_each(|(present, word)| *present |= word);
    }
    let filled = (rows.len() / width).next_power_of_two();
    out[..rows.len()].copy_from_slice(rows);
    out[rows.len()..filled * width].fill(0);
    for step in [1, 2, 4, 8, 16, 32] {
        let low = u64::MAX / ((1 << step) + 1);
        for block in out[..filled.max(2 * step) * width].chunks_exact_mut(2 * step * width) {
            let (upper, lower) = block.split_at_mut(step * width);
            if step < filled {
                for (one, other) in upper.iter_mut().zip(lower) {
                    let swapped = (*one >> step ^ *other) & low;
                    (*one, *other) = (*one ^ swapped << step, *other ^ swapped);
                }
            } else {
                // The lower rows stand for zeros.
                upper.iter_mut().zip(lower).for_each(|(one, other)| (*one, *other) = (*one & low, *one >> step & low));
            }
        }
    }
}
