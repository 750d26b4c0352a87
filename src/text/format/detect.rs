//! Tells the format from the start of the input.
//!
//! A wrong guess of a tagged format would drop, overwrite or skip the user's words, so each must be borne out by the
//! whole sample. What is not is raw text, in which every word comes out.

use super::columns::{self, Fit};
use super::evidence::{Evidence, Pair, Support, has_lowercase};
use super::names::Format;
use super::options::ReadOptions;
use super::slash::{leaf_word, split_token};
use super::unit::More;
use super::{conllu, ptb};
use crate::text::stream::cg::Line;
use crate::text::tokenizer::is_abbreviation;
use crate::text::words::words;

/// How many bytes are looked at.
pub(super) const SAMPLE_LEN: usize = 16 << 10;

pub(super) struct Detected {
    pub format: Format,
    /// A tagged format that untagged text has the layout of, but not the tags.
    pub doubt: Option<Format>,
}

/// The start of the text that is looked at, in whole lines if it has any.
pub(super) fn sample(text: &str) -> &str {
    let end = (0..=text.len().min(SAMPLE_LEN)).rfind(|&at| text.is_char_boundary(at)).unwrap_or(0);
    let last_line = text[..end].rfind('\n').filter(|&at| text.len() >= SAMPLE_LEN && at > SAMPLE_LEN / 2);
    &text[..last_line.unwrap_or(end)]
}

/// The format, if the first token settles it. Streams that are flushed block by block need not wait for more.
pub(super) fn detect_by_mark(text: &str) -> Option<Format> {
    let text = sample(text).trim_ascii_start();
    if text.starts_with("\"<") && (text.contains('\0') || has_reading(text)) && is_cg(text) {
        Some(Format::Cg)
    } else if text.starts_with("{\"") {
        Some(Format::Jsonl)
    } else if text.starts_with('\0') || (text.starts_with('^') && is_apertium(text)) {
        Some(Format::Apertium)
    } else {
        None
    }
}

/// Guesses the format of the file `name` from the text that has come.
pub(super) fn detect(name: &str, text: &str, more: More, options: &ReadOptions) -> Detected {
    let sample = sample(text);
    let lines: Vec<&str> = sample.lines().map(str::trim_ascii).filter(|line| !line.is_empty()).collect();
    let extension = name.rsplit_once('.').map_or("", |(_, extension)| extension);
    let sure = |format| Detected { format, doubt: None };
    if extension.eq_ignore_ascii_case("conllu") || is_conllu(&lines) {
        return sure(Format::Conllu);
    } else if is_cg(sample) {
        return sure(Format::Cg);
    } else if extension == "jsonl" || lines.first().is_some_and(|line| is_json(line)) {
        return sure(Format::Jsonl);
    } else if is_apertium(sample) {
        return sure(Format::Apertium);
    } else if options.expects_text {
        return sure(Format::Text);
    }
    let evidence = Evidence::new(options);
    let guesses: [&dyn Fn() -> (Format, Fit); 3] =
        [&|| (Format::Ptb, tree_fit(&lines, &evidence)), &|| slashed_fit(&lines, &evidence), &|| {
            (Format::Columns, columns::infer(sample, &evidence).map_or(Fit::No, |(_, fit)| fit))
        }];
    let mut doubt = None;
    for (format, fit) in guesses.into_iter().map(|guess| guess()) {
        match fit {
            Fit::BorneOut => return sure(format),
            Fit::Plausible => doubt = doubt.or(Some(format)),
            Fit::No => {}
        }
    }
    match doubt {
        // A corpus is not written to, and is of no use untagged.
        Some(format) if evidence.overwriting_model().is_none() => sure(format),
        _ => Detected { format: if is_tokenized(&lines, more) { Format::Tokens } else { Format::Text }, doubt },
    }
}

