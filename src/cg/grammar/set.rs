//! Sets as they were written.

use serde::{Deserialize, Serialize};

use super::id::{SetId, TagId};
use super::place::Place;

/// A set of readings. A name that is used points straight at its definition; it makes no new node.
#[derive(Debug, Clone)]
pub(crate) struct Set {
    /// Empty for an inline set.
    pub name: String,
    pub origin: SetOrigin,
    /// The whole statement of a named set, the expression of an inline one, the first use of an implicit one.
    pub place: Place,
    pub body: SetBody,
    /// Defined by OLIST or OSET: a rule adds its tags in the written order.
    pub ordered: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum SetOrigin {
    /// Defined by LIST, SET or one of the DELIMITERS statements. `LIST A += ...` defines a second `A`.
    Named,
    /// Written where it is used: `(n sg)`, or `A + B` as a target or in a test.
    Inline,
    /// Made on first use: `$$A`, `&&A`, `_TARGET_`, or a tag of LIST-TAGS used as a name.
    Implicit,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum SetBody {
    /// Matches a reading that has all the tags of some member, and no member that is a fail-fast tag.
    /// The inline set `(n sg)` is a list of one member.
    List(Vec<Vec<TagId>>),
    /// Operands and operators as written. `\`, `∩` and `∆` bind tightest, then `+`, `-` and `^`, then `OR`;
    /// all group from the left.
    Expression { first: SetId, rest: Vec<(SetOperator, SetId)> },
    /// `$$A`: every use in one rule must match the same member of `A`.
    SameMember(SetId),
    /// `&&A`: every use in one rule must match the same operand of `A`.
    SameOperand(SetId),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum SetOperator {
    /// `OR`, `|`
    Or,
    /// `+`: the reading matches both.
    Both,
    /// `-`: the reading matches the left and not the right.
    Except,
    /// `^`: as `-`, but a reading that matches the right fails the later alternatives too.
    FailFast,
    /// `\`: the members of the left that are not members of the right.
    Difference,
    /// `∩`: the members of both.
    Intersection,
    /// `∆`: the members of just one.
    SymmetricDifference,
}

impl SetOperator {
    /// The first of an operator's spellings is the usual one.
    pub(super) const SPELLINGS: [(&str, Self); 8] = [
        ("OR", Self::Or),
        ("|", Self::Or),
        ("+", Self::Both),
        ("-", Self::Except),
        ("^", Self::FailFast),
        ("\\", Self::Difference),
        ("∩", Self::Intersection),
        ("∆", Self::SymmetricDifference),
    ];

    pub fn spelling(self) -> &'static str {
        Self::SPELLINGS.into_iter().find(|known| known.1 == self).map_or("", |known| known.0)
    }

    /// Whether it works on the members of lists, once, and not on each reading.
    pub fn combines_members(self) -> bool {
        matches!(self, Self::Difference | Self::Intersection | Self::SymmetricDifference)
    }
}

impl SetBody {
    /// The sets that this one is made of.
    pub fn operands(&self) -> impl Iterator<Item = SetId> + '_ {
        let (first, rest) = match self {
            Self::List(_) => (None, &[][..]),
            Self::Expression { first, rest } => (Some(*first), &rest[..]),
            Self::SameMember(set) | Self::SameOperand(set) => (Some(*set), &[][..]),
        };
        first.into_iter().chain(rest.iter().map(|&(_, set)| set))
    }
}

/// How deep and how large a set is with every name written out. It bounds the work of any walk over the set.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Extent {
    depth: u32,
    size: u32,
}

impl Extent {
    /// Far beyond real grammars, and small enough that a walk fits a thread's stack and takes no time.
    const MAX: Self = Self { depth: 200, size: 1_000_000 };

    /// That of a set with such operands, or why it is too much.
    pub fn over(operands: impl Iterator<Item = Self>) -> Result<Self, String> {
        let add = |sum: Self, operand: Self| Self {
            depth: sum.depth.max(operand.depth + 1),
            size: sum.size.saturating_add(operand.size),
        };
        let (extent, Self { depth, size }) = (operands.fold(Self { depth: 1, size: 1 }, add), Self::MAX);
        if extent.depth > depth || extent.size > size {
            return Err(format!("this set is built more than {depth} sets deep or of more than {size} sets"));
        }
        Ok(extent)
    }
}
