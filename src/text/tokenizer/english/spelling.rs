//! The spelling under which an English token is looked up, which is the treebank's.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;

use super::tokens::Tokenization;
use crate::text::sentence::Span;
use crate::text::tokenizer::characters::{is_apostrophe, is_dash, is_quote, is_word_char, may_open, mostly_closes};
use crate::text::tokenizer::trailers::Tokens;

/// Spells the sentences of one stretch of text, in order.
pub(in crate::text::tokenizer) struct Speller {
    style: Tokenization,
    /// A single quotation mark is open, so the next lone apostrophe closes it.
    in_quotes: bool,
}

fn is_lone_apostrophe(token: &str) -> bool {
    token.strip_prefix(is_apostrophe) == Some("")
}

/// Whether the mark at `at` has a blank or another opening mark before it, and no blank after.
fn opens(tokens: Tokens, at: usize) -> bool {
    let follows_opener = || tokens.get(at - 1).chars().all(|c| may_open(c) && !mostly_closes(c));
    (!tokens.is_attached(at) || follows_opener()) && tokens.is_attached(at + 1)
}

impl Speller {
    pub fn new(style: Tokenization) -> Self {
        Self { style, in_quotes: false }
    }

    /// Gives `put` each token of a sentence, with its spelling if that differs from its text.
    pub fn spell(&mut self, tokens: Tokens, mut put: impl FnMut(Span, Option<&str>)) {
        let (spans, last) = (tokens.spans, tokens.spans.len() - 1);
        let bytes = &tokens.text.as_bytes()[spans[0].start as usize..spans[last].end as usize];
        let is_plain =
            self.style == Tokenization::Web && bytes.is_ascii() && memchr::memchr2(b'\'', b'`', bytes).is_none();
        let mut at = 0;
        while let Some(&span) = spans.get(at) {
            if at == last
                && last > 1
                && tokens.get(at).strip_suffix('.').is_some_and(|it| it.ends_with(char::is_alphabetic))
            {
                // An abbreviation's period is the sentence's too. As in the treebanks, it then is a token.
                put(Span { end: span.end - 1, ..span }, None);
                put(Span { start: span.end - 1, ..span }, None);
            } else if is_plain {
                put(span, None);
            } else if let Some(g) = self.dropped_g(tokens, at) {
                put(Span { end: spans[at + 1].end, ..span }, Some(&[tokens.get(at), g].concat()));
                at += 1;
            } else {
                put(span, self.spelling(tokens, at).as_deref());
            }
            at += 1;
        }
    }

    /// The letter that the apostrophe after the word at `at` stands for, as in `singin'`.
    fn dropped_g(&self, tokens: Tokens, at: usize) -> Option<&'static str> {
        let g = match tokens.get(at).as_bytes() {
            [_, _, .., b'i', b'n'] => "g",
            [_, _, .., b'I', b'N'] => "G",
            _ => return None,
        };
        (!self.in_quotes && tokens.is_attached(at + 1) && is_lone_apostrophe(tokens.get(at + 1))).then_some(g)
    }

    fn spelling(&mut self, tokens: Tokens, at: usize) -> Option<Cow<'static, str>> {
        let (token, is_wsj) = (tokens.get(at), self.style == Tokenization::Wsj);
        let mut characters = token.chars();
        let (first, None) = (characters.next()?, characters.next()) else { return word_spelling(token, is_wsj) };
        Some(Cow::Borrowed(match first {
            _ if is_apostrophe(first) || matches!(first, '‚' | '‛') => self.apostrophe(tokens, at)?,
            '“' | '„' if is_wsj && !tokens.is_attached(at) => "``",
            _ if is_quote(first) && is_wsj => ["''", "``"][usize::from(opens(tokens, at))],
            '(' | '[' if is_wsj => "-LRB-",
            ')' | ']' if is_wsj => "-RRB-",
            '{' if is_wsj => "-LCB-",
            '}' if is_wsj => "-RCB-",
            _ if first.is_ascii() || first.is_alphabetic() => return None,
            _ if is_quote(first) => "\"",
            '—' | '―' | '⸺' | '⸻' => "--",
            '–' if is_wsj => "--",
            _ if is_dash(first) => "-",
            '。' => ".",
            '、' => ",",
            // Such as `…`, a wide comma or a raised digit.
            _ => {
                return Some(String::from_iter(token.nfkc()))
                    .filter(|it| it.is_ascii() && first != '™')
                    .map(Cow::Owned);
            }
        }))
    }

    /// Tells an opening quote, a closing one and a possessive apart.
    fn apostrophe(&mut self, tokens: Tokens, at: usize) -> Option<&'static str> {
        let was_in_quotes = std::mem::replace(&mut self.in_quotes, opens(tokens, at));
        let may_be_possessive =
            !was_in_quotes && tokens.is_attached(at) && tokens.get(at - 1).ends_with(['s', 'x', 'z']);
        match tokens.get(at) {
            "`" => None,
            _ if self.in_quotes && self.style == Tokenization::Wsj => Some("`"),
            // With no noun after it, the tagger would take it for a closing quote.
            _ if may_be_possessive && !tokens.get(at + 1).starts_with(is_word_char) => Some("'s"),
            _ => Some("'"),
        }
    }
}

/// A token of several characters with plain apostrophes and hyphens.
fn word_spelling(token: &str, is_wsj: bool) -> Option<Cow<'static, str>> {
    if token == "``" || (token.is_ascii() && !token.contains('`')) {
        return None;
    }
    if is_wsj && token == "‘‘" {
        return Some("``".into());
    }
    let plain = |c| match c {
        _ if is_apostrophe(c) => '\'',
        _ if is_dash(c) => '-',
        _ => c,
    };
    token.contains(|c| plain(c) != c).then(|| token.chars().map(plain).collect())
}
