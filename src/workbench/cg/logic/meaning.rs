//! Whole rules: where one acts, and what it removes.

use super::contexts::Contexts;
use super::sets::{Sets, tags_in};
use super::{Bounds, Formula, Formulas, Sort};
use crate::cg::grammar::{
    Context, Link, PositionFlags, Rule, RuleFlags, RuleId, RuleKind, SetId, SubReading, Subject, Syntax, TagKind,
};

/// Flags that leave a rule's effect on a window as its target and tests say.
const HARMLESS: RuleFlags = RuleFlags::KEEPORDER
    .union(RuleFlags::VARYORDER)
    .union(RuleFlags::ITERATE)
    .union(RuleFlags::NOITERATE)
    .union(RuleFlags::SAFE)
    .union(RuleFlags::IMMEDIATE)
    .union(RuleFlags::RESETX)
    .union(RuleFlags::REMEMBERX);
const LOOKS_ASIDE: RuleFlags = RuleFlags::LOOKDELETED.union(RuleFlags::LOOKDELAYED).union(RuleFlags::LOOKIGNORED);
const EMPTIES: RuleFlags = RuleFlags::UNSAFE.union(RuleFlags::UNMAPLAST);
/// Options in CMDARGS that do not change what a rule does to a window.
const HARMLESS_ARGUMENTS: [&str; 5] = ["-t", "--trace", "--num-windows", "--soft-limit", "--hard-limit"];

#[derive(Debug, Clone)]
pub(crate) struct Meaning {
    /// Of a reading.
    pub target: Bounds,
    /// Of the target's position, one for each test.
    pub tests: Vec<Bounds>,
    /// SELECT, REMOVE or IFF that splits a cohort by its target alone, and never empties one.
    pub splits: bool,
    /// Of a position: the rule changes something.
    pub acts: Bounds,
    /// Of a reading: it goes if the rule acts.
    pub removes: Bounds,
    /// Each set that the target and the tests read, with the part that they read it on.
    pub read: Vec<(SetId, SubReading)>,
}

/// A grammar's rules as formulas.
pub(crate) struct Logic<'a> {
    pub syntax: &'a Syntax,
    pub formulas: Formulas,
    sets: Sets<'a>,
    /// For each rule, its meaning or why it has none.
    meanings: Vec<Result<Meaning, &'static str>>,
    /// What holds at every cohort of every window.
    pub laws: Formula,
}

impl<'a> Logic<'a> {
    pub fn new(syntax: &'a Syntax) -> Self {
        let (formulas, sets) = (Formulas::new(), Sets::new(syntax));
        let mut logic = Self { syntax, formulas, sets, meanings: Vec::new(), laws: Formula::TRUE };
        let mut arguments = syntax.declarations.arguments.iter().chain(&syntax.declarations.overriding_arguments);
        let has_options = arguments.any(|word| word.starts_with('-') && !HARMLESS_ARGUMENTS.contains(&word.as_str()));
        let shelters = syntax.rules.iter().any(|rule| {
            rule.kind == RuleKind::Protect || rule.flags.intersects(RuleFlags::DELAYED | RuleFlags::IGNORED)
        });
        for rule in &syntax.rules {
            let meaning =
                if has_options { Err("CMDARGS changes how rules run") } else { logic.translate(rule, shelters) };
            logic.meanings.push(meaning);
        }
        logic.laws = logic.laws();
        logic
    }

