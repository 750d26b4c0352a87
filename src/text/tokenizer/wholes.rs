//! What is one token in any language: addresses, names from social media, emoticons and emoji.
//!
//! Each function gets text that has no blank in it, and gives the length of what that starts with.

use super::characters::{JOINER, is_extending, is_pictograph, is_quote, is_superscript, is_word_char};

/// How far a look ahead may go, so that time stays linear on any text.
pub(super) const REACH: usize = 64;

const EMOTICONS: [&str; 20] = [
    ":-)", ":-(", ";-)", ":-D", ":-P", ":-/", ":'(", ":)", ":(", ";)", ":D", ":P", ":p", ":/", "=)", "=(", "(:", "^_^",
    "-_-", "<3",
];

pub(super) fn run_len(text: &str, belongs: impl Fn(char) -> bool) -> usize {
    text.find(|c| !belongs(c)).unwrap_or(text.len())
}

/// A URL or an e-mail address.
pub(super) fn address_len(text: &str) -> Option<usize> {
    url_len(text).or_else(|| email_len(text))
}

fn url_len(text: &str) -> Option<usize> {
    let scheme = text.bytes().take(8).take_while(u8::is_ascii_alphabetic).count();
    let (name, rest) = text.split_at(scheme);
    let is_bare = name.eq_ignore_ascii_case("www") && rest.starts_with('.');
    (scheme > 0 && (rest.starts_with("://") || is_bare || (name == "mailto" && rest.starts_with(':'))))
        .then(|| path_len(text))
}

/// The length of an address, without the punctuation that follows it.
pub(super) fn path_len(text: &str) -> usize {
    let mut depth = 0_usize;
    let end = text.find(|c| {
        match c {
            '(' | '[' => depth += 1,
            ')' | ']' if depth > 0 => depth -= 1,
            _ => return ")]<>—…".contains(c) || (is_quote(c) && c != '\'') || is_pictograph(c) || is_superscript(c),
        }
        false
    });
    let path = &text[..end.unwrap_or(text.len())];
    // A bracket right after a stop opens a citation.
    let citation = path.match_indices('[').map(|(at, _)| at).find(|&at| path[..at].ends_with(['.', ',', ';']));
    path[..citation.unwrap_or(path.len())].trim_end_matches(['.', ',', ';', ':', '!', '?', '\'', '*']).len()
}

fn email_len(text: &str) -> Option<usize> {
    let at = text.bytes().take(REACH).position(|byte| !byte.is_ascii_alphanumeric() && !b"._+-%".contains(&byte))?;
    // Archives hide the end of a name behind three dots.
    let is_name = !text[..at].trim_end_matches('.').contains("..");
    let domain = text[at..].strip_prefix('@').filter(|domain| is_name && domain.starts_with(is_word_char))?;
    let domain = &domain[..run_len(domain, |c| is_word_char(c) || ".-_".contains(c))];
    Some(at + 1 + domain.trim_end_matches(['.', '-']).len())
}

/// `@name` or `#tag`.
pub(super) fn handle_len(text: &str) -> Option<usize> {
    let name = text.strip_prefix(['@', '#']).filter(|name| name.starts_with(char::is_alphabetic))?;
    Some(1 + run_len(name, |c| is_word_char(c) || c == '_'))
}

#[inline]
pub(super) fn emoticon_len(text: &str) -> Option<usize> {
    if !text.starts_with([':', ';', '=', '(', '^', '-', '<']) {
        return None;
    }
    let stands_apart = |rest: &str| !rest.starts_with(|c| is_word_char(c) || c == '/');
    EMOTICONS.iter().find(|face| text.strip_prefix(**face).is_some_and(stands_apart)).map(|face| face.len())
}

/// Whether a token is an emoticon or an emoji.
pub(super) fn is_face(token: &str) -> bool {
    emoticon_len(token) == Some(token.len()) || token.starts_with(|c| is_pictograph(c) && !matches!(c, '©' | '®'))
}

/// One character as a reader sees it: with its accents or skin tone, the rest of its flag, or the emoji joined to it.
pub(super) fn cluster_len(text: &str) -> usize {
    let is_flag_half = |c| matches!(c, '\u{1f1e6}'..='\u{1f1ff}');
    let (mut previous, mut count) = (' ', 0);
    let end = text.find(|c| {
        let ends_flag = count == 1 && is_flag_half(previous) && is_flag_half(c);
        let belongs = count == 0 || is_extending(c) || (previous == JOINER && is_pictograph(c)) || ends_flag;
        (previous, count) = (c, count + 1);
        !belongs
    });
    end.unwrap_or(text.len())
}
