//! Cuts English into tokens. Every token is a stretch of the text, and only blanks lie between tokens.

use super::vocabulary::{
    abbreviates_before_number, fused_len, is_abbreviation, is_clipped, is_clitic, is_prefix, is_unit, opens_sentence,
};
use crate::text::sentence::Span;
use crate::text::tokenizer::characters::{
    is_apostrophe, is_extending, is_superscript, is_word_char, may_open, mostly_closes,
};
use crate::text::tokenizer::wholes::{REACH, address_len, cluster_len, emoticon_len, handle_len, path_len, run_len};
use crate::text::words::each_word;

/// Which edition of the Penn conventions to follow.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Tokenization {
    /// As in the English Web Treebank: words are split at hyphens and slashes
    #[default]
    Web,
    /// As in the Wall Street Journal: they are not, and quotes and brackets are looked up as `` '' -LRB- -RRB-
    Wsj,
}

/// Appends the tokens of `text`.
pub(crate) fn tokenize(text: &str, style: Tokenization, tokens: &mut Vec<Span>) {
    each_word(text, |range| {
        let word = &text[range.clone()];
        if word.bytes().all(|byte| byte.is_ascii_alphabetic()) && fused_len(word).is_none() {
            tokens.push(Span::new(range));
        } else {
            Scanner { text, end: range.end, style, tokens }.scan(range.start);
        }
    });
}

fn first_run(text: &str) -> &str {
    &text[..run_len(text, is_word_char)]
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

fn starts_with_digit(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_digit())
}

/// A telephone number, a postal code or a date with hyphens, as against a range.
fn hyphenated_number_len(text: &str) -> Option<usize> {
    let length = text.bytes().take(REACH).take_while(|byte| byte.is_ascii_digit() || *byte == b'-').count();
    let number = text[..length].trim_end_matches('-');
    let groups = Vec::from_iter(number.split('-').map(str::len));
    let fits = matches!(groups[..], [1 | 3 | 5, 4] | [_, _, _, ..]) && !groups.contains(&0);
    (fits && !text[number.len()..].starts_with(is_word_char)).then_some(number.len())
}

/// Whether a period between these ends a sentence that has a footnote, as pasted text shows one: `fell.12`.
fn is_footnoted(word: &str, number: &str) -> bool {
    word.len() > 2 && word.bytes().all(|byte| byte.is_ascii_lowercase()) && is_digits(number) && number.len() <= 3
}

/// Splits what lies between two blanks.
struct Scanner<'a> {
    text: &'a str,
    end: usize,
    style: Tokenization,
    tokens: &'a mut Vec<Span>,
}

