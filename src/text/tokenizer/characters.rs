//! The kinds of character that cutting depends on, by Unicode's own properties.

use std::sync::OnceLock;

use regex_syntax::hir::{Class, ClassUnicode, HirKind};
use unicode_normalization::char::is_combining_mark;

/// A class of characters as a regular expression spells it. It is worked out on first use, which ASCII never is.
struct Property {
    class: &'static str,
    ranges: OnceLock<ClassUnicode>,
}

impl Property {
    const fn new(class: &'static str) -> Self {
        Self { class, ranges: OnceLock::new() }
    }

    /// Whether `c` has the property. No ASCII character is taken to.
    #[inline]
    fn has(&self, c: char) -> bool {
        !c.is_ascii() && self.look_up(c)
    }

    fn look_up(&self, c: char) -> bool {
        let parse = || match regex_syntax::parse(self.class).map(|parsed| parsed.into_kind()) {
            Ok(HirKind::Class(Class::Unicode(class))) => class,
            _ => unreachable!("{} is a class of characters", self.class),
        };
        let ranges = self.ranges.get_or_init(parse).ranges();
        ranges.get(ranges.partition_point(|range| range.end() < c)).is_some_and(|range| range.start() <= c)
    }
}

static INVISIBLE: Property = Property::new(r"[\p{Default_Ignorable_Code_Point}\p{Control}]");
static EXTENDING: Property = Property::new(r"[\p{Grapheme_Extend}\p{Spacing_Mark}\p{Emoji_Modifier}\u200d]");
static PICTOGRAPH: Property = Property::new(r"[\p{Extended_Pictographic}\p{Regional_Indicator}]");
static SYMBOL: Property = Property::new(r"\p{Symbol}");
static CURRENCY: Property = Property::new(r"\p{Currency_Symbol}");
static OPERATOR: Property = Property::new(r"\p{Math_Symbol}");
static ORNAMENT: Property = Property::new(r"[\p{Other_Symbol}•‣⁃·※†‡]");
static STOP: Property = Property::new(r"[\p{Sentence_Terminal}…]");
static QUOTE: Property = Property::new(r"\p{Quotation_Mark}");
static OPENING: Property = Property::new(r"[\p{Open_Punctuation}¿¡]");
static CLOSING: Property = Property::new(r"\p{Close_Punctuation}");
static FINAL_QUOTE: Property = Property::new(r"\p{Final_Punctuation}");
static DASH: Property = Property::new(r"\p{Dash}");
static LATIN: Property = Property::new(r"\p{Latin}");
static IDEOGRAPH: Property = Property::new(r"[\p{Han}\p{Hiragana}\p{Katakana}ー]");
static UNSPACED_ALPHABET: Property = Property::new(r"[\p{Thai}\p{Lao}\p{Khmer}\p{Myanmar}]");

pub(super) const JOINER: char = '\u{200d}';

/// Such as a soft hyphen, a direction control or a variation selector.
pub(super) fn is_invisible(c: char) -> bool {
    INVISIBLE.has(c)
}

/// Whether `c` belongs to the character before it, as an accent or a skin tone does.
pub(super) fn is_extending(c: char) -> bool {
    EXTENDING.has(c)
}

pub(super) fn is_pictograph(c: char) -> bool {
    PICTOGRAPH.has(c)
}

pub(super) fn is_symbol(c: char) -> bool {
    matches!(c, '$' | '+' | '<' | '=' | '>' | '^' | '|' | '~') || SYMBOL.has(c)
}

/// If `token` is an emoji or another symbol beyond ASCII, one of its kind that a corpus is likelier to have.
pub(crate) fn plain_symbol_like(token: &str) -> Option<&'static str> {
    let first = token.chars().next().filter(|_| !token.is_ascii() && !token.contains(char::is_alphanumeric))?;
    let kinds = [(&CURRENCY, "$"), (&OPERATOR, "+"), (&PICTOGRAPH, ":)"), (&ORNAMENT, "*")];
    kinds.into_iter().find(|(kind, _)| kind.has(first)).map(|(_, plain)| plain)
}

pub(super) fn is_latin(c: char) -> bool {
    c.is_ascii_alphabetic() || LATIN.has(c)
}

fn is_ideograph(c: char) -> bool {
    c >= '\u{2e80}' && IDEOGRAPH.has(c)
}

/// Whether `c` is a letter of a script that puts no spaces between words.
pub(super) fn is_unspaced(c: char) -> bool {
    // Thai is the first of them.
    c >= '\u{e00}' && (is_ideograph(c) || UNSPACED_ALPHABET.has(c)) && c.is_alphabetic()
}

/// Whether `c` can be part of a run of letters and digits. A run of Chinese or Japanese would be a whole clause.
#[inline]
pub(super) fn is_word_char(c: char) -> bool {
    let is_other = || c.is_alphanumeric() || is_combining_mark(c) || matches!(c, '\u{200c}' | JOINER);
    c.is_ascii_alphanumeric() || (!c.is_ascii() && is_other() && !is_ideograph(c))
}

/// A raised digit.
pub(super) fn is_superscript(c: char) -> bool {
    matches!(c, '¹' | '²' | '³' | '⁰' | '⁴'..='⁹')
}

/// A mark that can end a sentence.
#[inline]
pub(crate) fn is_stop(c: char) -> bool {
    matches!(c, '.' | '!' | '?') || STOP.has(c)
}

pub(super) fn is_quote(c: char) -> bool {
    matches!(c, '"' | '\'') || QUOTE.has(c)
}

/// The apostrophe, and what people type for it.
pub(super) fn is_apostrophe(c: char) -> bool {
    matches!(c, '\'' | '’' | '‘' | '`' | '´' | 'ʼ' | '＇' | '′')
}

pub(super) fn is_dash(c: char) -> bool {
    c == '-' || DASH.has(c)
}

/// An opening bracket, or another mark that only ever opens, such as `„`.
pub(super) fn only_opens(c: char) -> bool {
    matches!(c, '(' | '[' | '{') || OPENING.has(c)
}

pub(super) fn only_closes(c: char) -> bool {
    matches!(c, ')' | ']' | '}') || CLOSING.has(c)
}

/// A quotation mark that closes in most languages, such as `”` and `»`.
pub(super) fn mostly_closes(c: char) -> bool {
    FINAL_QUOTE.has(c)
}

/// Languages differ on which quotation marks open and which close, so most may do either.
pub(super) fn may_open(c: char) -> bool {
    c == '`' || only_opens(c) || (is_quote(c) && !only_closes(c))
}

pub(crate) fn may_close(c: char) -> bool {
    c == '*' || only_closes(c) || (is_quote(c) && !only_opens(c))
}
