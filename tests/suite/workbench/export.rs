//! The exported transducers act where the engine does.

use std::collections::HashMap;
use std::process::Command;

use super::random::{Dice, HEADING, is_in};
use super::{Cohort, Engine, cohorts, has};
use crate::harness::{Scratch, run_command};

fn class(legend: &str, cohort: &Cohort) -> String {
    let letter = |line: &str| {
        let (letters, set) = line.split_once('\t').unwrap();
        match cohort.iter().filter(|reading| is_in(set, reading)).count() {
            0 => 'n',
            count if count == cohort.len() && letters.contains('a') => 'a',
            _ if letters.contains('f') && is_in(set, &cohort[0]) => 'f',
            _ => 's',
        }
    };
    format!("<{}>", String::from_iter(legend.lines().map(letter)))
}

/// Applies the transducer in a file to each word.
type Apply = fn(&Scratch, &str, &[Vec<String>]) -> Vec<Vec<String>>;

fn walk(scratch: &Scratch, file: &str, words: &[Vec<String>]) -> Vec<Vec<String>> {
    let (text, mut arcs) = (scratch.read(file), HashMap::new());
    for line in text.lines() {
        if let [from, to, input, output] = Vec::from_iter(line.split('\t'))[..] {
            assert!(arcs.insert((from, input), (to, output)).is_none(), "{file} is not sequential");
        }
    }
    let apply = |word: &Vec<String>| {
        let mut state = "0";
        let step = |symbol: &String| {
            let (next, output) = arcs[&(state, symbol.as_str())];
            state = next;
            output.to_owned()
        };
        word.iter().map(step).collect()
    };
    words.iter().map(apply).collect()
}

fn in_foma(scratch: &Scratch, file: &str, words: &[Vec<String>]) -> Vec<Vec<String>> {
    let binary = scratch.path("machine.foma");
    let script = [format!("read att {}", scratch.path(file).display()), format!("save stack {}", binary.display())];
    run_command(Command::new("foma").args(["-e", &script[0], "-e", &script[1], "-s"]), "").success();
    let input = String::from_iter(words.iter().map(|word| word.concat() + "\n"));
    let output = run_command(Command::new("flookup").args(["-i", "-x"]).arg(binary), input).success();
    output.split_whitespace().map(|word| word.split_inclusive('>').map(str::to_owned).collect()).collect()
}

/// A REMOVE would change what its later tests see. So the engine marks where each rule holds, and changes nothing else.
fn agrees(engine: Engine, apply: Apply, seed: u64, count: usize) {
    let mut dice = Dice::new(seed, false);
    let rules = Vec::from_iter((1..=count).map(|number| (number, dice.target(), dice.tests(1, 2))));
    let grammar = |head: fn(usize) -> String| {
        let each = rules.iter().map(|(number, target, tests)| format!("{} {target} IF {tests} ;\n", head(*number)));
        HEADING.to_owned() + &String::from_iter(each)
    };
    let marked = cohorts(&engine.run(&grammar(|number| format!("ADD (r{number})")), &dice.text(60)));
    let start = vec![">>>".to_owned()];
    let windows = marked.split_inclusive(|cohort| has(&cohort[0], "end"));
    let windows = Vec::from_iter(windows.map(|window| Vec::from_iter([&start].into_iter().chain(window))));

    let scratch = Scratch::new();
    scratch.write("g.cg3", grammar(|_| "REMOVE".to_owned()));
    let table = scratch.run(&["cg", "export", "g.cg3", "-o", "."], "").success();
    assert!(table.lines().count() > count * 3 / 4, "{table}");
    let (mut acts, mut faults) = (0, Vec::new());
    for row in table.lines().skip(1) {
        let (number, target, tests) = &rules[row.split('\t').next().unwrap().parse::<usize>().unwrap() - 1];
        let legend = scratch.read(&format!("{number}.classes.tsv"));
        let mut words =
            Vec::from_iter(windows.iter().map(|window| window.iter().map(|cohort| class(&legend, cohort)).collect()));
        for side in ["left", "right"] {
            words = apply(&scratch, &format!("{number}.{side}.att"), &words);
            words.iter_mut().for_each(|word| word.reverse());
        }
        assert_eq!(words.len(), windows.len());
        for (window, verdicts) in windows.iter().zip(words) {
            let acts_on = |cohort: &&Cohort| {
                cohort.iter().any(|reading| has(reading, &format!("r{number}")))
                    && !cohort.iter().all(|reading| is_in(target, reading))
            };
            acts += window.iter().copied().filter(acts_on).count();
            if !window.iter().map(|cohort| if acts_on(cohort) { "<act>" } else { "<pass>" }).eq(verdicts) {
                faults.push(format!("REMOVE {target} IF {tests}"));
            }
        }
    }
    faults.dedup();
    assert!(faults.is_empty() && acts > count, "{acts} places; these differ:\n{}", faults.join("\n"));
}

#[test]
fn random_rules_act_where_the_engine_does() {
    agrees(Engine::Own, walk, 1, 200);
}

#[test]
#[ignore = "needs vislcg3"]
fn random_rules_act_where_vislcg3_does() {
    agrees(Engine::Vislcg3, walk, 2, 300);
}

#[test]
#[ignore = "needs foma"]
fn foma_loads_and_applies_them() {
    agrees(Engine::Own, in_foma, 3, 30);
}

#[test]
fn the_machines_are_minimal() {
    let scratch = Scratch::new();
    scratch.write("g.cg3", "REMOVE (x) IF (3 (y)) ;\nREMOVE (x) IF (-3 (y)) ;\nREMOVE (x) IF (*3 (y)) ;\n");
    let table = scratch.run(&["cg", "export", "g.cg3"], "").success();
    let states = Vec::from_iter(table.lines().skip(1).map(|row| Vec::from_iter(row.split('\t').skip(3).take(2))));
    assert_eq!(states, [["1", "8"], ["8", "1"], ["1", "4"]]);
}

#[test]
fn a_rule_without_a_finite_state_form_is_refused() {
    let scratch = Scratch::new();
    scratch.write("g.cg3", "LIST N = sg pl ;\nSELECT $$N IF (1 $$N) ;\n");
    let error = scratch.run(&["cg", "export", "g.cg3", "--line", "2"], "").failure();
    assert!(error.contains("g.cg3:2:1: this rule cannot be exported"), "{error}");
    assert!(scratch.run(&["cg", "export", "g.cg3", "--line", "1"], "").failure().contains("no rule starts"));
    assert!(scratch.run(&["cg", "export", "g.cg3"], "").stderr.contains("0 rules exported and 1 not"));
}
