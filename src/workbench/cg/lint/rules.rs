//! Proves that rules never act, or that they say what another says.
//!
//! A rule is only called vacuous or subsumed if it changes nothing in any run of the grammar as it stands. So any
//! number of such rules can be deleted together.

use hashbrown::{HashMap, HashSet};

use super::Coverage;
use super::likeness::Likeness;
use super::schedule::{Change, Schedule, changes_quietly};
use crate::cg::grammar::{RuleId, RuleKind, Section, SubReading, Syntax};
use crate::workbench::cg::logic::{Formula, Logic, Meaning, Sort};
use crate::workbench::cg::prover::{Attested, Claim, Verdict, Witness, decide};
use crate::workbench::finding::{Finding, Quote};
use crate::workbench::spelling::quoted;

/// With more kinds of removal between two rules, any reading is taken to be removable. Like the next, this
/// bounds the solver's work: a lower limit can miss a finding, but cannot make a false one.
const MOST_REMOVALS: usize = 12;
/// How many other rules one rule is compared with by the solver.
const MOST_COMPARISONS: usize = 20;

struct Checker<'c, 'a> {
    logic: &'c mut Logic<'a>,
    syntax: &'a Syntax,
    schedule: Schedule,
    changes: Vec<Change<'a>>,
    attested: Option<&'c Attested>,
    /// The SELECT and REMOVE rules whose effect is known: their turn, where they surely act, what they remove.
    sure: Vec<(usize, Formula, Formula)>,
    /// The rules that never act, and why.
    dead: HashMap<RuleId, Finding>,
    /// For a rule, the first earlier one that is equivalent.
    twins: HashMap<RuleId, RuleId>,
    others: Vec<Finding>,
    undecided: HashSet<RuleId>,
    current: RuleId,
}

pub(super) fn check<'a>(logic: &mut Logic<'a>, attested: Option<&Attested>) -> (Vec<Finding>, Coverage) {
    let (syntax, schedule) = (logic.syntax, Schedule::new(logic.syntax));
    let changes = Vec::from_iter((0..syntax.rules.len() as u32).map(|rule| Change::of(logic, RuleId(rule))));
    let sure = schedule.order.iter().enumerate().filter_map(|(turn, &rule)| {
        let meaning = logic.meaning(rule).ok().filter(|meaning| meaning.removes.is_exact())?;
        (meaning.acts.must != Formula::FALSE).then_some((turn, meaning.acts.must, meaning.removes.must))
    });
    let sure = sure.collect();
    let (dead, twins, others, undecided) = Default::default();
    let mut checker = Checker {
        logic,
        syntax,
        schedule,
        changes,
        attested: None,
        sure,
        dead,
        twins,
        others,
        undecided,
        current: RuleId(0),
    };
    checker.find_repeats();
    checker.examine_all();
    let coverage = checker.coverage();
    checker.keep_last_of_sections();
    if attested.is_some() {
        checker.attested = attested;
        checker.examine_all();
    }
    (checker.findings(), coverage)
}

impl Checker<'_, '_> {
    fn quote(&self, rule: RuleId) -> Quote {
        Quote::of(self.syntax, self.syntax[rule].place)
    }

    fn line(&self, rule: RuleId) -> u32 {
        self.syntax[rule].place.line
    }

    /// Rules that are the same but for the names of their sets, or the case of their word forms.
    fn find_repeats(&mut self) {
        for caseless in [false, true] {
            let (likeness, mut first) = (Likeness::new(self.syntax, caseless), HashMap::new());
            for &rule in &self.schedule.order {
                // The tree lacks the program of an EXTERNAL, and the body of a WITH is not part of its rule.
                let is_whole = !matches!(self.syntax[rule].kind, RuleKind::With | RuleKind::External);
                let earlier = *first.entry(likeness.rule(&self.syntax[rule])).or_insert(rule);
                if earlier == rule || !is_whole || self.twins.contains_key(&rule) {
                    continue;
                } else if caseless {
                    let line = self.line(earlier);
                    let message =
                        format!("it differs from line {line} only in case; a form such as \"<x>\"i matches both");
                    self.others
                        .push(Finding::new("case-variant", self.quote(rule), message).beside(self.quote(earlier)));
                } else {
                    self.twins.insert(rule, earlier);
                }
            }
        }
    }

