//! Votes on an analyser's readings, and together with a Constraint Grammar.

use std::process::Command;

use serde_json::Value;

use crate::harness::{Dialogue, Scratch, run_command, shared, stream_score, votetag};

const SOUND: &str = "REMOVE (vblex) IF (-1 (det)) ;";
const HARMFUL: &str = "REMOVE (vblex) IF (-1 (prn)) ;";

/// After a determiner each word is a noun, and after a pronoun a verb.
fn with_corpus() -> Scratch {
    let (mut gold, mut analysed) = (String::new(), String::new());
    for (number, word) in (0..40).map(|number| (number, format!("w{number}"))) {
        let (before, tag) = if number % 2 == 0 { ("^the/the<det>$", "n") } else { ("^we/we<prn>$", "vblex") };
        gold += &format!("{before} ^{word}/{word}<{tag}>$^./.<sent>$\n");
        analysed += &format!("{before} ^{word}/{word}<n>/{word}<vblex>$^./.<sent>$\n");
    }
    let scratch = Scratch::new();
    scratch.write("gold", gold).write("analysed", analysed);
    scratch.write("g.cg3", format!("DELIMITERS = \"<.>\" ;\nSECTION\n{SOUND}\n{HARMFUL}\n"));
    scratch
}

fn trained(options: &[&str]) -> Scratch {
    let scratch = with_corpus();
    scratch.run(&[&["train", "gold", "--readings", "analysed", "-o", "m"], options].concat(), "").success();
    scratch
}

const TEXT: &str = "^we/we<prn>$ ^run/run<n>/run<vblex>$^./.<sent>$ ^the/the<det>$ ^run/run<vblex>/run<n>$";
const RIGHT: &str = "^we<prn>$ ^run<vblex>$^.<sent>$ ^the<det>$ ^run<n>$";
const PRUNED: &str = "^we<prn>$ ^run<n>$^.<sent>$ ^the<det>$ ^run<n>$";

fn tag(scratch: &Scratch, options: &[&str]) -> String {
    scratch.run(&[&["tag", "-m", "m", "-n"], options].concat(), TEXT).success()
}

#[test]
fn votes_are_learned_with_an_analysers_readings_or_from_gold_alone() {
    assert_eq!(tag(&trained(&[]), &[]), RIGHT);
    assert_eq!(tag(&trained(&["--method", "kgram"]), &[]), RIGHT);
    let scratch = with_corpus();
    scratch.run(&["train", "gold", "-o", "m"], "").success();
    assert_eq!(tag(&scratch, &[]), RIGHT);
}

#[test]
fn soft_trusts_each_rule_as_far_as_it_deserves() {
    for method in ["learned", "kgram"] {
        let scratch = trained(&["-g", "g.cg3", "--method", method]);
        let table = scratch.read("m/grammar.tsv");
        let vote =
            |rule| table.lines().find(|row| row.ends_with(rule)).unwrap().split('\t').next().unwrap().parse::<i32>();
        assert!(vote(SOUND).unwrap() < vote(HARMFUL).unwrap().min(0), "{table}");
        assert_eq!(tag(&scratch, &[]), RIGHT);
        assert_eq!(tag(&scratch, &["--hybrid", "cg-first"]), PRUNED);
    }
}

#[test]
fn a_model_tags_in_the_mode_that_it_was_trained_for_also_when_compiled() {
    let scratch = trained(&["-g", "g.cg3", "--hybrid", "cg-first"]);
    assert_eq!(tag(&scratch, &[]), PRUNED);
    scratch.run(&["compile", "m", "-o", "m.vtm"], "").success();
    scratch.run(&["cg", "compile", "g.cg3", "-o", "g.vtg"], "").success();
    let outcome = scratch.run(&["tag", "-m", "m.vtm", "-g", "g.vtg", "-n"], TEXT);
    assert_eq!((&*outcome.stdout, &*outcome.stderr), (PRUNED, ""));
}

#[test]
fn a_changed_or_missing_grammar_is_noticed() {
    let scratch = trained(&["-g", "g.cg3"]);
    scratch.write("g.cg3", scratch.read("g.cg3") + "REMOVE (adj) IF (1 (sent)) ;\n");
    let outcome = scratch.run(&["tag", "-m", "m", "-n"], TEXT);
    assert!(outcome.stderr.contains("has changed") && outcome.stderr.contains("rules (1)"), "{outcome:?}");
    assert_eq!(outcome.success(), RIGHT);
    std::fs::rename(scratch.path("g.cg3"), scratch.path("m/g.cg3")).unwrap();
    assert_eq!(tag(&scratch, &[]), RIGHT);
    std::fs::remove_file(scratch.path("m/g.cg3")).unwrap();
    assert!(scratch.run(&["tag", "-m", "m"], TEXT).failure().contains("g.cg3: the model was trained with"));
    assert_eq!(tag(&scratch, &["--no-grammar"]), RIGHT);
}

