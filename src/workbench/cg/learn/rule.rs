//! A rule that the learner considers.

use std::fmt::Write;

use super::patterns::{PatternId, Patterns};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Test {
    pub offset: i32,
    pub pattern: PatternId,
    pub is_careful: bool,
    pub is_negated: bool,
}

impl Test {
    /// What a cohort that passes it is marked with.
    pub fn mark(&self) -> u32 {
        2 * self.pattern + u32::from(self.is_careful)
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Candidate {
    pub selects: bool,
    pub target: PatternId,
    /// Sorted.
    pub tests: Vec<Test>,
}

impl Candidate {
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
