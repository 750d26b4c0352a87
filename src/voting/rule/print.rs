//! Writes rules so that the parser reads the same rules back, whatever the words in them.

use std::fmt::{Display, Formatter, Result, Write};

use super::parser::ends_value;
use super::{Element, Hole, Repeat, Rule, Test, Value};

fn separated(f: &mut Formatter<'_>, items: &[impl Display], separator: &str) -> Result {
    items.iter().enumerate().try_for_each(|(at, item)| write!(f, "{}{item}", if at == 0 { "" } else { separator }))
}

impl Rule {
    /// The text that it was parsed from, or if that has several lines the rule printed anew.
    pub fn on_one_line(&self, written: &str) -> String {
        if written.contains('\n') { self.to_string() } else { written.to_owned() }
    }
}

impl Display for Rule {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        if let Some(name) = &self.name {
            write!(f, "{name}: ")?;
        }
        f.write_char('(')?;
        separated(f, &self.elements, " ")?;
        write!(f, "; {})", self.vote)
    }
}

impl Display for Element {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        f.write_char(if self.voted { '[' } else { '{' })?;
        separated(f, &self.tests, ", ")?;
        f.write_char(if self.voted { ']' } else { '}' })?;
        f.write_str(match self.repeat {
            Repeat::Once => "",
            Repeat::Optional => "?",
            Repeat::Star => "*",
            Repeat::Plus => "+",
        })
    }
}

impl Display for Test {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        write!(f, "{}{}", self.feature.name(), if self.negated { "!=" } else { "=" })?;
        separated(f, &self.values, "|")
    }
}

impl Display for Value {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Self::Literal(text) if is_bare(text) => f.write_str(text),
            Self::Literal(text) => {
                f.write_char('"')?;
                text.chars().try_for_each(|letter| match letter {
                    '"' | '\\' | '\n' | '\r' | '\t' => write!(f, "{}", letter.escape_default()),
                    _ => f.write_char(letter),
                })?;
                f.write_char('"')
            }
            Self::Pattern(pattern) => {
                write!(f, "/{}/{}", pattern.source().replace('/', "\\/"), if pattern.ignores_case() { "i" } else { "" })
            }
            Self::Hole(Hole::Any(0)) => f.write_char('?'),
            Self::Hole(Hole::Any(letters)) => write!(f, "?{letters}"),
            Self::Hole(Hole::Same) => f.write_str("?same"),
        }
    }
}

fn is_bare(text: &str) -> bool {
    let is_mark = text.starts_with(['/', '#', '?', '(', ')']) || (text.starts_with('$') && text.len() > 1);
    !text.is_empty() && !is_mark && !text.contains(ends_value)
}