fn is_conllu(lines: &[&str]) -> bool {
    let is_word = |line: &&str| {
        let fields = Vec::from_iter(line.split('\t'));
        // Any table may have ten fields and number its rows, but not have a head in the seventh.
        fields.len() >= 8 && conllu::is_id(fields[0]) && (fields[6] == "_" || conllu::is_id(fields[6]))
    };
    let is_header =
        |line: &&str| ["# sent_id =", "# newdoc", "# global.columns"].iter().any(|key| line.starts_with(key));
    lines.first().is_some_and(is_header) || lines.iter().filter(|line| !line.starts_with('#')).take(3).any(is_word)
}

fn is_json(line: &str) -> bool {
    line.starts_with(['{', '[']) && line.contains('"') && serde_json::from_str::<serde::de::IgnoredAny>(line).is_ok()
}

/// Whether a stream has so few words outside its tokens that they are its blanks. Prose that quotes one has more.
fn outweigh(tokens: usize, loose_words: usize) -> bool {
    tokens > 0 && loose_words <= if tokens < 8 { tokens } else { 3 * tokens }
}

fn count_words(text: &str) -> usize {
    words(text).filter(|word| word.contains(char::is_alphanumeric)).count()
}

fn has_reading(sample: &str) -> bool {
    sample.lines().any(|line| matches!(Line::of(line), Line::Reading { .. }))
}

fn is_cg(sample: &str) -> bool {
    if !sample.contains("\"<") {
        return false;
    }
    let (mut cohorts, mut loose_words, has_reading) = (0, 0, has_reading(sample));
    for line in sample.split(['\n', '\0']) {
        match Line::of(line) {
            // Words after the form are its tags only in a stream that has readings too.
            Line::Cohort { .. } if has_reading || line.trim_ascii_end().ends_with(">\"") => cohorts += 1,
            Line::Reading { .. } => {}
            // Markup, blanks and comments.
            Line::Text if line.starts_with(['<', ':', '#', ';']) => {}
            _ => loose_words += count_words(line),
        }
    }
    outweigh(cohorts, loose_words) && (has_reading || loose_words == 0)
}

/// The length of the `^form/reading$` or `^lemma<tag>$` that `text` starts with.
fn unit_len(text: &str) -> Option<usize> {
    let mut is_escaped = false;
    let mut ends = text.bytes().enumerate().skip(1).filter(|&(_, byte)| {
        let is_bare = !std::mem::take(&mut is_escaped);
        is_escaped = is_bare && byte == b'\\';
        is_bare && matches!(byte, b'$' | b'^' | b'\n')
    });
    let (end, _) = ends.next().filter(|&(_, byte)| byte == b'$')?;
    let unit = &text[1..end];
    let is_unit =
        unit.is_empty() || unit.ends_with('>') || unit.starts_with('*') || (unit.contains('/') && !unit.ends_with('/'));
    is_unit.then_some(end + 1)
}

fn is_apertium(sample: &str) -> bool {
    let (mut units, mut analysed, mut loose_words, mut rest) = (0, 0, 0, sample);
    while let Some(at) = memchr::memchr2(b'^', b'[', rest.as_bytes()) {
        loose_words += count_words(&rest[..at]);
        rest = &rest[at..];
        let length = if rest.starts_with('[') {
            // A superblank holds markup of any length.
            let closes = |&(at, _): &(usize, &str)| !rest[..at].ends_with('\\');
            rest.match_indices(']').find(closes).map_or(rest.len(), |(at, _)| at + 1)
        } else if let Some(length) = unit_len(rest) {
            units += 1;
            analysed += usize::from(["<", "/*", "^*"].iter().any(|mark| rest[..length].contains(mark)));
            length
        } else {
            1
        };
        rest = &rest[length..];
    }
    loose_words += count_words(rest);
    // `^$` and `^a/b$` are regular expressions too.
    (outweigh(units, loose_words) && (analysed > 0 || sample.contains('\0')))
        || (sample.trim_ascii_start().starts_with('[') && sample.contains('\0'))
}

