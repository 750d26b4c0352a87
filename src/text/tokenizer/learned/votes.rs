//! The votes on one kind of decision. Those whose tests all hold are added up, and a sum above 0 means yes.

use std::fmt::Write;

use hashbrown::HashMap;

use super::views::{UNNAMED, View, Window};
use crate::text::sentence::{Symbol, Symbols};

const MOST_TESTS: usize = 4;
const MOST_OFFSET: i8 = 9;
/// Written for no tests at all.
const ALWAYS: &str = "*";

/// What is voted on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Decision {
    /// Two pieces that touch are in different tokens.
    Cut,
    /// Two numbers with a space between them are one token.
    Join,
    /// A sentence ends between two tokens.
    End,
    /// A token is several words.
    Split,
}

impl Decision {
    pub const ALL: [Self; 4] = [Self::Cut, Self::Join, Self::End, Self::Split];

    pub fn name(self) -> &'static str {
        ["cut", "join", "end", "split"][self as usize]
    }
}

/// A value for each of a [`Question`]'s tests, and then zeros.
pub(crate) type Answer = [Symbol; MOST_TESTS];

/// Tests without their values, such as `-1:lower 1:case`. One look-up finds the vote for any answer to it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Question(Vec<(i8, View)>);

impl Question {
    /// Parses tests such as `-1:lower 1:case`, or says what is wrong with them.
    pub fn parse<'a>(tests: impl IntoIterator<Item = &'a str>) -> Result<Self, String> {
        let parse = |test: &str| {
            let (offset, view) = test.split_once(':').unwrap_or(("", test));
            let offset = offset.parse().ok().filter(|offset| (-MOST_OFFSET..=MOST_OFFSET).contains(offset));
            let offset =
                offset.ok_or_else(|| format!("`{test}` needs an offset of up to {MOST_OFFSET}, as in -1:lower"))?;
            let found = View::ALL.iter().find(|(name, _)| *name == view);
            let unknown = || format!("`{view}` is none of {}", View::ALL.map(|(name, _)| name).join(", "));
            Ok((offset, found.ok_or_else(unknown)?.1))
        };
        let tests: Vec<_> = tests.into_iter().map(parse).collect::<Result<_, String>>()?;
        if tests.len() > MOST_TESTS {
            return Err(format!("a vote may have {MOST_TESTS} tests"));
        }
        Ok(Self(tests))
    }

    /// `None` if no vote can have this answer.
    #[inline]
    pub fn answer(&self, window: &Window) -> Option<Answer> {
        let mut answer = [0; MOST_TESTS];
        for (value, &(offset, view)) in answer.iter_mut().zip(&self.0) {
            *value = Some(window.value(offset, view)).filter(|&value| value != UNNAMED)?;
        }
        Some(answer)
    }

    /// The tests with these values, as the file has them.
    pub fn spell(&self, answer: Answer, names: &Symbols) -> String {
        let mut tests = String::new();
        for (&(offset, view), value) in self.0.iter().zip(answer) {
            write!(tests, " {offset}:{}={}", view.name(), names.name(value)).unwrap_or_default();
        }
        tests.get(1..).unwrap_or(ALWAYS).to_owned()
    }
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Votes(Vec<(Question, HashMap<Answer, i64>)>);

impl Votes {
    /// Adds a vote for tests such as `-1:lower=etc 1:lower=.`, or says what is wrong with them.
    pub fn add(&mut self, tests: &str, vote: i32, names: &mut Symbols) -> Result<(), String> {
        let tests = tests.split(' ').filter(|test| !matches!(*test, "" | ALWAYS)).map(|test| {
            let parts = test.split_once('=').filter(|(_, value)| !value.is_empty());
            parts.ok_or_else(|| format!("`{test}` is not a test such as -1:lower=etc"))
        });
        let tests: Vec<_> = tests.collect::<Result<_, _>>()?;
        let (question, mut answer) = (Question::parse(tests.iter().map(|test| test.0))?, Answer::default());
        answer.iter_mut().zip(&tests).for_each(|(value, test)| *value = names.intern(test.1));
        let at = self.0.iter().rposition(|(its, _)| *its == question).unwrap_or_else(|| {
            self.0.push((question, HashMap::new()));
            self.0.len() - 1
        });
        *self.0[at].1.entry(answer).or_default() += i64::from(vote);
        Ok(())
    }

    pub fn sum(&self, window: &Window) -> i64 {
        self.0.iter().filter_map(|(question, votes)| votes.get(&question.answer(window)?)).sum()
    }
}
