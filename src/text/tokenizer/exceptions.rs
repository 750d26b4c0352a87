//! A user's own abbreviations and other exceptions, which overrule any tokenizer.
//!
//! A line has a token that is to stay whole, such as `approx.`. After a tab may come its words, if it has several:
//! `y'all` is `y' all`, and `zum` is `zu dem`.

use hashbrown::HashMap;

use super::characters::is_word_char;
use super::spelt::{in_case_of, lower};
use super::wholes::{REACH, address_len, cluster_len, run_len};
use crate::text::sentence::Span;
use crate::{Error, Result};

#[derive(Debug, Clone)]
struct Exception {
    /// In [`lower`] case.
    key: String,
    /// As it was written, if that has a capital: then only this spelling matches.
    exact: Option<String>,
    /// None, if it stays whole.
    words: Vec<String>,
    /// The words are the token's own letters, so each can be a token.
    is_cut: bool,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Exceptions {
    /// By their first run of letters, the longest first.
    by_head: HashMap<String, Vec<Exception>>,
}

fn head(text: &str) -> String {
    let length = run_len(text, is_word_char);
    lower(&text[..if length > 0 { length } else { cluster_len(text) }])
}

/// The length of the first `count` characters.
fn prefix_len(text: &str, count: usize) -> usize {
    text.char_indices().nth(count).map_or(text.len(), |(at, _)| at)
}

impl Exception {
    /// The length of what it matches at the start of `text`. A match does not end within a run of letters.
    fn match_len(&self, text: &str) -> Option<usize> {
        let (found, rest) = text.split_at(prefix_len(text, self.key.chars().count()));
        let is_same = lower(found) == self.key && self.exact.as_ref().is_none_or(|exact| exact == found);
        (is_same && !(found.ends_with(is_word_char) && rest.starts_with(is_word_char))).then_some(found.len())
    }
}

impl Exceptions {
    /// Adds those in the text of a file. Of two for the same token, the later holds.
    pub fn add(&mut self, file: &str, text: &str) -> Result<()> {
        for (line, number) in text.lines().map(str::trim).zip(1..) {
            if line.is_empty() || line == "#" || line.starts_with("# ") {
                continue;
            }
            let fault = |cause: String| Error::new(cause).at_line(number).in_file(file);
            let (token, words) = line.split_once('\t').unwrap_or((line, ""));
            let (token, words) = (Vec::from_iter(token.split_whitespace()).join(" "), words.trim());
            if words.contains('\t') {
                return Err(fault("expected a token and, after one tab, its words with spaces between them".into()));
            }
            if token.chars().count() > REACH {
                return Err(fault(format!("an exception may have {REACH} characters")));
            }
            let (key, mut words) = (lower(&token), Vec::from_iter(words.split_whitespace().map(str::to_owned)));
            let is_cut = !key.contains(' ') && lower(&words.concat()) == key;
            if words.len() == 1 && !is_cut {
                return Err(fault(format!("`{token}` needs two words or more after the tab, or none")));
            }
            words.truncate(if words.len() == 1 { 0 } else { words.len() });
            let exact = token.contains(char::is_uppercase).then(|| token.clone());
            let rivals = self.by_head.entry(head(&token)).or_default();
            rivals.insert(0, Exception { key, exact, is_cut: is_cut && !words.is_empty(), words });
            rivals.sort_by_key(|exception| std::cmp::Reverse(exception.key.len()));
        }
        Ok(())
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.by_head.is_empty()
    }

    fn at_start_of(&self, text: &str) -> Option<(&Exception, usize)> {
        self.by_head.get(&head(text))?.iter().find_map(|exception| Some((exception, exception.match_len(text)?)))
    }

    fn get(&self, token: &str) -> Option<&Exception> {
        let found = if self.is_empty() { None } else { self.at_start_of(token) };
        found.filter(|&(_, length)| length == token.len()).map(|(exception, _)| exception)
    }

    pub fn contains(&self, token: &str) -> bool {
        self.get(token).is_some()
    }

    /// The words of a token that is listed with others than its own letters.
    pub fn words(&self, token: &str) -> Option<Vec<String>> {
        let exception = self.get(token).filter(|exception| !exception.words.is_empty() && !exception.is_cut)?;
        let words = exception.words.clone();
        Some(if exception.exact.is_some() { words } else { in_case_of(token, words) })
    }

    /// Cuts `text` again wherever an exception starts where one of its `tokens` does.
    pub fn apply(&self, text: &str, tokens: &mut Vec<Span>) {
        let mut done = 0;
        for token in std::mem::take(tokens).into_iter().map(Span::range) {
            done = done.max(token.start);
            let is_address = address_len(&text[token.clone()]).is_some();
            while done < token.end {
                match self.at_start_of(&text[done..]).filter(|&(_, length)| !is_address || length >= token.len()) {
                    Some((exception, _)) if exception.is_cut => {
                        for word in &exception.words {
                            let length = prefix_len(&text[done..], word.chars().count());
                            tokens.push(Span::new(done..done + length));
                            done += length;
                        }
                    }
                    found => {
                        let end = found.map_or(token.end, |(_, length)| done + length);
                        tokens.push(Span::new(done..end));
                        done = end;
                    }
                }
                // A learned token may have a space in it.
                done += run_len(&text[done.min(token.end)..token.end], |c| c <= ' ');
            }
        }
    }
}
