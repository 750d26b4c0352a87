//! Contextual tests and templates.

use super::id::{SetId, TagId, TemplateId};
use super::place::Place;
use super::position::Position;

/// `TEMPLATE name = ... ;`. Templates may refer to later ones, and to themselves.
#[derive(Debug, Clone)]
pub(crate) struct Template {
    pub place: Place,
    pub context: Context,
}

/// One contextual test: links joined by LINK. `[A, B]` is read as `1 A LINK 1 B`.
#[derive(Debug, Clone, Default)]
pub(crate) struct Context {
    /// Without the parentheses around it.
    pub place: Place,
    /// Never empty.
    pub links: Vec<Link>,
}

/// One step of a test, which starts from the cohort that the step before it found.
#[derive(Debug, Clone)]
pub(crate) struct Link {
    pub position: Position,
    /// The name in `r:name`.
    pub relation: Option<TagId>,
    pub subject: Subject,
    pub barrier: Option<SetId>,
    pub careful_barrier: Option<SetId>,
}

/// What a link looks for.
#[derive(Debug, Clone)]
pub(crate) enum Subject {
    Set(SetId),
    /// `T:name`
    Template(TemplateId),
    /// `(...) OR (...)`, or a single test in parentheses of its own.
    Alternatives(Vec<Context>),
}
