//! The keywords that start a statement, and finding the next statement after an error.

use super::cursor::Cursor;
use crate::cg::grammar::place::Place;
use crate::cg::grammar::rule::RuleKind;

/// The keywords of the statements that are not rules.
#[rustfmt::skip]
const DECLARATIONS: [&str; 30] = [
    "LIST", "OLIST", "SET", "OSET", "TEMPLATE", "SETS", "ANCHOR", "INCLUDE",
    "SECTION", "CONSTRAINTS", "BEFORE-SECTIONS", "MAPPINGS", "CORRECTIONS", "AFTER-SECTIONS", "NULL-SECTION",
    "DELIMITERS", "SOFT-DELIMITERS", "TEXT-DELIMITERS", "PARENTHESES",
    "STRICT-TAGS", "LIST-TAGS", "PREFERRED-TARGETS", "REOPEN-MAPPINGS",
    "MAPPING-PREFIX", "SUBREADINGS", "OPTIONS", "STATIC-SETS", "UNDEF-SETS", "CMDARGS", "CMDARGS-OVERRIDE",
];

#[derive(Clone, Copy)]
pub(super) enum Keyword {
    Rule(RuleKind),
    /// One of [`DECLARATIONS`].
    Declaration(&'static str),
}

impl Keyword {
    pub fn spelling(self) -> &'static str {
        match self {
            Self::Rule(kind) => kind.keyword(),
            Self::Declaration(spelling) => spelling,
        }
    }

    /// The longest keyword that the next word starts with. CG-3 needs no blank after one: `SELECTVerb` is a rule.
    pub fn at(cursor: &Cursor) -> Option<Self> {
        let all = RuleKind::ALL.iter().copied().map(Self::Rule).chain(DECLARATIONS.map(Self::Declaration));
        all.filter(|keyword| cursor.starts_with_keyword(keyword.spelling())).max_by_key(|found| found.spelling().len())
    }
}

/// Skips the rest of a faulty statement that began at `start`: to its `;`, to a line that starts with a keyword, or,
/// if it `is_in_braces`, to the `}` of its WITH. The braces of a faulty WITH are skipped whole.
pub(super) fn skip_statement(cursor: &mut Cursor, start: Place, is_in_braces: bool) {
    let mut depth = 0_usize;
    while let Some(next) = cursor.peek() {
        let starts_statement =
            !cursor.on_same_line() && Keyword::at(cursor).is_some_and(|keyword| cursor.at_keyword(keyword.spelling()));
        let is_past_it = cursor.here().start > start.start && (starts_statement || (is_in_braces && next == b'}'));
        if depth == 0 && (is_past_it || cursor.eat(";")) {
            return;
        }
        let token = cursor.peek_tag(&[]).unwrap_or(cursor.peek_word(&[]));
        depth = (depth + usize::from(token.ends_with('{'))).saturating_sub(usize::from(next == b'}'));
        cursor.advance(token.len().max(1));
    }
}
