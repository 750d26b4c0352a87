//! How a position is spelt, such as `NOT -1*C`, `cc` or `1/-1`: reading it and writing it.

use std::fmt::Write;

use super::position::{Jump, Position, PositionFlags as Flags, SubReading};

/// The keywords before a position, in the order in which they must stand.
pub(super) const KEYWORDS: [(&str, Flags); 4] =
    [("NEGATE", Flags::NEGATE), ("ALL", Flags::ALL), ("NONE", Flags::NONE), ("NOT", Flags::NOT)];

/// In this order no run of letters spells one of the keywords.
#[rustfmt::skip]
const LETTERS: [(u8, Flags); 27] = [
    (b'l', Flags::LEFT_OF), (b'r', Flags::RIGHT_OF), (b'p', Flags::PARENT), (b'c', Flags::CHILD), (b's', Flags::SIBLING),
    (b'L', Flags::LEFT_PARENTHESIS), (b'R', Flags::RIGHT_PARENTHESIS), (b'B', Flags::BAG_OF_TAGS), (b'?', Flags::UNKNOWN),
    (b'C', Flags::CAREFUL), (b'@', Flags::ABSOLUTE),
    (b'<', Flags::SPAN_LEFT), (b'>', Flags::SPAN_RIGHT), (b'W', Flags::SPAN_BOTH),
    (b'O', Flags::SET_ORIGIN), (b'o', Flags::PASS_ORIGIN), (b'X', Flags::SET_MARK), (b'A', Flags::ATTACH),
    (b'w', Flags::WITH), (b'D', Flags::LOOK_DELETED), (b'd', Flags::LOOK_DELAYED), (b'I', Flags::LOOK_IGNORED),
    (b'T', Flags::ACTIVE), (b't', Flags::INACTIVE), (b'S', Flags::SELF), (b'N', Flags::NO_BARRIER),
    (b'f', Flags::FREQUENCY),
];

/// What a letter gives, in place of its own flag, when it comes twice.
const DOUBLED: [(u8, Flags); 4] = [
    (b'l', Flags::LEFTMOST),
    (b'r', Flags::RIGHTMOST),
    (b'p', Flags::PARENT.union(Flags::TRANSITIVE)),
    (b'c', Flags::CHILD.union(Flags::TRANSITIVE)),
];

/// The positions that CG-3 allows no offset, not even 0.
const WITHOUT_OFFSET: Flags = Flags::DEPENDENCY
    .union(Flags::RELATION)
    .union(Flags::LEFT_PARENTHESIS)
    .union(Flags::RIGHT_PARENTHESIS)
    .union(Flags::BAG_OF_TAGS)
    .union(Flags::UNKNOWN);

/// Far beyond any window, and small enough that one more digit cannot overflow.
const MAX_OFFSET: i32 = 1_000_000;

/// Reads what follows the `/`: `*`, or a number whose sign may stand on either side. CG-3 takes no number for 0.
fn sub_reading(text: &str) -> Option<SubReading> {
    if !text.is_empty() && text.bytes().all(|byte| byte == b'*') {
        return Some(SubReading::Any);
    }
    let digits = text.replace('-', "");
    let depth: i32 = if digits.is_empty() { 0 } else { digits.parse().ok()? };
    Some(SubReading::At(if text.contains('-') { -depth } else { depth }))
}

/// Reads the letters of a position, which come in any order.
pub(super) fn parse_position(word: &str) -> Result<Position, &'static str> {
    const UNKNOWN: &str = "expected a position, such as 1, -1C, *1 or p";
    let (letters, sub) =
        word.split_once('/').map_or((word, Some(SubReading::MAIN)), |(letters, sub)| (letters, sub_reading(sub)));
    let mut position =
        Position { sub_reading: sub.ok_or("expected a number or * after the /")?, ..Position::default() };
    let mut rest = letters.as_bytes();
    while let [letter, after @ ..] = rest {
        rest = after;
        match letter {
            b'0'..=b'9' if position.offset > MAX_OFFSET => return Err("this offset is too large"),
            b'0'..=b'9' => position.offset = position.offset * 10 + i32::from(letter - b'0'),
            b'-' => {}
            // Only stars that touch are `**`: CG-3 reads `*1*` as `*1`.
            b'*' if after.starts_with(b"*") => position.flags |= Flags::SCAN_ALL,
            b'*' => position.flags |= Flags::SCAN,
            b'x' => position.jump = Some(Jump::Mark),
            b'j' => {
                let (jump, after) = match after {
                    [b'M', after @ ..] => (Jump::Mark, after),
                    [b'A', after @ ..] => (Jump::Attachment, after),
                    [b'T', after @ ..] => (Jump::Target, after),
                    [b'C', digit @ b'1'..=b'9', after @ ..] => (Jump::Context(digit - b'1'), after),
                    _ => return Err("expected jM, jA, jT or jC1 to jC9"),
                };
                (position.jump, rest) = (Some(jump), after);
            }
            &letter => {
                let once = LETTERS.into_iter().find(|known| known.0 == letter).ok_or(UNKNOWN)?.1;
                position.flags = match DOUBLED.into_iter().find(|known| known.0 == letter) {
                    Some((_, twice)) if position.flags.contains(once) => position.flags.difference(once) | twice,
                    _ => position.flags | once,
                };
            }
        }
    }
    if letters.contains('-') {
        position.offset = -position.offset;
    }
    if position.flags.contains(Flags::SCAN_ALL) {
        position.flags.remove(Flags::SCAN);
    }
    let flags = position.flags;
    if flags.contains(Flags::SET_ORIGIN | Flags::PASS_ORIGIN) {
        return Err("a position cannot have both O and o");
    }
    if position.offset != 0 && flags.intersects(Flags::DEPENDENCY | Flags::LEFT_PARENTHESIS | Flags::RIGHT_PARENTHESIS)
    {
        return Err("p, c, s, L and R take no offset");
    }
    Ok(position)
}

impl Position {
    /// Writes NOT and its kin, each with a blank after it.
    pub fn spell_keywords(self, out: &mut String) {
        out.extend(KEYWORDS.into_iter().filter(|known| self.flags.contains(known.1)).flat_map(|known| [known.0, " "]));
    }

    /// Writes the offset and the letters, up to where the name of a relation would follow.
    pub fn spell_letters(self, out: &mut String) {
        // Writing to a string cannot fail.
        if self.offset != 0 || !self.flags.intersects(WITHOUT_OFFSET) {
            let _ = write!(out, "{}", self.offset);
        }
        let mut flags = self.flags;
        for (letter, twice) in DOUBLED.into_iter().filter(|known| self.flags.contains(known.1)) {
            out.extend([char::from(letter); 2]);
            flags -= twice;
        }
        out.extend(LETTERS.into_iter().filter(|known| flags.contains(known.1)).map(|known| char::from(known.0)));
        if flags.intersects(Flags::SCANS) {
            out.push_str(if flags.contains(Flags::SCAN_ALL) { "**" } else { "*" });
        }
        match self.jump {
            None => {}
            Some(Jump::Mark) => out.push('x'),
            Some(Jump::Attachment) => out.push_str("jA"),
            Some(Jump::Target) => out.push_str("jT"),
            Some(Jump::Context(number)) => out.push_str(&format!("jC{}", u32::from(number) + 1)),
        }
        if self.sub_reading != SubReading::MAIN {
            let _ = write!(out, "/{}", self.sub_reading);
        }
        out.push_str(if flags.contains(Flags::RELATION) { "r:" } else { "" });
    }
}
