//! Colour and progress are for a terminal alone.

use std::process::Command;

use crate::harness::{Scratch, run_command};

#[test]
#[ignore = "needs util-linux's script"]
fn colour_and_progress_appear_only_on_a_terminal() {
    let scratch = Scratch::new();
    scratch.write("in", "the/DT can/NN\nwe/PRP can/MD\n".repeat(20));
    let has_escapes = |arguments: &str, rest: &str, no_colour: &str| {
        let line = format!("'{}' {arguments} {rest}", env!("CARGO_BIN_EXE_votetag"));
        let mut script = Command::new("script");
        script.args(["-qec", &line, "/dev/null"]).current_dir(scratch.path(""));
        script.env("TERM", "xterm").env("NO_COLOR", no_colour).env_remove("CLICOLOR_FORCE");
        run_command(&mut script, "").success().contains('\x1b')
    };
    for arguments in ["--help", "explain in", "train in -o m", "train in -o m --method kgram", "eval in --folds 2"] {
        assert!(has_escapes(arguments, "", ""), "{arguments}");
        assert!(!has_escapes(arguments, "2>&1 | cat", ""), "{arguments}");
    }
    assert!(!has_escapes("explain in", "", "1"));
}
