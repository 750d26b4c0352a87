//! Tags, and how a tag's spelling tells what it matches.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use super::id::SetId;
use super::place::Place;

/// One distinct tag of a grammar.
#[derive(Debug, Clone)]
pub(crate) struct Tag {
    /// As written, less one level of backslashes and the fail-fast `^`: `n`, `"be"`, `"<.*s>"ri`, `VAR:x=1`.
    pub name: String,
    pub kind: TagKind,
    /// Written with `^`: a reading that has it fails the whole list.
    pub fail_fast: bool,
    /// The sets in braces in a variable string, in order.
    pub sets: Vec<SetId>,
    /// Its first use; the text there is its spelling.
    pub place: Place,
}

impl Tag {
    /// Whether a rule with this tag before it can apply to any cohort.
    pub fn may_be_word_form(&self) -> bool {
        self.kind.may_be_word_form(&self.name)
    }
}

/// How a tag is matched.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum TagKind {
    /// Matches a tag spelt the same: `n`, `<hum>`, `@SUBJ`, `>>>`.
    Plain,
    /// `"be"`, matched as a plain tag is.
    Lemma,
    /// `"<is>"`, matched as a plain tag is.
    WordForm,
    /// `*`
    Any,
    /// `"be"i`, `/be/i`
    IgnoreCase,
    /// `"b.*"r`, `<b.*>r` and, with partial matches on any tag, `/b/r`.
    Regex {
        ignore_case: bool,
    },
    /// `/a b/l`: a regular expression over the whole line of tags.
    Line {
        ignore_case: bool,
    },
    /// `<W>50>`; see [`Numeric::parse`].
    Numeric,
    /// `"$1"v`, `VSTR:@$1`: filled in when the rule runs, and then read as a tag again.
    VarString,
    /// `VAR:name=value`, or `LVAR:` for the value that it had in the cohort's window.
    Variable {
        local: bool,
    },
    /// `META:/regex/r`, on the text that follows the cohort.
    Meta,
    /// `SET:name`
    SetName,
    Magic(Magic),
}

/// A tag that tests which cohort this is, or the like, and not what the reading holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Magic {
    Target,
    Mark,
    AttachTo,
    Left,
    Right,
    Enclosure,
    SameBasic,
    /// `_C1_` to `_C9_`, counted from 0.
    Context(u8),
}

impl Magic {
    pub fn from_name(name: &str) -> Option<Self> {
        Some(match name.strip_prefix('_')?.strip_suffix('_')?.as_bytes() {
            b"TARGET" => Self::Target,
            b"MARK" => Self::Mark,
            b"ATTACHTO" => Self::AttachTo,
            b"LEFT" => Self::Left,
            b"RIGHT" => Self::Right,
            b"ENCL" => Self::Enclosure,
            b"SAME_BASIC" => Self::SameBasic,
            [b'C', digit @ b'1'..=b'9'] => Self::Context(digit - b'1'),
            _ => return None,
        })
    }
}

/// Writes a tag's name so that a grammar reads it back.
pub(crate) fn spell_tag(name: &str, out: &mut String) {
    if TagKind::has_string_prefix(name) {
        // It has kept its backslashes.
        return out.push_str(name);
    }
    // Between its first and its last quote a tag may hold blanks and parentheses.
    let close = if name.starts_with('"') { name.rfind('"').filter(|&at| at > 0) } else { None };
    for (at, letter) in name.char_indices() {
        let is_syntax = match close {
            _ if letter == '\\' || letter == ';' => true,
            Some(close) if at <= close => at > 0 && at < close && matches!(letter, '"' | '\n'),
            _ => letter.is_whitespace() || matches!(letter, '(' | ')' | '#' | '"'),
        };
        if is_syntax {
            out.push('\\');
        }
        out.push(letter);
    }
}

/// A variable string with other `names` in its braces, in their order.
pub(crate) fn with_set_names<'a>(string: &'a str, names: &[String]) -> Cow<'a, str> {
    if names.is_empty() {
        return string.into();
    }
    let (mut renamed, mut rest) = (String::new(), string);
    for name in names {
        let Some((before, (_, after))) = rest.split_once('{').and_then(|(one, two)| Some((one, two.split_once('}')?)))
        else {
            break;
        };
        renamed.extend([before, "{", name, "}"]);
        rest = after;
    }
    (renamed + rest).into()
}

/// Splits `"text"ri` into `"text"` and `ri`.
fn split_modifiers(name: &str) -> (&str, &str) {
    let close = match name.as_bytes().first() {
        Some(b'"') => '"',
        Some(b'<') => '>',
        Some(b'/') => '/',
        _ => return (name, ""),
    };
    let body = name.trim_end_matches(['r', 'i', 'v', 'l', 'p']);
    let modifiers = &name[body.len()..];
    let repeats = modifiers.char_indices().any(|(at, letter)| modifiers[..at].contains(letter));
    if body.len() > 1 && body.ends_with(close) && !repeats { (body, modifiers) } else { (name, "") }
}

