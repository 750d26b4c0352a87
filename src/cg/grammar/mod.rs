//! The CG-3 grammar language: its syntax tree and its parser.
//!
//! The tree keeps what the writer wrote, so that the workbench can quote and edit it. For
//! `REMOVE V - (inf) IF (-1 Det) ;` it holds a [`Rule`] whose target is an inline set with the operands `V` and
//! `(inf)`, and whose one test is a [`Context`] of one [`Link`]. Each of them has its [`Place`] in the source.
//! INCLUDE is resolved, and so are all names.

mod context;
mod id;
mod letters;
mod parse;
mod place;
mod position;
mod rule;
mod set;
mod syntax;
mod tag;

pub(crate) use context::{Context, Link, Subject};
pub(crate) use id::{RuleId, SetId, TagId};
pub(crate) use place::{Place, SourceFile};
pub(crate) use position::{Jump, Position, PositionFlags, SubReading};
pub(crate) use rule::{Rule, RuleFlags, RuleKind, Section};
pub(crate) use set::{Extent, SetBody, SetOperator, SetOrigin};
pub(crate) use syntax::{MAX_ERRORS, Syntax};
pub(crate) use tag::{Comparison, Magic, Numeric, Operand, Tag, TagKind, spell_tag, with_set_names};
