//! A rule as a left-sequential and a right-sequential transducer over classes of cohort.

mod bimachine;
mod classes;

use std::io::{self, Write};
use std::path::Path;

use hashbrown::HashMap;

use super::logic::{Formula, Formulas, Logic, Node};
use crate::cg::grammar::{Rule, RuleId, RuleKind, SubReading, Syntax};
use crate::storage::write_file;
use crate::workbench::spelling::quoted;
use crate::{Error, Result};
use bimachine::{Bimachine, TooLarge};
use classes::Classes;

/// The sizes of the transducers that were made of a grammar's rules.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Export {
    /// The rules that have transducers.
    pub rules: Vec<ExportedRule>,
    /// For each of the others, where it stands and why it has none.
    pub refused: Vec<Error>,
}

/// The size of one rule's pair of transducers.
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub struct ExportedRule {
    /// The rule's number, from 1, by which its files are named.
    pub number: u32,
    /// Its line.
    pub line: u32,
    /// How many classes of cohort it tells apart.
    pub classes: usize,
    /// The states of the left-sequential transducer.
    pub left_states: usize,
    /// The states of the right-sequential one.
    pub right_states: usize,
    /// The arcs of both.
    pub arcs: usize,
}

/// Exports the rules that start on these `lines` of the main file, or all that can be if there are none.
pub(crate) fn export(syntax: &Syntax, lines: &[u32], folder: Option<&Path>) -> Result<Export> {
    let is_on = |rule: &Rule, line| (rule.place.file, rule.place.line) == (0, line);
    if let Some(&line) = lines.iter().find(|&&line| !syntax.rules.iter().any(|rule| is_on(rule, line))) {
        return Err(Error::usage("no rule starts on this line").in_file(&syntax.files[0].name).at_line(line as usize));
    }
    let (mut exporter, mut export) = (Exporter::new(syntax), Export::default());
    for (id, rule) in (0..).map(RuleId).zip(&syntax.rules) {
        if !lines.is_empty() && !lines.iter().any(|&line| is_on(rule, line)) {
            continue;
        }
        let (number, line) = (id.0 + 1, rule.place.line);
        match exporter.pair(id) {
            Ok(pair) => {
                folder.iter().try_for_each(|folder| write_pair(&pair, folder, number))?;
                export.rules.push(ExportedRule { number, line, ..pair.size() });
            }
            Err(why) if lines.is_empty() => {
                let file = &syntax.files[rule.place.file as usize].name;
                export.refused.push(Error::new(format!("not exported: {why}")).in_file(file).at_line(line as usize));
            }
            Err(why) => return Err(syntax.error(rule.place, format!("this rule cannot be exported: {why}"))),
        }
    }
    Ok(export)
}

fn write_pair(pair: &Pair, folder: &Path, number: u32) -> Result<()> {
    std::fs::create_dir_all(folder).map_err(|error| Error::io(folder, error))?;
    write_file(&folder.join(format!("{number}.left.att")), |out| Ok(pair.write_left(out)?))?;
    write_file(&folder.join(format!("{number}.right.att")), |out| Ok(pair.write_right(out)?))?;
    write_file(&folder.join(format!("{number}.classes.tsv")), |out| Ok(pair.write_legend(out)?))
}

/// Builds the machines of a grammar's rules.
struct Exporter<'a>(Logic<'a>);

/// One rule's pair of transducers.
struct Pair {
    classes: Classes,
    machine: Bimachine,
    /// By class and left state: the number of the note that the left transducer leaves for the right one. Left states
    /// share a note if no right state tells them apart.
    notes: Vec<(Vec<u32>, usize)>,
}

impl<'a> Exporter<'a> {
    pub fn new(syntax: &'a Syntax) -> Self {
        Self(Logic::new(syntax))
    }

