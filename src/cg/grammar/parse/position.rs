//! The position of a link, such as `-1*C`, `cc` or `1/-1`.

use crate::cg::grammar::context::{Jump, Position, PositionFlags as Flags, SubReading};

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

/// The flag of a letter, and the one that it gives when it comes twice.
fn letter_flags(letter: u8) -> Option<(Flags, Flags)> {
    let once = match letter {
        b'l' => return Some((Flags::LEFT_OF, Flags::LEFTMOST)),
        b'r' => return Some((Flags::RIGHT_OF, Flags::RIGHTMOST)),
        b'p' => return Some((Flags::PARENT, Flags::PARENT | Flags::TRANSITIVE)),
        b'c' => return Some((Flags::CHILD, Flags::CHILD | Flags::TRANSITIVE)),
        b'C' => Flags::CAREFUL,
        b'@' => Flags::ABSOLUTE,
        b'<' => Flags::SPAN_LEFT,
        b'>' => Flags::SPAN_RIGHT,
        b'W' => Flags::SPAN_BOTH,
        b'O' => Flags::SET_ORIGIN,
        b'o' => Flags::PASS_ORIGIN,
        b'X' => Flags::SET_MARK,
        b'A' => Flags::ATTACH,
        b'w' => Flags::WITH,
        b'D' => Flags::LOOK_DELETED,
        b'd' => Flags::LOOK_DELAYED,
        b'I' => Flags::LOOK_IGNORED,
        b'T' => Flags::ACTIVE,
        b't' => Flags::INACTIVE,
        b's' => Flags::SIBLING,
        b'S' => Flags::SELF,
        b'N' => Flags::NO_BARRIER,
        b'L' => Flags::LEFT_PARENTHESIS,
        b'R' => Flags::RIGHT_PARENTHESIS,
        b'B' => Flags::BAG_OF_TAGS,
        b'f' => Flags::FREQUENCY,
        b'?' => Flags::UNKNOWN,
        _ => return None,
    };
    Some((once, once))
}

/// Reads the letters of a position, which come in any order.
pub(super) fn position(word: &str) -> Result<Position, &'static str> {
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
                let (once, twice) = letter_flags(letter).ok_or(UNKNOWN)?;
                if position.flags.contains(once) {
                    position.flags = position.flags.difference(once) | twice;
                } else {
                    position.flags |= once;
                }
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
