//! What may follow a stop and still belong to its sentence: closing marks, citations, footnotes and emoji.

use super::characters::{is_superscript, is_word_char, may_close, mostly_closes, only_closes};
use super::wholes::is_face;
use crate::text::sentence::Span;

/// The most tokens between the brackets of a note, as in `[citation needed]` or `[3, 7-9]`.
const NOTE_LEN: usize = 12;

/// A run of tokens in their text.
#[derive(Clone, Copy)]
pub(super) struct Tokens<'a> {
    pub text: &'a str,
    pub spans: &'a [Span],
}

impl<'a> Tokens<'a> {
    /// A token's text. Past the end it is empty.
    #[inline]
    pub fn get(self, at: usize) -> &'a str {
        self.spans.get(at).map_or("", |span| &self.text[span.range()])
    }

    /// Whether a token touches the one before it.
    #[inline]
    pub fn is_attached(self, at: usize) -> bool {
        at > 0 && self.spans.get(at).is_some_and(|span| span.start == self.spans[at - 1].end)
    }

    /// The first token from `at` on that is no trailer of the stop just before `at`.
    pub fn after_trailers(self, mut at: usize) -> usize {
        while at < self.spans.len() {
            match self.note_len(at) {
                Some(length) => at += length,
                None if self.closes(at) || is_face(self.get(at)) => at += 1,
                None => break,
            }
        }
        at
    }

    fn closes(self, at: usize) -> bool {
        let (token, touches_next) = (self.get(at), self.is_attached(at + 1));
        if token.chars().all(only_closes) {
            true
        } else if self.is_attached(at) {
            // Between two sentences with no space at all, only its shape tells which a quotation mark belongs to.
            let opens = !token.is_ascii() && touches_next && self.get(at + 1).starts_with(char::is_alphabetic);
            token.chars().all(|c| may_close(c) && (mostly_closes(c) || !opens))
        } else {
            let opens = touches_next && self.get(at + 1).starts_with(is_word_char);
            !opens && (token == "''" || token.chars().all(|c| mostly_closes(c) && c != '’'))
        }
    }

    /// How many tokens the note at `at` has, if there is one that touches what is before it.
    fn note_len(self, at: usize) -> Option<usize> {
        if !self.is_attached(at) {
            return None;
        }
        // `3,4` is one token, as a decimal number would be.
        let is_number = |at| {
            let is_short = |number: &str| (1..=3).contains(&number.len()) && !number.starts_with('0');
            self.get(at).split([',', '-']).all(|number| is_short(number) && number.bytes().all(|b| b.is_ascii_digit()))
        };
        match self.get(at) {
            "[" => (2..=NOTE_LEN + 1).find(|&length| self.get(at + length) == "]").map(|length| length + 1),
            "(" => (is_number(at + 1) && self.get(at + 2) == ")").then_some(3),
            // The next of a list of notes, or a page of the last one.
            "," | "-" | "–" | ":" if self.is_attached(at + 1) && is_number(at + 1) => {
                (is_number(at - 1) || self.get(at - 1) == "]").then_some(2)
            }
            mark => (is_number(at) || mark.starts_with(|c| is_superscript(c) || matches!(c, '†' | '‡'))).then_some(1),
        }
    }
}
