//! The rules that `cg learn` finds, and that they do in an engine what they are said to.

use std::process::Command;

use fastrand::Rng;

use super::corpus;
use crate::harness::{Outcome, Scratch, run_command, shared};

const SENTENCES: &str = "the/det can/n/v\nthe/det run/n/v\nthe/det fish/n/v\nthe/det big/adj walk/n/v
    we/prn can/v/n\nwe/prn run/v/n\nwe/prn fish/v/n swim/v/adj";

fn learn(scratch: &Scratch, options: &[&str]) -> Outcome {
    scratch.run(&[&["cg", "learn", "gold", "--readings", "analysed"], options].concat(), "")
}

fn rules(sentences: &str, grammar: &str, options: &[&str]) -> Vec<String> {
    let scratch = Scratch::new();
    corpus(scratch.write("g.cg3", grammar), sentences);
    let output = learn(&scratch, options).success();
    output.lines().filter(|line| line.contains("# removes")).map(str::to_owned).collect()
}

#[test]
fn the_next_rule_removes_most_and_is_the_simplest() {
    let sentences = "the/det can/n/v\nthe/det run/n/v\na/det fish/n/v\nwe/prn can/v/n\nyou/prn run/v/n";
    assert_eq!(
        rules(sentences, "", &["--rules", "3"]),
        ["SELECT (n) IF (-1 (det)) ; # removes 3 wrong, 0 right", "SELECT (v) ; # removes 2 wrong, 0 right"]
    );
}

#[test]
fn a_tolerance_buys_more_removals() {
    let sentences = "a/n/v b/n/v c/n/v d/n/v e/v/n";
    let options = ["--rules", "1", "--tests", "0", "--tolerance"];
    assert_eq!(rules(sentences, "", &[&options[..], &["0.2"]].concat()), ["SELECT (n) ; # removes 4 wrong, 1 right"]);
    assert!(rules(sentences, "", &[&options[..], &["0.1"]].concat())[0].ends_with("1 wrong, 0 right"));
}

#[test]
fn a_shape_is_filled_and_may_use_the_grammars_sets() {
    let options = ["-g", "g.cg3", "--shape", "REMOVE Verb IF (-1C _) (NOT 1 Verb)"];
    assert_eq!(
        rules(SENTENCES, "LIST Verb = v vbser ;\nREMOVE (adj) ;\n", &options),
        ["REMOVE Verb IF (-1C (det)) (NOT 1 Verb) ; # removes 3 wrong, 0 right"]
    );
}

#[test]
fn a_file_gets_the_grammar_with_its_next_rule() {
    let (scratch, grammar) = (Scratch::new(), "# Mine.\nSECTION\nREMOVE (v) IF (-1 (det) OR (adj)) ; # no line end");
    corpus(scratch.write("g.cg3", grammar), SENTENCES);
    learn(&scratch, &["-g", "g.cg3", "-o", "g.cg3"]).success();
    assert_eq!(scratch.read("g.cg3"), format!("{grammar}\nAFTER-SECTIONS\nSELECT (v) ; # removes 4 wrong, 0 right\n"));
    assert_eq!(scratch.run(&["cg", "proc", "g.cg3", "analysed"], "").success(), scratch.read("gold"));
    assert!(learn(&scratch, &["-g", "g.cg3"]).failure().contains("no such rule"));
}

#[test]
fn a_rule_must_hold_of_the_tags_that_the_grammar_leaves() {
    let found =
        rules(SENTENCES, "SUBSTITUTE (prn) (det) (prn) ;\n", &["-g", "g.cg3", "--shape", "SELECT (n) IF (-1 _)"]);
    assert_eq!(found, ["SELECT (n) IF (-1 (adj)) ; # removes 1 wrong, 0 right"]);
}

#[test]
fn what_cannot_be_learned_is_refused() {
    let scratch = Scratch::new();
    corpus(scratch.write("end.cg3", "REMOVE (adj) ;\nEND\n"), SENTENCES);
    for (options, message) in [
        (["--shape", "REMOVE _ IF (*1 _)"], "`*1 _` is not a test such as"),
        (["--shape", "ADD (x) _"], "expected SELECT or REMOVE"),
        (["--shape", "REMOVE Verb"], "Verb"),
        (["--tolerance", "2"], "from 0 to 0.5"),
        (["-g", "end.cg3"], "END"),
    ] {
        let error = learn(&scratch, &options).failure();
        assert!(error.contains(message), "{error}");
    }
}

