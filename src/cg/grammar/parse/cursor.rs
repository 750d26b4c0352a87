//! Words, comments and places in one grammar file.

use crate::cg::grammar::Place;
use crate::{Error, Result};

/// A position in a file. After every token it moves on past blanks and comments.
pub(super) struct Cursor<'a> {
    pub name: &'a str,
    text: &'a str,
    file: u32,
    at: usize,
    line: u32,
    /// Where the last token ended.
    token_end: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(name: &'a str, text: &'a str, file: u32) -> Self {
        let mut cursor = Self { name, text, file, at: 0, line: 1, token_end: 0 };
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
        self.at += length;
        self.token_end = self.at;
        while let Some(byte) = self.peek() {
            match byte {
                b'\n' => (self.line, self.at) = (self.line + 1, self.at + 1),
                b' ' | b'\t' => self.at += 1,
                b'#' => self.at += memchr::memchr(b'\n', self.rest().as_bytes()).unwrap_or(self.rest().len()),
                _ => match self.rest().chars().next() {
                    Some(blank) if blank.is_whitespace() => self.at += blank.len_utf8(),
                    _ => break,
                },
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

    pub fn expect(&mut self, token: &str, purpose: &str) -> Result<()> {
        if self.eat(token) { Ok(()) } else { Err(self.error(format!("expected `{token}` {purpose}"))) }
    }

    /// The letters, digits, `-` and `_` that come next.
    pub fn peek_keyword(&self) -> &'a str {
        let rest = self.rest();
        &rest[..rest
            .find(|letter: char| !(letter.is_alphanumeric() || matches!(letter, '-' | '_')))
            .unwrap_or(rest.len())]
    }

    /// LINK may touch its position, as in `LINK1`.
    pub fn at_keyword(&self, keyword: &str) -> bool {
        self.rest().get(..keyword.len()).is_some_and(|word| word.eq_ignore_ascii_case(keyword))
            && (self.peek_keyword().len() == keyword.len() || keyword == "LINK")
    }

    /// Takes a keyword, in any case.
    pub fn eat_keyword(&mut self, keyword: &str) -> bool {
        let found = self.at_keyword(keyword);
        if found {
            self.advance(keyword.len());
        }
        found
    }

    /// The length of the word that starts `from` bytes on and runs to a blank, a `;` or one of `stops`.
    /// A backslash hides the next character.
    pub fn word_length(&self, from: usize, stops: &[char]) -> usize {
        let mut letters = self.rest()[from..].char_indices();
        while let Some((at, letter)) = letters.next() {
            if letter == '\\' {
                letters.next();
            } else if letter.is_whitespace() || letter == ';' || stops.contains(&letter) {
                return from + at;
            }
        }
        self.rest().len()
    }

    /// Takes a word, which `what` names if there is none.
    pub fn word(&mut self, stops: &[char], what: &str) -> Result<&'a str> {
        match self.word_length(0, stops) {
            0 => Err(self.error(format!("expected {what}"))),
            length => Ok(self.advance(length)),
        }
    }

    /// Takes a tag as it is spelt. Blanks and `stops` between its first two quotes do not end it.
    pub fn tag(&mut self, stops: &[char]) -> Result<&'a str> {
        let rest = self.rest();
        let Some(quoted) = rest.strip_prefix('^').unwrap_or(rest).strip_prefix('"') else {
            return self.word(stops, "a tag");
        };
        let mut bytes = quoted.bytes().enumerate();
        while let Some((at, byte)) = bytes.next() {
            match byte {
                b'\\' => drop(bytes.next()),
                b'"' => return Ok(self.advance(self.word_length(rest.len() - quoted.len() + at + 1, stops))),
                b'\n' => break,
                _ => {}
            }
        }
        Err(self.error("this quote is not closed on its line"))
    }

    /// Whether the next token stands on the same line as the last.
    pub fn on_same_line(&self) -> bool {
        self.peek().is_some() && !self.text[self.token_end..self.at].contains('\n')
    }

    /// The start of the next token, to be closed by [`Self::since`].
    pub fn here(&self) -> Place {
        Place { file: self.file, line: self.line, start: self.at as u32, end: self.at as u32 }
    }

    /// From `start` to the end of the last token.
    pub fn since(&self, start: Place) -> Place {
        Place { end: start.start.max(self.token_end as u32), ..start }
    }

    /// An error about the next word.
    pub fn error(&self, cause: impl Into<String>) -> Error {
        let (start, end) = match self.peek() {
            Some(_) => (self.at, self.at + self.word_length(0, &[]).max(1)),
            None => (self.token_end, self.token_end),
        };
        Error::quoting(self.name, self.text, start..end, cause)
    }

    /// An error about what was read since `start`.
    pub fn error_since(&self, start: Place, cause: impl Into<String>) -> Error {
        Error::quoting(self.name, self.text, self.since(start).range(), cause)
    }
}
