//! DELIMIT, JUMP and WITH.

use super::{Effect, Engine, Match};
use crate::Result;
use crate::cg::engine::Turn;
use crate::cg::program::{Rule, Traits};

impl Engine<'_> {
    pub(super) fn delimit(&mut self, found: &Match) -> Effect {
        let cohort = &self.buffer[found.cohort];
        if cohort.window != self.current
            || cohort.position == 0
            || cohort.position + 1 == self.buffer.visible(self.current).len()
        {
            return Effect::default();
        }
        self.trace_match(found);
        self.cut_window(found.cohort);
        self.guard.cut_off += 1;
        self.is_rearranged = true;
        Effect { changed: true, iterates: true, turn: Some(Turn::Restart) }
    }

    pub(super) fn jump(&mut self, rule: &Rule, found: &Match) -> Effect {
        let name = self.name(rule.tags);
        let anchor = self.program.anchors.iter().find(|anchor| anchor.0 == name).map(|anchor| anchor.1 as usize);
        let anchor = anchor.or(match &*name {
            "START" => Some(0),
            // CG-3 puts END before the last rule, which therefore still runs.
            "END" => self.program.rules.iter().rposition(|last| last.parent.is_none()).max(Some(self.scope.rule + 1)),
            _ => None,
        });
        if anchor.is_none() {
            self.fail(format!("there is no anchor `{name}` to jump to"));
        }
        self.trace_match(found);
        Effect { turn: anchor.map(Turn::Jump), ..Effect::default() }
    }

    pub(super) fn run_inner_rules(&mut self, found: &Match) -> Result<Effect> {
        self.trace_match(found);
        self.outer.push(found.clone());
        let with = self.scope.rule;
        let effect = self.nested(|engine| Some(engine.run_rules_inside(with, found)));
        self.outer.pop();
        effect.unwrap_or(Ok(Effect::default()))
    }

    fn run_rules_inside(&mut self, with: usize, found: &Match) -> Result<Effect> {
        let mut total = Effect::default();
        let inside = self
            .program
            .rules
            .iter()
            .enumerate()
            .skip(with + 1)
            .take_while(|(_, rule)| rule.parent >= Some(with as u32));
        for (number, rule) in inside
            .filter(|(number, rule)| rule.parent == Some(with as u32) && self.grammar.schedule.is_enabled[*number])
        {
            // A target such as `_C1_` takes the rule to the cohorts that the WITH has found.
            let mut cohorts = vec![found.cohort];
            if self.grammar.survey.features[rule.target].contains(Traits::NAMES_COHORT) {
                cohorts.extend(found.findings.results.iter().chain([&found.findings.mark]));
                cohorts.sort_by_key(|&id| (self.text_order(id), id));
                cohorts.dedup();
            }
            for id in cohorts {
                let is_there = |engine: &Self| {
                    engine.buffer.get(id).is_some_and(|cohort| cohort.is_visible() && cohort.position > 0)
                };
                let run = |engine: &mut Self| {
                    if is_there(engine) { engine.try_rule(number, id, false) } else { Ok(Effect::default()) }
                };
                total.add(self.repeat(number, run)?);
                if total.turn.is_some() {
                    return Ok(total);
                }
            }
        }
        Ok(total)
    }
}
