//! The Apertium stream: `^form/lemma<tag>/lemma<tag>+lemma<tag>$`, with blanks and `[superblanks]` between.

use std::borrow::Cow;

use super::limits::TOKEN_LIMIT;
use crate::text::excerpt::excerpt;
use crate::{Error, Result};

/// What a trace puts before a reading that was removed.
pub(crate) const REMOVED: &str = "¬";

/// What comes after the blank at the start of some text.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Piece {
    /// The offsets of a token's `^` and `$`.
    Token(usize, usize),
    /// The offset of a NUL. It ends whatever was open.
    Flush(usize),
    /// The text runs out. From this offset on is a token, a superblank or an escape that has not ended.
    End(usize),
}

/// The offset of the first `wanted` or NUL from `at` on that no backslash hides.
#[inline]
fn find_unescaped(bytes: &[u8], mut at: usize, wanted: u8) -> Option<usize> {
    loop {
        at += memchr::memchr3(wanted, b'\\', 0, bytes.get(at..)?)?;
        if bytes[at] != b'\\' {
            return Some(at);
        }
        at += if bytes.get(at + 1) == Some(&0) { 1 } else { 2 };
    }
}

/// The offset of the first `<` or `>` from `at` on that no backslash hides.
#[inline]
fn find_bracket(bytes: &[u8], mut at: usize) -> Option<usize> {
    loop {
        match bytes.get(at)? {
            b'<' | b'>' => return Some(at),
            b'\\' => at += 2,
            _ => at += 1,
        }
    }
}

/// Skips the blank at the start of `text`, and says what ends it.
#[inline]
pub(crate) fn next_piece(text: &str) -> Piece {
    let bytes = text.as_bytes();
    let mut at = 0;
    while let Some(&byte) = bytes.get(at) {
        match byte {
            0 => return Piece::Flush(at),
            b'^' | b'[' => match find_unescaped(bytes, at + 1, if byte == b'^' { b'$' } else { b']' }) {
                None => return Piece::End(at),
                Some(close) if bytes[close] == 0 => return Piece::Flush(close),
                Some(close) if byte == b'^' => return Piece::Token(at, close),
                Some(close) => at = close,
            },
            b'\\' if at + 1 == bytes.len() => return Piece::End(at),
            b'\\' if bytes[at + 1] != 0 => at += 1,
            _ => {}
        }
        at += 1;
    }
    Piece::End(text.len())
}

/// Refuses `open`, the text from a [`Piece::End`] on, if it cannot end well.
pub(crate) fn check_open(open: &str, is_last: bool) -> Result<()> {
    if open.len() > TOKEN_LIMIT {
        return Err(Error::new(format!("{} is not closed within {TOKEN_LIMIT} bytes", excerpt(open))));
    }
    if is_last && open.starts_with('^') {
        return Err(Error::new(format!("the stream ends inside the token {}, which has no `$`", excerpt(open))));
    }
    Ok(())
}

/// Splits off the `[[blank]]` that a blank ends with, which is bound to the token after it.
#[inline]
pub(crate) fn split_bound_blank(blank: &str) -> (&str, &str) {
    let start = if blank.ends_with("]]") && !blank.ends_with("[[/]]") { blank.rfind("[[") } else { None };
    blank.split_at(start.unwrap_or(blank.len()))
}

/// The offset of the slash that ends the first field of `text`. One inside a tag ends nothing: `hfst-proc` writes
/// `<1/3sg>` with no backslash.
#[inline]
fn find_separator(text: &[u8]) -> Option<usize> {
    let mut start = 0;
    loop {
        let slash = find_unescaped(text, start, b'/')?;
        let before = &text[start..slash];
        let last_bracket = before.iter().rposition(|byte| matches!(byte, b'<' | b'>'));
        if !last_bracket.is_some_and(|at| before[at] == b'<' && !before[..at].ends_with(b"\\")) {
            return Some(slash);
        }
        match find_bracket(text, slash) {
            Some(close) if text[close] == b'>' => start = close,
            _ => return Some(slash),
        }
    }
}

/// The head and then the readings of a token, from the text between its `^` and `$`.
#[inline]
pub(crate) fn fields(token: &str) -> impl Iterator<Item = &str> + Clone {
    let mut rest = Some(token);
    std::iter::from_fn(move || {
        let text = rest?;
        let slash = find_separator(text.as_bytes());
        rest = slash.map(|at| &text[at + 1..]);
        Some(&text[..slash.unwrap_or(text.len())])
    })
}

