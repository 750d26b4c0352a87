//! Deleting all the rules that lint calls vacuous or subsumed changes no output.

use super::lint::findings;
use super::random::{Dice, HEADING};
use super::{Engine, cohorts};
use crate::harness::{Scratch, run, shared};

const CHANGERS: [&str; 10] = [
    "ADD (m) A IF (NOT 0 M)",
    "ADD (q) B IF (NOT 0 (q))",
    "MAP (@m) B IF",
    "SUBSTITUTE (c) (a) C IF",
    "SUBSTITUTE (\"l\") (\"k\") L IF",
    "REPLACE (b) C IF",
    "COPY (a m) EXCEPT (d) (d) IF (NOT 0 M)",
    "APPEND (\"k\" b m) (d) IF (NOT 0 M)",
    "REMCOHORT Y IF",
    "IFF A IF",
];

/// A rule a line. Many are made from an earlier one, so that there is something to prove.
fn grammar(dice: &mut Dice) -> Vec<String> {
    let (mut lines, mut made) = (vec![HEADING.trim_end().to_owned()], Vec::new());
    for at in 0..9 {
        if dice.one_in(if at == 0 { 2 } else { 6 }) {
            lines.push(dice.pick(&["SECTION", "SECTION", "SECTION", "BEFORE-SECTIONS", "AFTER-SECTIONS"]).to_owned());
        }
        let (mut kind, mut target, mut tests) = (dice.pick(&["SELECT", "REMOVE"]), dice.target(), dice.tests(1, 2));
        if dice.one_in(9) {
            lines.push(format!("{} {} ;", dice.pick(&CHANGERS), dice.tests(1, 1)));
            continue;
        } else if !made.is_empty() && !dice.one_in(3) {
            let (old_kind, old_target, old_tests) = dice.pick(&made[made.len().saturating_sub(2)..]);
            kind = if dice.one_in(5) { kind } else { old_kind };
            target = if dice.one_in(6) { target } else { old_target };
            tests = format!("{old_tests} {}", dice.tests(0, 1));
        }
        lines.push(format!("{kind} {target} IF {tests} ;"));
        made.push((kind, target, tests));
    }
    // A grammar needs one rule at least.
    lines.push("AFTER-SECTIONS\nREMOVE (unused) ;".to_owned());
    lines
}

/// `VOTETAG_GRAMMARS` asks for a longer run.
fn grammar_count() -> u64 {
    std::env::var("VOTETAG_GRAMMARS").map_or(100, |count| count.parse().unwrap())
}

fn deleting_changes_nothing(engine: Engine, seeds: std::ops::Range<u64>) {
    let (mut deleted, mut faults) = ([0, 0], Vec::new());
    for seed in seeds.clone() {
        let mut dice = Dice::new(seed, seed % 3 != 0);
        let mut lines = grammar(&mut dice);
        if matches!(engine, Engine::Vislcg3) {
            // In 1.3.9 a test that fails on the main readings makes later tests of its set fail on sub-readings, so
            // there even a rule that never acts can change the output.
            lines.iter_mut().for_each(|line| *line = line.replace("/1 ", " ").replace("/* ", " "));
        }
        let (whole, mut left) = (lines.join("\n"), lines.clone());
        for (kind, line) in findings(&whole, &[]) {
            if let Some(which) = ["vacuous", "subsumed"].iter().position(|&dead| dead == kind) {
                left[line - 1].clear();
                deleted[which] += 1;
            }
        }
        if left != lines {
            let (left, text) = (left.join("\n"), dice.text(150));
            if Engine::Own.run_unless_endless(&whole, &text).is_none() {
                continue;
            }
            let [before, after] = [&whole, &left].map(|grammar| engine.run(grammar, &text));
            let [text, before, after] = [&text, &before, &after].map(|stream| stream.split("\"<.>\""));
            let fault = text.zip(before.zip(after)).find(|(_, (before, after))| before != after);
            let fault = fault.map(|(text, (before, after))| [text, before, after].map(cohorts));
            faults.extend(fault.map(|fault| format!("seed {seed}:\n{whole}\n\n{left}\n{fault:?}\n")));
        }
    }
    assert!(faults.is_empty(), "{}", faults.concat());
    assert!(deleted.iter().all(|&count| count * 2 > seeds.end - seeds.start), "too few proofs: {deleted:?}");
}

#[test]
fn on_random_grammars() {
    deleting_changes_nothing(Engine::Own, 0..grammar_count());
}

#[test]
#[ignore = "needs vislcg3"]
fn on_random_grammars_in_vislcg3() {
    deleting_changes_nothing(Engine::Vislcg3, 200..200 + grammar_count());
}

#[test]
#[ignore = "needs the shared data"]
fn on_production_grammars() {
    for name in ["bre", "eng", "spa", "nob", "sme"] {
        let path = |file: &str| shared(&format!("data/cg/{name}/{file}"));
        let source = std::fs::read_to_string(path("grammar.cg3")).unwrap();
        let findings = run(&["cg", "lint", &path("grammar.cg3"), "--json"], "").success();
        let mut dead: Vec<serde_json::Value> = serde_json::from_str(&findings).unwrap();
        dead.retain(|finding| finding["kind"] == "vacuous" || finding["kind"] == "subsumed");
        assert!(!dead.is_empty(), "{name}");
        let mut lines = Vec::from_iter(source.lines());
        for finding in &dead {
            let [first, last] = ["line", "end_line"].map(|key| finding[key].as_u64().unwrap() as usize);
            lines[first - 1..last].fill("");
        }
        let scratch = Scratch::new();
        scratch.write("left.cg3", lines.join("\n"));
        let (command, input) = if name == "sme" {
            scratch.write("semsets.cg3", std::fs::read(path("semsets.cg3")).unwrap());
            (&["cg", "run", "-g"][..], "input.cg")
        } else {
            (&["cg", "proc"][..], "input.apertium")
        };
        let input = std::fs::read(path(input)).unwrap();
        let output = |grammar: &str| scratch.run(&[command, &[grammar]].concat(), &input).success();
        assert!(output(&path("grammar.cg3")) == output("left.cg3"), "{name}");
    }
}
