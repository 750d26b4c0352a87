//! The order that CG-3 gives to things that have none of their own: the tags of a list, a cohort's relations, readings
//! made from the same reading.
//!
//! CG-3 sorts them by a hash, and that order shows in its output. The constants here have no merit but that they give
//! the same order, and must not be tuned. They can be known by running CG-3: `vislcg3 --show-tag-hashes` prints the hash
//! of each tag, and the test below holds [`tag_rank`] to three of those. The order that [`extend_rank`] gives shows in
//! the output for readings that COPY makes, which `eval/cg_agreement.py` compares.

/// Where both hashes start.
const SEED: u32 = 705_577_479;

/// Paul Hsieh's SuperFastHash of the tag's UTF-16, with the shifts that he published.
pub(super) fn tag_rank(tag: &str) -> u32 {
    let mut units = tag.encode_utf16().map(u32::from);
    let mut hash = SEED;
    while let Some(unit) = units.next() {
        hash = hash.wrapping_add(unit);
        hash = if let Some(second) = units.next() {
            let mixed = (hash << 16) ^ (second << 11) ^ hash;
            mixed.wrapping_add(mixed >> 11)
        } else {
            let mixed = hash ^ (hash << 11);
            mixed.wrapping_add(mixed >> 17)
        };
    }
    [(3, 5), (4, 17), (25, 6)].into_iter().fold(hash, |hash, (left, right)| {
        let mixed = hash ^ (hash << left);
        mixed.wrapping_add(mixed >> right)
    })
}

/// The rank of a sequence, from that of all before its last item (0 if there is nothing) and that item's. This is
/// a step of the sdbm hash, whose multiplier is 65,599.
pub(super) fn extend_rank(before: u32, item: u32) -> u32 {
    item.wrapping_add(if before == 0 { SEED } else { before }.wrapping_mul(65_599))
}

#[cfg(test)]
mod tests {
    #[test]
    fn ranks_are_the_hashes_that_cg3_prints() {
        assert_eq!(["abc", "de", "é"].map(super::tag_rank), [3_907_969_235, 63_498_117, 3_617_250_463]);
    }
}