    fn decide(&mut self, claim: Claim) -> Verdict {
        let verdict = decide(&mut self.logic.formulas, claim, self.attested);
        if matches!(verdict, Verdict::Undecided) {
            self.undecided.insert(self.current);
        }
        verdict
    }

    fn is_impossible(&mut self, parts: impl IntoIterator<Item = Formula>) -> bool {
        let here = self.logic.formulas.all(parts);
        matches!(self.decide(Claim::new(here, self.logic.laws)), Verdict::Impossible)
    }

    fn examine_all(&mut self) {
        for turn in 0..self.schedule.order.len() {
            let rule = self.schedule.order[turn];
            let Ok(meaning) = self.logic.meaning(rule).cloned() else { continue };
            if self.dead.contains_key(&rule) {
                continue;
            }
            self.current = rule;
            match self.decide(Claim::new(meaning.acts.may, self.logic.laws)) {
                Verdict::Impossible => {
                    let why = self.why_vacuous(rule, &meaning);
                    self.bury(["vacuous", "vacuous-in-lexicon"], why, None);
                }
                Verdict::Possible(_) if !self.syntax[rule].kind.removes_readings() => {}
                Verdict::Possible(witness) if witness.is_whole() => self.compare(turn, &meaning, witness),
                _ => drop(self.undecided.insert(rule)),
            }
        }
    }

