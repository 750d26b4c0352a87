//! Tells the format from the start of the input.

use super::names::Format;
use super::slash::split_token;
use super::unit::More;
use super::{columns, conllu, ptb};
use crate::text::tokenizer::is_abbreviation;
use crate::text::words::words;

/// How many bytes are looked at.
pub(super) const SAMPLE_LEN: usize = 16 << 10;

/// The format, if the first characters settle it. Streams that are flushed block by block need not wait for more.
pub(super) fn detect_by_mark(text: &str) -> Option<Format> {
    let text = text.trim_ascii_start();
    if text.starts_with("\"<") {
        Some(Format::Cg)
    } else if text.starts_with("{\"") {
        Some(Format::Jsonl)
    } else if text.starts_with('\0') || (text.starts_with('^') && starts_with_unit(text)) {
        Some(Format::Apertium)
    } else {
        None
    }
}

/// Whether text that starts with `^` goes on as `form/reading$` or `lemma<tag>$`.
fn starts_with_unit(text: &str) -> bool {
    let unit = &text.as_bytes()[1..text.len().min(SAMPLE_LEN)];
    let end = memchr::memchr2(b'^', b'\n', unit).unwrap_or(unit.len());
    memchr::memrchr(b'$', &unit[..end]).is_some_and(|end| {
        let unit = &unit[..end];
        unit.is_empty()
            || unit.ends_with(b">")
            || unit.starts_with(b"*")
            || (unit.contains(&b'/') && !unit.ends_with(b"/"))
    })
}

/// Guesses the format of the file `name` from the text that has come.
pub(super) fn detect(name: &str, text: &str, more: More) -> Format {
    let end = (0..=text.len().min(SAMPLE_LEN)).rfind(|&at| text.is_char_boundary(at)).unwrap_or(0);
    let mut sample = &text[..end];
    if text.len() >= SAMPLE_LEN {
        sample = &sample[..sample.rfind('\n').filter(|&at| at > SAMPLE_LEN / 2).unwrap_or(end)];
    }
    let lines: Vec<&str> = sample.lines().map(str::trim_ascii).filter(|line| !line.is_empty()).collect();
    let extension = name.rsplit_once('.').map_or("", |(_, extension)| extension);
    if extension.eq_ignore_ascii_case("conllu") || is_conllu(&lines) {
        Format::Conllu
    } else if lines.iter().any(|line| line.starts_with("\"<") && line.contains(">\"")) {
        Format::Cg
    } else if extension == "jsonl" || lines.first().is_some_and(|line| is_json(line)) {
        Format::Jsonl
    } else if is_apertium(sample) {
        Format::Apertium
    } else if is_tree(&lines) {
        Format::Ptb
    } else if let Some(format) = slashed_format(&lines) {
        format
    } else if is_columns(&lines) {
        Format::Columns
    } else if is_tokenized(&lines, more) {
        Format::Tokens
    } else {
        Format::Text
    }
}

fn is_conllu(lines: &[&str]) -> bool {
    let is_word = |line: &&str| line.split('\t').count() >= 8 && line.split('\t').next().is_some_and(conllu::is_id);
    let is_header =
        |line: &&str| ["# sent_id =", "# newdoc", "# global.columns"].iter().any(|key| line.starts_with(key));
    lines.first().is_some_and(is_header) || lines.iter().filter(|line| !line.starts_with('#')).take(3).any(is_word)
}

fn is_json(line: &str) -> bool {
    line.starts_with(['{', '[']) && line.contains('"') && serde_json::from_str::<serde::de::IgnoredAny>(line).is_ok()
}

/// A stream may start with blanks and markup; prose that only quotes a unit has more words than that.
fn is_apertium(sample: &str) -> bool {
    let mut units = sample.match_indices('^').filter(|&(at, _)| starts_with_unit(&sample[at..]));
    let Some((first, _)) = units.next() else {
        return sample.trim_ascii_start().starts_with('[') && sample.contains('\0');
    };
    let before = sample[..first].trim_ascii();
    before.starts_with('[') || !before.contains(char::is_alphabetic) || (units.count() + 1) * 4 > words(sample).count()
}

