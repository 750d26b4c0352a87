//! Files as people save them: every reader gives the clean file's result.

use std::fs;
use std::path::Path;

use unicode_normalization::UnicodeNormalization;

use crate::harness::{Outcome, Scratch};

/// Each sample, and a command whose output shows what was read from it.
const READERS: [(&str, &str); 15] = [
    ("text.txt", "tag -m model text.txt"),
    ("tokens.txt", "tag -m model tokens.txt"),
    ("slash.txt", "tag -m model slash.txt"),
    ("chunks.pos", "tag -m model chunks.pos --to slash"),
    ("trees.mrg", "tag -m model trees.mrg --to slash"),
    ("columns.txt", "tag -m model columns.txt"),
    ("words.conllu", "tag -m model words.conllu"),
    ("records.jsonl", "tag -m model records.jsonl"),
    ("stream.cg", "tag -m model stream.cg --to slash"),
    ("stream.apertium", "tag -m model stream.apertium --to jsonl"),
    ("model/lexicon.tsv", "tag -m model tokens.txt --confidence"),
    ("model/rules.votes", "tag -m model tokens.txt --confidence"),
    ("model/model.toml", "tag -m model text.txt --confidence"),
    ("templates.txt", "train slash.txt slash.txt --templates templates.txt -o out"),
    ("grammar.cg3", "cg run -g grammar.cg3 -I stream.cg"),
];

/// Grammars compare letters as they are spelt, as CG-3 does, so these are not tried with decomposed accents.
const GRAMMAR_READERS: [(&str, &str); 7] = [
    ("grammar.cg3", "cg run -g grammar.cg3 -I stream.cg"),
    ("grammar.cg3", "cg proc outer.cg3 stream.apertium"),
    ("grammar.cg3", "tag -m model -g grammar.cg3 stream.apertium --hybrid cg-first --confidence --to jsonl"),
    ("stream.cg", "cg run -g grammar.cg3 -I stream.cg"),
    ("stream.cg", "cg proc -f 0 grammar.cg3 stream.cg"),
    ("stream.apertium", "cg proc grammar.cg3 stream.apertium"),
    ("model/grammar.tsv", "tag -m model -g grammar.cg3 stream.apertium --confidence --to jsonl"),
];

fn sample(name: &str) -> String {
    fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/samples").join(name)).unwrap()
}

/// Runs a command on the samples, with other bytes in one of them. What it trains is added to its output.
fn run_with(name: &str, bytes: impl AsRef<[u8]>, command: &str) -> Outcome {
    let scratch = Scratch::new();
    let names = READERS.iter().chain(&GRAMMAR_READERS).map(|(name, _)| name);
    names.fold(&scratch, |scratch, name| scratch.write(name, sample(name))).write(name, bytes);
    scratch.write("outer.cg3", "INCLUDE grammar.cg3 ;\n");
    let mut outcome = scratch.run(&Vec::from_iter(command.split(' ')), "");
    for trained in ["out/lexicon.tsv", "out/trained.votes"] {
        outcome.stdout += &fs::read_to_string(scratch.path(trained)).unwrap_or_default();
    }
    outcome
}

fn readers() -> impl Iterator<Item = (&'static str, String)> {
    let corpora = READERS[2..10].iter().map(|(name, _)| (*name, format!("train {name} --method kgram -o out")));
    READERS.into_iter().map(|(name, command)| (name, command.to_owned())).chain(corpora)
}

fn all_readers() -> impl Iterator<Item = (&'static str, String)> {
    readers().chain(GRAMMAR_READERS.map(|(name, command)| (name, command.to_owned())))
}

fn assert_clean_result(save: impl Fn(&str) -> Vec<Vec<u8>>) {
    for (name, command) in all_readers() {
        // The blanks between a stream's tokens are the user's text, and pass through.
        let passes_blanks = command.starts_with("cg") && name.starts_with("stream");
        let result = |bytes: &[u8]| {
            let output = run_with(name, bytes, &command).success();
            let lines =
                output.split('\n').map(|line| line.trim_end_matches([' ', '\t'])).filter(|line| !line.is_empty());
            if passes_blanks { Vec::from_iter(lines).join("\n") } else { output }
        };
        let expected = result(sample(name).as_bytes());
        for bytes in save(&sample(name)) {
            assert_eq!(result(&bytes), expected, "{command}: {}", bytes.escape_ascii());
        }
    }
}

#[test]
fn a_byte_order_mark_and_utf16() {
    assert_clean_result(|text| {
        let marked = format!("\u{feff}{text}");
        let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
        vec![
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(text, u16::to_le_bytes),
            marked.into(),
        ]
    });
}

