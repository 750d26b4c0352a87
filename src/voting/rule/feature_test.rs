//! A test on one feature of a token.

use std::hash::{Hash, Hasher};
use std::sync::{Arc, OnceLock};

use regex_syntax::hir::{Class, Hir, HirKind};
use serde::{Deserialize, Serialize};
use smallvec::{SmallVec, smallvec};

use crate::voting::features::{Token, Word};
use crate::{Error, Result};

/// What a test looks at. The order is from the most selective to the least.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Feature {
    Lex,
    Lower,
    Lemma,
    Suffix,
    Prefix,
    Class,
    Shape,
    Likely,
    Reading,
    Pos,
    Tag,
}

impl Feature {
    pub const NAMED: [(&str, Self); 11] = [
        ("LEX", Self::Lex),
        ("LOWER", Self::Lower),
        ("LEMMA", Self::Lemma),
        ("SUFFIX", Self::Suffix),
        ("PREFIX", Self::Prefix),
        ("CLASS", Self::Class),
        ("SHAPE", Self::Shape),
        ("LIKELY", Self::Likely),
        ("READING", Self::Reading),
        ("POS", Self::Pos),
        ("TAG", Self::Tag),
    ];

    pub fn name(self) -> &'static str {
        Self::NAMED[self as usize].0
    }

    /// Whether every reading of a token agrees on it.
    pub fn is_of_word(self) -> bool {
        !matches!(self, Self::Lemma | Self::Reading | Self::Pos | Self::Tag)
    }

    pub fn is_affix(self) -> bool {
        matches!(self, Self::Prefix | Self::Suffix)
    }

    pub fn ignores_case(self) -> bool {
        self.is_affix() || matches!(self, Self::Lower | Self::Lemma)
    }

    /// A word's value; for an affix, the one of `letters` letters.
    #[inline]
    pub fn of_word(self, word: &Word, letters: usize) -> Option<&str> {
        match self {
            Self::Lex => Some(&word.form),
            Self::Lower => Some(&word.lower),
            Self::Prefix => word.prefix(letters),
            Self::Suffix => word.suffix(letters),
            Self::Shape => Some(&word.shape),
            Self::Class => Some(&word.class),
            Self::Likely => Some(&word.likely),
            Self::Lemma | Self::Reading | Self::Pos | Self::Tag => None,
        }
    }

    /// A token's values: several for `TAG`, else as [`Self::of_word`].
    pub fn of_token(self, token: Token<'_>, letters: usize) -> SmallVec<[&str; 8]> {
        match self {
            Self::Tag => token.analysis.each_tag().collect(),
            Self::Pos => smallvec![token.analysis.pos.as_str()],
            Self::Reading => smallvec![token.analysis.tags.as_str()],
            Self::Lemma => smallvec![token.analysis.lemma.as_str()],
            _ => self.of_word(token.word, letters).into_iter().collect(),
        }
    }

    /// The `letters` with which [`Self::of_word`] could give `literal`.
    pub fn letters_of(self, literal: &str) -> usize {
        if self.is_affix() { literal.chars().count() } else { 0 }
    }
}