fn is_tree(lines: &[&str]) -> bool {
    let start = Vec::from_iter(lines.iter().copied().filter(|line| !ptb::is_notice(line)).take(12)).join(" ");
    let is_label = |label: &str| label.chars().all(|c| !c.is_lowercase() && !c.is_whitespace());
    let Some((path, _)) = start.strip_prefix('(').and_then(|rest| rest.split_once(')')) else { return false };
    path.rsplit_once('(').is_some_and(|(labels, leaf)| {
        labels.split('(').all(|label| is_label(label.trim()))
            && words(leaf).count() == 2
            && words(leaf).take(1).all(is_label)
    })
}

fn slashed_format(lines: &[&str]) -> Option<Format> {
    let is_markup = |line: &str| ptb::is_divider(line) || ptb::is_notice(line);
    let tokens = lines.iter().filter(|line| !is_markup(line)).flat_map(|line| words(line));
    let (mut all, mut tagged, mut in_capitals) = (0, 0, 0);
    for token in tokens.filter(|token| !matches!(*token, "[" | "]")) {
        all += 1;
        if let Some((_, tag)) = split_token(token).filter(|_| !token.contains("://")) {
            tagged += usize::from(!tag.starts_with(|c: char| c.is_ascii_digit()));
            in_capitals +=
                usize::from(tag.starts_with(char::is_uppercase) && !tag.split('|').take(1).any(has_lowercase));
        }
    }
    // A few untagged tokens are faults to report, not a sign of another format.
    let is_slashed = (all >= 2 && tagged * 5 >= all * 4) || (in_capitals > 0 && tagged * 2 > all);
    let is_chunked = lines.iter().any(|line| is_markup(line) || words(line).any(|word| word == "["));
    is_slashed.then_some(if is_chunked { Format::Ptb } else { Format::Slash })
}

fn has_lowercase(text: &str) -> bool {
    text.contains(char::is_lowercase)
}

fn is_columns(lines: &[&str]) -> bool {
    let rows = Vec::from_iter(lines.iter().copied().filter(|line| !columns::is_markup(line)));
    let most = |test: &dyn Fn(&str) -> bool| {
        !rows.is_empty() && rows.iter().filter(|row| test(row)).count() * 3 >= rows.len() * 2
    };
    let is_tag = |field: &str| words(field).skip(1).all(|tag| tag.contains('='));
    if most(&|row| {
        words(row.split('\t').next().unwrap_or(row)).count() <= 3 && row.split('\t').nth(1).is_some_and(is_tag)
    }) {
        return true;
    }
    let width = rows.first().map_or(0, |row| words(row).count());
    let has_lone_stop = rows.iter().any(|row| matches!(words(row).next(), Some("." | "," | "?" | "!")));
    let is_capital_tag = |tag: &str| !has_lowercase(tag) && !tag.starts_with(|c: char| c.is_ascii_digit());
    let has_tags = most(&|row| words(row).nth(1).is_some_and(is_capital_tag))
        && rows
            .iter()
            .any(|row| words(row).nth(1).is_some_and(|tag| tag.len() > 1 && tag.starts_with(char::is_uppercase)))
        && (width <= 3 || rows.iter().any(|row| has_lowercase(row)));
    rows.len() >= 2 && most(&|row| words(row).count() == width) && (has_tags || (has_lone_stop && rows.len() >= 3))
}

/// Tokenized text has its punctuation and clitics apart from the words.
fn is_tokenized(lines: &[&str], more: More) -> bool {
    let (mut apart, mut attached, mut other_marks) = (0, 0, 0);
    for line in lines {
        let mut words = words(line).peekable();
        while let Some(word) = words.next() {
            let stem = word.trim_end_matches(['.', ',', '?', '!', '"', '”', ')']);
            let is_final = words.peek().is_none();
            if matches!(word, "." | "," | "n't" | "'s") || (is_final && matches!(word, "?" | "!")) {
                apart += 1;
            } else if word.ends_with("n't") || (stem.len() < word.len() && stem.ends_with(char::is_alphanumeric)) {
                attached += usize::from(is_final || !word.ends_with('.') || !is_abbreviation(stem));
            } else {
                other_marks += usize::from(!word.chars().all(char::is_alphanumeric));
            }
        }
    }
    // Lines of bare words are sentences; but one such line from a pipe says nothing of the next.
    apart > 2 * attached || (apart + attached + other_marks == 0 && more != More::Paused)
}
