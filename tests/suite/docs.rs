//! Runs the docs' `console` examples. Those of one page share a folder, and each must print what the page shows.
#![cfg(unix)]

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::harness::{Scratch, run_command};

/// Each command, with its here-document if it has one, and the lines that follow it.
fn examples(page: &str) -> Vec<(String, String)> {
    let mut examples = Vec::<(String, String)>::new();
    for block in page.split("\n```console\n").skip(1) {
        let mut lines = block.lines().take_while(|line| *line != "```");
        while let Some(line) = lines.next() {
            match line.strip_prefix("$ ") {
                Some(command) if command.contains("<<'EOF'") => {
                    let document = Vec::from_iter(lines.by_ref().take_while(|line| *line != "EOF")).join("\n");
                    examples.push((format!("{command}\n{document}\nEOF"), String::new()));
                }
                Some(command) => examples.push((command.to_owned(), String::new())),
                None => examples.last_mut().expect("a block starts with a command").1 += &format!("{line}\n"),
            }
        }
    }
    examples
}

/// `...` on a line of its own stands for any lines.
fn is_as_shown(printed: &str, shown: &str) -> bool {
    let pattern = Vec::from_iter(shown.trim_end().split("\n...").map(regex::escape)).join("(\n.*)*");
    regex::Regex::new(&format!("^{pattern}$")).unwrap().is_match(printed.trim_end())
}

#[test]
fn the_examples_print_what_the_docs_show() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let program = Path::new(env!("CARGO_BIN_EXE_votetag")).parent().unwrap();
    let path = format!("{}:{}", program.display(), std::env::var("PATH").unwrap());
    let pages =
        fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path()).chain([root.join("README.md")]);
    let mut count = 0;
    for page in pages.filter(|page| page.extension().is_some_and(|extension| extension == "md")) {
        let scratch = Scratch::new();
        scratch.write("examples/sample.txt", fs::read(root.join("examples/sample.txt")).unwrap());
        for (command, shown) in examples(&fs::read_to_string(&page).unwrap()) {
            let mut shell = Command::new("bash");
            shell.args(["-o", "pipefail", "-c", &command]).current_dir(scratch.path("")).env("PATH", &path);
            let printed = run_command(&mut shell, "").success();
            assert!(is_as_shown(&printed, &shown), "{}: `{command}` printed\n{printed}", page.display());
            count += 1;
        }
    }
    assert!(count >= 10);
}
