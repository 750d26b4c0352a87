//! A rule that the learner considers.

use std::fmt::Write;

use super::patterns::{PatternId, Patterns};

/// A contextual test at a fixed offset, such as `(-1C (det))`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Test {
    pub offset: i32,
    pub pattern: PatternId,
    pub is_careful: bool,
    pub is_negated: bool,
}

impl Test {
    /// Its pattern and carefulness as one number, which a cohort has among its marks if the test holds of it.
    pub fn mark(&self) -> u32 {
        2 * self.pattern + u32::from(self.is_careful)
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct CandidateRule {
    /// SELECT, or else REMOVE.
    pub selects: bool,
    pub target: PatternId,
    /// Sorted once the search is done, so that equal rules compare equal.
    pub tests: Vec<Test>,
}

impl CandidateRule {
    /// The rule as a grammar has it.
    pub fn spell(&self, patterns: &Patterns) -> String {
        let target = &patterns.all[self.target as usize];
        let (keyword, part) =
            (if self.selects { "SELECT" } else { "REMOVE" }, if target.is_deep { " SUB:*" } else { "" });
        let mut text =
            format!("{keyword}{part} {}{}", patterns.spell(target), if self.tests.is_empty() { "" } else { " IF" });
        for test in &self.tests {
            let pattern = &patterns.all[test.pattern as usize];
            let [not, careful, part] = [(test.is_negated, "NOT "), (test.is_careful, "C"), (pattern.is_deep, "/*")]
                .map(|(is_so, word)| if is_so { word } else { "" });
            // Once a set has failed on a cohort's main readings, vislcg3 1.3.9 fails it on their other parts too.
            // This makes it another set with the same readings.
            let apart = if pattern.is_deep { " - (>>>)" } else { "" };
            write!(text, " ({not}{}{careful}{part} {}{apart})", test.offset, patterns.spell(pattern))
                .unwrap_or_default();
        }
        text + " ;"
    }
}