    /// The pair, or why the rule has none.
    pub fn pair(&mut self, id: RuleId) -> Result<Pair, &'static str> {
        let (syntax, meaning) = (self.0.syntax, self.0.meaning(id)?.clone());
        let rule = &syntax[id];
        if !matches!(rule.kind, RuleKind::Select | RuleKind::Remove) {
            return Err("only SELECT and REMOVE are exported");
        } else if !meaning.splits || !meaning.acts.is_exact() {
            return Err("it has a set, a position or a flag that classes of cohort cannot express");
        }
        let mut sets = Vec::from_iter(meaning.read.iter().map(|&(set, part)| {
            let name =
                if syntax[set].name.is_empty() { quoted(syntax, syntax[set].place) } else { syntax[set].name.clone() };
            let name = match part {
                SubReading::MAIN => name,
                SubReading::At(part) => format!("{name} in sub-reading {part}"),
                SubReading::Any => format!("{name} in all sub-readings together"),
            };
            (self.0.set(set, part).may, name)
        }));
        if let Some(form) = rule.word_form {
            sets[0] = (meaning.target.may, format!("{} + {}", syntax[form].name, sets[0].1));
        }
        let formulas = &self.0.formulas;
        let too_large = "its machines would be too large";
        let classes = Classes::new(formulas, meaning.acts.may, sets).ok_or(too_large)?;
        let machine = build(formulas, &classes, meaning.acts.may, &mut HashMap::new()).map_err(|TooLarge| too_large)?;
        let notes = (0..machine.letters()).map(|class| {
            let answers =
                |left| Vec::from_iter((0..machine.right.len()).map(|right| machine.answer(left, class, right)));
            bimachine::classes((0..machine.left.len()).map(answers))
        });
        Ok(Pair { notes: notes.collect(), classes, machine })
    }
}

fn build(
    formulas: &Formulas,
    classes: &Classes,
    formula: Formula,
    built: &mut HashMap<Formula, Bimachine>,
) -> Result<Bimachine, TooLarge> {
    if let Some(machine) = built.get(&formula) {
        return Ok(machine.clone());
    }
    let facing = |machine: Bimachine, step: i32| if step < 0 { machine.mirrored() } else { machine };
    let mut part = |part| build(formulas, classes, part, built);
    let machine = match *formulas.node(formula) {
        Node::And(ref parts) => {
            let always = part(Formula::TRUE)?;
            parts.iter().try_fold(always, |all, &next| all.and(&part(next)?))?
        }
        Node::Shift(offset, there) => {
            facing((0..offset.abs()).try_fold(facing(part(there)?, offset), |machine, _| machine.at_next())?, offset)
        }
        Node::Scan { step, pass, stop } => {
            facing(Bimachine::scan(&facing(part(pass)?, step), &facing(part(stop)?, step))?, step)
        }
        ref question => Bimachine::of_letters(classes.answers(question)),
    };
    let machine = if formula.is_negated() { machine.negated() } else { machine };
    built.insert(formula, machine.clone());
    Ok(machine)
}

impl Pair {
    pub fn size(&self) -> ExportedRule {
        let (left_states, right_states) = (self.machine.left.len(), self.machine.right.len());
        let (classes, notes) = (self.notes.len(), self.notes.iter().map(|notes| notes.1).sum::<usize>());
        ExportedRule {
            classes,
            left_states,
            right_states,
            arcs: left_states * classes + right_states * notes,
            ..ExportedRule::default()
        }
    }

    fn class(&self, class: usize) -> String {
        String::from_utf8_lossy(&self.classes.names[class]).into_owned()
    }

    /// It reads a window's classes from the left, and adds a note to each.
    pub fn write_left(&self, out: &mut dyn Write) -> io::Result<()> {
        for (state, row) in self.machine.left.iter().enumerate() {
            for (class, next) in row.iter().enumerate() {
                let name = self.class(class);
                writeln!(out, "{state}\t{next}\t<{name}>\t<{name}.{}>", self.notes[class].0[state])?;
            }
        }
        (0..self.machine.left.len()).try_for_each(|state| writeln!(out, "{state}"))
    }

    /// It reads the noted classes from the right, and says where the rule acts.
    pub fn write_right(&self, out: &mut dyn Write) -> io::Result<()> {
        for (state, row) in self.machine.right.iter().enumerate() {
            for (class, next) in row.iter().enumerate() {
                let (name, mut written) = (self.class(class), 0);
                for (left, &note) in self.notes[class].0.iter().enumerate() {
                    if note == written {
                        let verdict = if self.machine.answer(left, class, state) { "act" } else { "pass" };
                        writeln!(out, "{state}\t{next}\t<{name}.{note}>\t<{verdict}>")?;
                        written += 1;
                    }
                }
            }
        }
        (0..self.machine.right.len()).try_for_each(|state| writeln!(out, "{state}"))
    }

    /// For each letter of a class's name: the values that it takes, and the set that it is about.
    pub fn write_legend(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut columns = self.classes.columns.iter();
        columns.try_for_each(|column| writeln!(out, "{}\t{}", String::from_utf8_lossy(&column.letters), column.name))
    }
}