/// The readings of each unit of a stream.
fn units(stream: &str) -> Vec<Vec<&str>> {
    stream.split('^').skip(1).map(|unit| unit.split('$').next().unwrap().split('/').skip(1).collect()).collect()
}

/// Random tags leave nothing to generalise, so the rules are many, odd, and meet their own changes.
fn counts_hold(apply: fn(&Scratch) -> String) {
    let (mut rng, scratch) = (Rng::with_seed(1), Scratch::new());
    let word = |at| {
        let mut tags = ["a", "b", "c", "a><c", "d>+x<b"];
        rng.shuffle(&mut tags);
        let form = ["x", "X", "y;", "z(", "é"][rng.usize(..5)];
        format!("{form}/{}{}", tags[..rng.usize(1..4)].join("/"), if at % 9 == 8 { "\n" } else { " " })
    };
    corpus(&scratch, &String::from_iter((0..400).map(word)));
    let grammar = learn(&scratch, &["--rules", "40", "--reach", "2"]).success();
    let counts = grammar.lines().filter_map(|line| line.split_once("# removes ")?.1.strip_suffix(" wrong, 0 right"));
    let counts = Vec::from_iter(counts.map(|count| count.parse::<usize>().unwrap()));
    assert_eq!(counts.len(), 40, "{grammar}");
    let output = apply(scratch.write("g.cg3", &grammar));
    let (gold, analysed) = (scratch.read("gold"), scratch.read("analysed"));
    assert!(units(&gold).iter().zip(units(&output)).all(|(gold, left)| left.contains(&gold[0])), "{grammar}");
    assert_eq!(
        units(&analysed).concat().len() - units(&output).concat().len(),
        counts.iter().sum::<usize>(),
        "{grammar}"
    );
}

#[test]
fn the_counts_are_those_of_the_engine() {
    counts_hold(|scratch| scratch.run(&["cg", "proc", "g.cg3", "analysed"], "").success());
}

fn in_cg3(scratch: &Scratch, input: &str) -> String {
    run_command(Command::new("cg-comp").args([scratch.path("g.cg3"), scratch.path("g.bin")]), "").success();
    run_command(Command::new("cg-proc").arg(scratch.path("g.bin")), input).success()
}

#[test]
#[ignore = "needs cg-proc"]
fn the_counts_are_those_of_cg3() {
    counts_hold(|scratch| in_cg3(scratch, &scratch.read("analysed")));
}

#[test]
fn a_whole_grammar_settles_text_that_it_has_not_seen() {
    let scratch = Scratch::new();
    corpus(&scratch, &[SENTENCES; 5].join("\n"));
    learn(&scratch, &["-o", "g.cg3"]).success();
    corpus(&scratch, "they/prn dance/v/n\nthis/det dance/n/v");
    assert_eq!(scratch.run(&["cg", "proc", "g.cg3", "analysed"], "").success(), scratch.read("gold"));
}

#[test]
#[ignore = "needs the shared data and cg-proc"]
fn a_spanish_grammar_runs_alike_in_cg3_and_scores_well() {
    let (scratch, path) = (Scratch::new(), |file: &str| shared(&format!("data/apertium-gold/spa/{file}")));
    scratch.run(&["cg", "learn", &path("train.gold"), "--readings", &path("train.input"), "-o", "g.cg3"], "").success();
    let [input, gold] = ["dev.input", "dev.gold"].map(|file| std::fs::read_to_string(path(file)).unwrap());
    let output = scratch.run(&["cg", "proc", "g.cg3"], &input).success();
    assert!(units(&output) == units(&in_cg3(&scratch, &input)));
    let [input, gold, output] = [input, gold, output].map(|stream| stream.to_lowercase());
    let tokens = units(&gold).into_iter().zip(units(&input).into_iter().zip(units(&output)));
    let offered = tokens.filter(|(gold, (offered, _))| offered.contains(&gold[0]));
    let marks = Vec::from_iter(offered.map(|(gold, (_, left))| left[0] == gold[0]));
    assert!(marks.iter().filter(|&&is_right| is_right).count() * 1000 >= marks.len() * 965);
}
