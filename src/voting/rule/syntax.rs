//! Rules as they are parsed.

use std::ops::Range;
use std::path::{Path, PathBuf};

use super::feature_test::Test;
use crate::{Encoding, Result};

/// The most elements in a rule; a set of places in a rule (see [`Repeat::skip`]) then fits one machine word.
pub(crate) const MOST_ELEMENTS: usize = 63;
/// The largest vote of a rule or a lexicon entry, either way.
pub(crate) const MOST_VOTE: i32 = 1_000_000;

/// A pattern over a path, and the vote that each bracketed token of a match gets.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Rule {
    pub elements: Vec<Element>,
    pub vote: i32,
    pub name: Option<String>,
    pub origin: Origin,
}

/// Where a rule is written.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Origin {
    /// Which of the model's rule files.
    pub file: usize,
    pub line: usize,
    pub bytes: Range<usize>,
    /// The bytes of its vote.
    pub vote: Range<usize>,
}

/// A conjunction of tests on one token.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) struct Element {
    pub tests: Vec<Test>,
    /// In brackets, not braces.
    pub voted: bool,
    pub repeat: Repeat,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
pub(crate) enum Repeat {
    Once,
    Optional,
    Star,
    Plus,
}

impl Repeat {
    pub fn may_skip(self) -> bool {
        matches!(self, Self::Optional | Self::Star)
    }

    pub fn may_loop(self) -> bool {
        matches!(self, Self::Star | Self::Plus)
    }
}

impl Element {
    pub fn word_tests(&self) -> impl Iterator<Item = &Test> {
        self.tests.iter().filter(|test| test.feature.is_of_word())
    }

    pub fn reading_tests(&self) -> impl Iterator<Item = &Test> {
        self.tests.iter().filter(|test| !test.feature.is_of_word())
    }

    pub fn tests_reading(&self) -> bool {
        self.reading_tests().next().is_some()
    }
}

/// How many tokens of a matching span take the vote. Since only brackets or only braces repeat, the
/// span's length settles it.
#[derive(Debug, Clone, Copy, serde::Serialize, serde::Deserialize)]
pub(crate) enum VotedTokens {
    /// So many, which is the number of brackets.
    Always(u8),
    /// All but so many, which is the number of braces.
    AllBut(u8),
}

impl VotedTokens {
    /// The voted tokens of `spans` matches whose lengths add up to `length`.
    pub fn among(self, spans: i64, length: i64) -> i64 {
        match self {
            Self::Always(brackets) => spans * i64::from(brackets),
            Self::AllBut(braces) => length - spans * i64::from(braces),
        }
    }
}

impl Rule {
    pub fn has_fixed_length(&self) -> bool {
        self.elements.iter().all(|element| element.repeat == Repeat::Once)
    }

    pub fn is_starred(&self) -> bool {
        self.elements.iter().any(|element| element.repeat.may_loop())
    }

    /// Which tokens of a match take the vote.
    pub fn voters(&self) -> VotedTokens {
        let brackets = self.elements.iter().filter(|element| element.voted).count();
        if self.elements.iter().any(|element| element.voted && element.repeat != Repeat::Once) {
            VotedTokens::AllBut((self.elements.len() - brackets) as u8)
        } else {
            VotedTokens::Always(brackets as u8)
        }
    }
}

/// A rule file's name, for messages, and its text.
#[derive(Debug, Clone)]
pub(crate) struct RuleFile {
    pub name: String,
    pub text: String,
}

impl RuleFile {
    pub fn read(path: &Path, encoding: Option<Encoding>) -> Result<Self> {
        Ok(Self { name: path.display().to_string(), text: crate::text::input::read_text(path, encoding)? })
    }

    pub fn read_all(paths: &[PathBuf], encoding: Option<Encoding>) -> Result<Vec<Self>> {
        paths.iter().map(|path| Self::read(path, encoding)).collect()
    }

    /// The name without its folder.
    pub fn base_name(&self) -> &str {
        Self::base_of(&self.name)
    }

    pub fn base_of(name: &str) -> &str {
        Path::new(name).file_name().and_then(|name| name.to_str()).unwrap_or("rules.votes")
    }
}
