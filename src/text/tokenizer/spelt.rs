//! How tokens are compared with listed ones, and how listed words take a token's case.

use super::characters::is_apostrophe;

/// Lower case with one kind of apostrophe, hyphen and blank. It has as many characters as `text`.
pub(crate) fn lower(text: &str) -> String {
    let plain = |c: char| match c {
        '‐' | '‑' => '-',
        ..=' ' => ' ',
        _ if is_apostrophe(c) => '\'',
        _ => c.to_lowercase().next().unwrap_or(c),
    };
    text.chars().map(plain).collect()
}

/// The words of a multiword token with its capitals: `Au` is `À le`, and `AU` is `À LE`.
pub(super) fn in_case_of(token: &str, mut words: Vec<String>) -> Vec<String> {
    if token.chars().filter(|c| c.is_uppercase()).count() > 1 && !token.contains(char::is_lowercase) {
        words.iter_mut().for_each(|word| *word = word.to_uppercase());
    } else if token.starts_with(char::is_uppercase)
        && let Some(word) = words.first_mut()
        && let Some(first) = word.chars().next()
    {
        word.replace_range(..first.len_utf8(), &first.to_uppercase().to_string());
    }
    words
}