/// The first field of a token, with or without its `^` and `$`.
pub(crate) fn head(token: &str) -> &str {
    let inside = token.strip_prefix('^').map_or(token, |rest| rest.strip_suffix('$').unwrap_or(rest));
    fields(inside).next().unwrap_or(inside)
}

/// A token's form without escapes, and its static tags as `<a><b>`, from its first field. After a bilingual look-up
/// that field is a reading, so a multiword's queue may follow the tags, as in `go<vblex># away`. As in CG-3, it is
/// no part of the form.
#[inline]
pub(crate) fn split_head(field: &str) -> (Cow<'_, str>, &str) {
    let Some(open) = find_unescaped(field.as_bytes(), 0, b'<') else { return (unescape(field), "") };
    match field[open..].rfind(">#").map(|close| open + close + 1) {
        _ if field.ends_with('>') => (unescape(&field[..open]), &field[open..]),
        Some(queue) => (unescape(&field[..open]), &field[open..queue]),
        None => (unescape(field), ""),
    }
}

/// Drops the backslashes. It allocates only if there are any.
#[inline]
pub(crate) fn unescape(text: &str) -> Cow<'_, str> {
    if !text.contains('\\') {
        return text.into();
    }
    let mut letters = text.chars();
    std::iter::from_fn(|| letters.next().and_then(|letter| if letter == '\\' { letters.next() } else { Some(letter) }))
        .collect()
}

/// A stretch of a reading, with its escapes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Segment<'a> {
    /// A lemma, or a piece of one: `take<vblex># out` has two.
    Lemma(&'a str),
    /// Without its brackets.
    Tag(&'a str),
    /// The `+` between two parts. Before a part has a tag, `+` is a letter of its lemma, as in `C++<np>`.
    Join,
    /// A `<` that no `>` follows.
    StrayBracket,
}

/// The offset of the `>` that ends the tag whose name starts at `at`.
///
/// Syntactic tags have brackets in their names, as in `<@<SUBJ>`, `<@SUBJ>>` and `<@>N>`, and `cg-proc` writes them
/// with no backslash. So a `>` ends a tag unless another comes before the next tag, part or queue.
#[inline]
fn find_tag_end(bytes: &[u8], at: usize) -> Option<usize> {
    let mut close = find_unescaped(bytes, at, b'>')?;
    while !matches!(bytes.get(close + 1), None | Some(b'<' | b'+' | b'#'))
        && let Some(later) = find_bracket(bytes, close + 1).filter(|&later| bytes[later] == b'>')
    {
        close = later;
    }
    Some(close)
}

/// Takes a reading apart, from left to right.
#[inline]
pub(crate) fn segments(reading: &str) -> impl Iterator<Item = Segment<'_>> {
    let (bytes, mut at, mut has_tag, mut may_close) = (reading.as_bytes(), 0, false, true);
    std::iter::from_fn(move || {
        let start = at;
        at += 1;
        Some(match bytes.get(start)? {
            b'+' if std::mem::take(&mut has_tag) => Segment::Join,
            b'<' => match may_close.then(|| find_tag_end(bytes, at)).flatten() {
                Some(close) => {
                    (at, has_tag) = (close + 1, true);
                    Segment::Tag(&reading[start + 1..close])
                }
                None => {
                    may_close = false;
                    Segment::StrayBracket
                }
            },
            _ => {
                at = start;
                while let Some(&byte) = bytes.get(at).filter(|&&byte| byte != b'<' && !(byte == b'+' && has_tag)) {
                    at += if byte == b'\\' { 2 } else { 1 };
                }
                Segment::Lemma(&reading[start..at.min(bytes.len())])
            }
        })
    })
}

/// Writes the punctuation of one token. The caller fills each field: the head, then the readings.
pub(crate) struct TokenWriter<'a> {
    out: &'a mut Vec<u8>,
    is_bare: bool,
    has_field: bool,
}

impl<'a> TokenWriter<'a> {
    /// A bare token has no `^` and `$`, as after `cg-proc -g`.
    #[inline]
    pub fn open(out: &'a mut Vec<u8>, is_bare: bool) -> Self {
        out.extend((!is_bare).then_some(b'^'));
        Self { out, is_bare, has_field: false }
    }

