//! Text without the accidents of its typesetting, which is what is cut and looked up.
//!
//! `ﬁrst` with a soft hyphen in it becomes `first`, and a no-break space a space. Each byte of the cleaned text knows
//! where it came from, so tokens are still printed as they came.

use unicode_normalization::UnicodeNormalization;

use super::characters::{is_extending, is_invisible, is_latin, is_pictograph, is_word_char};
use crate::text::sentence::Span;

const ZERO_WIDTH_SPACE: char = '\u{200b}';
const KEYCAP: char = '\u{20e3}';

#[derive(Debug, Default)]
pub(crate) struct Cleaned {
    text: String,
    /// For each byte of `text`, the character of the source that it came from, with the invisible ones beside it.
    sources: Vec<Span>,
}

/// Whether `c` is only a way to draw other letters or digits: a ligature, or a wide or mathematical form. Raised and
/// circled forms mean something else than the plain ones, and are not among them.
fn is_presentation_form(c: char) -> bool {
    let is_in_range = c >= '\u{fb00}' || matches!(c, 'Ĳ' | 'ĳ' | 'ſ' | 'Ǆ'..='ǌ' | '\u{2102}'..='\u{2134}');
    is_in_range && c.is_alphanumeric() && !is_pictograph(c) && {
        let plain = || std::iter::once(c).nfkc();
        plain().ne([c]) && plain().all(is_word_char)
    }
}

fn needs_cleaning(c: char) -> bool {
    !c.is_ascii() && (c.is_whitespace() || is_invisible(c) || is_presentation_form(c))
}

/// Whether the invisible `c` changes how `base` is drawn: in an emoji, or in a script whose letters join.
fn shapes(c: char, base: char, rest: &str) -> bool {
    is_extending(c) && (is_pictograph(base) || (base.is_alphabetic() && !is_latin(base)) || rest.starts_with(KEYCAP))
}

impl Cleaned {
    /// Cleans `source`. Most text needs no cleaning, and gives `None`. An invisible character counts as part of the
    /// token that it touches, unless it is one of the `blanks`.
    pub fn of(&mut self, source: &str, blanks: &[char]) -> Option<&Self> {
        if source.is_ascii() || !source.contains(needs_cleaning) {
            return None;
        }
        self.text.clear();
        self.sources.clear();
        // The last character that is not a mark on another, and where the invisible ones before a token began.
        let (mut base, mut unclaimed) = (' ', None);
        for (start, c) in source.char_indices() {
            let end = start + c.len_utf8();
            let rest = &source[end..];
            if c.is_whitespace() || (c == ZERO_WIDTH_SPACE && base.is_alphanumeric() && rest.starts_with(is_word_char))
            {
                self.text.push(' ');
            } else if is_presentation_form(c) {
                self.text.extend(std::iter::once(c).nfkc());
            } else if !is_invisible(c) || shapes(c, base, rest) {
                self.text.push(c);
            } else {
                match self.sources.last_mut().filter(|_| base > ' ') {
                    _ if blanks.contains(&c) => {}
                    Some(last) => last.end = end as u32,
                    None => unclaimed = unclaimed.or(Some(start)),
                }
                continue;
            }
            self.sources.resize(self.text.len(), Span::new(unclaimed.take().unwrap_or(start)..end));
            base = self.text.chars().next_back().filter(|&last| !is_extending(last)).unwrap_or(base);
        }
        Some(self)
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// Where a token of the cleaned text lies in the source.
    pub fn source(&self, token: Span) -> Span {
        debug_assert!(token.start < token.end);
        Span { start: self.sources[token.start as usize].start, end: self.sources[token.end as usize - 1].end }
    }
}
