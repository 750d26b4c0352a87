//! Input past the limits, and a machine that fails: a clear end, bounded memory, nothing lost.
#![cfg(unix)]

use std::fs;
use std::process::Command;

use crate::harness::{Outcome, Scratch, run_command};

/// Runs a shell script in the folder, with `$votetag` set.
fn shell(scratch: &Scratch, script: &str) -> Outcome {
    run_command(
        Command::new("bash").current_dir(scratch.path("")).env("votetag", env!("CARGO_BIN_EXE_votetag")),
        script,
    )
}

fn small_model() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("m/lexicon.tsv", "a\tA\t1\nb\tB\t1\n").write("m/r.votes", "([TAG=A] [TAG=B]; 1)");
    scratch
}

#[test]
#[ignore = "needs an optimized build"]
fn a_line_of_100_mb_with_no_sentence_end_is_tagged_in_less_memory() {
    let scratch = small_model();
    // No word repeats, so the caches fill too.
    let words = 250_000;
    let word = |number: usize| format!("{}{number}", "w".repeat(400));
    for (format, token) in [("text", "@ "), ("tokens", "@ "), ("apertium", "^a/@<A>$ ")] {
        scratch.write("in", String::from_iter((0..words).map(|number| token.replace('@', &word(number)))));
        let script =
            format!("set -o pipefail; ulimit -d 92000; $votetag tag -m m --threads 1 --from {format} in | wc -w");
        assert_eq!(shell(&scratch, &script).success().trim(), words.to_string(), "{format}");
    }
}

#[test]
fn an_endless_token_is_refused_without_waiting_for_its_end() {
    let scratch = small_model();
    let starts = [("apertium", "^"), ("cg", "\"<"), ("ptb", "(A "), ("jsonl", "[\""), ("conllu", "1\t")];
    for (format, start) in starts.into_iter().chain(["text", "tokens", "slash", "columns"].map(|format| (format, ""))) {
        let script =
            format!("ulimit -d 92000; (printf '{start}'; tr '\\0' x < /dev/zero) | $votetag tag -m m --from {format}");
        let message = shell(&scratch, &script).failure();
        assert!(message.contains("<stdin>:1: ") && message.contains(" bytes"), "{format}: {message}");
    }
}

fn numbered(count: usize, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect()
}

#[test]
fn what_is_past_a_limit_is_refused_by_name() {
    let nested = |open: &str, close: &str| format!("{}a{}", open.repeat(20_000), close.repeat(20_000));
    let doubled_sets = numbered(60, |at| format!("SET s{} = $s{at}|$s{at}\n", at + 1));
    for (file, text, cause) in [
        ("in", format!("^a/a<A>$ ^a{}$", "/a<A>".repeat(10_001)), "more than 10000 readings"),
        ("in", format!("\"<a>\"\n{}", "\t\"a\" A\n".repeat(10_001)), "more than 10000 readings"),
        ("in", format!("{{\"tokens\": {}}}", nested("[", "]").replace('a', "")), "a token is a string"),
        ("m/lexicon.tsv", numbered(4097, |at| format!("a\tT{at}\t1\n")), "more than 4096 readings"),
        ("m/model.toml", format!("a = {}", nested("[", "]")), "recursion depth"),
        ("m/r.votes", format!("({}; 1)", "[]".repeat(64)), "at most 63 elements"),
        ("m/r.votes", "([]; 1000001)".into(), "1000000"),
        ("m/r.votes", format!("SET s0 = a\n{doubled_sets}"), "at most 100000 values"),
        ("m/r.votes", "([LEX=/((a{1000}){1000}){1000}/]; 1)".into(), "size limit"),
        ("m/r.votes", format!("([LEX=/{}/]; 1)", nested("(", ")")), "nested parentheses"),
    ] {
        let message = small_model().write("in", "a\n").write(file, text).run(&["tag", "-m", "m", "in"], "").failure();
        assert!(message.starts_with(&format!("error: {file}:")) && message.contains(cause), "{message}");
    }
}

#[test]
fn rules_made_to_blow_up_composition_stay_within_the_state_budget() {
    let scratch = small_model();
    scratch.write("m/r.votes", numbered(40, |gap| format!("([TAG=A] {} [TAG=B]; 1)\n", "[]".repeat(gap))));
    let report = scratch.run(&["compile", "m", "--state-budget", "300", "-o", "m.vtm"], "").stderr;
    let states = report.lines().filter_map(|line| line.split_once(" states,")?.0.rsplit_once(", ")?.1.parse().ok());
    assert!(states.max().is_some_and(|states: usize| states <= 300) && report.contains("past the budget"), "{report}");
    let explained = scratch.run(&["explain", "-m", "m.vtm"], format!("a{}\n", " b".repeat(40))).success();
    // A match of each length from 2 to 41, and lexical votes.
    assert!(explained.contains(&format!("score {}\n", (2..=41).sum::<usize>() + 41 + 200)), "{explained}");
}

/// A limit on the size of files stops a writer in mid-file: by a signal, or if that is ignored by a failed write.
#[test]
fn a_full_disk_or_a_kill_leaves_the_old_model_whole() {
    let scratch = Scratch::new();
    scratch
        .write("old", "a/OLD b/OLD\n")
        .write("new", String::from_iter((0..900).map(|at| format!("a/NEW w{at}/NEW\n"))));
    scratch.write("m/mine.votes", "([LEX=a]; 1)\n");
    shell(&scratch, "$votetag train old -o m && $votetag compile m -o m.vtm && $votetag train new -o n").success();
    let files = || {
        ["m/lexicon.tsv", "m/trained.votes", "m/model.toml", "m/mine.votes", "m.vtm"]
            .map(|name| fs::read(scratch.path(name)).unwrap())
    };
    let before = files();
    for command in ["train new -o m", "compile n -o m.vtm"] {
        let message = shell(&scratch, &format!("trap '' XFSZ; ulimit -f 4; exec $votetag {command}")).failure();
        assert!(message.contains("error: m"), "{message}");
        assert_eq!(shell(&scratch, &format!("ulimit -c 0 -f 4; exec $votetag {command}")).code, None);
        assert!(files() == before);
    }
    let tags = || ["m", "m.vtm"].map(|model| scratch.run(&["tag", "-m", model], "a\n").success());
    assert_eq!(tags(), ["a/OLD\n"; 2]);
    shell(&scratch, "$votetag train new -o m && $votetag compile m -o m.vtm").success();
    assert_eq!(tags(), ["a/NEW\n"; 2]);
}

#[test]
#[cfg(target_os = "linux")]
fn output_that_cannot_be_written_is_an_error() {
    let scratch = small_model();
    scratch.write("in", "a/A b/B\n");
    for command in ["tag -m m in", "explain -m m in", "eval in -m m", "eval in -m m --json", "man", "completions bash"]
    {
        let message = shell(&scratch, &format!("$votetag {command} > /dev/full")).failure();
        assert!(message.contains("No space left"), "{command}: {message}");
    }
}
