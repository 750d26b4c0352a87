//! A set of positions in a window, and the two machines that tests are made of: a shift and a scan.

use std::array::from_fn;
use std::ops::{BitAnd, BitOr, Not};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Mask<const N: usize>(pub [u64; N]);

impl<const N: usize> Mask<N> {
    pub const EMPTY: Self = Self([0; N]);

    #[inline]
    pub fn is_empty(self) -> bool {
        self.0.iter().fold(0, |all, word| all | word) == 0
    }

    /// The positions from which one of these is `offset` away.
    #[inline]
    pub fn seen_from(self, offset: i32) -> Self {
        if N == 1 {
            let (down, up) = (offset.max(0) as u32, (-offset).max(0) as u32);
            return Self(self.0.map(|word| word.unbounded_shr(down).unbounded_shl(up)));
        }
        let word = |at: isize| self.0.get(at as usize).copied().unwrap_or(0);
        let (words, bits) = (offset.div_euclid(64) as isize, offset.rem_euclid(64) as u32);
        Self(from_fn(|at| word(at as isize + words) >> bits | word(at as isize + words + 1).unbounded_shl(64 - bits)))
    }

    /// The positions from which a scan to the left, which goes on only from `open` positions, comes to one of these.
    #[inline]
    pub fn reached_leftwards(self, open: Self) -> Self {
        let mut carry = false;
        Self(from_fn(|at| {
            // A carry starts at each goal and runs up through the open positions after it.
            let (goals, path) = (self.0[at], self.0[at] | open.0[at]);
            let sum = path.wrapping_add(goals).wrapping_add(carry.into());
            let reached = goals | (path & !sum);
            carry = reached >> 63 != 0;
            reached
        }))
    }

    #[inline]
    pub fn reached_rightwards(self, open: Self) -> Self {
        let (mut reached, mut carry) = (self.0, 0);
        for (goals, mut open) in reached.iter_mut().zip(open.0).rev() {
            *goals |= carry & open;
            for step in [1, 2, 4, 8, 16, 32] {
                *goals |= open & *goals >> step;
                open &= open >> step;
            }
            carry = *goals << 63;
        }
        Self(reached)
    }
}

impl<const N: usize> BitAnd for Mask<N> {
    type Output = Self;

    #[inline]
    fn bitand(self, other: Self) -> Self {
        Self(from_fn(|at| self.0[at] & other.0[at]))
    }
}

impl<const N: usize> BitOr for Mask<N> {
    type Output = Self;

    #[inline]
    fn bitor(self, other: Self) -> Self {
        Self(from_fn(|at| self.0[at] | other.0[at]))
    }
}

impl<const N: usize> Not for Mask<N> {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        Self(self.0.map(|word| !word))
    }
}
