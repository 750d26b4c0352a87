//! Folders with a grammar, an input, what VISL CG-3 makes of it, and perhaps flags.

use std::fs;
use std::path::{Path, PathBuf};

use crate::harness::{Scratch, run, run_command, shared, votetag};

fn lines(text: &str) -> Vec<&str> {
    text.lines().filter(|line| !line.trim().is_empty()).collect()
}

fn in_project(relative: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(relative)
}

/// Runs each case under `folder` from source, compiled and, where there is a flag for it, on the plain evaluator.
/// Its files end with `extension`, or with the name of their format. Returns how many there are.
fn check_cases(folder: &Path, extension: Option<&str>) -> usize {
    let cases = Vec::from_iter(folder.read_dir().unwrap().map(|case| case.unwrap().path()));
    for case in &cases {
        let is_apertium = case.join("input.apertium").exists() || folder.ends_with("conformance-apertium");
        let extension = extension.unwrap_or(if is_apertium { "apertium" } else { "cg" });
        let read = |name: &str| fs::read_to_string(case.join(name).with_extension(extension)).unwrap();
        let flags = fs::read_to_string(case.join("args.txt")).unwrap_or_default();
        let in_case = |args: &[&str], input: &str| run_command(votetag(args).current_dir(case), input).success();
        let scratch = Scratch::new();
        let compiled = scratch.path("grammar.bin").display().to_string();
        in_case(&["cg", "compile", "grammar.cg3", "-o", &compiled], "");
        let command: &[&str] = if is_apertium { &["cg", "proc"] } else { &["cg", "run", "-g"] };
        let ways: [&[&str]; 3] = [&["grammar.cg3"], &[&compiled], &["grammar.cg3", "--plain"]];
        for way in &ways[..if is_apertium { 2 } else { 3 }] {
            let output = in_case(&[command, way, &Vec::from_iter(flags.split_whitespace())].concat(), &read("input"));
            assert_eq!(lines(&output), lines(&read("expected")), "{} with {way:?}", case.display());
        }
    }
    cases.len()
}

#[test]
fn our_own_cases() {
    assert!(check_cases(&in_project("tests/cg"), None) > 0);
}

#[test]
fn the_example_grammars() {
    assert_eq!(check_cases(&in_project("examples/cg"), None), 3);
}

#[test]
#[ignore = "needs the shared data"]
fn the_public_cases_of_cg3() {
    let check = |name| check_cases(Path::new(&shared("data/cg")).join(name).as_path(), Some("txt"));
    assert_eq!(check("conformance") + check("conformance-apertium"), 103);
}

/// Runs an example on words of one letter a cohort, and gives a line for each.
fn run_example(name: &str, words: &[String]) -> Vec<String> {
    let token = |letter| format!("^{letter}/{letter}$");
    let input = String::from_iter(words.iter().map(|word| word.chars().map(token).collect::<String>() + "^./.$\n"));
    let grammar = in_project("examples/cg").join(name).join("grammar.cg3");
    run(&["cg", "proc", "-n", grammar.to_str().unwrap()], input).success().lines().map(str::to_owned).collect()
}

#[test]
fn anbn_is_told_from_every_other_short_word() {
    let words = (1..=8).flat_map(|len| (0..1 << len).map(move |bits| format!("{bits:0len$b}")));
    let words = Vec::from_iter(words.map(|bits| bits.replace('0', "a").replace('1', "b")));
    let verdicts = run_example("anbn", &words);
    let accepted = words.iter().zip(verdicts).filter(|(_, verdict)| verdict.contains("@accept"));
    assert_eq!(Vec::from_iter(accepted.map(|(word, _)| word)), ["ab", "aabb", "aaabbb", "aaaabbbb"]);
}

#[test]
fn the_turing_machine_adds_one() {
    let tapes = run_example("increment", &Vec::from_iter((0..130).map(|number| format!("{number:b}"))));
    let number = |tape: &String| u32::from_str_radix(&tape.replace(|mark| !matches!(mark, '0' | '1'), ""), 2).unwrap();
    assert_eq!(Vec::from_iter(tapes.iter().map(number)), Vec::from_iter(1..=130));
}

#[test]
fn a_compiled_grammar_of_version_1_is_still_read() {
    let path = |name| in_project("tests/samples").join(name).display().to_string();
    let with = |grammar| run(&["cg", "run", "--trace", "-g", &path(grammar), "-I", &path("stream.cg")], "").success();
    assert!(with("grammar.cg3").contains("MAP:"));
    assert_eq!(with("grammar-v1.bin"), with("grammar.cg3"));
}
