//! An automaton as a grammar of REMOVE rules, on cohorts of states that alternate with cohorts of symbols.
//!
//! A symbol goes if none of its arcs has both its states beside it. A state goes if no arc still leads to it, or none
//! from it. A window is a chain, so when no rule applies each reading that is left lies on an accepting path.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use crate::cg::grammar::TagKind;
use crate::workbench::spelling::escaped;
use crate::{Error, Result};

const EPSILONS: [&str; 4] = ["@0@", "<eps>", "@_EPSILON_SYMBOL_@", "ε"];
/// The most arcs, also once those that read nothing are taken out.
const MOST_ARCS: usize = 100_000;

type Arc = (u32, String, u32);

/// Without arcs that read nothing.
#[derive(Debug, Default)]
pub(crate) struct Automaton {
    start: u32,
    finals: BTreeSet<u32>,
    arcs: BTreeSet<Arc>,
}

fn symbol(input: &str, output: &str) -> Result<Option<String>> {
    let name = input.replace("@_SPACE_@", " ").replace("@_TAB_@", "\t");
    if input != output {
        Err(Error::new(format!(
            "this arc reads `{input}` and writes `{output}`; an automaton is needed, not a transducer"
        )))
    } else if EPSILONS.contains(&input) {
        Ok(None)
    } else if name.len() > 2 && name.starts_with('@') && name.ends_with('@') {
        Err(Error::new(format!("the special symbol `{name}` has no counterpart in a grammar")))
    } else if name.is_empty()
        || !TagKind::of(&name).0.is_literal()
        || name.starts_with('^')
        || name == ">>>"
        || name == "<<<"
    {
        Err(Error::new(format!("a grammar would not read `{name}` as an ordinary tag")))
    } else {
        Ok(Some(name))
    }
}

impl Automaton {
    /// Reads AT&T text. The first line's state is the start, and weights are dropped.
    pub fn parse(text: &str) -> Result<Self> {
        let (mut automaton, mut start) = (Self::default(), None);
        let mut free: BTreeMap<u32, Vec<u32>> = BTreeMap::new();
        for (line, number) in text.lines().map(str::trim_end).zip(1..).filter(|(line, _)| !line.is_empty()) {
            let fields: Vec<&str> =
                if line.contains('\t') { line.split('\t').collect() } else { line.split_whitespace().collect() };
            let state = automaton.add_line(&fields, &mut free).map_err(|error| error.at_line(number))?;
            automaton.start = *start.get_or_insert(state);
        }
        automaton.close_over(&free)?;
        if automaton.finals.is_empty() || automaton.arcs.is_empty() {
            return Err(Error::new("the automaton needs an arc that reads a symbol, and a final state"));
        }
        Ok(automaton)
    }

    /// Gives the line's first state.
    fn add_line(&mut self, fields: &[&str], free: &mut BTreeMap<u32, Vec<u32>>) -> Result<u32> {
        let state =
            |field: &str| field.trim().parse().map_err(|_| Error::new(format!("`{field}` is not a state's number")));
        let is_weight = |field: &str| field.parse::<f64>().is_ok();
        let (from, to, label) = match *fields {
            ["--"] => return Err(Error::new("the file has more than one automaton")),
            [last] | [last, _] if fields[1..].iter().all(|field| is_weight(field)) => {
                self.finals.insert(state(last)?);
                return state(last);
            }
            [from, to, label] => (from, to, symbol(label, label)?),
            [from, to, label, weight] if label != weight && is_weight(weight) => (from, to, symbol(label, label)?),
            [from, to, input, output] => (from, to, symbol(input, output)?),
            [from, to, input, output, weight] if is_weight(weight) => (from, to, symbol(input, output)?),
            _ => return Err(Error::new("expected an arc (from, to, symbol) or a final state")),
        };
        let (from, to) = (state(from)?, state(to)?);
        match label {
            Some(label) => drop(self.arcs.insert((from, label, to))),
            None => free.entry(from).or_default().push(to),
        }
        Ok(from)
    }

    fn arcs_from(&self, state: u32) -> impl Iterator<Item = &Arc> {
        self.arcs.range((state, String::new(), 0)..).take_while(move |arc| arc.0 == state)
    }

