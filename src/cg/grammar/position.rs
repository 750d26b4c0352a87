//! The position of a link: where it looks, and how.

use std::fmt;

use serde::{Deserialize, Serialize};

/// Where a link looks and how: `NOT -1*C/1`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Position {
    pub offset: i32,
    pub flags: PositionFlags,
    pub sub_reading: SubReading,
    pub jump: Option<Jump>,
}

/// Which part of a joined reading is meant: `SUB:n` on a rule, `/n` in a position.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum SubReading {
    /// 0 is the main reading, 1 the one below it, -1 the deepest.
    At(i32),
    /// `*`: the tags of all the parts together.
    Any,
}

impl SubReading {
    pub const MAIN: Self = Self::At(0);
}

impl fmt::Display for SubReading {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::At(depth) => depth.fmt(f),
            Self::Any => f.write_str("*"),
        }
    }
}

impl Default for SubReading {
    fn default() -> Self {
        Self::MAIN
    }
}

/// A cohort that a link starts from, instead of the one before it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Jump {
    /// `x`, `jM`
    Mark,
    /// `jA`
    Attachment,
    /// `jT`
    Target,
    /// `jC1` to `jC9`: what a test of the enclosing WITH found, counted from 0.
    Context(u8),
}

/// The letters of a position and the keywords before it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct PositionFlags(u64);

bitflags::bitflags! {
    impl PositionFlags: u64 {
        /// Inverts this link.
        const NOT = 1;
        /// Inverts this link together with those after it.
        const NEGATE = 1 << 1;
        /// `C`: every reading must match.
        const CAREFUL = 1 << 2;
        /// `*`: scan to the first match. From offset 0, scan both ways.
        const SCAN = 1 << 3;
        /// `**`: scan on until the later links hold too. It excludes `SCAN`.
        const SCAN_ALL = 1 << 4;
        /// `@`: count from the window's edge.
        const ABSOLUTE = 1 << 5;
        /// `<`
        const SPAN_LEFT = 1 << 6;
        /// `>`
        const SPAN_RIGHT = 1 << 7;
        /// `W`
        const SPAN_BOTH = 1 << 8;
        /// `O`: this link and the later ones may not reach the cohort that this one starts from.
        const SET_ORIGIN = 1 << 9;
        /// `o`
        const PASS_ORIGIN = 1 << 10;
        /// `X`
        const SET_MARK = 1 << 11;
        /// `A`: the rule acts on this cohort.
        const ATTACH = 1 << 12;
        /// `w`: this cohort is the test's result for WITH and MERGECOHORTS.
        const WITH = 1 << 13;
        /// `D`
        const LOOK_DELETED = 1 << 14;
        /// `d`
        const LOOK_DELAYED = 1 << 15;
        /// `I`
        const LOOK_IGNORED = 1 << 16;
        /// `T`: only readings that the rule's target matched.
        const ACTIVE = 1 << 17;
        /// `t`: only the other readings.
        const INACTIVE = 1 << 18;
        /// `p`
        const PARENT = 1 << 19;
        /// `c`
        const CHILD = 1 << 20;
        /// `s`
        const SIBLING = 1 << 21;
        /// `pp` or `cc`: all ancestors or descendants.
        const TRANSITIVE = 1 << 22;
        /// `r:name`
        const RELATION = 1 << 23;
        /// `S`: the starting cohort too.
        const SELF = 1 << 24;
        /// `N`: barriers do not apply to the starting cohort.
        const NO_BARRIER = 1 << 25;
        /// `l`
        const LEFT_OF = 1 << 26;
        /// `r`
        const RIGHT_OF = 1 << 27;
        /// `ll`
        const LEFTMOST = 1 << 28;
        /// `rr`
        const RIGHTMOST = 1 << 29;
        /// The keyword ALL.
        const ALL = 1 << 30;
        /// The keyword NONE.
        const NONE = 1 << 31;
        /// `L`
        const LEFT_PARENTHESIS = 1 << 32;
        /// `R`
        const RIGHT_PARENTHESIS = 1 << 33;
        /// `B`
        const BAG_OF_TAGS = 1 << 34;
        /// `f`: as written, or else carefully and without numeric tags.
        const FREQUENCY = 1 << 35;
        /// `?`: a template's position that its user must give.
        const UNKNOWN = 1 << 36;
        /// The link is a template with a position before it, as in `-1 T:name`.
        const OVERRIDE = 1 << 37;

        const SCANS = Self::SCAN.bits() | Self::SCAN_ALL.bits();
        const SPANS = Self::SPAN_LEFT.bits() | Self::SPAN_RIGHT.bits() | Self::SPAN_BOTH.bits();
        const LOOKS = Self::LOOK_DELETED.bits() | Self::LOOK_DELAYED.bits() | Self::LOOK_IGNORED.bits();
        /// CG-3 drops the barriers of a link that has none of these.
        const HEEDS_BARRIERS = Self::SCANS.bits() | Self::SELF.bits() | Self::TRANSITIVE.bits();
        const DEPENDENCY = Self::PARENT.bits() | Self::CHILD.bits() | Self::SIBLING.bits();
    }
}