impl Scanner<'_> {
    fn scan(&mut self, mut at: usize) {
        while let Some(first) = self.text[at..self.end].chars().next() {
            let rest = &self.text[at..self.end];
            if !is_word_char(first) {
                let length = self.symbol_len(at, first);
                at = self.push(at, length + run_len(&rest[length..], is_extending));
            } else if let Some(length) = address_len(rest) {
                at = self.push(at, length);
            } else {
                at = self.push_word(at, self.word_len(at));
            }
        }
    }

    fn push(&mut self, start: usize, length: usize) -> usize {
        self.tokens.push(Span::new(start..start + length));
        start + length
    }

    /// Pushes a word, and its clitics or its unit as tokens of their own.
    fn push_word(&mut self, start: usize, length: usize) -> usize {
        let mut stem = &self.text[start..start + length];
        let first = self.tokens.len();
        while let Some(at) = self.last_part(stem) {
            self.tokens.push(Span::new(start + at..start + stem.len()));
            stem = &stem[..at];
        }
        self.push(start, stem.len());
        self.tokens[first..].reverse();
        start + length
    }

    /// Where the last part of a word of several starts.
    fn last_part(&self, word: &str) -> Option<usize> {
        if !word.is_ascii() && word.ends_with(is_superscript) {
            // The mark of a footnote, unless it is a power: `km²`, `10³`.
            let stem = word.trim_end_matches(|c| is_superscript(c) || c == ',');
            return (stem.chars().count() > 2).then_some(stem.len());
        }
        if let Some((stem, ending)) = word.rsplit_once(is_apostrophe) {
            let is_negation = ending.eq_ignore_ascii_case("t") && stem.len() > 1 && stem.ends_with(['n', 'N']);
            let is_decade = self.style == Tokenization::Web && is_digits(stem);
            return if is_negation {
                Some(stem.len() - 1)
            } else {
                (is_clitic(ending) && !is_decade && !stem.is_empty()).then_some(stem.len())
            };
        }
        if !starts_with_digit(word) {
            return fused_len(word);
        }
        let number = run_len(word, |c| c.is_ascii_digit() || ".,:".contains(c));
        (self.style == Tokenization::Web && is_unit(word[number..].trim_end_matches('.'))).then_some(number)
    }

    fn word_len(&self, start: usize) -> usize {
        let text = &self.text[start..self.end];
        let mut last = first_run(text);
        let mut length = last.len();
        if is_digits(last) && text[length..].starts_with('-') && self.style == Tokenization::Web {
            length = hyphenated_number_len(text).unwrap_or(length);
        }
        while let Some(link) = text[length..].chars().next() {
            let (word, after) = (&text[..length], &text[length + link.len_utf8()..]);
            let next = first_run(after);
            if link == '/' && last.len() < length && matches!(last, "com" | "org" | "net" | "edu" | "gov" | "io" | "ly")
            {
                return path_len(text);
            }
            if !next.is_empty() && self.joins(word, last, link, next) {
                length += link.len_utf8() + next.len();
                last = next;
                continue;
            }
            let is_suffix = match link {
                '.' => !after.starts_with("..") && self.takes_period(word, start + length + 1),
                '$' => word.len() <= 2 && word.bytes().all(|byte| byte.is_ascii_uppercase()),
                '#' => matches!(word, "C" | "F"),
                '+' if matches!(word, "C" | "c" | "g") && after.starts_with('+') => return length + 2,
                '/' => word == "w",
                _ => false,
            };
            if is_suffix && link == '.' && self.style == Tokenization::Wsj && after.starts_with('-') {
                // U.S.-made
                last = first_run(&after[1..]);
                if !last.is_empty() {
                    length += 2 + last.len();
                    continue;
                }
            }
            return length + usize::from(is_suffix);
        }
        length
    }

    /// The length of the word at `start`, which begins with a digit, without its unit.
    fn number_len(&self, start: usize) -> usize {
        let length = self.word_len(start);
        self.last_part(&self.text[start..start + length]).unwrap_or(length)
    }

    /// Whether `word`, which ends in the run `last`, goes on over `link` to the run `next`.
    fn joins(&self, word: &str, last: &str, link: char, next: &str) -> bool {
        let in_number = last.ends_with(|c: char| c.is_ascii_digit()) && starts_with_digit(next);
        let is_wsj = self.style == Tokenization::Wsj;
        match link {
            '.' => {
                // A missing space: "the end.The start", "Mr.Smith", "No.1".
                let is_capitalised = next.starts_with(char::is_uppercase) && next.ends_with(char::is_lowercase);
                !(is_capitalised && next != "Sc"
                    || next.starts_with(is_superscript)
                    || is_footnoted(word, next)
                    || starts_with_digit(next) && last.len() > 1 && abbreviates_before_number(word))
            }
            ',' if last.ends_with(is_superscript) => next.starts_with(is_superscript),
            ',' => {
                in_number && (next.bytes().take_while(u8::is_ascii_digit).count() == 3 || next.len() + word.len() <= 3)
            }
            ':' => in_number,
            '/' => is_wsj || in_number || (word.len() == 1 && (next.len() == 1 || word == "w" && next == "out")),
            // An exponent: `1e-5`.
            '-' | '+' | '−' if is_digits(next) && last.strip_suffix(['e', 'E']).is_some_and(is_digits) => true,
            '-' | '‐' | '‑' => is_wsj || (is_prefix(word) && (word.len() > 1 || word.eq_ignore_ascii_case("e"))),
            '&' => last.len() <= 3 && next.len() <= 3,
            '_' => true,
            '*' => word.len() == 1 && !starts_with_digit(word),
            _ => is_apostrophe(link),
        }
    }

    fn takes_period(&self, word: &str, after: usize) -> bool {
        let number_follows = || {
            self.text.as_bytes()[after..].iter().take(REACH).find(|byte| **byte > b' ').is_some_and(u8::is_ascii_digit)
        };
        let stem = word.rsplit('-').next().unwrap_or(word).trim_start_matches(|c: char| c.is_ascii_digit() || c == ':');
        let is_whole = stem.len() == word.len() || stem.len() > 1;
        is_whole && (is_abbreviation(stem) || (number_follows() && abbreviates_before_number(word)))
    }

    fn symbol_len(&self, start: usize, first: char) -> usize {
        let text = &self.text[start..self.end];
        let (width, after) = (first.len_utf8(), &text[first.len_utf8()..]);
        let follows_word = self.text[..start].ends_with(is_word_char);
        if let Some(length) = emoticon_len(text).or_else(|| handle_len(text).filter(|_| !follows_word)) {
            return length;
        }
        let starts_word = || {
            let mut before = self.text[..start].chars().rev();
            match before.next() {
                Some(quote @ ('"' | '\'')) => before.next().is_none_or(|c| c <= ' ' || (c != quote && may_open(c))),
                last => last.is_none_or(|c| c <= ' ' || c == '=' || (may_open(c) && !mostly_closes(c))),
            }
        };
        match first {
            '-' | '+' | '−' | '–' | '±'
                if starts_with_digit(after.strip_prefix('.').unwrap_or(after)) && starts_word() =>
            {
                let sign = width + usize::from(after.starts_with('.'));
                sign + self.number_len(start + sign)
            }
            // `.NET` or `.pdf`, but not a stop on the wrong side of its space.
            '.' if after.starts_with(char::is_alphabetic) && starts_word() && !opens_sentence(first_run(after)) => {
                width + first_run(after).len()
            }
            '.' if !follows_word && starts_with_digit(after) => width + self.word_len(start + width),
            '.' | '!' | '?' | '…' => run_len(text, |c| ".!?…".contains(c)),
            '\'' | '’' | '`' | '‘' if after.starts_with(first) => 2 * width,
            '\'' | '’' | '´' => {
                let word = first_run(after);
                let is_year = starts_with_digit(word) && word.trim_end_matches('s').len() == 2;
                let is_quoted = after[word.len()..].starts_with(is_apostrophe);
                if word == "n" && is_quoted {
                    width + 1 + after[1..].chars().next().map_or(0, char::len_utf8)
                } else if !is_quoted && (is_clitic(word) || is_clipped(word) || is_year) {
                    width + word.len()
                } else {
                    width
                }
            }
            '-' | '=' | '<' | '>' if text.starts_with("->") || text.starts_with("=>") || text.starts_with("<-") => 2,
            '-' | '=' | '*' | '_' | '+' | '~' | '#' | '<' | '>' | '/' | '$' | '^' | '—' => {
                run_len(text, |c| c == first)
            }
            _ => cluster_len(text),
        }
    }
}
