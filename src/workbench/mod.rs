//! A rule writer's tools, for voting rules and for Constraint Grammars. Start with [`Workbench`].

pub(crate) mod cg;
mod finding;
mod spelling;
mod tools;
mod votes;

pub use cg::export::{Export, ExportedRule};
pub use cg::learn::{Learned, Learning};
pub use cg::lint::Group;
pub use cg::record::Score;
pub use cg::tune::Tuned;
pub use finding::{Finding, Quote};
pub use tools::{Lint, SuggestedRule, Suggestions, Workbench};