impl TagKind {
    /// The kind of the tag with this name, and its text: the name less a prefix such as `VSTR:` and modifiers
    /// such as `ri`. Quotes, angle brackets and slashes stay.
    pub fn of(name: &str) -> (Self, &str) {
        // Rules ask this as they run, so most tags are seen to be plain at a glance. A prefix has three letters or four.
        let may_have_prefix = matches!(name.as_bytes(), [_, _, _, b':', ..] | [_, _, _, _, b':', ..]);
        if !may_have_prefix && !matches!(name.as_bytes(), [b'"' | b'<' | b'/' | b'*' | b'_', ..]) {
            return (Self::Plain, name);
        }
        if may_have_prefix && let Some((prefix, rest)) = name.split_once(':').filter(|(_, rest)| !rest.is_empty()) {
            match prefix {
                "VSTR" | "PSTR" => return (Self::VarString, rest),
                "VAR" => return (Self::Variable { local: false }, rest),
                "LVAR" => return (Self::Variable { local: true }, rest),
                "META" => return (Self::Meta, rest),
                "SET" => return (Self::SetName, rest),
                _ => {}
            }
        }
        let (text, modifiers) = split_modifiers(name);
        let ignore_case = modifiers.contains('i');
        let kind = if modifiers.contains(['v', 'p']) {
            Self::VarString
        } else if modifiers.contains('l') {
            Self::Line { ignore_case }
        } else if modifiers.contains('r') {
            Self::Regex { ignore_case }
        } else if ignore_case {
            Self::IgnoreCase
        } else if text == "*" {
            Self::Any
        } else if let Some(magic) = Magic::from_name(text) {
            Self::Magic(magic)
        } else if Numeric::parse(text).is_some() {
            Self::Numeric
        } else {
            Self::of_literal(text)
        };
        (kind, text)
    }

    /// Whether a tag starts with `VSTR:`, or with `PSTR:`, which keeps its backslashes when it is filled in.
    pub fn has_string_prefix(name: &str) -> bool {
        name.starts_with("VSTR:") || name.starts_with("PSTR:")
    }

    /// Whether the tag `name`, of this kind, can match a word form when it stands before a rule. CG-3 lets no
    /// wildcard such as `"<.*>"r` match there.
    pub fn may_be_word_form(self, name: &str) -> bool {
        match self {
            Self::WordForm => true,
            Self::IgnoreCase => name.starts_with("\"<"),
            Self::Regex { .. } => !matches!(Self::of(name).1, "\"<.*>\"" | "\".*\""),
            _ => false,
        }
    }

    /// Whether a tag of a reading is a word form, a lemma or neither.
    pub fn of_literal(text: &str) -> Self {
        match text.as_bytes() {
            [b'"', b'<', .., b'>', b'"'] => Self::WordForm,
            [b'"', .., b'"'] => Self::Lemma,
            _ => Self::Plain,
        }
    }

    /// Whether it matches just the tag that is spelt the same.
    pub fn is_literal(self) -> bool {
        matches!(self, Self::Plain | Self::Lemma | Self::WordForm)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Comparison {
    Equal,
    NotEqual,
    Less,
    Greater,
    AtMost,
    AtLeast,
}

/// The right side of a numeric tag.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Operand<'a> {
    Number(f64),
    /// Arithmetic on `MIN` and `MAX`, the cohort's least and greatest value for the key.
    Formula(&'a str),
}

/// `<W>=50>`, in a grammar or in a reading.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Numeric<'a> {
    pub key: &'a str,
    pub comparison: Comparison,
    pub operand: Operand<'a>,
}

impl<'a> Numeric<'a> {
    /// Numbers beyond these act as these.
    pub const RANGE: (f64, f64) = (-281_474_976_710_656.0, 281_474_976_710_655.0);

    pub fn parse(text: &'a str) -> Option<Self> {
        let inner = text.strip_prefix('<')?.strip_suffix('>')?;
        let is_operator = |letter| matches!(letter, '<' | '>' | '=' | ':' | '!');
        let (key, rest) = inner.split_at(inner.find(is_operator).filter(|&at| at > 0)?);
        let value = rest.trim_start_matches(is_operator);
        let comparison = match &rest[..rest.len() - value.len()] {
            "=" | ":" | "==" => Comparison::Equal,
            "!=" | "!:" | "<>" => Comparison::NotEqual,
            "<" => Comparison::Less,
            ">" => Comparison::Greater,
            "<=" | "<:" | "=<" | ":<" => Comparison::AtMost,
            ">=" | ">:" | "=>" | ":>" => Comparison::AtLeast,
            _ => return None,
        };
        let is_digit = |byte: u8| byte.is_ascii_digit() || matches!(byte, b'-' | b'.');
        let operand = if value.bytes().all(is_digit) {
            Operand::Number(value.parse::<f64>().ok()?.clamp(Self::RANGE.0, Self::RANGE.1))
        } else {
            let mut arithmetic = value.split("MIN").flat_map(|piece| piece.split("MAX")).flat_map(str::bytes);
            let is_formula = value.contains('M') && arithmetic.all(|byte| is_digit(byte) || b"+*/%^()".contains(&byte));
            is_formula.then_some(Operand::Formula(value))?
        };
        Some(Self { key, comparison, operand })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spelling_gives_the_kind() {
        for (name, kind, text) in [
            ("n", TagKind::Plain, "n"),
            ("\"be\"", TagKind::Lemma, "\"be\""),
            ("\"<is>\"", TagKind::WordForm, "\"<is>\""),
            ("\"<.*s>\"ri", TagKind::Regex { ignore_case: true }, "\"<.*s>\""),
            ("/a/i", TagKind::IgnoreCase, "/a/"),
            ("/r", TagKind::Plain, "/r"),
            ("<W>=5>", TagKind::Numeric, "<W>=5>"),
            ("<W<MIN+80>", TagKind::Numeric, "<W<MIN+80>"),
            ("<W:x10>", TagKind::Plain, "<W:x10>"),
            ("VSTR:\"$1\"r", TagKind::VarString, "\"$1\"r"),
            ("_C2_", TagKind::Magic(Magic::Context(1)), "_C2_"),
        ] {
            assert_eq!(TagKind::of(name), (kind, text));
        }
    }
}