    /// Gives each state the arcs and the finality of those that it reaches for `free`.
    fn close_over(&mut self, free: &BTreeMap<u32, Vec<u32>>) -> Result<()> {
        let mut work = self.arcs.len();
        for &state in free.keys() {
            let (mut seen, mut pending) = (BTreeSet::from([state]), vec![state]);
            while let Some(reached) = pending.pop().filter(|_| work <= MOST_ARCS) {
                pending.extend(free.get(&reached).into_iter().flatten().filter(|&&next| seen.insert(next)));
                let arcs = Vec::from_iter(self.arcs_from(reached).map(|(_, label, to)| (state, label.clone(), *to)));
                work += arcs.len() + 1;
                self.arcs.extend(arcs);
                if self.finals.contains(&reached) {
                    self.finals.insert(state);
                }
            }
        }
        if work > MOST_ARCS {
            return Err(Error::new(format!(
                "the automaton may have at most {MOST_ARCS} arcs, with empty ones written out"
            )));
        }
        Ok(())
    }

    /// With `adds_states` the grammar puts in the state cohorts itself, and takes them out at the end.
    pub fn grammar(&self, adds_states: bool) -> Result<String> {
        let ends = self.arcs.iter().flat_map(|arc| [arc.0, arc.2]);
        let states = BTreeSet::from_iter(ends.chain(self.finals.iter().copied()).chain([self.start]));
        let mut by_symbol: BTreeMap<&str, String> = BTreeMap::new();
        let (mut into, mut out_of) = (BTreeMap::<u32, String>::new(), BTreeMap::<u32, String>::new());
        into.insert(self.start, " (NEGATE -1 (>>>))".to_owned());
        out_of.extend(self.finals.iter().map(|&state| (state, " (1 (*) - _S_DELIMITERS_)".to_owned())));
        for (from, label, to) in &self.arcs {
            let tag = escaped(label);
            *by_symbol.entry(label).or_default() += &format!(" (NEGATE -1 (s{from}) LINK 2 (s{to}))");
            *into.entry(*to).or_default() += &format!(" (NEGATE -1 ({tag}) LINK -1 (s{from}))");
            *out_of.entry(*from).or_default() += &format!(" (NEGATE 1 ({tag}) LINK 1 (s{to}))");
        }
        let names = Vec::from_iter(states.iter().map(|state| format!("s{state}")));
        if let Some(clash) = names.iter().find(|name| by_symbol.contains_key(name.as_str())) {
            return Err(Error::new(format!("the symbol `{clash}` is also the tag of a state; rename it")));
        }
        let symbols = Vec::from_iter(by_symbol.keys().map(|label| escaped(label))).join(" ");
        let mut text = format!(
            "DELIMITERS = \"<.>\" \"<!>\" \"<?>\" ;\n\nLIST STATE = {} ;\nLIST SYMBOL = {symbols} ;\n\n",
            names.join(" ")
        );
        let mut line = |line: &str| writeln!(text, "{line}").unwrap_or_default();
        if adds_states {
            let cohort = format!("(\"<s>\"{})", String::from_iter(names.iter().map(|name| format!(" \"s\" {name}"))));
            line("BEFORE-SECTIONS");
            line(&format!("ADDCOHORT {cohort} BEFORE (*) - STATE ;"));
            line(&format!("ADDCOHORT {cohort} AFTER (*) - STATE - _S_DELIMITERS_ IF (NOT 1 (*)) ;\n"));
        }
        line("SECTION\n\n# Readings that the automaton does not know.");
        line("REMOVE (*) - STATE - SYMBOL - _S_DELIMITERS_ ;\n\n# Symbols that no arc allows between these states.");
        let rule =
            |tag: &str, tests: &str| format!("REMOVE ({tag}){}{tests} ;", if tests.is_empty() { "" } else { " IF" });
        by_symbol.iter().for_each(|(label, tests)| line(&rule(&escaped(label), tests)));
        for (heading, tests) in [("cannot be reached", &into), ("lead nowhere", &out_of)] {
            line(&format!("\n# States that {heading}."));
            states
                .iter()
                .for_each(|state| line(&rule(&format!("s{state}"), tests.get(state).map_or("", |tests| tests))));
        }
        if adds_states {
            line("\nAFTER-SECTIONS\nREMCOHORT STATE ;");
        }
        Ok(text)
    }
}
