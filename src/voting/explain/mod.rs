//! Explanations: which rules voted for what, and which of them decided each token.

mod dot;
mod explanation;
mod finder;

pub use explanation::{Change, ExplainedLemma, ExplainedReading, ExplainedToken, Explanation, Rival, RuleVote};
pub(crate) use finder::Finder;
