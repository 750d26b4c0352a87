//! `tag` in the place of `cg-proc | apertium-tagger`: a grammar's changes, stream commands, and gold made from traces.

use crate::harness::Scratch;

/// The votes of `m` prefer `v` by 100, and each rule of the grammar votes -50, or -500 if it is named `sure`.
fn with_grammar(rules: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("m/lexicon.tsv", "\u{e000}\tv\t1\n").write("m/a.votes", "([TAG=v]; 100)");
    let sure = rules.lines().filter(|rule| rule.contains(":sure")).map(|rule| format!("-500\t1\t{rule}\n"));
    scratch.write("m/grammar.tsv", format!("-50\tother\tany\n{}", String::from_iter(sure)));
    scratch.write("g.cg3", format!("DELIMITERS = \"<.>\" ;\nSECTION\n{rules}\n"));
    scratch
}

fn tag(scratch: &Scratch, options: &str, input: &str) -> String {
    let line = format!("tag -m m -g g.cg3 {options}");
    scratch.run(&Vec::from_iter(line.split_whitespace()), input).success()
}

const MAPPINGS: &str = "AFTER-SECTIONS\nMAP (@OBJ) (n) ;\nMAP (@MAIN) (v) ;";
const RUN: &str = "[<p>]^run/run<n>/run<v>$[</p>]";

#[test]
fn changes_reach_the_reading_that_wins_even_if_the_grammar_had_removed_it() {
    let obeyed = with_grammar(&format!("REMOVE:sure (v) ;\n{MAPPINGS}"));
    assert_eq!(tag(&obeyed, "", RUN), "[<p>]^run/run<n>$[</p>]");
    assert_eq!(tag(&obeyed, "--keep-changes", RUN), "[<p>]^run/run<n><@OBJ>$[</p>]");
    let overruled = with_grammar(&format!("REMOVE (v) ;\n{MAPPINGS}"));
    assert_eq!(tag(&overruled, "--keep-changes -n", RUN), "[<p>]^run<v><@MAIN>$[</p>]");
    assert_eq!(tag(&overruled, "--keep-changes -n --hybrid votes-first", RUN), "[<p>]^run<n><@OBJ>$[</p>]");
    let cg = "<p>\n\"<run>\"\n\t\"run\" n\n\t\"run\" v\n: \n";
    assert_eq!(tag(&overruled, "--keep-changes", cg), "<p>\n\"<run>\"\n\t\"run\" v @MAIN\n: \n");
    assert!(overruled.run(&["tag", "-m", "m", "-g", "g.cg3", "--keep-changes"], "run").failure().contains("stream"));
}

#[test]
fn where_one_reading_is_left_the_output_is_that_of_cg_proc() {
    let scratch = with_grammar(concat!(
        "MERGECOHORTS (\"<ab>\" \"ab\" adv) (\"a\") WITH (1 (\"b\")) ;\n",
        "SUBSTITUTE (old) (new) (old) ;\nREMOVE:sure (v) IF (-1 (adv)) ;\nREMCOHORT (junk) ;\n",
        "BEFORE-SECTIONS\nADDCOHORT (\"<x>\" \"x\" x) AFTER (\"c\") ;"
    ));
    let text = "[[i]]^a/a<n>$ ^b/b<n>$ ^c/c<n><old>/c<v>$ ^j/j<junk>$ ^z/*z$^./.<sent>$[\n]\0^d/d<old>$\n";
    let expected = scratch.run(&["cg", "proc", "g.cg3"], text).success();
    assert!(expected.contains("^ab/") && expected.contains("^x/") && !expected.contains("junk"), "{expected}");
    for mode in ["soft", "cg-first", "votes-first"] {
        assert_eq!(tag(&scratch, &format!("--keep-changes --hybrid {mode}"), text), expected, "{mode}");
    }
}

#[test]
fn a_reading_that_a_rule_made_is_voted_on() {
    let scratch = with_grammar("BEFORE-SECTIONS\nAPPEND (\"a\" v) (\"a\") ;\nAPPEND (\"b\" n) (\"b\") ;");
    assert_eq!(tag(&scratch, "--keep-changes -n", "^a/a<n>$ ^b/b<v>$"), "^a<v>$ ^b<v>$");
}

