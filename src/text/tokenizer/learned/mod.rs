//! A tokenizer that was learned from a treebank. It is a table of votes, `tokenizer.tsv`, and knows no language.
//!
//! Take `L'eau du lac. Il dort`.
//!
//! 1. [`pieces`] cuts it wherever a token could end: `L` `'` `eau` `du` `lac` `.` `Il` `dort`.
//! 2. Where two pieces touch, the `cut` votes whose tests hold are added up. Between `L` and `'` the sum is below 0, from
//!    rows such as `cut  -1:lower=l 1:lower='  -700`, so they stay one token. After `'` it is above 0.
//! 3. Between tokens, the `end` votes say in the same way whether a sentence ends, as one does before `Il`.
//! 4. A row `words  du  de le` says that `du` may be two words, and the `split` votes say whether it is here.

mod pieces;
mod splits;
mod types;
mod views;
mod votes;
mod walk;

pub(crate) use splits::{SHORTEST_STEM, STEM, Split};
pub(crate) use types::Vocabulary;
pub(crate) use views::Window;
pub(crate) use votes::{Answer, Decision, Question};
pub(crate) use walk::{Judge, Walker, Words};

use super::characters::is_unspaced;
use super::spelt::lower;
use crate::text::sentence::{Symbol, Symbols};
use crate::{Error, Result};
use votes::Votes;

#[derive(Debug, Clone)]
pub(crate) struct Learned {
    pub vocabulary: Vocabulary,
    /// The values that the votes ask about.
    pub names: Symbols,
    votes: [Votes; Decision::ALL.len()],
    /// Its treebank was in a script without spaces.
    pub(super) is_unspaced: bool,
}

impl Learned {
    /// Parses the text of a `tokenizer.tsv`. Errors name `file`.
    pub fn parse(file: &str, text: &str) -> Result<Self> {
        let (vocabulary, votes) = Default::default();
        let mut learned = Self { vocabulary, names: views::names(), votes, is_unspaced: false };
        for (row, line) in text.lines().map(str::trim_ascii).zip(1..) {
            if !row.is_empty() && !row.starts_with('#') {
                learned.add(row).map_err(|cause| Error::new(cause).at_line(line).in_file(file))?;
            }
        }
        let words = learned.vocabulary.classes.keys();
        learned.is_unspaced = 4 * words.clone().filter(|word| word.contains(is_unspaced)).count() > words.len();
        Ok(learned)
    }

    fn add(&mut self, row: &str) -> Result<(), String> {
        let mut fields = row.split('\t');
        let (Some(kind), Some(subject), Some(value), None) =
            (fields.next(), fields.next(), fields.next(), fields.next())
        else {
            return Err("a row has three fields, with a tab between them".to_owned());
        };
        let Vocabulary { classes, splits, spellings } = &mut self.vocabulary;
        match kind {
            "class" => classes.extend(value.split_whitespace().map(|word| (lower(word), subject.to_owned()))),
            "words" => splits.add(Split::parse(subject, value)?),
            "spell" => {
                let mark = subject.parse().map_err(|_| format!("`{subject}` is not one character"))?;
                spellings.push((mark, value.to_owned()));
            }
            _ => {
                let decision = Decision::ALL.into_iter().find(|decision| decision.name() == kind);
                let decision = decision
                    .ok_or_else(|| format!("`{kind}` is none of cut, join, end, split, words, class, spell"))?;
                let vote = value.trim().parse().map_err(|_| format!("the vote `{value}` is not a whole number"))?;
                self.votes[decision as usize].add(subject, vote, &mut self.names)?;
            }
        }
        Ok(())
    }

    /// The sum of the votes whose tests hold.
    pub fn sum(&self, decision: Decision, window: &Window) -> i64 {
        self.votes[decision as usize].sum(window)
    }
}

impl Judge for &Learned {
    fn name(&mut self, value: &str) -> Symbol {
        self.names.get(value).unwrap_or(views::UNNAMED)
    }

    #[inline]
    fn vote(&mut self, decision: Decision, window: &Window, _: u32, _: &[String]) -> i64 {
        self.sum(decision, window)
    }
}
