//! What a stream's commands have set up at some point in it.
//!
//! Sentences are tagged on many threads, so none sees the commands before its own. The thread that cuts the input
//! follows them here, and each sentence is handed the variables that hold where it starts.

use std::sync::Arc;

use super::command::{Assignments, Command, MARK, Variables};

/// Once more variables than this are set, further commands are not followed. The CG engine refuses so many.
const MOST_VARIABLES: usize = 10_000;

#[derive(Debug, Clone, Default)]
pub(crate) struct StreamState {
    /// `None` if no variable has been set.
    pub variables: Option<Arc<Variables>>,
    /// Between IGNORE and RESUME, where cohorts are text like any other.
    pub is_ignoring: bool,
    pub has_exited: bool,
}

impl StreamState {
    /// Follows a stretch of an Apertium stream, which has no NUL but at its end.
    #[inline]
    pub fn follow_apertium(&mut self, mut text: &str) {
        if text.ends_with('\0') {
            self.variables = None;
        } else if text.contains(MARK) {
            while let Some((_, assignments, after)) = Assignments::split_blank(text) {
                self.assign(assignments);
                text = after;
            }
        }
    }

    /// Follows whole lines of a CG stream, which have no NUL but at their end.
    #[inline]
    pub fn follow_cg(&mut self, text: &str) {
        if text.contains(MARK) {
            for command in text.trim_end_matches('\0').lines().filter_map(Command::of_line) {
                match command {
                    Command::Flush => self.variables = None,
                    Command::Ignore => self.is_ignoring = true,
                    Command::Resume => self.is_ignoring = false,
                    Command::Exit => self.has_exited = true,
                    Command::Assign(assignments) => self.assign(assignments),
                }
            }
        }
        if text.ends_with('\0') {
            (self.variables, self.is_ignoring) = (None, false);
        }
    }

    fn assign(&mut self, assignments: Assignments) {
        let variables = self.variables.get_or_insert_default();
        if variables.len() <= MOST_VARIABLES {
            assignments.apply(Arc::make_mut(variables));
        }
    }
}
