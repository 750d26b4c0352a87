//! Tagging by votes, as the command line offers it.

use serde_json::Value;

use crate::harness::{Dialogue, Scratch, run, run_command, shared, votetag};

/// The lexical votes that Oflazer and Tür (1998) print.
const PAPER_LEXICON: &str = "I\tPRP\t100\ncan\tMD\t97\ncan\tVB\t1\ncan\tNN\t1\ncan\tVBP\t1\nthe\tDT\t100\n.\t.\t100\n";
const GENERAL_RULES: &str = "([TAG=MD], [TAG=RB]*, [TAG=VB]; 100)\n([TAG=DT] [TAG=NN]; 88)\n([TAG=PRP] [TAG=MD]; 97)\n";
const SENTENCE: &str = "I can can the can.\n";
const TAGGED: &str = "I/PRP can/MD can/VB the/DT can/NN ./.\n";

fn paper_model() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("m/lexicon.tsv", PAPER_LEXICON).write("m/general.votes", GENERAL_RULES);
    scratch
}

#[test]
fn the_papers_sentence_comes_out_right_from_a_folder_and_from_its_compiled_file() {
    let scratch = paper_model();
    assert_eq!(scratch.run(&["tag", "-m", "m"], SENTENCE).success(), TAGGED);
    let report = scratch.run(&["compile", "m", "-o", "m.vtm"], "").stderr;
    assert!(report.contains("stage 1: 2 rules, ") && report.contains(" arcs "), "{report}");
    assert_eq!(scratch.run(&["tag", "-m", "m.vtm"], SENTENCE).success(), TAGGED);
    scratch.write("m/general.votes", "");
    assert_eq!(scratch.run(&["tag", "-m", "m"], SENTENCE).success(), "I/PRP can/MD can/MD the/DT can/MD ./.\n");
}

#[test]
fn one_written_line_overrides_the_built_in_model() {
    let scratch = Scratch::new();
    scratch.write("fix.votes", "([LOWER=barks, TAG=NNS]; 3000)");
    assert_eq!(run(&["tag"], "It barks.").success(), "It/PRP barks/VBZ ./.\n");
    assert!(scratch.run(&["tag", "-r", "fix.votes"], "It barks.").success().contains("barks/NNS"));
}

#[test]
fn ties_and_near_misses_are_kept_on_request_with_their_margins() {
    let scratch = Scratch::new();
    scratch.write("m/lexicon.tsv", "a\tX\t50\na\tY\t50\na\tZ\t43\n");
    let tag = |flags: &[&str]| scratch.run(&[&["tag", "-m", "m"], flags].concat(), "a\n").success();
    assert_eq!(tag(&[]), "a/X\n");
    assert_eq!(tag(&["--ties", "keep"]), "a/X|Y\n");
    assert_eq!(tag(&["--within", "6"]), "a/X|Y\n");
    assert_eq!(tag(&["--within", "7", "--confidence"]), "a/X:0|Y:0|Z:-7\n");
}

#[test]
fn an_explanation_names_each_rule_and_adds_up_to_the_score() {
    let scratch = paper_model();
    let explanation: Value =
        serde_json::from_str(&scratch.run(&["explain", "-m", "m", "--json"], SENTENCE).success()).unwrap();
    // 599 lexical votes, and each of the three rules on two tokens.
    assert_eq!(explanation["score"], 599 + 2 * (100 + 88 + 97));
    let noun = &explanation["tokens"][5];
    assert_eq!((&noun["margin"], &noun["readings"][0]["total"]), (&(2 * 88 - 96).into(), &89.into()));
    let vote = &noun["readings"][0]["votes"][0];
    assert_eq!((&vote["line"], &vote["vote"]), (&2.into(), &88.into()));
    assert!(scratch.run(&["explain", "-m", "m"], SENTENCE).success().contains("general.votes:2"));
}

#[test]
fn a_short_explanation_gives_the_votes_that_decide_and_sums_the_rest() {
    let scratch = Scratch::new();
    let votes = [70, -60, 50, 40, 3, 2].map(|vote| format!("([TAG=X] {{TAG=P}}; {vote})\n"));
    scratch.write("m/lexicon.tsv", "a\tX\t0\na\tY\t5\nb\tP\t0\nb\tQ\t0\n").write("m/r.votes", votes.concat());
    // The first rule votes alike on both paths, and so explains nothing.
    scratch.write("mine.votes", "([LEX=a]; 999)\n({TAG=Y} [TAG=Q]; 1)\n");
    let explained = scratch.run(&["explain", "-m", "m", "-r", "mine.votes"], "a b\n").success();
    let expected = "a  X, 99 ahead of Y with b/Q
      +70  ([TAG=X] {TAG=P}; 70)  m/r.votes:1
      -60  ([TAG=X] {TAG=P}; -60)  m/r.votes:2
      +50  ([TAG=X] {TAG=P}; 50)  m/r.votes:3
      +40  ([TAG=X] {TAG=P}; 40)  m/r.votes:4
       -1  ({TAG=Y} [TAG=Q]; 1)  mine.votes:2
       +0  3 other votes
b  P, ";
    assert!(explained.contains(expected) && !explained.contains("999"), "{explained}");
    assert!(scratch.run(&["explain", "-m", "m", "-r", "mine.votes", "--all"], "a b\n").success().contains("+999"));
}

