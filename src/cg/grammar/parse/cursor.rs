//! Words, comments and places in one grammar file.

use crate::cg::grammar::place::{Fault, Place};

/// What a step of the parser gives.
pub(super) type Parsed<T> = Result<T, Fault>;

/// Whether a letter ends a word. U+00A0 does, but CG-3 keeps the other no-break spaces, and U+0085, inside a tag.
pub(super) fn is_blank(letter: char) -> bool {
    letter.is_whitespace() && !matches!(letter, '\u{85}' | '\u{2007}' | '\u{202f}')
}

/// Whether a letter ends a comment and counts as a line, as it does in CG-3's traces.
fn is_line_end(letter: char) -> bool {
    matches!(letter, '\n' | '\u{b}' | '\u{c}' | '\u{2028}' | '\u{2029}')
}

/// A position in a file. After every token it moves on past blanks and comments.
#[derive(Clone)]
pub(super) struct Cursor<'a> {
    pub name: &'a str,
    text: &'a str,
    file: u32,
    at: usize,
    line: u32,
    /// Where the last token ended.
    token_end: usize,
    /// Just after the last line end, `;` or `{`. As in CG-3, a `;` counts even in quotes, unless it has a backslash.
    line_start: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(name: &'a str, text: &'a str, file: u32) -> Self {
        let mut cursor = Self { name, text, file, at: 0, line: 1, token_end: 0, line_start: 0 };
        cursor.advance(0);
        cursor
    }

    pub fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    pub fn peek(&self) -> Option<u8> {
        self.text.as_bytes().get(self.at).copied()
    }

    /// Takes a token of `length` bytes.
    pub fn advance(&mut self, length: usize) -> &'a str {
        let token = &self.rest()[..length];
        self.line += token.bytes().filter(|&byte| byte == b'\n').count() as u32;
        if let Some(last) = token.rfind(';').filter(|&at| !token[..at].ends_with('\\')).or((token == "{").then_some(0))
        {
            self.line_start = self.at + last + 1;
        }
        self.at += length;
        self.token_end = self.at;
        while let Some(letter) = self.rest().chars().next() {
            if letter == '#' {
                self.at += self.rest().find(is_line_end).unwrap_or(self.rest().len());
            } else if letter.is_whitespace() {
                self.at += letter.len_utf8();
                if is_line_end(letter) {
                    (self.line, self.line_start) = (self.line + 1, self.at);
                }
            } else {
                break;
            }
        }
        token
    }

    pub fn eat(&mut self, token: &str) -> bool {
        let found = self.rest().starts_with(token);
        if found {
            self.advance(token.len());
        }
        found
    }

    pub fn expect(&mut self, token: &str, purpose: &str) -> Parsed<()> {
        if self.eat(token) { Ok(()) } else { Err(self.error(format!("expected `{token}` {purpose}"))) }
    }

    /// Whether the next word starts with a keyword, in any case.
    pub fn starts_with_keyword(&self, keyword: &str) -> bool {
        self.rest().as_bytes().get(..keyword.len()).is_some_and(|word| word.eq_ignore_ascii_case(keyword.as_bytes()))
    }

    /// Whether the next word is a keyword and no more: a blank or punctuation follows it.
    pub fn at_keyword(&self, keyword: &str) -> bool {
        let ends_it = |letter| is_blank(letter) || "([{;#:=+".contains(letter);
        self.starts_with_keyword(keyword) && self.rest()[keyword.len()..].chars().next().is_none_or(ends_it)
    }

    /// Takes a keyword that is a word of its own.
    pub fn eat_keyword(&mut self, keyword: &str) -> bool {
        let found = self.at_keyword(keyword);
        if found {
            self.advance(keyword.len());
        }
        found
    }

    /// The length of the word that starts `from` bytes on and runs to a blank, a `;` or one of `stops`.
    /// A backslash hides the next character.
    fn word_length(&self, from: usize, stops: &[char]) -> usize {
        let mut letters = self.rest()[from..].char_indices();
        while let Some((at, letter)) = letters.next() {
            if letter == '\\' {
                letters.next();
            } else if is_blank(letter) || letter == ';' || stops.contains(&letter) {
                return from + at;
            }
        }
        self.rest().len()
    }

    /// The next word, which is empty at a `;`, at one of `stops` and at the end of the file.
    pub fn peek_word(&self, stops: &[char]) -> &'a str {
        &self.rest()[..self.word_length(0, stops)]
    }

    /// Takes a word, which `what` names if there is none.
    pub fn word(&mut self, stops: &[char], what: &str) -> Parsed<&'a str> {
        match self.word_length(0, stops) {
            0 => Err(self.error(format!("expected {what}"))),
            length => Ok(self.advance(length)),
        }
    }

    /// The next tag as it is spelt. Blanks, `;` and `stops` between its first two quotes do not end it.
    pub fn peek_tag(&self, stops: &[char]) -> Parsed<&'a str> {
        let rest = self.rest();
        let Some(quoted) = rest.trim_start_matches('^').strip_prefix('"') else {
            return self.clone().word(stops, "a tag");
        };
        let mut bytes = quoted.bytes().enumerate();
        while let Some((at, byte)) = bytes.next() {
            match byte {
                b'\\' => drop(bytes.next()),
                b'"' => return Ok(&rest[..self.word_length(rest.len() - quoted.len() + at + 1, stops)]),
                b'\n' => break,
                _ => {}
            }
        }
        Err(self.error("this quote is not closed on its line"))
    }

    /// Takes a tag as it is spelt.
    pub fn tag(&mut self, stops: &[char]) -> Parsed<&'a str> {
        self.peek_tag(stops).map(|tag| self.advance(tag.len()))
    }

    /// Whether the next token stands on the same line as the last.
    pub fn on_same_line(&self) -> bool {
        self.peek().is_some() && self.token_end > 0 && !self.text[self.token_end..self.at].contains(is_line_end)
    }

    /// A cursor at the first word after the last line end, `;` or `{`, whichever is nearest behind.
    pub fn back_to_line_start(&self) -> Self {
        Self { at: self.at - self.text[self.line_start..self.at].trim_start().len(), ..self.clone() }
    }

    /// The start of the next token, to be closed by [`Self::since`].
    pub fn here(&self) -> Place {
        Place { file: self.file, line: self.line, start: self.at as u32, end: self.at as u32 }
    }

    /// From `start` to the end of the last token.
    pub fn since(&self, start: Place) -> Place {
        Place { end: start.start.max(self.token_end as u32), ..start }
    }

    /// A fault in the next word.
    pub fn error(&self, cause: impl Into<String>) -> Fault {
        let (start, end) = match self.peek() {
            Some(_) => (self.at, self.at + self.word_length(0, &[]).max(1)),
            None => (self.token_end, self.token_end),
        };
        Place { start: start as u32, end: end as u32, ..self.here() }.fault(cause)
    }

    /// A fault in what was read since `start`.
    pub fn error_since(&self, start: Place, cause: impl Into<String>) -> Fault {
        self.since(start).fault(cause)
    }
}
