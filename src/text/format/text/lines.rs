//! Tells a line break that ends a sentence from one that only wraps it.

use crate::Result;
use crate::text::format::line_breaks::LineBreaks;
use crate::text::format::unit::{More, SENTENCE_LIMIT, cut_at_blank, head};
use crate::text::tokenizer::{Tokenizer, is_stop, may_close};
use crate::text::words::words;

/// Text is not wrapped to lines shorter or longer than these.
const WRAPPED: std::ops::RangeInclusive<usize> = 30..=140;

/// A line that would pass this width with the next word may have been wrapped before a name.
const USUAL_WIDTH: usize = 60;

/// How many bytes of the next line are looked at.
const LOOK_AHEAD: usize = 48;

/// How a line ends.
#[derive(PartialEq)]
enum Ending {
    Final,
    /// Only a lower-case word can carry it on.
    Likely,
    Open,
    /// With a word that needs another, or with an abbreviation, which the sentence splitter can judge.
    Dangling,
}

const PARAGRAPH_SEPARATOR: char = '\u{2029}';

/// Whether Unicode breaks the line at `c`. Word processors use the vertical tab, and PDF readers the form feed.
pub(super) fn is_break(c: char) -> bool {
    matches!(c, '\n' | '\u{b}' | '\u{c}' | '\u{85}' | '\u{2028}' | PARAGRAPH_SEPARATOR)
}

/// The first line of `text` and the break that ends it, if that lies within `limit` bytes.
fn first_line(text: &str, limit: usize) -> Option<(&str, char)> {
    let may_end_break = |byte: &u8| matches!(byte, b'\n'..=0x0c | 0x85 | 0xa8 | 0xa9);
    let (bytes, mut end) = (head(text, limit), 0);
    loop {
        end += bytes[end..].iter().position(may_end_break)? + 1;
        // A form feed at the start of a line adds no break to the one before it.
        let last = text.get(..end).and_then(|line| line.chars().next_back()).filter(|&c| c != '\u{c}' || end > 1);
        if let Some(last) = last.filter(|&last| is_break(last)) {
            return Some((&text[..end - last.len_utf8()], last));
        }
    }
}

fn ending(line: &str, tokenizer: &Tokenizer) -> Ending {
    let Some(word) = words(line).next_back() else { return Ending::Final };
    let (bare, width) = (word.trim_end_matches(may_close), line.chars().count());
    if width > *WRAPPED.end() {
        Ending::Final
    } else if tokenizer.leaves_open(word) {
        Ending::Dangling
    } else if bare.ends_with(is_stop) {
        let may_go_on = bare.ends_with("..") || (bare.len() < word.len() && !bare.ends_with('.'));
        if may_go_on && WRAPPED.contains(&width) { Ending::Likely } else { Ending::Final }
    } else if word.ends_with(',') && WRAPPED.contains(&width) {
        Ending::Dangling
    } else if WRAPPED.contains(&width) {
        Ending::Open
    } else if word.ends_with(',') || words(line).nth(2).is_some() {
        Ending::Likely
    } else {
        Ending::Final
    }
}

/// The first word of the line that `text` starts with, once enough of it has come.
fn next_word(text: &str, more: More) -> Option<&str> {
    let ahead = text.len().min(LOOK_AHEAD);
    let end = first_line(text, ahead).map(|(line, _)| line.len());
    let end = end.or((ahead == LOOK_AHEAD || more != More::Coming).then_some(ahead))?;
    let end = (0..=end).rfind(|&at| text.is_char_boundary(at))?;
    Some(words(&text[..end]).next().unwrap_or(""))
}

fn starts_item(word: &str) -> bool {
    let number = word.strip_suffix(['.', ')']).filter(|number| (1..=2).contains(&number.len()));
    matches!(word, "-" | "*" | "•" | "+" | "#" | "##" | "###")
        || number.is_some_and(|n| n.bytes().all(|b| b.is_ascii_digit()))
}

/// The length of the first stretch of lines that no sentence runs out of.
pub(super) fn stretch_len(
    text: &str,
    line_breaks: LineBreaks,
    tokenizer: &Tokenizer,
    more: More,
) -> Result<Option<usize>> {
    let (mut widest, mut end) = (None, 0);
    while let Some((line, line_break)) = first_line(&text[end..], SENTENCE_LIMIT - end) {
        end += line.len() + line_break.len_utf8();
        let line = line.trim_ascii_end();
        let ending = match line_breaks {
            _ if line_break == PARAGRAPH_SEPARATOR => Ending::Final,
            LineBreaks::Space if !line.is_empty() => continue,
            LineBreaks::Auto => ending(line, tokenizer),
            _ => Ending::Final,
        };
        if ending == Ending::Final {
            return Ok(Some(end));
        }
        let Some(next) = next_word(&text[end..], more) else { return Ok(None) };
        let width = line.chars().count();
        let is_full = width + 1 + next.len() > widest.unwrap_or(USUAL_WIDTH).min(USUAL_WIDTH) && !line.ends_with(':');
        let is_wrapped = match ending {
            _ if next.is_empty() || starts_item(next) => false,
            Ending::Dangling => true,
            _ => next.starts_with(char::is_lowercase) || (ending == Ending::Open && is_full),
        };
        if !is_wrapped {
            return Ok(Some(end));
        }
        widest = widest.max(Some(width));
    }
    if text.len() <= SENTENCE_LIMIT {
        return Ok(None);
    }
    last_sentence_start(text, tokenizer).map_or_else(|| cut_at_blank(text), |start| Ok(Some(start)))
}

/// A sure start of a sentence, late in a stretch that is too long.
fn last_sentence_start(text: &str, tokenizer: &Tokenizer) -> Option<usize> {
    let bytes = head(text, SENTENCE_LIMIT);
    let after_period = memchr::memrchr_iter(b'.', bytes).find(|&at| {
        matches!(bytes[at + 1..], [b' ' | b'\n', b'A'..=b'Z', ..])
            && words(&text[..=at]).next_back().is_some_and(|word| {
                word.trim_end_matches('.').bytes().all(|b| b.is_ascii_lowercase())
                    && !word.ends_with("..")
                    && !tokenizer.leaves_open(word)
            })
    });
    after_period.map(|at| at + 2).or_else(|| memchr::memmem::rfind(bytes, "。".as_bytes()).map(|at| at + "。".len()))
}