    /// Notes that the current rule never acts. The second kind is for a proof that rests on the lexicon.
    fn bury(&mut self, kinds: [&'static str; 2], why: String, other: Option<RuleId>) {
        let (kind, lead) = if self.attested.is_some() { (kinds[1], "on the readings given, ") } else { (kinds[0], "") };
        let finding = Finding::new(kind, self.quote(self.current), format!("{lead}{why}"));
        self.dead.insert(self.current, Finding { other: other.map(|other| self.quote(other)), ..finding });
    }

    /// Names a least set of the rule's tests that already keeps it from acting.
    fn why_vacuous(&mut self, id: RuleId, meaning: &Meaning) -> String {
        let (syntax, rule, formulas) = (self.syntax, &self.syntax[id], &mut self.logic.formulas);
        let (target, rival) = (formulas.some(meaning.target.may), formulas.some(!meaning.target.must));
        let mut tests = Vec::from_iter(rule.tests.iter().zip(meaning.tests.iter().map(|test| test.may)));
        tests.retain(|_| rule.kind != RuleKind::Iff);
        let holds_with = |checker: &mut Self, tests: &[(_, Formula)], more: &[Formula]| {
            !checker.is_impossible(tests.iter().map(|test| test.1).chain(more.iter().copied()))
        };
        let conditions = [target, rival];
        let needed = (0..2).find(|&count| !holds_with(self, &tests, &conditions[..count])).unwrap_or(2);
        for at in (0..tests.len()).rev() {
            let test = tests.remove(at);
            if holds_with(self, &tests, &conditions[..needed]) {
                tests.insert(at, test);
            }
        }
        let named =
            Vec::from_iter(tests.iter().map(|(test, _)| format!("({})", quoted(syntax, test.place)))).join(" and ");
        let holds = if tests.len() == 1 { "holds" } else { "hold" };
        let so = if rule.kind == RuleKind::Select { "there is none to remove" } else { "the last is never removed" };
        match (needed, tests.len()) {
            (0, 1) => format!("{named} never holds"),
            (0, _) => format!("{named} never hold together"),
            (1, 0) => "no reading matches its target".to_owned(),
            (1, _) => format!("where {named} {holds}, no reading matches its target"),
            (_, 0) => format!("its target matches all the readings of a cohort or none, and {so}"),
            _ => format!("where {named} {holds}, its target matches all the readings or none, and {so}"),
        }
    }

    /// Compares a rule with those that would forestall it on a window where it acts. No others can do so everywhere.
    fn compare(&mut self, turn: usize, meaning: &Meaning, mut witness: Witness) {
        let (rule, formulas, order) = (self.current, &self.logic.formulas, &self.schedule.order);
        let (earlier, later) = self.sure.split_at(self.sure.partition_point(|sure| sure.0 < turn));
        let later = later.iter().filter(|sure| sure.0 > turn);
        let later = later.take_while(|sure| self.syntax[order[sure.0]].section == self.syntax[rule].section);
        let rivals = earlier.iter().rev().chain(later).filter(|&&(other, acts, removes)| {
            witness.is_split_by(formulas, removes)
                && witness.holds(formulas, acts)
                && !witness.holds_without(formulas, meaning.acts.may, removes)
                && !self.dead.contains_key(&order[other])
        });
        let rivals = Vec::from_iter(rivals.map(|sure| sure.0).take(MOST_COMPARISONS + 1));
        if rivals.len() > MOST_COMPARISONS {
            self.undecided.insert(rule);
        }
        let mut wider = None;
        for other_turn in rivals.into_iter().take(MOST_COMPARISONS) {
            let other = self.schedule.order[other_turn];
            let Ok(its) = self.logic.meaning(other).cloned() else { continue };
            let is_covered = self.covers(&its, meaning);
            if is_covered && self.attested.is_none() {
                if !self.covers(meaning, &its) {
                    wider = wider.or(Some((other, other_turn < turn)));
                } else if other_turn < turn {
                    self.twins.entry(rule).or_insert(other);
                }
            }
            if other_turn < turn && self.forestalls(other_turn, &its, turn, meaning) {
                let how = if is_covered { "removes all that it would" } else { "removes what it needs" };
                let why =
                    format!("line {} runs first and {how}, and no rule between can give it a chance", self.line(other));
                return self.bury(["subsumed", "subsumed-in-lexicon"], why, Some(other));
            }
        }
        if let Some((other, is_earlier)) = wider {
            let but = if is_earlier { "it gets only what has changed since that ran" } else { "it only acts sooner" };
            let message = format!("wherever it removes a reading, line {} would too; {but}", self.line(other));
            self.others.push(Finding::new("narrower", self.quote(rule), message).beside(self.quote(other)));
        }
    }

    /// Whether, on any one window, `wide` would remove all that `narrow` would.
    fn covers(&mut self, wide: &Meaning, narrow: &Meaning) -> bool {
        let formulas = &mut self.logic.formulas;
        let spared = formulas.all([narrow.removes.may, !wide.removes.must]);
        let escapes = [formulas.some(spared), !wide.acts.must];
        let escapes = formulas.any(escapes);
        self.is_impossible([narrow.acts.may, escapes])
    }

    /// What the rules between two turns can remove, unless one can otherwise change what the `read` formulas see.
    fn removable_between(&mut self, first: usize, second: usize, read: &[Formula]) -> Option<Formula> {
        let (formulas, mut removals) = (&self.logic.formulas, Vec::new());
        let atoms = formulas.atoms_in(read.iter().copied());
        for rule in self.schedule.between(self.syntax, first, second).filter(|rule| !self.dead.contains_key(rule)) {
            match &self.changes[rule.0 as usize] {
                Change::Anything => return None,
                Change::Removal(removed) if removals.len() > MOST_REMOVALS || removals.contains(removed) => {}
                &Change::Removal(removed) => removals.push(removed),
                change if atoms.iter().any(|&atom| change.alters(self.syntax, formulas, atom)) => return None,
                _ => {}
            }
        }
        // A retagging that the two rules cannot see may still bring a reading into another rule's target.
        let retags = |rule: RuleId| matches!(self.changes[rule.0 as usize], Change::Retagging { .. });
        let is_open = removals.len() > MOST_REMOVALS
            || !removals.is_empty() && self.schedule.between(self.syntax, first, second).any(retags);
        Some(if is_open { Formula::TRUE } else { self.logic.formulas.any(removals) })
    }

    /// Whether the second rule can never act for the first time, because the first has had its turn on that cohort.
    ///
    /// The window is described twice: as the first rule saw it at the cohort, and as the second does, when only the
    /// readings that have an imaginary tag are left.
    fn forestalls(&mut self, first_turn: usize, first: &Meaning, second_turn: usize, second: &Meaning) -> bool {
        let read = [first.acts.must, first.acts.may, second.acts.may, self.logic.laws];
        let removable = self.removable_between(first_turn, second_turn, &read);
        let Some(removable) = removable.filter(|_| self.schedule.is_fixed) else { return false };
        let (laws, formulas) = (self.logic.laws, &mut self.logic.formulas);
        let left = formulas.atom(SubReading::MAIN, Sort::Property, "left");
        let left = formulas.has(left);
        let mut none = |parts: &[Formula]| {
            let reading = formulas.all(parts.iter().copied());
            !formulas.some(reading)
        };
        // The first rule is done with the earlier cohorts, and has the later ones still to come.
        let earlier = none(&[!left, !removable]);
        let anywhere = none(&[!left, !removable, !first.removes.may]);
        let has_removed = none(&[left, first.removes.must]);
        let here = [
            formulas.restricted(second.acts.may, left),
            formulas.any([!first.acts.must, has_removed]),
            formulas.any([first.acts.may, earlier]),
        ];
        let everywhere = [laws, formulas.restricted(laws, left), anywhere];
        let claim = Claim { here: formulas.all(here), everywhere: formulas.all(everywhere), earlier };
        matches!(self.decide(claim), Verdict::Impossible)
    }

    /// A section without rules is skipped, and with it one more pass of the sections before it.
    fn keep_last_of_sections(&mut self) {
        if !self.syntax.rules.iter().any(changes_quietly) {
            return;
        }
        for section in self.schedule.order.chunk_by(|&a, &b| self.syntax[a].section == self.syntax[b].section) {
            let repeats_others = matches!(self.syntax[section[0]].section, Section::Numbered(2..));
            if repeats_others && section.iter().all(|rule| self.dead.contains_key(rule)) {
                self.dead.entry(section[0]).and_modify(|finding| {
                    finding.kind = "idle";
                    finding.message += "; but without any rule its section would not run the earlier ones again";
                });
            }
        }
    }

    fn coverage(&self) -> Coverage {
        let mut coverage = Coverage::default();
        for rule in &self.schedule.order {
            let is_exact = |meaning: &Meaning| {
                (meaning.splits || !self.syntax[*rule].kind.removes_readings())
                    && meaning.tests.iter().chain([&meaning.target]).all(|part| part.is_exact())
            };
            *match self.logic.meaning(*rule) {
                Ok(meaning) if is_exact(meaning) && !self.undecided.contains(rule) => &mut coverage.exact,
                Ok(_) => &mut coverage.partial,
                Err(_) => &mut coverage.unanalysed,
            } += 1;
        }
        coverage
    }

    fn findings(mut self) -> Vec<Finding> {
        let mut findings = Vec::new();
        for &rule in &self.schedule.order {
            findings.extend(self.dead.remove(&rule));
            if let Some(&twin) = self.twins.get(&rule) {
                let message = format!("on any window it does just what line {} would", self.line(twin));
                findings.push(Finding::new("equivalent", self.quote(rule), message).beside(self.quote(twin)));
            }
            if let Err(reason) = self.logic.meaning(rule) {
                findings.push(Finding::new("unanalysed", self.quote(rule), reason));
            }
        }
        findings.append(&mut self.others);
        findings
    }
}
