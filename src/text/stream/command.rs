//! Stream commands: a line `<STREAMCMD:...>` in the CG format, and the same as a superblank in Apertium's.

use std::collections::BTreeMap;

/// What every command starts with.
pub(crate) const MARK: &str = "<STREAMCMD:";
const SUPERBLANK_MARK: &str = "[<STREAMCMD:";
/// The value of a variable that was given none.
const NO_VALUE: &str = "*";

/// The variables that are set, with their values.
pub(crate) type Variables = BTreeMap<String, String>;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Command<'a> {
    /// Write all that has been read, and unset the variables.
    Flush,
    /// Take what follows as text, up to [`Self::Resume`].
    Ignore,
    Resume,
    /// Read no further.
    Exit,
    Assign(Assignments<'a>),
}

/// `SETVAR:a,b=c` or `REMVAR:a,b`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Assignments<'a> {
    list: &'a str,
    unsets: bool,
}

impl<'a> Command<'a> {
    /// The command that a line of the CG stream is, if any.
    #[inline]
    pub fn of_line(line: &'a str) -> Option<Self> {
        match line.strip_prefix(MARK)?.trim_ascii_end().strip_suffix('>')? {
            "FLUSH" => Some(Self::Flush),
            "IGNORE" => Some(Self::Ignore),
            "RESUME" => Some(Self::Resume),
            "EXIT" => Some(Self::Exit),
            other => Assignments::parse(other).map(Self::Assign),
        }
    }
}

impl<'a> Assignments<'a> {
    fn parse(command: &'a str) -> Option<Self> {
        let (verb @ ("SETVAR" | "REMVAR"), list) = command.split_once(':')? else { return None };
        Some(Self { list, unsets: verb == "REMVAR" })
    }

    /// The first such command in an Apertium blank, between the text before and after it. To `cg-proc` the other
    /// commands are superblanks like any other.
    #[inline]
    pub fn split_blank(blank: &'a str) -> Option<(&'a str, Self, &'a str)> {
        let mut from = 0;
        while blank.len() - from > SUPERBLANK_MARK.len() {
            let start = from + blank[from..].find(SUPERBLANK_MARK)?;
            let close = start + blank[start..].find(">]")?;
            from = close + 2;
            if let Some(assignments) = Self::parse(&blank[start + SUPERBLANK_MARK.len()..close]) {
                return Some((&blank[..start], assignments, &blank[from..]));
            }
        }
        None
    }

    /// Each variable with its new value, or with `None` if it is unset.
    pub fn iter(self) -> impl Iterator<Item = (&'a str, Option<&'a str>)> {
        let items = self.list.split(',').filter(|item| !item.is_empty());
        let pairs = items.map(|item| item.split_once('=').unwrap_or((item, NO_VALUE)));
        pairs.map(move |(name, value)| (name, (!self.unsets).then_some(value)))
    }

    pub fn apply(self, variables: &mut Variables) {
        for (name, value) in self.iter() {
            match value {
                Some(value) => variables.insert(name.to_owned(), value.to_owned()),
                None => variables.remove(name),
            };
        }
    }
}

/// Writes the command that gives a variable a value, or unsets it.
pub(crate) fn put_assignment(name: &str, value: Option<&str>, is_apertium: bool, out: &mut Vec<u8>) {
    let [verb, equals, value] = match value {
        None => ["REMVAR:", "", ""],
        Some(NO_VALUE) => ["SETVAR:", "", ""],
        Some(value) => ["SETVAR:", "=", value],
    };
    let [open, close] = if is_apertium { [SUPERBLANK_MARK, ">]"] } else { [MARK, ">\n"] };
    [open, verb, name, equals, value, close].iter().for_each(|piece| out.extend_from_slice(piece.as_bytes()));
}