    pub fn meaning(&self, rule: RuleId) -> Result<&Meaning, &'static str> {
        self.meanings[rule.0 as usize].as_ref().map_err(|&reason| reason)
    }

    /// The rules that have a meaning.
    pub fn understood(&self) -> impl Iterator<Item = (RuleId, &Meaning)> {
        (0..).map(RuleId).zip(&self.meanings).filter_map(|(id, meaning)| Some((id, meaning.as_ref().ok()?)))
    }

    pub fn set(&mut self, set: SetId, part: SubReading) -> Bounds {
        self.sets.matches(&mut self.formulas, set, part)
    }

    /// Whether some link of the tests, or of a template in them, has one of the flags.
    fn has_link(&self, tests: &[Context], flags: PositionFlags) -> bool {
        self.links(tests).iter().any(|link| link.position.flags.intersects(flags))
    }

    /// Every link of the tests and of the templates that they use.
    pub fn links<'t>(&self, tests: &'t [Context]) -> Vec<&'t Link>
    where
        'a: 't,
    {
        let (mut links, mut pending, mut seen) = (Vec::new(), Vec::from_iter(tests), Vec::new());
        while let Some(context) = pending.pop() {
            for link in &context.links {
                links.push(link);
                match &link.subject {
                    &Subject::Template(template) if !seen.contains(&template) => {
                        seen.push(template);
                        pending.push(&self.syntax[template].context);
                    }
                    Subject::Alternatives(alternatives) => pending.extend(alternatives),
                    _ => {}
                }
            }
        }
        links
    }

    /// The sets that the tests look for, and their barriers.
    pub fn sets_in(&self, tests: &[Context]) -> Vec<SetId> {
        let each = self.links(tests).into_iter().flat_map(|link| {
            [if let Subject::Set(set) = link.subject { Some(set) } else { None }, link.barrier, link.careful_barrier]
        });
        each.flatten().collect()
    }

    /// Whether the rule may act on another cohort than its target.
    pub fn attaches(&self, rule: &Rule) -> bool {
        self.has_link(&rule.tests, PositionFlags::ATTACH) || self.has_link(&rule.far_tests, PositionFlags::ATTACH)
    }

    /// `shelters` says that the grammar protects, delays or ignores readings.
    fn translate(&mut self, rule: &'a Rule, shelters: bool) -> Result<Meaning, &'static str> {
        if rule.parent.is_some() || rule.kind == RuleKind::With {
            return Err("WITH is not modelled");
        } else if rule.kind == RuleKind::Restore || rule.flags.intersects(LOOKS_ASIDE) {
            return Err("it looks at removed readings");
        } else if self.attaches(rule) {
            return Err("it acts on another cohort than its target");
        }
        let form = rule.word_form.map(|form| match TagKind::of_literal(TagKind::of(&self.syntax[form].name).1) {
            TagKind::WordForm => self.sets.list(&mut self.formulas, &[vec![form]], SubReading::MAIN),
            _ => Bounds::UNKNOWN,
        });
        let set = self.set(rule.target, rule.sub_reading);
        let mut contexts = Contexts::new(self.syntax, &mut self.sets, &mut self.formulas);
        let tests = Vec::from_iter(rule.tests.iter().map(|test| contexts.test(test)));
        let read = [vec![(rule.target, rule.sub_reading)], contexts.read].concat();
        let target = Bounds::all(&mut self.formulas, &[set, form.unwrap_or(Bounds::TRUE)]);

        // Unification, captures and the like let the tests hold for one target reading and fail for the next.
        let by_reading = self.has_link(&rule.tests, PositionFlags::ACTIVE | PositionFlags::INACTIVE)
            || self.sets_in(&rule.tests).into_iter().any(|set| !self.set(set, SubReading::MAIN).is_exact());
        let splits = rule.kind.removes_readings()
            && HARMLESS.contains(rule.flags)
            && (rule.sub_reading == SubReading::MAIN || rule.sub_reading == SubReading::Any)
            && target.is_exact()
            && !(by_reading || shelters);

        let formulas = &mut self.formulas;
        let mut conditions = if rule.kind == RuleKind::Iff { Vec::new() } else { tests.clone() };
        conditions.push(target.map(|target| formulas.some(target)));
        conditions.push(if splits { target.map(|target| formulas.some(!target)) } else { Bounds::UNKNOWN });
        let removes = match rule.kind {
            RuleKind::Select if splits => !target,
            RuleKind::Remove if splits => target,
            RuleKind::Remove => Bounds::at_most(target.may),
            _ => Bounds::UNKNOWN,
        };
        Ok(Meaning { target, tests, splits, acts: Bounds::all(formulas, &conditions), removes, read })
    }

    /// Whether no rule can leave a cohort without readings.
    pub fn keeps_last_reading(&self) -> bool {
        !self.syntax.rules.iter().any(|rule| rule.flags.intersects(EMPTIES))
    }

    /// A cohort has a reading. `>>>` is a tag of the cohort before the first word alone, and `<<<` is
    /// one of the last. Each law is left out if a rule could break it.
    fn laws(&mut self) -> Formula {
        let syntax = self.syntax;
        let written = tags_in(syntax, syntax.rules.iter().filter_map(|rule| rule.tags));
        let is_written = |name: &str| written.iter().any(|&tag| syntax[tag].name == name);
        let moves_cohorts = !syntax.declarations.parentheses.is_empty()
            || syntax.rules.iter().any(|rule| {
                use RuleKind::*;
                matches!(rule.kind, AddCohort | SplitCohort | MergeCohorts | CopyCohort | Move | Switch | External)
            });
        let mut laws = Vec::new();
        for (edge, step, holds) in [(">>>", -1, true), ("<<<", 1, !moves_cohorts)] {
            if holds && !is_written(edge) {
                let atom = self.formulas.atom(SubReading::MAIN, Sort::Tag, edge);
                let has = self.formulas.has(atom);
                let clash = [self.formulas.some(has), self.formulas.shift(step, Formula::TRUE)];
                laws.push(!self.formulas.all(clash));
            }
        }
        if self.keeps_last_reading() {
            laws.push(self.formulas.some(Formula::TRUE));
        }
        self.formulas.all(laws)
    }
}
