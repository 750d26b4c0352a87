//! Splits text at blanks, 64 bytes at a time and without a branch per byte.

use std::ops::Range;

const ONES: u64 = u64::MAX / 255;
const HIGH: u64 = ONES << 7;

/// A bit for each byte that is neither a space nor an ASCII control character.
#[inline]
fn word_bits(block: &[u8; 64]) -> u64 {
    block.as_chunks::<8>().0.iter().enumerate().fold(0, |bits, (at, bytes)| {
        let bytes = u64::from_le_bytes(*bytes);
        let above_space = (((bytes | HIGH) - ONES * 0x21) | bytes) & HIGH;
        bits | ((above_space >> 7).wrapping_mul(0x0102_0408_1020_4080) >> 56) << (8 * at)
    })
}

/// Gives `each` the range of every run of bytes above the space.
#[inline]
pub(crate) fn each_word(text: &str, mut each: impl FnMut(Range<usize>)) {
    let (blocks, rest) = text.as_bytes().as_chunks::<64>();
    let mut last = [b' '; 64];
    last[..rest.len()].copy_from_slice(rest);
    let mut open = None;
    for (number, block) in blocks.iter().chain([&last]).enumerate() {
        let bits = word_bits(block);
        let before = bits << 1 | u64::from(open.is_some());
        let (mut starts, mut ends) = (bits & !before, !bits & before);
        let take = |bits: &mut u64| {
            let at = number * 64 + bits.trailing_zeros() as usize;
            *bits &= *bits - 1;
            at
        };
        while ends != 0 {
            let start = open.take().unwrap_or_else(|| take(&mut starts));
            each(start..take(&mut ends));
        }
        if starts != 0 {
            open = Some(take(&mut starts));
        }
    }
}

/// The same words, plainly.
pub(crate) fn words(text: &str) -> impl DoubleEndedIterator<Item = &str> + Clone {
    text.split(|c| c <= ' ').filter(|word| !word.is_empty())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_fast_split_agrees_with_the_plain_one() {
        let mut random = fastrand::Rng::with_seed(1);
        let long = "x".repeat(70);
        let pieces = [" ", " ", "\t", "\n", "\0", "!", "a", "word", "é", "\u{a0}", "\u{7f}", "😀", &long];
        for _ in 0..2000 {
            let text: String = (0..random.usize(..90)).map(|_| pieces[random.usize(..pieces.len())]).collect();
            let mut found = Vec::new();
            each_word(&text, |range| found.push(&text[range]));
            assert_eq!(found, Vec::from_iter(words(&text)));
        }
    }
}
