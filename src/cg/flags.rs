//! Reads flags in the style of `vislcg3`, against a table of them. A grammar can hold flags in CMDARGS, so the engine
//! must read them even where there is no command line.

use std::fmt::Display;
use std::str::FromStr;

/// One flag, which sets a field of the options `T`.
pub(crate) struct Flag<T> {
    pub name: Name,
    pub help: &'static str,
    /// Takes the flag's value, which is empty for a switch.
    pub set: fn(&mut T, &str) -> Result<(), String>,
}

/// How a flag is written.
#[derive(Clone, Copy)]
pub(crate) struct Name {
    pub long: &'static str,
    pub short: Option<char>,
    /// What help calls its value. A switch has none.
    pub value: Option<&'static str>,
    /// The value, if it may be left out.
    pub implied: Option<&'static str>,
    pub is_hidden: bool,
}

pub(super) const fn flag(long: &'static str) -> Name {
    Name { long, short: None, value: None, implied: None, is_hidden: false }
}

impl Name {
    pub const fn short(self, letter: char) -> Self {
        Self { short: Some(letter), ..self }
    }

    pub const fn takes(self, value: &'static str) -> Self {
        Self { value: Some(value), ..self }
    }

    pub const fn or(self, implied: &'static str) -> Self {
        Self { implied: Some(implied), ..self }
    }

    pub const fn hidden(self) -> Self {
        Self { is_hidden: true, ..self }
    }
}

/// The type of a field that a flag sets.
pub(super) trait Setting: Sized {
    fn of(value: &str) -> Result<Self, String>;
}

impl Setting for bool {
    fn of(_: &str) -> Result<Self, String> {
        Ok(true)
    }
}

impl<T: FromStr<Err: Display>> Setting for Option<T> {
    fn of(value: &str) -> Result<Self, String> {
        value.parse().map(Some).map_err(|error: T::Err| error.to_string())
    }
}

/// Reads `--long`, `--long VALUE`, `--long=VALUE`, `-s VALUE`, `-sVALUE` and clusters such as `-ts2`.
/// Of a flag that is given twice, the last counts.
pub(super) fn parse<T: Default>(table: &[Flag<T>], words: &[impl AsRef<str>]) -> Result<T, String> {
    let mut options = T::default();
    let mut words = words.iter().map(AsRef::as_ref).peekable();
    while let Some(word) = words.next() {
        let mut set = |flag: &Flag<T>, attached: Option<&str>| {
            let Name { long, value, implied, .. } = flag.name;
            let value = match (value, attached) {
                (None, None) => "",
                (None, Some(_)) => return Err(format!("`--{long}` takes no value")),
                (Some(_), Some(attached)) => attached,
                (Some(_), None) => (words.next_if(|next| *next == "-" || !next.starts_with('-')).or(implied))
                    .ok_or_else(|| format!("`--{long}` needs a value"))?,
            };
            (flag.set)(&mut options, value).map_err(|cause| format!("`{value}` is no value for `--{long}`: {cause}"))
        };
        let unknown = || format!("unknown flag `{word}`");
        if let Some(long) = word.strip_prefix("--") {
            let (long, attached) = long.split_once('=').map_or((long, None), |(long, value)| (long, Some(value)));
            set(table.iter().find(|flag| flag.name.long == long).ok_or_else(unknown)?, attached)?;
            continue;
        }
        let mut letters = word.strip_prefix('-').filter(|letters| !letters.is_empty()).ok_or_else(unknown)?.chars();
        while let Some(letter) = letters.next() {
            let flag = table.iter().find(|flag| flag.name.short == Some(letter)).ok_or_else(unknown)?;
            let rest = letters.as_str();
            if flag.name.value.is_some() && !rest.is_empty() {
                set(flag, Some(rest.strip_prefix('=').unwrap_or(rest)))?;
                break;
            }
            set(flag, None)?;
        }
    }
    Ok(options)
}