#[test]
fn a_model_and_its_grammar_can_be_moved_together() {
    let scratch = with_corpus();
    scratch.write("pair/rules/g.cg3", scratch.read("g.cg3")).write("pair/dist/bin/empty", "");
    let [grammar, folder, compiled] =
        ["pair/rules/g.cg3", "pair/m", "pair/dist/bin/m.vtm"].map(|name| scratch.path(name).display().to_string());
    let options = ["--readings", "analysed", "--hybrid", "cg-first", "-g", &grammar, "-o", &folder];
    scratch.run(&[&["train", "gold"], &options[..]].concat(), "").success();
    scratch.run(&["compile", &folder, "-o", &compiled], "").success();
    std::fs::rename(scratch.path("pair"), scratch.path("moved")).unwrap();
    for file in ["moved/m/model.toml", "moved/dist/bin/m.vtm"] {
        let text = String::from_utf8_lossy(&std::fs::read(scratch.path(file)).unwrap()).into_owned();
        assert!(text.contains("../rules/g.cg3") && !text.contains(scratch.path("").to_str().unwrap()), "{file}");
    }
    for model in ["moved/m", "moved/dist/bin/m.vtm"] {
        assert_eq!(scratch.run(&["tag", "-m", model, "-n"], TEXT).success(), PRUNED);
    }
}

fn with_lexicon(grammar: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("m/lexicon.tsv", "near\tA\t60\nnear\tB\t50\nfar\tA\t90\nfar\tB\t10\n").write("g.cg3", grammar);
    scratch
}

#[test]
fn with_votes_first_the_grammar_can_test_margins() {
    let scratch = with_lexicon("SECTION\nREMOVE (A <MARGIN<20>) ;");
    let tagged = scratch.run(&["tag", "-m", "m", "-g", "g.cg3", "--hybrid", "votes-first"], "near far").success();
    assert_eq!(tagged, "near/B far/A\n");
}

#[test]
fn an_explanation_names_the_grammars_rule_and_still_adds_up() {
    let scratch = with_lexicon("SECTION\nREMOVE (A) ;");
    scratch.write("m/grammar.tsv", "-30\t2\tREMOVE (A) ;\n");
    let explain = |mode| {
        let args = ["explain", "-m", "m", "-g", "g.cg3", "--hybrid", mode, "--json"];
        serde_json::from_str::<Value>(&scratch.run(&args, "near far").success()).unwrap()
    };
    let soft = explain("soft");
    assert_eq!(soft["score"], 200 + 50 + (90 - 30));
    let vote = serde_json::json!([{"file": "g.cg3", "line": 2, "rule": "REMOVE (A) ;", "vote": -30}]);
    assert_eq!(soft["tokens"][2]["readings"][0]["votes"], vote);
    let pruned = explain("cg-first");
    let removed = &pruned["tokens"][2]["readings"][1];
    assert_eq!(
        (&pruned["score"], &removed["behind"], &removed["votes"][0]["line"]),
        (&260.into(), &Value::Null, &2.into())
    );
}

#[test]
fn no_grammar_leaves_a_token_without_a_reading() {
    let scratch = with_lexicon("SECTION\nREMOVE UNSAFE (A) OR (B) ;");
    assert_eq!(scratch.run(&["tag", "-m", "m", "-g", "g.cg3", "--hybrid", "cg-first"], "near").success(), "near/A\n");
    assert!(scratch.run(&["tag", "-m", "m", "--hybrid", "soft"], "near").failure().contains("needs a grammar"));
}

#[test]
fn each_block_is_answered_at_its_nul() {
    let scratch = trained(&["-g", "g.cg3"]);
    let mut dialogue = Dialogue::start(votetag(&["-z", "tag", "-m", "m", "-n"]).current_dir(scratch.path("")), 0);
    for _ in 0..2 {
        assert_eq!(dialogue.ask(&format!("{TEXT}\0")).unwrap(), RIGHT);
    }
}

fn trained_on_apertium(language: &str) -> Scratch {
    let [gold, analysed] = ["gold", "input"].map(|kind| shared(&format!("data/apertium-gold/{language}/train.{kind}")));
    let (scratch, grammar) = (Scratch::new(), shared(&format!("data/cg/{language}/grammar.cg3")));
    scratch.run(&["train", &gold, "--readings", &analysed, "-g", &grammar, "-o", "m"], "").success();
    scratch
}