fn fit_of(pairs: &[Pair], evidence: &Evidence) -> Fit {
    if evidence.weigh(pairs) > Support::None { Fit::BorneOut } else { Fit::Plausible }
}

fn tree_fit(lines: &[&str], evidence: &Evidence) -> Fit {
    let mut lines = lines.iter().copied().filter(|line| !ptb::is_notice(line)).peekable();
    if !lines.peek().is_some_and(|first| first.starts_with('(')) {
        return Fit::No;
    }
    let text = Vec::from_iter(lines).join(" ");
    let is_label = |label: &str| label.chars().all(|c| !c.is_lowercase() && !c.is_whitespace());
    let first_path = text[1..].split_once(')').and_then(|(path, _)| path.rsplit_once('('));
    let starts_tree = first_path.is_some_and(|(labels, leaf)| {
        labels.split('(').all(|label| is_label(label.trim()))
            && words(leaf).count() == 2
            && words(leaf).take(1).all(is_label)
    });
    let leaves = text.split_inclusive(')').filter_map(|part| Some(&part[part.rfind('(')?..]));
    let pairs = leaves.filter_map(|leaf| Some((leaf_word(leaf)?, words(&leaf[1..]).next()?)));
    if starts_tree { fit_of(&Vec::from_iter(pairs.filter(|(_, tag)| *tag != ptb::TRACE)), evidence) } else { Fit::No }
}

fn slashed_fit(lines: &[&str], evidence: &Evidence) -> (Format, Fit) {
    let is_markup = |line: &str| ptb::is_divider(line) || ptb::is_notice(line);
    let tokens = lines.iter().filter(|line| !is_markup(line)).flat_map(|line| words(line));
    let (mut all, mut pairs) = (0, Vec::new());
    for token in tokens.filter(|token| !matches!(*token, "[" | "]")) {
        all += 1;
        let pair = split_token(token).filter(|_| !token.contains("://"));
        pairs.extend(pair.filter(|(_, tag)| !tag.starts_with(|first: char| first.is_ascii_digit())));
    }
    let is_in_capitals = |tag: &str| tag.starts_with(char::is_uppercase) && !tag.split('|').take(1).any(has_lowercase);
    // A few untagged tokens are faults to report, not a sign of another format.
    let is_slashed = (all >= 2 && pairs.len() * 5 >= all * 4)
        || (pairs.len() * 2 > all && pairs.iter().any(|(_, tag)| is_in_capitals(tag)));
    let is_chunked = lines.iter().any(|line| is_markup(line) || words(line).any(|word| word == "["));
    (if is_chunked { Format::Ptb } else { Format::Slash }, if is_slashed { fit_of(&pairs, evidence) } else { Fit::No })
}

/// Tokenized text has its punctuation and clitics apart from the words.
fn is_tokenized(lines: &[&str], more: More) -> bool {
    let (mut apart, mut attached, mut other_marks) = (0, 0, 0);
    for line in lines {
        let (mut words, mut before) = (words(line).peekable(), "");
        while let Some(word) = words.next() {
            let stem = word.trim_end_matches(['.', ',', '?', '!', '"', '”', ')']);
            let is_final = words.peek().is_none();
            // Spaced dots are an ellipsis, or lead to a page number.
            if word == "." && (before == "." || words.peek() == Some(&".")) {
                other_marks += 1;
            } else if matches!(word, "." | "," | "n't" | "'s") || (is_final && matches!(word, "?" | "!")) {
                apart += 1;
            } else if word.ends_with("n't") || (stem.len() < word.len() && stem.ends_with(char::is_alphanumeric)) {
                attached += usize::from(is_final || !word.ends_with('.') || !is_abbreviation(stem));
            } else {
                other_marks += usize::from(!word.chars().all(char::is_alphanumeric));
            }
            before = word;
        }
    }
    // Lines of bare words are sentences; but one such line from a pipe says nothing of the next.
    apart > 2 * attached || (apart + attached + other_marks == 0 && more != More::Paused)
}