#[test]
fn the_built_in_models_explanations_add_up() {
    let text = "The quick brown fox doesn't jump over 3 lazy dogs. As well as that, Zorblatt has been seen by them.";
    for line in run(&["explain", "--json"], text).success().lines() {
        let explanation: Value = serde_json::from_str(line).unwrap();
        let chosen = explanation["tokens"].as_array().unwrap().iter().map(|token| &token["readings"][0]);
        let votes = chosen.flat_map(|reading| {
            reading["votes"].as_array().unwrap().iter().map(|vote| &vote["vote"]).chain([&reading["lexical"]])
        });
        assert_eq!(Some(votes.filter_map(Value::as_i64).sum()), explanation["score"].as_i64());
    }
}

#[test]
fn a_bad_rule_is_quoted_and_an_unknown_tag_is_warned_of() {
    let scratch = paper_model();
    scratch.write("bad.votes", "# fine\n([TAG=DT] [TUG=NN]; 5)\n").write("odd.votes", "([TAG=NNN]; 5)");
    let message = scratch.run(&["tag", "-m", "m", "-r", "bad.votes"], SENTENCE).failure();
    assert!(message.contains("bad.votes:2") && message.contains("[TUG=NN]") && message.contains("^^^"), "{message}");
    let outcome = scratch.run(&["tag", "-m", "m", "-r", "odd.votes"], SENTENCE);
    assert!(outcome.stderr.contains("never offers the tag NNN"), "{outcome:?}");
    assert_eq!(outcome.success(), TAGGED);
}

#[test]
fn a_damaged_cut_or_newer_compiled_file_is_refused() {
    let scratch = paper_model();
    scratch.run(&["compile", "m", "-o", "m.vtm"], "").success();
    let whole = std::fs::read(scratch.path("m.vtm")).unwrap();
    let changed = |at: usize| [&whole[..at], &[whole[at] + 1], &whole[at + 1..]].concat();
    for (bytes, cause) in [(changed(100), "damaged"), (whole[..200].to_vec(), "cut"), (changed(8), "newer")] {
        let message = scratch.write("bad.vtm", bytes).run(&["tag", "-m", "bad.vtm"], SENTENCE).failure();
        assert!(message.contains("bad.vtm") && message.contains(cause), "{message}");
    }
}

#[test]
fn the_output_is_the_same_for_any_number_of_threads() {
    let mut random = fastrand::Rng::with_seed(2);
    let words = Vec::from_iter("the can will that to run runs Run well up 's 12 , . xyzzying of".split(' '));
    let word = |_| [words[random.usize(..words.len())], if random.u8(..20) == 0 { "\n" } else { " " }];
    let text = String::from_iter((0..150_000).flat_map(word));
    let tag = |threads| run(&["tag", "--from", "tokens", "--threads", threads], &text).success();
    let alone = tag("1");
    assert_eq!(alone.split_whitespace().count(), 150_000);
    assert!(alone == tag("2") && alone == tag("7"));
}

#[test]
fn each_line_is_answered_while_the_input_is_open() {
    let mut dialogue = Dialogue::start(&mut votetag(&["tag"]), b'\n');
    assert_eq!(dialogue.ask("It works.\n").unwrap(), "It/PRP works/VBZ ./.");
    assert_eq!(dialogue.ask("We go.\n").unwrap(), "We/PRP go/VBP ./.");
}

#[test]
#[ignore = "needs foma and Graphviz"]
fn the_exported_cascade_and_the_drawn_lattice_load_in_their_tools() {
    let scratch = paper_model();
    scratch.run(&["compile", "m", "--att", "c.att", "--dot", "l.dot", "--sentence", "the can"], "").success();
    let tool = |name, args: &[&str]| {
        run_command(std::process::Command::new(name).args(args).current_dir(scratch.path("")), "").success()
    };
    assert!(tool("dot", &["-Tsvg", "l.dot"]).contains("NN"));
    assert!(tool("foma", &["-e", "read att c.att", "-s"]).contains(" states, "));
}

#[test]
#[ignore = "needs the shared data"]
fn the_built_in_model_reaches_its_accuracy_on_the_treebank() {
    let report = run(&["eval", &shared("data/ewt/dev.conllu"), "--json"], "").success();
    assert!(serde_json::from_str::<Value>(&report).unwrap()["accuracy"].as_f64().unwrap() >= 94.8);
}
