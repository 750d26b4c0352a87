//! The rule language: its syntax tree, parser, printer and plain matcher, and indexes of tests and of rules.

mod conditions;
mod feature_test;
mod index;
mod matching;
mod parser;
mod print;
mod syntax;

pub(crate) use conditions::{Conditions, ConditionsBuilder};
pub(crate) use feature_test::{Feature, Hole, Pattern, Test, Value};
pub(crate) use index::{Offsets, RuleId, RuleIndex};
pub(crate) use parser::{PieceParser, parse_rules, parse_templates};
pub(crate) use syntax::{Element, MOST_ELEMENTS, MOST_VOTE, Origin, Repeat, Rule, RuleFile, VotedTokens};
