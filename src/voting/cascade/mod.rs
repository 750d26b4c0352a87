//! The rules whose votes depend on the path, as a cascade of transducers that copy their input and add votes.
//!
//! Follow `({TAG=DT} [TAG=NN]; 88)` and `({TAG=DT} {TAG=JJ} [TAG=NN]; 20)` through "the can":
//!
//! 1. Each distinct element becomes a *predicate*: here `TAG=DT`, `TAG=JJ` and `TAG=NN`. The set of predicates that a
//!    token passes is its *symbol* (see [`alphabet`]). So the/DT and a/DT are one symbol, and can/MD and of/IN another:
//!    the empty set.
//! 2. The rules become branches of one tree of predicates (see [`trie`]), with their votes at their ends. These two
//!    share the node after `TAG=DT`.
//! 3. A *state* is the set of nodes at which matches are under way. A *stage* (see [`stage`]) is the table of all states
//!    that can be reached, with an arc for each symbol. The/DT leads from the start to the state "after `TAG=DT`". From
//!    there can/NN completes the first rule, so its arc carries 88 votes, and can/MD leads back to the start with none.
//!
//! If one stage would have too many states, the rules are parted among several. A rule with `*` or `+` fits no stage, and
//! runs on a [`counter`]. A thread's [`Runner`] steps them all at once. For the usual cascade of one stage the search
//! reads the table directly, and [`bounds`] let it drop most paths.

mod alphabet;
mod att;
mod bounds;
mod compile;
mod counter;
mod runner;
mod stage;
mod tables;
mod trie;

pub(crate) use alphabet::{Classifier, SymbolId};
pub(crate) use compile::DEFAULT_STATE_BUDGET;
pub(crate) use runner::Runner;
pub(crate) use stage::StateId;
pub(crate) use tables::Cascade;
