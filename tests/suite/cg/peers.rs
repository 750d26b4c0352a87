//! Production grammars and random ones, held against VISL CG-3.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::harness::{Scratch, run, run_command, shared};

#[test]
#[ignore = "needs the shared data and cg-comp"]
fn production_grammars_give_the_output_of_cg3_from_source_and_from_its_binary() {
    let scratch = Scratch::new();
    for (name, flags, expected) in [
        ("bre", "proc", "expected.apertium"),
        ("eng", "proc", "expected.apertium"),
        ("nob", "proc", "expected.apertium"),
        ("spa", "proc", "expected.apertium"),
        ("spa", "proc -w", "expected-w.apertium"),
        ("sme", "run -g", "expected.cg"),
    ] {
        let (path, format) =
            (|file: &str| shared(&format!("data/cg/{name}/{file}")), expected.split_once('.').unwrap().1);
        let (grammar, input) = (path("grammar.cg3"), fs::read(path(&format!("input.{format}"))).unwrap());
        // Only `vislcg3` adds blank lines.
        let lines =
            |text: &str| String::from_iter(text.split_inclusive('\n').filter(|line| format != "cg" || *line != "\n"));
        let binary = scratch.path(name).display().to_string();
        assert_eq!(run_command(Command::new("cg-comp").args([&grammar, &binary]), "").code, Some(0));
        for (grammar, threads) in [(&grammar, "1"), (&grammar, "3"), (&binary, "1")] {
            let args =
                Vec::from_iter(["cg"].into_iter().chain(flags.split(' ')).chain([grammar, "--threads", threads]));
            let is_same = lines(&run(&args, &input).success()) == lines(&fs::read_to_string(path(expected)).unwrap());
            assert!(is_same, "{args:?}");
        }
    }
    run(&["cg", "run", "--grammar-only", "-g", &shared("data/cg/fin/grammar.cg3")], "").success();
}

/// Runs a script of `eval/` on the program, which must find no fault.
fn check(script: &str, args: &[&str]) {
    let mut python = Command::new("python3");
    python.arg("-B").arg(Path::new(env!("CARGO_MANIFEST_DIR")).join("eval").join(script));
    let outcome = run_command(python.arg(env!("CARGO_BIN_EXE_votetag")).args(args), "");
    assert_eq!(outcome.code, Some(0), "{}{}", outcome.stdout, outcome.stderr);
}

#[test]
#[ignore = "needs vislcg3"]
fn random_grammars_of_every_family_give_the_output_of_cg3() {
    check("cg_agreement.py", &["--cases=50", "--show=1"]);
}

#[test]
#[ignore = "needs the shared data"]
fn the_public_grammars_compile() {
    check("cg_pipelines.py", &["compile"]);
}

#[test]
#[ignore = "needs the shared data and vislcg3"]
fn the_chain_of_giellalt_gives_the_output_of_cg3() {
    check("cg_pipelines.py", &["giella"]);
}

#[test]
#[ignore = "needs the shared data and four of Apertium's pairs"]
fn the_installed_modes_give_the_output_of_cg3() {
    check("cg_pipelines.py", &["installed"]);
}
