//! Local rules: those in which only one token's reading matters, while the rest tests words. Their votes are the same
//! on every path, so they are added to the lattice before the search, and never enter the cascade.
//!
//! Follow `({LOWER=to} [SHAPE=xx, TAG=VB]; 90)` through the sentence "I want to book":
//!
//! 1. The test on the reading, `TAG=VB`, becomes a *column*, say number 5. Each feature of words that some rule tests
//!    is a *slot*, and each text that rules name for it gets a *value*: say 3 for `LOWER=to`, and 1 for `SHAPE=xx`.
//! 2. The rule joins the *family* of all rules that test `LOWER` one word back and `SHAPE` here. A family is one tree
//!    (see [`trees`]), with a level for each test. The way 3, 1 from its root leads to a *row* of votes (see [`rows`]),
//!    which has 90 in column 5, and beside it the votes that rules give other tags in the same context.
//! 3. The first level tests "to" alone, so it is walked once for that word type, and not at each of its occurrences.
//!    The node that it reaches is kept in the *profile* of "to". Likewise the profile of "book" keeps its value 1,
//!    which is the *label* of the next step down.
//! 4. At the token "book", one step from the node of the word before, by its own label, finds the row. The rows of all
//!    families are added up, and the reading `VB` takes the sum in column 5.
//!
//! So a token costs about one step and one addition of rows for each family, however many rules there are. A family
//! that tests nothing but the voted word, such as `([SUFFIX=ing, TAG=VBG]; 40)`, is an *own* family. Its votes join the
//! word type's lexical votes, and a token pays nothing for it. The other families are *contextual*.

mod compile;
mod context;
mod gather;
mod profile;
mod rows;
mod tables;
mod trees;

pub(crate) use context::{Contexts, Voted};
pub(crate) use gather::is_local;
pub(crate) use profile::Profiler;
pub(crate) use tables::LocalRules;
