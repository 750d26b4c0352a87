//! Dependencies and relations, which a stream spells as tags though they belong to the whole cohort.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Link<'a> {
    /// `#2->1` or `#2→1`: the cohort's number in its tree, and its parent's.
    Dependency { node: u32, parent: u32 },
    /// `ID:2`: the number by which relations name the cohort.
    Id(u32),
    /// `R:name:2`.
    Relation { name: &'a str, target: u32 },
}

impl<'a> Link<'a> {
    #[inline]
    pub fn of(tag: &'a str) -> Option<Self> {
        match tag.as_bytes() {
            [b'#', b'0'..=b'9', ..] => {
                let (node, parent) = tag[1..].split_once("->").or_else(|| tag[1..].split_once('→'))?;
                Some(Self::Dependency {
                    node: node.parse().ok().filter(|&node| node > 0)?,
                    parent: parent.parse().ok()?,
                })
            }
            [b'I', b'D', b':', ..] => tag[3..].parse().ok().map(Self::Id),
            [b'R', b':', ..] => {
                let (name, target) = tag[2..].rsplit_once(':')?;
                Some(Self::Relation { name, target: target.parse().ok()? })
            }
            _ => None,
        }
    }
}

/// Whether a stretch of a stream may have such a tag. It errs towards yes.
pub(crate) fn may_have_links(text: &str) -> bool {
    let has_before_digit = |mark: &str| {
        memchr::memmem::find_iter(text.as_bytes(), mark)
            .any(|at| text.as_bytes().get(at + mark.len()).is_some_and(u8::is_ascii_digit))
    };
    ["->", "-\\>", "→", "ID:"].into_iter().any(has_before_digit) || text.contains(" R:") || text.contains("<R:")
}