/// Holds if the feature has one of the values, or with `negated` if it has none of them.
#[derive(Debug, Clone, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Test {
    pub feature: Feature,
    pub negated: bool,
    pub values: SmallVec<[Value; 1]>,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Value {
    Literal(String),
    Pattern(Pattern),
    /// Only in a template: training puts values in its place.
    Hole(Hole),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Hole {
    /// `?`, or for an affix `?3`: any value, of so many letters.
    Any(usize),
    /// `?same`: one value for all such holes of the template.
    Same,
}

impl Test {
    pub fn literal(feature: Feature, value: &str) -> Self {
        Self { feature, negated: false, values: smallvec![Value::Literal(value.to_owned())] }
    }

    pub fn holds(&self, token: Token<'_>) -> bool {
        let found = if self.feature.is_affix() {
            let text = token.word.affixable();
            self.values.iter().any(|value| match (value, self.feature) {
                (Value::Literal(prefix), Feature::Prefix) => text.starts_with(prefix),
                (Value::Literal(suffix), _) => text.ends_with(suffix),
                _ => value.is(text),
            })
        } else {
            self.feature.of_token(token, 0).iter().any(|text| self.values.iter().any(|value| value.is(text)))
        };
        found != self.negated
    }

    /// The values, if the test holds just when the feature equals one of them.
    pub fn literals(&self) -> Option<SmallVec<[&str; 1]>> {
        if self.negated { None } else { self.values.iter().map(Value::as_literal).collect() }
    }
}

impl Value {
    pub fn as_literal(&self) -> Option<&str> {
        if let Self::Literal(text) = self { Some(text) } else { None }
    }

    fn is(&self, text: &str) -> bool {
        match self {
            Self::Literal(literal) => literal == text,
            Self::Pattern(pattern) => pattern.is_match(text),
            Self::Hole(_) => true,
        }
    }
}

/// A regular expression. It runs in time linear in the word, so no rule can stall on one.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(try_from = "Spelling", into = "Spelling")]
pub(crate) struct Pattern {
    spelling: Spelling,
    /// Compiled on first use. Among thousands most are only ever run as part of a set.
    regex: Arc<OnceLock<Result<regex::Regex>>>,
}

/// The text between the slashes, whether case is ignored, and the feature that it is tried on.
type Spelling = (String, bool, Feature);

/// The most bytes that one compiled expression may take.
const MOST_REGEX_BYTES: usize = 1 << 22;

/// An expression of at most this [`weight`] is sure to be within that: a range of characters takes under 1 KB.
const SURE_WEIGHT: usize = MOST_REGEX_BYTES >> 10;

/// How many ranges of characters an expression has, once its counted repetitions are spelt out.
fn weight(expression: &Hir) -> usize {
    let sum = |parts: &[Hir]| parts.iter().map(weight).fold(1, usize::saturating_add);
    match expression.kind() {
        HirKind::Literal(literal) => literal.0.len(),
        HirKind::Class(Class::Unicode(class)) => 1 + class.ranges().len(),
        HirKind::Class(Class::Bytes(class)) => 1 + class.ranges().len(),
        HirKind::Repetition(it) => weight(&it.sub).saturating_mul(1 + it.max.unwrap_or(it.min) as usize),
        kind => sum(kind.subs()),
    }
}

fn bad_expression(error: impl ToString) -> Error {
    let error = error.to_string();
    let cause = error.lines().last().unwrap_or_default().trim_start_matches("error: ");
    Error::new(format!("bad regular expression: {cause}"))
}

impl Pattern {
    fn compiled(&self) -> &Result<regex::Regex> {
        let build = || regex::RegexBuilder::new(&self.expression()).size_limit(MOST_REGEX_BYTES).build();
        self.regex.get_or_init(|| build().map_err(bad_expression))
    }

    fn is_match(&self, text: &str) -> bool {
        debug_assert!(self.compiled().is_ok(), "it was checked when it was made");
        self.compiled().as_ref().is_ok_and(|regex| regex.is_match(text))
    }

    pub fn source(&self) -> &str {
        &self.spelling.0
    }

    pub fn ignores_case(&self) -> bool {
        self.spelling.1
    }

    /// The whole expression that is run, with its anchor and its flag for case.
    pub fn expression(&self) -> String {
        let flag = if self.ignores_case() || self.spelling.2.ignores_case() { "(?i)" } else { "" };
        match (self.source(), self.spelling.2) {
            (source, Feature::Prefix) => format!("{flag}^(?:{source})"),
            (source, Feature::Suffix) => format!("{flag}(?:{source})$"),
            (source, _) => format!("{flag}{source}"),
        }
    }
}

impl TryFrom<Spelling> for Pattern {
    type Error = Error;

    fn try_from(spelling: Spelling) -> Result<Self> {
        let pattern = Self { spelling, regex: Arc::default() };
        // The source is parsed alone too, since `a)(b` is sound only between the brackets of an anchor.
        regex_syntax::parse(pattern.source()).map_err(bad_expression)?;
        if weight(&regex_syntax::parse(&pattern.expression()).map_err(bad_expression)?) > SURE_WEIGHT {
            pattern.compiled().as_ref().map_err(Error::clone)?;
        }
        Ok(pattern)
    }
}

impl From<Pattern> for Spelling {
    fn from(pattern: Pattern) -> Self {
        pattern.spelling
    }
}

impl PartialEq for Pattern {
    fn eq(&self, other: &Self) -> bool {
        self.spelling == other.spelling
    }
}

impl Eq for Pattern {}

impl PartialOrd for Pattern {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Pattern {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        self.spelling.cmp(&other.spelling)
    }
}

impl Hash for Pattern {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.spelling.hash(state);
    }
}
