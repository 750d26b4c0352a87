//! Small random changes to a file.

use std::ops::Range;

use fastrand::Rng;

/// What some parser gives a meaning to, and what text handling trips on, with `~` between them.
const PIECES: &str = "(~)~[~]~{~}~<~>~\"~'~\\~/~|~^~$~*~+~?~#~@~;~:~,~.~=~!~-~_~&~ ~\t~\n~\n\n~\r~\0~\"\"~[[~]]~\"<~>\"~\
    $$~&&~0~-1~63~2147483647~-2147483648~99999999999999999999~1e309~nan~é~e\u{301}~İ~ß~😀~\u{a0}~\u{ad}~\u{2028}~\u{feff}~’~\
    <BS>~<ES>~<<<~>>>~ + ~\\u0000~\\n~null";

fn stretch(random: &mut Rng, bytes: &[u8], longest: usize) -> Range<usize> {
    let start = random.usize(..=bytes.len());
    start..bytes.len().min(start + random.usize(..=longest))
}

/// A stretch that holds whole words, so that a change often leaves the syntax sound.
fn words(random: &mut Rng, bytes: &[u8]) -> Range<usize> {
    let inside = |&at: &usize| bytes[at].is_ascii_alphanumeric() || !bytes[at].is_ascii();
    let longest = 1 << random.u32(..5);
    let Range { start, end } = stretch(random, bytes, longest);
    start - (0..start).rev().take_while(inside).count()..end + (end..bytes.len()).take_while(inside).count()
}

pub(super) fn of_text(random: &mut Rng, bytes: &mut Vec<u8>) {
    let replaced = if random.bool() { words(random, bytes) } else { stretch(random, bytes, 0) };
    let piece = random.choice(Vec::from_iter(PIECES.split('~'))).unwrap().as_bytes();
    let with = match random.u32(..20) {
        0 => return bytes.truncate(replaced.start),
        1 => vec![random.u8(..)],
        2 => piece.repeat(random.usize(..300)),
        3 => bytes[words(random, bytes)].repeat(random.usize(..80)),
        4..7 => Vec::new(),
        7..13 => bytes[words(random, bytes)].to_vec(),
        _ => piece.to_vec(),
    };
    bytes.splice(replaced, with);
}

pub(super) fn of_binary(random: &mut Rng, bytes: &mut Vec<u8>) {
    let place = stretch(random, bytes, 4);
    match (random.u32(..10), &mut bytes[place.clone()]) {
        (0..3, [byte, ..]) => *byte ^= 1 << random.u32(..8),
        (3..5, [byte, ..]) => *byte = byte.wrapping_add_signed(random.i8(-2..=2)),
        (5, [byte, ..]) => *byte = random.u8(..),
        (6, some) => some.fill(0),
        (7, some) => some.fill(0xff),
        // The largest numbers of 32 and 64 bits, seven bits to a byte.
        (8, _) => drop(
            bytes.splice(
                place,
                random
                    .choice([&b"\xff\xff\xff\xff\x0f"[..], b"\xff\xff\xff\xff\xff\xff\xff\xff\xff\x01"])
                    .unwrap()
                    .to_vec(),
            ),
        ),
        _ => drop(bytes.drain(place)),
    }
}
