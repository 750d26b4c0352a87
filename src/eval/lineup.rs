//! Which of votetag's own systems are compared.

use crate::Result;
use crate::tagger::Tagger;

const LEXICAL: &str = "lexical";
const WITHOUT_RULES: &str = "without -r";
const VOTING: &str = "voting";

/// Names that another program's output cannot have.
pub(crate) const RESERVED_NAMES: [&str; 3] = [LEXICAL, WITHOUT_RULES, VOTING];

pub(crate) struct Lineup {
    pub(super) systems: Vec<(&'static str, Tagger)>,
    /// Which is the one that `tag` would be.
    pub(super) main: usize,
    /// How many of the model's rule files, the last ones, were given with `-r`.
    pub(super) given_files: usize,
}

impl Lineup {
    /// A tagger, and what it is without each of its parts.
    pub fn new(tagger: Tagger, given_files: usize) -> Result<Self> {
        let keeping = |kept: &dyn Fn(usize) -> usize| {
            let model = tagger.model().with_rules_changed(None, |files| files.truncate(kept(files.len())));
            model.map(|model| tagger.with_model(model))
        };
        let mut systems = vec![(LEXICAL, keeping(&|_| 0)?)];
        if given_files > 0 {
            systems.push((WITHOUT_RULES, keeping(&|all| all - given_files)?));
        }
        systems.push((VOTING, tagger));
        Ok(Self { main: systems.len() - 1, systems, given_files })
    }
}
