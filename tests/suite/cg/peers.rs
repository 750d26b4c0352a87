//! Production grammars and random ones, held against VISL CG-3.

use std::fs;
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

#[test]
#[ignore = "needs vislcg3"]
fn random_disambiguation_grammars_give_the_output_of_cg3() {
    let mut script = Command::new("python3");
    script.args([concat!(env!("CARGO_MANIFEST_DIR"), "/eval/cg_agreement.py"), env!("CARGO_BIN_EXE_votetag")]);
    script.args(["plain", "windows", "patterns", "marks"].map(|family| format!("--family={family}")));
    let outcome = run_command(script.arg("--cases=50"), "");
    assert_eq!(outcome.code, Some(0), "{}{}", outcome.stdout, outcome.stderr);
}