#[test]
#[ignore = "needs the shared data"]
fn the_hybrid_is_more_accurate_than_apertium() {
    for (language, goal) in [("eng", 97.0), ("spa", 97.8)] {
        let scratch = trained_on_apertium(language);
        let [input, gold] = ["input", "gold"].map(|kind| shared(&format!("data/apertium-gold/{language}/dev.{kind}")));
        scratch.write("out", scratch.run(&["tag", "-m", "m", &input], "").success());
        let score = stream_score(&input, &gold, scratch.path("out"));
        assert!(score["offered"].as_f64().unwrap() >= goal, "{language}: {score}");
    }
}

/// The recipe of `docs/hybrid.md`, with no gold: the model learns from the pipeline that it is to replace.
fn trained_on_debians_pipeline() -> Scratch {
    let (scratch, pair) = (Scratch::new(), "/usr/share/apertium/apertium-spa-cat/spa-cat");
    let recipe = format!(
        r"sed -E 's,\^(([^/\\]|\\.)*)/([^$\\]|\\.)*\$,\1,g' {tagged} | lt-proc -w {pair}.automorf.bin > text.analysed
        cg-proc -w {pair}.rlx.bin < text.analysed | apertium-tagger -g -p {pair}.prob > text.tagged
        {votetag} train text.tagged --readings text.analysed -g {pair}.rlx.bin -o m",
        tagged = shared("data/apertium-gold/spa/train.gold"),
        votetag = env!("CARGO_BIN_EXE_votetag"),
    );
    run_command(Command::new("bash").args(["-eo", "pipefail", "-c", &recipe]).current_dir(scratch.path("")), "")
        .success();
    scratch
}

#[test]
#[ignore = "needs the shared data and apertium-spa-cat"]
fn debians_pipeline_translates_with_votetag_in_place_of_two_steps() {
    let scratch = trained_on_debians_pipeline();
    let mode = std::fs::read_to_string("/usr/share/apertium/modes/spa-cat.mode").unwrap();
    let mut steps = Vec::from_iter(mode.trim().split(" | ").map(str::to_owned));
    assert!(steps[1].starts_with("cg-proc") && steps[2].starts_with("apertium-tagger"), "{mode}");
    steps.splice(
        1..3,
        [format!("{} tag -m {} --keep-changes -w -n", env!("CARGO_BIN_EXE_votetag"), scratch.path("m").display())],
    );
    scratch.write("modes/spa-cat.mode", steps.join(" | ") + "\n");
    let (spanish, catalan) =
        ("La casa es muy bonita. El niño come pan con Juan.", "La casa és molt bonica. El nen menja pa amb Juan.");
    let mut apertium = Command::new("apertium");
    apertium.arg("-d").arg(scratch.path("")).arg("spa-cat");
    assert_eq!(run_command(&mut apertium, spanish).success().trim(), catalan);

    let flushing =
        run_command(Command::new("apertium-wblank-mode").arg("-z").arg(scratch.path("modes/spa-cat.mode")), "");
    let mut pipeline = Dialogue::start(Command::new("bash").args(["-c", &flushing.success(), "mode", "-g"]), 0);
    for _ in 0..2 {
        assert_eq!(pipeline.ask(&format!("{spanish}[]\0")).unwrap(), format!("{catalan}[]"));
    }
}

#[test]
fn a_full_stop_with_further_tags_ends_a_sentence() {
    let scratch = with_corpus();
    for name in ["gold", "analysed"] {
        scratch.write(name, scratch.read(name).replace("<sent>", "<sent><clb>"));
    }
    let outcome = scratch.run(&["train", "gold", "--readings", "analysed", "-o", "m"], "");
    assert!(outcome.stderr.contains("40 sentences"), "{outcome:?}");
}

#[test]
fn a_cross_validation_takes_silver_with_its_readings() {
    let scratch = with_corpus();
    let folds = ["eval", "gold", "--readings", "analysed", "--folds", "2", "--silver", "gold"];
    assert!(scratch.run(&folds, "").failure().contains("once for each --silver"));
    assert!(scratch.run(&[&folds[..], &["--readings", "analysed"]].concat(), "").success().contains("100.00"));
}

#[test]
#[cfg(unix)]
fn a_link_to_a_compiled_model_finds_its_grammar_and_a_stale_copy_is_named() {
    let scratch = trained(&["-g", "g.cg3", "--hybrid", "cg-first"]);
    scratch.write("far/away", "").run(&["compile", "m", "-o", "m.vtm"], "").success();
    std::os::unix::fs::symlink(scratch.path("m.vtm"), scratch.path("far/link.vtm")).unwrap();
    assert_eq!(scratch.run(&["tag", "-m", "far/link.vtm", "-n"], TEXT).success(), PRUNED);
    let again = ["train", "gold", "--readings", "analysed", "-o", "m", "-g", "g.cg3"];
    assert!(scratch.write("m/g.cg3", SOUND).run(&again, "").stderr.contains("this differs from g.cg3"));
}
