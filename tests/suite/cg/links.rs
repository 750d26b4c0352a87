//! Running under the names of CG-3's programs.
#![cfg(unix)]

use std::process::Command;

use crate::harness::{Scratch, run_command};

#[test]
fn each_link_runs_as_the_program_that_it_is_named_after() {
    let scratch = Scratch::new();
    scratch.write("g.cg3", "REMOVE (v) ;");
    // The second time replaces the links of the first.
    (0..2).for_each(|_| drop(scratch.run(&["cg", "links", "new/bin"], "").success()));
    assert_eq!(scratch.path("new/bin").read_dir().unwrap().count(), 4);
    let run = |name: &str, args: &[&str], input: &str| {
        let mut command = Command::new(scratch.path("new/bin").join(name));
        run_command(command.args(args).current_dir(scratch.path("")), input)
    };
    let (apertium, cg) = ("^a/a<n>/a<v>$", "\"<a>\"\n\t\"a\" n\n\t\"a\" v\n");
    assert_eq!(run("cg-proc", &["-z", "-z", "-n", "g.cg3"], apertium).success(), "^a<n>$");
    assert_eq!(run("vislcg3", &["--grammar", "g.cg3"], cg).success(), "\"<a>\"\n\t\"a\" n\n");
    assert_eq!(run("cg-conv", &["-a"], apertium).success(), cg);
    let multiword = "\"<a b>\"\n\t\"b\" n \"<b>\"\n\t\t\"a\" n \"<a >\"\n";
    assert!(run("cg-mwesplit", &[], multiword).success().starts_with("\"<a>\"\n\t\"a\" n\n"));
    assert!(run("cg-proc", &["-v"], "").success().starts_with("cg-proc (votetag) "));
    assert!(run("vislcg3", &["--dump-ast"], "").failure().contains("Usage: vislcg3 "));
}

#[test]
fn another_program_of_such_a_name_is_left_alone() {
    let scratch = Scratch::new();
    scratch.write("bin/cg-conv", "the real one");
    assert!(scratch.run(&["cg", "links", "bin"], "").failure().contains("cg-conv: this is not a link to votetag"));
    assert_eq!(scratch.read("bin/cg-conv"), "the real one");
    assert_eq!(scratch.path("bin").read_dir().unwrap().count(), 1);
}
