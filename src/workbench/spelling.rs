//! Tags and rules as they are written in a grammar.

use std::path::Path;

use crate::cg::grammar::{Place, SourceFile, Syntax};
use crate::{Error, Result};

/// How many characters of a rule or a set a message quotes.
const MOST_QUOTED: usize = 160;

/// A tag's name, spelt so that a grammar reads it back.
pub(super) fn escaped(name: &str) -> String {
    let is_quoted = name.len() > 1 && name.starts_with('"') && name.ends_with('"');
    let mut text = String::new();
    for (at, letter) in name.char_indices() {
        let is_own_quote = is_quoted && (at == 0 || at == name.len() - 1);
        let is_syntax = !is_quoted && (letter.is_whitespace() || "();#".contains(letter));
        if !is_own_quote && (is_syntax || "\\\"".contains(letter)) {
            text.push('\\');
        }
        text.push(letter);
    }
    text
}

/// Text on one line, cut short if it is long.
pub(super) fn one_line(text: &str) -> String {
    let line = Vec::from_iter(text.split_whitespace()).join(" ").replace(char::is_control, " ");
    match line.char_indices().nth(MOST_QUOTED) {
        Some((cut, _)) => format!("{} ...", &line[..cut]),
        None => line,
    }
}

pub(super) fn quoted(syntax: &Syntax, place: Place) -> String {
    one_line(syntax.text(place))
}

/// The grammar with other text in its main file. The files that it includes are not read again.
pub(super) fn reparsed(syntax: &Syntax, text: String) -> Result<Syntax> {
    let mut include = |path: &Path| {
        let file = syntax.files.iter().find(|file| file.name == path.display().to_string());
        file.map(|file| file.text.clone()).ok_or_else(|| Error::new("the grammar did not include this file"))
    };
    Syntax::parse_with(SourceFile { name: syntax.files[0].name.clone(), text }, &mut include)
}