#[test]
fn a_variable_holds_from_its_command_to_the_next_nul_on_any_thread() {
    let scratch = with_grammar("REMOVE:sure (v) IF (0 (VAR:nouns)) ;");
    let text = |run: [&str; 2]| {
        let [unset, set] = run.map(|run| format!("^run/{run}$^./.<sent>$\n").repeat(1500));
        format!(
            "{unset}[<STREAMCMD:SETVAR:nouns>]{set}\0{unset}[<STREAMCMD:SETVAR:nouns>]{set}[<STREAMCMD:REMVAR:nouns>]{unset}"
        )
    };
    assert!(tag(&scratch, "--threads 3", &text(["run<n>/run<v>"; 2])) == text(["run<v>", "run<n>"]));
}

#[test]
fn a_variable_that_a_rule_sets_outlasts_its_sentence() {
    let scratch = with_grammar("SETVARIABLE (nouns) (1) (\"on\") ;\nREMOVE:sure (v) IF (0 (VAR:nouns)) ;");
    let text = |[unset, set]: [&str; 2]| {
        let set = format!("^run/{set}$^./.<sent>$\n").repeat(3000);
        format!("^on/on<x>$^./.<sent>$ {set}\0^run/{unset}$")
    };
    assert!(tag(&scratch, "--threads 3", &text(["run<n>/run<v>"; 2])) == text(["run<v>", "run<n>"]));
}

#[test]
fn a_cg_stream_can_be_ignored_flushed_and_ended() {
    let scratch = with_grammar("REMOVE:sure (v) IF (0 (VAR:nouns)) ;");
    let [both, noun, verb] =
        ["\t\"a\" n\n\t\"a\" v\n", "\t\"a\" n\n", "\t\"a\" v\n"].map(|it| format!("\"<a>\"\n{it}"));
    let [set, ignore, resume, flush, exit] =
        ["SETVAR:nouns", "IGNORE", "RESUME", "FLUSH", "EXIT"].map(|command| format!("<STREAMCMD:{command}>\n"));
    let input = format!("{set}{both}{ignore}{both}{resume}{both}{flush}{both}{exit}{both}");
    assert_eq!(
        tag(&scratch, "--from cg", &input),
        format!("{set}{noun}{ignore}{both}{resume}{noun}{flush}{verb}{exit}")
    );
}

#[test]
fn a_corrected_trace_is_gold_with_its_own_rivals() {
    let sentence = |number: usize| {
        let [before, right, wrong] = if number.is_multiple_of(2) { ["det", "n", "v"] } else { ["prn", "v", "n"] };
        format!(
            "\"<{before}>\"\n\t\"x\" {before} #1->2\n\"<w{number}>\"\n\t\"w\" {right} @X SELECT:{number} #2->0\n\
             ;\t\"w\" {wrong} SELECT:{number}\n; \"<gone>\"\n;\t\"gone\" junk REMCOHORT:1\n\"<.>\"\n\t\".\" sent\n"
        )
    };
    let scratch = Scratch::new();
    scratch.write("gold", String::from_iter((0..30).map(sentence)));
    scratch.run(&["train", "gold", "-o", "m"], "").success();
    let model = ["lexicon.tsv", "trained.votes", "model.toml"].map(|name| scratch.read(&format!("m/{name}"))).concat();
    assert!(["SELECT", "->", "@X", "junk"].iter().all(|mark| !model.contains(mark)), "{model}");
    let tagged = scratch.run(&["tag", "-m", "m", "-n"], "^prn/x<prn>$ ^new/w<n>/w<v>$").success();
    assert_eq!(tagged, "^x<prn>$ ^w<v>$");
    let outcome = scratch.run(&["eval", "gold", "--folds", "2", "--json"], "");
    assert_eq!(outcome.stderr, "");
    let report: serde_json::Value = serde_json::from_str(&outcome.success()).unwrap();
    let accuracy = |system: usize| report["systems"][system]["accuracy"].as_f64().unwrap();
    // Without context, the order of the readings must not give the answer away.
    assert!(accuracy(0) < 90.0 && accuracy(1) == 100.0, "{report}");
}

#[test]
fn cross_validation_warns_of_a_corpus_that_holds_its_text_twice() {
    let text = String::from_iter((0..10).map(|number| format!("the/D w{number}/N\n")));
    let scratch = Scratch::new();
    scratch.write("once", &text).write("twice", text.repeat(2));
    let warnings = |corpus| scratch.run(&["eval", corpus, "--folds", "2", "--method", "kgram"], "").stderr;
    assert!(warnings("twice").contains("the folds share sentences: 20 of them, with 100%"));
    assert!(!warnings("once").contains("share"));
}
