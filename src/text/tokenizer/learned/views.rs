//! What a vote may ask about the text around a decision.

use crate::text::sentence::{Span, Symbol, Symbols};
use crate::text::tokenizer::characters::{
    is_dash, is_quote, is_stop, is_superscript, is_symbol, is_unspaced, only_closes, only_opens,
};
use crate::text::tokenizer::spelt::lower;
use crate::text::tokenizer::wholes::{address_len, handle_len, is_face};

/// One thing that can be asked. docs/tokenizer.md describes each.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum View {
    // Of a token's or a piece's own text.
    Lower,
    Kind,
    Class,
    Case,
    Shape,
    Length,
    Prefix2,
    Suffix2,
    Suffix3,
    Suffix5,
    // Of its place in the text.
    Space,
    // Of the sentence up to a possible end.
    Since,
    Verb,
    Closed,
    // Of the words that a token may be split into.
    Words,
    Host,
}

impl View {
    pub const ALL: [(&str, Self); 16] = [
        ("lower", Self::Lower),
        ("kind", Self::Kind),
        ("class", Self::Class),
        ("case", Self::Case),
        ("shape", Self::Shape),
        ("length", Self::Length),
        ("prefix2", Self::Prefix2),
        ("suffix2", Self::Suffix2),
        ("suffix3", Self::Suffix3),
        ("suffix5", Self::Suffix5),
        ("space", Self::Space),
        ("since", Self::Since),
        ("verb", Self::Verb),
        ("closed", Self::Closed),
        ("words", Self::Words),
        ("host", Self::Host),
    ];

    pub fn name(self) -> &'static str {
        debug_assert_eq!(Self::ALL[self as usize].1, self);
        Self::ALL[self as usize].0
    }
}

/// The value of each view, as a symbol of [`names`].
#[derive(Debug, Clone, Copy)]
pub(crate) struct Views([Symbol; View::ALL.len()]);

impl Views {
    pub const NONE: Self = Self([UNNAMED; View::ALL.len()]);

    #[inline]
    pub fn get(&self, view: View) -> Symbol {
        self.0[view as usize]
    }

    #[inline]
    pub fn with(mut self, view: View, value: Symbol) -> Self {
        self.0[view as usize] = value;
        self
    }

    /// The views of a token's own text. `class` is its word class if it has one, and `name` gives a value's symbol.
    pub(super) fn of(text: &str, class: Option<&str>, name: &mut dyn FnMut(&str) -> Symbol) -> Self {
        let (kind, lower) = (kind(text), lower(text).replace(' ', "_"));
        let starts = Vec::from_iter(lower.char_indices().map(|(at, _)| at));
        let suffix = |length: usize| &lower[starts[starts.len().saturating_sub(length)]..];
        let values = [
            (View::Lower, &lower[..]),
            (View::Kind, kind),
            (View::Class, class.unwrap_or(kind)),
            (View::Case, case(text)),
            (View::Shape, &shape(text)),
            (View::Length, ["1", "2", "3", "4", "5+"][starts.len().min(5) - 1]),
            (View::Prefix2, &lower[..starts.get(2).copied().unwrap_or(lower.len())]),
            (View::Suffix2, suffix(2)),
            (View::Suffix3, suffix(3)),
            (View::Suffix5, suffix(5)),
        ];
        values.into_iter().fold(Self::NONE, |views, (view, value)| views.with(view, name(value)))
    }
}

/// Stands for every value that no vote asks about.
pub(crate) const UNNAMED: Symbol = Symbol::MAX;

/// The values that the code itself needs. Their symbols are their places here.
const FIXED: [&str; 17] = [
    "<edge>", "no", "yes", "letters", "digits", "stop", "blank", "lower", "VERB", "AUX", "upper", "1", "2", "3-4",
    "5-8", "9-16", "17+",
];
pub(super) const EDGE: Symbol = 0;
pub(super) const LETTERS: Symbol = 3;
pub(super) const DIGITS: Symbol = 4;
pub(super) const STOP: Symbol = 5;
pub(super) const BLANK: Symbol = 6;
pub(super) const LOWER_CASE: Symbol = 7;
pub(super) const VERBS: [Symbol; 2] = [8, 9];
const FIRST_COUNT: Symbol = 11;

/// A table of values that has the fixed ones.
pub(crate) fn names() -> Symbols {
    let mut names = Symbols::default();
    for name in FIXED {
        names.insert(name);
    }
    names
}

pub(super) fn yes_if(is_so: bool) -> Symbol {
    1 + Symbol::from(is_so)
}

/// The value of [`View::Since`] for so many tokens.
pub(super) fn rough_count(tokens: usize) -> Symbol {
    FIRST_COUNT + tokens.next_power_of_two().ilog2().min(5)
}

fn kind(text: &str) -> &'static str {
    let first = text.chars().next().unwrap_or(' ');
    match first {
        ' ' => "blank",
        _ if is_face(text) => "face",
        _ if address_len(text).or_else(|| handle_len(text)).is_some() => "address",
        _ if is_superscript(first) => "raised",
        _ if first.is_numeric() && !is_unspaced(first) => "digits",
        _ if text.contains(char::is_alphabetic) => "letters",
        _ if text.contains(char::is_numeric) => "digits",
        _ if is_stop(first) => "stop",
        _ if is_quote(first) => "quote",
        _ if only_opens(first) => "open",
        _ if only_closes(first) => "close",
        _ if is_dash(first) => "dash",
        _ if is_symbol(first) => "symbol",
        _ => "mark",
    }
}

fn case(text: &str) -> &'static str {
    match text.chars().next() {
        Some(first) if first.is_lowercase() => "lower",
        Some(first) if first.is_uppercase() => "upper",
        _ => "none",
    }
}

/// `Xx-00` for `Covid-19`. A run of small letters counts once, of digits up to five times, and any other twice.
fn shape(text: &str) -> String {
    let (mut shape, mut run) = (String::new(), 0);
    for c in text.chars() {
        let (letter, most) = match c {
            _ if c.is_uppercase() => ('X', 2),
            _ if c.is_alphabetic() => ('x', 1),
            _ if c.is_numeric() => ('0', 5),
            ..=' ' => ('_', 1),
            _ => (c, 2),
        };
        run = if shape.ends_with(letter) { run + 1 } else { 1 };
        shape.extend((run <= most).then_some(letter));
    }
    shape
}

/// A piece, a blank or a token.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Item {
    pub span: Span,
    pub views: Views,
}

/// The surroundings of one decision.
pub(crate) struct Window<'a> {
    /// Offsets count down from -1 at its end.
    pub before: &'a [Item],
    /// Offset 0: what is being decided on.
    pub focus: Views,
    /// Offsets count up from 1 at its start.
    pub after: &'a [Item],
}

impl Window<'_> {
    #[inline]
    pub(super) fn value(&self, offset: i8, view: View) -> Symbol {
        let distance = usize::from(offset.unsigned_abs());
        let item = match offset {
            0 => return self.focus.get(view),
            ..0 => self.before.get(self.before.len().wrapping_sub(distance)),
            1.. => self.after.get(distance - 1),
        };
        item.map_or(EDGE, |item| item.views.get(view))
    }
}
