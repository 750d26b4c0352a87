//! The numbers by which the parts of a syntax tree refer to each other. Each is an index into one of its tables.

/// A tag's index in `Syntax::tags`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct TagId(pub u32);

/// A set's index in `Syntax::sets`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct SetId(pub u32);

/// A template's index in `Syntax::templates`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct TemplateId(pub u32);

/// A rule's index in `Syntax::rules`. The compiled grammar numbers its rules the same.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct RuleId(pub u32);
