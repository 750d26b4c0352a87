//! Variables: the rules and stream commands that set them, and the tags that test them.

use super::{Engine, Match};
use crate::cg::grammar::{RuleFlags, RuleKind, TagKind};
use crate::cg::program::Rule;
use crate::cg::window::CohortId;

/// How many variables may be set at once.
const MAX_VARIABLES: usize = 10_000;

impl Engine<'_> {
    /// Carries out the commands that came before the current window.
    pub(in crate::cg::engine) fn take_stream_variables(&mut self) {
        let window = self.buffer.window_mut(self.current);
        for name in &window.announced {
            match window.variables.get(name) {
                Some(value) => self.variables.insert(name.clone(), value.clone()),
                None => self.variables.remove(name),
            };
        }
        self.check_variable_count();
    }

    fn check_variable_count(&mut self) {
        if self.variables.len() > MAX_VARIABLES {
            self.exceed(format!("more than {MAX_VARIABLES} variables are set"));
        }
    }

    pub(super) fn change_variable(&mut self, rule: &Rule, found: &Match) -> bool {
        self.trace_match(found);
        let mut changed = false;
        // REMVARIABLE heeds all the names of its list, and SETVARIABLE only the first.
        let heeded = if rule.kind == RuleKind::SetVariable { 1 } else { usize::MAX };
        for name in self.names(rule.tags).into_iter().take(heeded) {
            let mut name = name.into_owned();
            if rule.kind == RuleKind::SetVariable {
                let value = self.name(rule.other_tags).into_owned();
                changed |= self.variables.insert(name.clone(), value.clone()) != Some(value);
            } else {
                let patterns = &mut self.store.patterns;
                name = self.variables.keys().find(|key| patterns.matches(&name, key, None)).cloned().unwrap_or(name);
                changed |= self.variables.remove(&name).is_some();
            }
            let announced = &mut self.buffer.window_mut(self.current).announced;
            if rule.flags.contains(RuleFlags::OUTPUT) && !announced.contains(&name) {
                announced.push(name);
            }
        }
        self.check_variable_count();
        changed
    }

    /// `test` is `name` or `name=value`, either of which may be an expression.
    pub(in crate::cg::engine) fn variable_matches(&mut self, test: &str, is_local: bool, id: CohortId) -> bool {
        let (name, wanted) = test.split_once('=').map_or((test, None), |(name, value)| (name, Some(value)));
        let window =
            self.buffer.window(self.buffer[id].window).filter(|_| is_local && self.buffer[id].window != self.current);
        let variables = window.map_or(&self.variables, |window| &window.variables);
        let value = if name == "_MPREFIX" {
            Some(self.grammar.mapping_prefix.to_string())
        } else if TagKind::of(name).0.is_literal() {
            variables.get(name).cloned()
        } else {
            variables.clone().into_iter().find(|(key, _)| self.text_matches(name, key)).map(|variable| variable.1)
        };
        value.is_some_and(|value| wanted.is_none_or(|wanted| self.text_matches(wanted, &value)))
    }
}
