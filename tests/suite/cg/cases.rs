//! Folders with a grammar, an input, what VISL CG-3 makes of it, and perhaps flags.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::harness::{Scratch, run, run_command, shared, votetag};

fn lines(text: &str) -> Vec<&str> {
    text.lines().filter(|line| !line.trim().is_empty()).collect()
}

fn in_project(relative: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(relative)
}

/// A folder with a grammar, an input and what is expected.
struct Case {
    folder: PathBuf,
    is_apertium: bool,
    /// That of the input and the expected output.
    extension: &'static str,
}

impl Case {
    /// Those under `folder`. Their files end with `extension`, or else with the name of their format.
    fn all_in(folder: &Path, extension: Option<&'static str>) -> Vec<Self> {
        let case = |case: PathBuf| {
            let is_apertium = case.join("input.apertium").exists() || folder.ends_with("conformance-apertium");
            let extension = extension.unwrap_or(if is_apertium { "apertium" } else { "cg" });
            Self { folder: case, is_apertium, extension }
        };
        folder.read_dir().unwrap().map(|entry| case(entry.unwrap().path())).collect()
    }

    /// Runs it with this grammar file and these further flags.
    fn check(&self, grammar: &[&str]) {
        let read = |name: &str| fs::read_to_string(self.folder.join(name).with_extension(self.extension)).unwrap();
        let flags = fs::read_to_string(self.folder.join("args.txt")).unwrap_or_default();
        let command: &[&str] = if self.is_apertium { &["cg", "proc"] } else { &["cg", "run", "-g"] };
        let args = [command, grammar, &Vec::from_iter(flags.split_whitespace())].concat();
        let output = run_command(votetag(&args).current_dir(&self.folder), read("input")).success();
        assert_eq!(lines(&output), lines(&read("expected")), "{} with {grammar:?}", self.folder.display());
    }
}

/// Runs each case from source, compiled and, where there is a flag for it, on the plain evaluator. Returns how many
/// there are.
fn check_cases(cases: &[Case]) -> usize {
    for case in cases {
        let scratch = Scratch::new();
        let compiled = scratch.path("grammar.bin").display().to_string();
        run_command(votetag(&["cg", "compile", "grammar.cg3", "-o", &compiled]).current_dir(&case.folder), "")
            .success();
        case.check(&["grammar.cg3"]);
        case.check(&[&compiled]);
        if !case.is_apertium {
            case.check(&["grammar.cg3", "--plain"]);
        }
    }
    cases.len()
}

fn public_cases() -> Vec<Case> {
    let cases = |name| Case::all_in(&Path::new(&shared("data/cg")).join(name), Some("txt"));
    ["conformance", "conformance-apertium"].into_iter().flat_map(cases).collect()
}

#[test]
fn our_own_cases() {
    assert!(check_cases(&Case::all_in(&in_project("tests/cg"), None)) > 0);
}

#[test]
fn the_example_grammars() {
    assert_eq!(check_cases(&Case::all_in(&in_project("examples/cg"), None)), 3);
}

#[test]
#[ignore = "needs the shared data"]
fn the_public_cases_of_cg3() {
    assert_eq!(check_cases(&public_cases()), 103);
}

#[test]
#[ignore = "needs the shared data and cg-comp"]
fn every_case_that_cg_comp_compiles_gives_the_same_from_its_binary() {
    let scratch = Scratch::new();
    let binary = scratch.path("grammar.cg3b").display().to_string();
    let mut count = 0;
    for case in public_cases().into_iter().chain(Case::all_in(&in_project("tests/cg"), None)) {
        let mut compile = Command::new("cg-comp");
        if run_command(compile.args(["grammar.cg3", &binary]).current_dir(&case.folder), "").code == Some(0) {
            case.check(&[&binary]);
            count += 1;
        }
    }
    // Release 1.3.9 cannot compile eight of the public cases.
    assert!(count >= 103 - 8, "{count}");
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