#[test]
fn other_line_ends_and_none_at_the_end() {
    assert_clean_result(|text| {
        vec![text.replace('\n', "\r\n").into(), text.replace('\n', "\r").into(), text.trim_end().into()]
    });
}

#[test]
fn trailing_blanks_and_stray_blank_lines() {
    assert_clean_result(|text| {
        vec![text.replace('\n', " \t \n").into(), format!("\n \n{}\n\n", text.replace("\n\n", "\n\n\n")).into()]
    });
}

#[test]
fn a_legacy_code_page_is_read_with_the_flag_and_named_without() {
    for (name, command) in all_readers() {
        let text = sample(name);
        let latin1 = Vec::from_iter(text.chars().map(|letter| u8::try_from(letter).unwrap()));
        let line = 1 + text.lines().position(|line| !line.is_ascii()).unwrap();
        let message = run_with(name, &latin1, &command).failure();
        assert!(
            message.contains(&format!("{name}:{line}: ")) && message.contains("--encoding"),
            "{command}: {message}"
        );
        let flagged = run_with(name, &latin1, &format!("{command} --encoding windows-1252"));
        assert_eq!(flagged.success(), run_with(name, text, &command).success(), "{command}");
    }
}

#[test]
fn decomposed_accents_match_composed_ones_and_come_out_as_they_came() {
    // A grammar matches code points, as in CG-3.
    for (at, (name, command)) in readers().enumerate().filter(|(_, (name, _))| *name != "grammar.cg3") {
        let expected = run_with(name, sample(name), &command).success();
        let expected = if at < 10 { expected.nfd().collect() } else { expected };
        assert_eq!(run_with(name, String::from_iter(sample(name).nfd()), &command).success(), expected, "{command}");
    }
}

#[test]
fn a_lexicon_saved_by_a_spreadsheet() {
    let (name, command) = READERS[10];
    let expected = run_with(name, sample(name), command).success();
    for separator in [",", ";", "\t"] {
        for heading in ["", "Form\tTag\tVote\tCount\n", "My words\t\t\t\n\t\t\t\nform\ttag\tvote\tcount\n"] {
            for is_all_quoted in [false, true] {
                let field = |field: &str| {
                    let is_quoted = field == separator || (is_all_quoted && !field.is_empty());
                    if is_quoted { format!("\"{field}\"") } else { field.to_owned() }
                };
                let row = |row: &str| Vec::from_iter(row.split('\t').map(field)).join(separator) + "\r\n";
                let saved = String::from_iter(heading.lines().chain(sample(name).lines()).map(row));
                assert_eq!(run_with(name, &saved, command).success(), expected, "{saved}");
            }
        }
    }
}

#[test]
fn a_grammars_votes_saved_by_a_spreadsheet() {
    let (name, command) = GRAMMAR_READERS[6];
    let expected = run_with(name, sample(name), command).success();
    assert_ne!(run_with(name, "", command).success(), expected);
    for separator in [",", ";", "\t"] {
        let field = |field: &str| format!("\"{}\"", field.replace('"', "\"\""));
        let row = |row: &str| Vec::from_iter(row.split('\t').map(field)).join(separator) + "\r\n";
        let saved = String::from_iter(sample(name).replace("vote", "Vote").replace("-35", "-35.0").lines().map(row));
        assert_eq!(run_with(name, &saved, command).success(), expected, "{saved}");
    }
}

#[test]
fn a_corpus_in_columns_saved_by_a_spreadsheet() {
    let train = |text| run_with("columns.txt", text, "train columns.txt --method kgram -o out");
    let clean = train("\"\t''\n,\t,\nup\tRP|IN\n").success();
    assert_eq!(train("Word\tPOS\n\"\"\"\"\t''\n\",\"\t\",\"\n\"up\"\t\"RP|IN\"\n").success(), clean);
    for (text, cause) in [
        ("My corpus\t\n\t\na\tA\nb\tB\n", ":1: the token `My corpus` has no tag"),
        ("id\tword\ttag\n1\t\tA\n", ":2: this row's field 2 is empty"),
        ("a\tA\tO\n\tB\tO\n", ":2: this row's first field is empty"),
    ] {
        let message = train(text).failure();
        assert!(message.contains(cause), "{message}");
    }
    let tagged = run_with("columns.txt", "word\ttag\n\"a\"\tX\n", "tag -m model columns.txt").success();
    assert_eq!(tagged, "word\ttag\n\"a\"\tDT\n\n");
}
