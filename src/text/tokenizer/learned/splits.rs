//! The ways in which a token may be several words: `du` as `de le`, or `*lo` as `* lo`, where `*` is any stem.

use hashbrown::HashMap;

use crate::text::tokenizer::spelt::{in_case_of, lower};

pub(crate) const STEM: char = '*';
/// A shorter stem is more likely a chance likeness than a word.
pub(crate) const SHORTEST_STEM: usize = 2;

#[derive(Debug, Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Split {
    /// In lower case: a whole token, or [`STEM`] before an ending or after a beginning.
    pub pattern: String,
    /// If the pattern has a stem, so has one of these.
    pub words: Vec<String>,
}

impl Split {
    pub(super) fn parse(pattern: &str, words: &str) -> Result<Self, String> {
        let (stems, in_words) = (pattern.matches(STEM).count(), words.matches(STEM).count());
        let words = Vec::from_iter(words.split_whitespace().map(str::to_owned));
        let is_affix = stems == 1 && pattern.len() > 1 && (pattern.starts_with(STEM) || pattern.ends_with(STEM));
        if words.len() < 2 {
            Err(format!("`{pattern}` needs two words or more, with spaces between them"))
        } else if stems != in_words || !(stems == 0 || is_affix) {
            Err(format!("`{STEM}` goes at one end of the token, and in one of its words"))
        } else {
            Ok(Self { pattern: lower(pattern), words })
        }
    }

    /// The value of the view `words`: `du>de+le`.
    pub fn name(&self) -> String {
        format!("{}>{}", self.pattern.replace(' ', "_"), self.words.join("+"))
    }

    /// The word that has the stem, or else the first.
    pub(super) fn host(&self) -> usize {
        self.words.iter().position(|word| word.contains(STEM)).unwrap_or(0)
    }

    /// The words of a token that the pattern matches.
    pub fn apply(&self, token: &str) -> Vec<String> {
        let Some((start, end)) = self.pattern.split_once(STEM) else { return in_case_of(token, self.words.clone()) };
        let mut stem = token.chars();
        stem.by_ref().take(start.chars().count()).for_each(drop);
        stem.by_ref().rev().take(end.chars().count()).for_each(drop);
        in_case_of(token, self.words.iter().map(|word| word.replacen(STEM, stem.as_str(), 1)).collect())
    }
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Splits {
    by_pattern: HashMap<String, Vec<Split>>,
    /// The most characters in an ending or a beginning.
    longest_affix: usize,
}

impl Splits {
    pub fn add(&mut self, split: Split) {
        if split.pattern.contains(STEM) {
            self.longest_affix = self.longest_affix.max(split.pattern.chars().count() - 1);
        }
        self.by_pattern.entry(split.pattern.clone()).or_default().push(split);
    }

    /// The splits of a token in [`lower`] case: those that list it whole, or else those of all its affixes.
    pub fn of(&self, token: &str) -> Vec<&Split> {
        if token.contains(STEM) {
            return Vec::new();
        }
        if let Some(listed) = self.by_pattern.get(token) {
            return listed.iter().collect();
        }
        let starts = || token.char_indices().map(|(at, _)| at);
        let most = self.longest_affix.min(starts().count().saturating_sub(SHORTEST_STEM));
        let endings = starts().rev().take(most).map(|at| format!("{STEM}{}", &token[at..]));
        let beginnings = starts().skip(1).take(most).map(|at| format!("{}{STEM}", &token[..at]));
        endings.chain(beginnings).filter_map(|pattern| self.by_pattern.get(&pattern)).flatten().collect()
    }
}
