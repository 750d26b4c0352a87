//! `votetag train`, and the folders that it writes.

use std::fs;

use serde_json::Value;

use crate::harness::{Scratch, shared};

/// `can` is mostly a modal, so only rules can make it a noun.
fn corpus() -> String {
    let words = [("we", "go"), ("they", "run"), ("you", "sing")];
    let lines =
        words.map(|(who, does)| format!("{who}/PRP can/MD {does}/VB ./.\nthe/DT dog/NN can/MD {does}/VB ./.\n"));
    (lines.concat() + "the/DT can/NN rusts/VBZ ./.\nwe/PRP see/VBP the/DT can/NN ./.\n").repeat(12)
}

fn with_corpus() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("corpus.txt", corpus());
    scratch
}

fn files(scratch: &Scratch, folder: &str) -> Vec<(String, String)> {
    let names =
        fs::read_dir(scratch.path(folder)).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let mut files = Vec::from_iter(names.map(|name| (scratch.read(&format!("{folder}/{name}")), name)));
    files.sort();
    files
}

#[test]
fn each_method_learns_from_context_and_writes_the_same_bytes_every_time() {
    let scratch = with_corpus();
    for method in ["learned", "kgram"] {
        for folder in [method, "again"] {
            scratch.run(&["train", "corpus.txt", "--method", method, "-o", folder], "").success();
        }
        assert_eq!(files(&scratch, method), files(&scratch, "again"));
        let tagged = scratch.run(&["tag", "-m", method], "They can see the can.").success();
        assert!(tagged.contains(" can/MD see/") && tagged.ends_with(" can/NN ./.\n"), "{method}: {tagged}");
    }
}

#[test]
fn a_kgram_gets_the_papers_vote() {
    let scratch = with_corpus();
    scratch.run(&["train", "corpus.txt", "--method", "kgram", "--top", "2:all", "-o", "m"], "").success();
    // 36 of 36 places: 36.5 / 37, less sqrt(0.9865 * 0.0135 / 36).
    assert!(scratch.read("m/trained.votes").contains("([TAG=PRP] [TAG=MD]; 97)"));
}

#[test]
fn written_rules_keep_their_votes_unless_training_is_asked_to_set_them() {
    let scratch = with_corpus();
    let written = "# mine\n({LOWER=the} [TAG=MD]; 40)\n";
    scratch.write("mine.votes", written).run(&["train", "corpus.txt", "-r", "mine.votes", "-o", "m"], "").success();
    assert_eq!(scratch.read("m/mine.votes"), written);
    assert!(scratch.run(&["tag", "-m", "m"], "We see the can.").success().contains("can/NN"));
    scratch.run(&["train", "corpus.txt", "-r", "mine.votes", "--fit-written", "-o", "fitted"], "").success();
    assert!(scratch.read("fitted/mine.votes").starts_with("# mine\n({LOWER=the} [TAG=MD]; -"));
    assert_eq!(scratch.read("mine.votes"), written);
}

#[test]
fn retraining_keeps_what_the_user_wrote() {
    let scratch = with_corpus();
    let train = || scratch.run(&["train", "corpus.txt", "-o", "m"], "");
    train().success();
    let edited = scratch.read("m/trained.votes") + "([LEX=rusts, TAG=VBZ]; 7)\n";
    scratch.write("m/trained.votes", &edited).write("m/own.votes", "([TAG=NN]; 1)").write("m/notes.txt", "notes");
    scratch.write("m/templates.txt", "({LOWER=?} [TAG=?])\n");
    assert!(train().stderr.contains("trained.votes.saved-1"));
    assert_eq!(scratch.read("m/trained.votes.saved-1"), edited);
    assert_eq!([scratch.read("m/own.votes"), scratch.read("m/notes.txt")], ["([TAG=NN]; 1)", "notes"]);
    let rules = scratch.read("m/trained.votes");
    assert!(rules.contains("({LOWER=the} [TAG=NN]; "));
    assert!(rules.lines().filter(|line| line.starts_with('(')).all(|rule| rule.starts_with("({LOWER=")));
}

#[test]
fn words_that_look_like_rule_syntax_stay_words() {
    let scratch = Scratch::new();
    let words = ["[", "}", "|", "\"", "$Set", "#", ";", "?", "a,b", "\\", "=", "<BS>x"];
    let line = |(at, word)| format!("{word}/W it/T{at}\n");
    let corpus = String::from_iter(words.iter().enumerate().map(line));
    scratch.write("corpus.txt", corpus.repeat(30)).run(&["train", "corpus.txt", "-o", "m"], "").success();
    assert_eq!(scratch.run(&["tag", "-m", "m", "--from", "slash"], &corpus).success(), corpus);
}

fn accuracy_on_dev(corpus: &str, extension: &str, options: &[&str]) -> f64 {
    let (scratch, split) = (Scratch::new(), |name| shared(&format!("data/{corpus}/{name}.{extension}")));
    scratch.run(&[&["train", &split("train"), "-o", "m"], options].concat(), "").success();
    let report = scratch.run(&["eval", &split("dev"), "-m", "m", "--json"], "").success();
    serde_json::from_str::<Value>(&report).unwrap()["accuracy"].as_f64().unwrap()
}

#[test]
#[ignore = "needs the shared data"]
fn learned_votes_are_as_accurate_as_a_crf() {
    assert!(accuracy_on_dev("wsj", "txt", &[]) >= 96.6);
    assert!(accuracy_on_dev("imst", "conllu", &["--column", "upos+feats"]) >= 80.5);
    assert!(accuracy_on_dev("twittirish", "conllu", &["--column", "misc:Lang"]) >= 92.6);
}

#[test]
#[ignore = "needs the shared data"]
fn kgrams_score_as_by_an_independent_script_and_written_rules_add_to_them() {
    let (dev, written) =
        (shared("data/wsj/dev.txt"), concat!(env!("CARGO_MANIFEST_DIR"), "/constraints/written.votes"));
    for (top, expected) in [("2:0", 96.63), ("2:200", 96.85), ("3:200", 97.23), ("2:200,3:200", 97.05), ("2:all", 97.6)]
    {
        let options = ["--method", "kgram", "--top", top, "--lexicon-from", &dev];
        let accuracy = accuracy_on_dev("wsj", "txt", &options);
        assert!((accuracy - expected).abs() <= 0.3, "{top}: {accuracy}");
        assert!(accuracy_on_dev("wsj", "txt", &[&options[..], &["-r", written]].concat()) > accuracy, "{top}");
    }
}
