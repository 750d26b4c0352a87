//! Shell completions and manual pages.

use std::process::Command;

use crate::harness::{Scratch, run, run_command};

#[test]
fn bash_completes_a_subcommand() {
    let script = run(&["completions", "bash"], "").success();
    let ask = "COMP_WORDS=(votetag comple); COMP_CWORD=1; _votetag votetag comple votetag; echo \"${COMPREPLY[@]}\"";
    assert_eq!(run_command(&mut Command::new("bash"), format!("{script}\n{ask}\n")).success(), "completions\n");
}

#[test]
fn each_command_has_a_manual_page() {
    assert!(run(&["man"], "").success().contains(".TH votetag 1"));
    let scratch = Scratch::new();
    scratch.run(&["man", "-o", "man1"], "").success();
    assert!(scratch.read("man1/votetag-completions.1").contains("fish"));
}