    /// Starts the next field, and gives the buffer to write it to.
    #[inline]
    pub fn field(&mut self) -> &mut Vec<u8> {
        self.out.extend(std::mem::replace(&mut self.has_field, true).then_some(b'/'));
        self.out
    }

    #[inline]
    pub fn close(self) {
        self.out.extend((!self.is_bare).then_some(b'$'));
    }
}

#[inline]
fn put_escaping(text: &str, is_special: impl Fn(u8) -> bool, out: &mut Vec<u8>) {
    for &byte in text.as_bytes() {
        out.extend(is_special(byte).then_some(b'\\'));
        out.push(byte);
    }
}

/// Writes text with the escapes that `cg-proc` gives to forms and lemmas.
pub(crate) fn put_escaped(text: &str, out: &mut Vec<u8>) {
    put_escaping(
        text,
        |byte| matches!(byte, b'^' | b'$' | b'/' | b'\\' | b'[' | b']' | b'{' | b'}' | b'<' | b'>'),
        out,
    );
}

pub(crate) fn put_form(form: &str, out: &mut Vec<u8>) {
    put_lemma(form, form, true, out);
}

/// Writes the lemma with which a part of a reading of `form` starts. An `@` before a lemma is Apertium's mark for a
/// word with no translation, so it is escaped only if the form has it too.
pub(crate) fn put_lemma(lemma: &str, form: &str, is_first_part: bool, out: &mut Vec<u8>) {
    out.extend((!is_first_part).then_some(b'+'));
    out.extend((lemma.starts_with('@') && form.starts_with('@')).then_some(b'\\'));
    put_escaped(lemma, out);
}

/// Writes a tag as `cg-proc` does, and escapes what would end the token or the reading.
pub(crate) fn put_tag(tag: &str, out: &mut Vec<u8>) {
    match tag.as_bytes() {
        // This is how a rule joins another word on.
        [b'+', ..] => out.extend_from_slice(tag.as_bytes()),
        // A further lemma or form, for which this format has no place.
        [b'"', .., b'"'] => {}
        name => {
            out.push(b'<');
            // `$` may be a grammar's mapping prefix, and `cg-proc` leaves that bare.
            let prefix = usize::from(matches!(name, [b'$', _, ..]));
            out.extend_from_slice(&name[..prefix]);
            put_escaping(&tag[prefix..], |byte| matches!(byte, b'/' | b'\\' | b'$'), out);
            out.push(b'>');
        }
    }
}

/// Writes any text so that the programs of a pipeline pass over it.
pub(crate) fn put_superblank(text: &str, out: &mut Vec<u8>) {
    out.push(b'[');
    put_escaping(text, |byte| matches!(byte, b'[' | b']' | b'\\' | b'^' | b'$'), out);
    out.push(b']');
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_slash_outside_tags_ends_a_field() {
        for expected in [
            &["ran", "run<v><1/3sg>", "run<v><1/2/3pl><x>"][..],
            &["a\\/b", "a\\/b<n># c", "*x", ""],
            &["<", "<<lt>", "x<y>"],
            &["\\<", "\\><gt>"],
            &["a", "a<open", "b<v>"],
        ] {
            assert_eq!(Vec::from_iter(fields(&expected.join("/"))), expected);
        }
    }

    #[test]
    fn a_head_has_static_tags_before_its_end_or_its_queue() {
        for (field, form, tags) in
            [("a\\/b<n>", "a/b", "<n>"), ("go<v><inf># away", "go", "<v><inf>"), ("<3", "<3", ""), ("a", "a", "")]
        {
            assert_eq!(split_head(field), (form.into(), tags));
        }
    }

    #[test]
    fn a_written_tag_reads_back() {
        for tag in ["n", "@<SUBJ", "@SUBJ>", "@>N", "<sem>", "1/3sg", "PRP$", "$", "a\\b", "#1->2", "\""] {
            let mut out = b"^a/a".to_vec();
            [tag, "x", tag].iter().for_each(|tag| put_tag(tag, &mut out));
            let text = String::from_utf8(out).unwrap() + "$";
            assert_eq!(next_piece(&text), Piece::Token(0, text.len() - 1), "{text}");
            let reading = fields(&text[1..text.len() - 1]).nth(1).unwrap();
            let name = |segment| if let Segment::Tag(name) = segment { Some(unescape(name)) } else { None };
            assert_eq!(Vec::from_iter(segments(reading).filter_map(name)), [tag, "x", tag], "{text}");
        }
    }
}
