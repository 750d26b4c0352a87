//! `votetag eval`, on corpora small enough to score by eye.

use std::process::Command;

use serde_json::{Value, json};

use crate::harness::{Scratch, run, run_command, shared, stream_score};

const LEXICON: &str =
    "the\tDT\t100\nwe\tPRP\t100\ncan\tMD\t97\ncan\tNN\t1\ngo\tVB\t100\nrusts\tVBZ\t100\n.\t.\t100\ncans\tNNS\t100\n";
/// Lexical votes miss both `can/NN`, and nothing offers `ZZ`.
const GOLD: &str = "we/PRP can/MD go/VB ./.\nthe/DT can/NN rusts/VBZ ./.\nthe/DT can/NN ./.\nzzz/ZZ\n";

fn scratch() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("m/lexicon.tsv", LEXICON).write("m/a.votes", "([TAG=DT] [TAG=NN]; 88)\n").write("gold", GOLD);
    scratch
}

fn report(scratch: &Scratch, args: &[&str]) -> Value {
    serde_json::from_str(&scratch.run(&[&["eval", "--json"], args].concat(), "").success()).unwrap()
}

#[track_caller]
fn system<'a>(report: &'a Value, name: &str) -> &'a Value {
    let found = report["systems"].as_array().unwrap().iter().find(|system| system["name"] == name);
    found.unwrap_or_else(|| panic!("no system is named {name}"))
}

fn names(report: &Value) -> Vec<&str> {
    report["systems"].as_array().unwrap().iter().map(|system| system["name"].as_str().unwrap()).collect()
}

/// How many tokens are right, and of how many.
fn share(score: &Value) -> (u64, u64) {
    (score["right"].as_u64().unwrap(), score["tokens"].as_u64().unwrap())
}

#[track_caller]
fn assert_near(value: &Value, expected: f64) {
    assert!((value.as_f64().unwrap() - expected).abs() < 1e-9, "{value} is not {expected}");
}

#[test]
fn accuracy_is_given_overall_and_by_kind_of_word() {
    let report = report(&scratch(), &["gold", "-m", "m"]);
    assert_eq!(names(&report), ["lexical", "voting"]);
    assert_near(&report["accuracy"], 1100.0 / 12.0);
    let shares = |name| ["known", "unknown", "ambiguous", "offered"].map(|kind| share(&system(&report, name)[kind]));
    assert_eq!(shares("lexical"), [(9, 11), (0, 1), (1, 3), (9, 11)]);
    assert_eq!(shares("voting"), [(11, 11), (0, 1), (3, 3), (11, 11)]);
    assert_eq!(report["comparisons"], json!([{"systems": ["lexical", "voting"], "alone_right": [0, 2], "p": 0.5}]));
}

#[test]
fn another_programs_output_is_scored_at_each_level_with_the_readings_it_leaves() {
    let scratch = scratch();
    scratch.write("other", "we/PRP can/MD|NN go/VBZ ./.\nthe/DT can/MD|NN rusts/VBZ ./. thecan/NN ./. zzz/ZZ\n");
    let outcome = scratch.run(&["eval", "gold", "-m", "m", "--system", "old=other"], "");
    assert!(outcome.stderr.contains("2 gold tokens are tokenized differently"), "{outcome:?}");
    let report = report(&scratch, &["gold", "-m", "m", "--system", "old=other"]);
    let old = system(&report, "old");
    assert_eq!(share(old), (8, 12));
    assert_near(&old["precision"], 900.0 / 14.0);
    assert_near(&old["recall"], 900.0 / 12.0);
    assert_near(&old["f"], 1800.0 / 26.0);
    assert_near(&old["readings_per_token"], 14.0 / 12.0);
    let levels = Vec::from_iter(old["levels"].as_array().unwrap().iter().map(share));
    assert_eq!(levels, [(8, 12), (5, 9), (9, 12), (6, 9)]);
}

#[test]
fn an_analysers_readings_are_chosen_from_and_output_without_forms_is_paired_by_position() {
    let scratch = scratch();
    scratch.write("gold", "^The/the<DT>$ ^can/can<NN>$ ^rusts/rust<VBZ>$");
    scratch.write("in", "^The/The<DT>$ ^can/can<MD>/can<NN>$ ^rusts/*rusts$");
    scratch.write("bare", "^The<DT>$ ^can<NN><@subj>$ ^*rusts$").write("short", "^The<DT>$ ^can<NN>$");
    let report = report(&scratch, &["gold", "-m", "m", "--readings", "in", "--system", "bare=bare"]);
    let shares = ["lexical", "voting", "bare"].map(|name| share(&system(&report, name)["offered"]));
    assert_eq!(shares, [(1, 2), (2, 2), (2, 2)]);
    let message = scratch.run(&["eval", "gold", "--readings", "in", "--system", "a=short"], "").failure();
    assert!(message.contains("these 2 tokens cannot be paired"), "{message}");
}

#[test]
fn the_table_and_the_csv_have_the_figures_and_no_formula() {
    let scratch = scratch();
    let table = scratch.run(&["eval", "gold", "-m", "m"], "").success();
    assert!(table.lines().any(|row| row.contains(" best ") && row.contains("91.67")), "{table}");
    let csv = scratch.run(&["eval", "gold", "-m", "m", "--csv", "--system", "+a,b=gold"], "").success();
    assert!(csv.contains("\nlexical,whole reading,all,12,75.0000,"), "{csv}");
    assert!(csv.contains("\n\"'+a,b\",whole reading,all,12,100.0000,"), "{csv}");
}

#[test]
fn runs_of_one_label_are_scored_for_a_misc_column() {
    let scratch = Scratch::new();
    let row = |(at, (form, label))| format!("{}\t{form}\t_\t_\t_\t_\t_\t_\t_\tLang={label}\n", at + 1);
    let gold = [("a", "ga"), ("a", "ga"), ("b", "en"), ("a", "en"), ("a", "ga"), ("b", "en")];
    scratch.write("gold.conllu", String::from_iter(gold.into_iter().enumerate().map(row)));
    scratch.write("m/lexicon.tsv", "a\tga\t1\nb\ten\t1\n");
    let report = report(&scratch, &["gold.conllu", "-m", "m", "--column", "misc:Lang"]);
    let all = json!({"label": null, "gold": 4, "found": 4, "right": 2, "precision": 50.0, "recall": 50.0, "f": 50.0});
    assert_eq!(system(&report, "voting")["runs"][0], all);
}

#[test]
fn each_written_rule_has_what_it_mends_and_breaks() {
    let scratch = scratch();
    scratch.write("m/a.votes", "").write("r.votes", "({LEX=can} [TAG=VB]; 5)\n\n([LEX=can, TAG=NN]; 200)\n");
    let table = scratch.run(&["eval", "gold", "-m", "m", "-r", "r.votes"], "").success();
    let expected = "r.votes:3: ([LEX=can, TAG=NN]; 200)\n  mends 2, breaks 1, net +1\n  \
        + line 2, MD -> NN: the [can] rusts .\n  + line 3, MD -> NN: the [can] .\n  - line 1, MD -> NN: we [can] go .\n";
    assert!(table.contains(expected) && table.contains("mends 0, breaks 0"), "{table}");
}

#[test]
fn a_rules_record_is_the_difference_that_deleting_it_makes() {
    let rules = [
        "([TAG=DT] [TAG=NN]; 45)",
        "({LEX=the} [TAG=MD]; 70)",
        "([TAG=MD] [TAG=NN|MD]* [TAG=VB]; 65)",
        "([TAG=NN] [TAG=NN]? {TAG=.}; 110)",
        "([TAG=NN]+; 20)",
    ];
    let mut random = fastrand::Rng::with_seed(4);
    let tokens = ["the/DT", "can/MD", "can/NN", "can/NN", "go/VB", "./."];
    let sentence = |_| Vec::from_iter((0..6).map(|_| tokens[random.usize(..tokens.len())])).join(" ") + "\n";
    let scratch = scratch();
    scratch.write("gold", String::from_iter((0..60).map(sentence))).write("m/a.votes", "([TAG=MD] [TAG=MD]; -50)");
    let with =
        |rules: &[&str]| report(scratch.write("r.votes", rules.join("\n")), &["gold", "-m", "m", "-r", "r.votes"]);
    let whole = with(&rules);
    for at in 0..rules.len() {
        let rest = [&rules[..at], &rules[at + 1..]].concat();
        let tagged =
            scratch.write("rest.votes", rest.join("\n")).run(&["tag", "gold", "-m", "m", "-r", "rest.votes"], "");
        let args = ["gold", "-m", "m", "-r", "r.votes", "--system", "rest=rest"];
        let compared = report(scratch.write("rest", tagged.success()), &args);
        let pair = compared["comparisons"].as_array().unwrap().last().unwrap();
        let record = ["mends", "breaks"].map(|verb| whole["rules"][at][verb].as_array().unwrap().len());
        assert_eq!(pair["alone_right"], json!(record), "{}", rules[at]);
        assert_ne!(record, [0, 0], "{}", rules[at]);
    }
}

#[test]
fn cross_validation_never_tags_what_it_trained_on() {
    let scratch = Scratch::new();
    scratch.write("gold", "a/A one/X\na/A one/X\na/A two/Y\na/A two/Y\n");
    for method in ["kgram", "learned"] {
        let report = report(&scratch, &["gold", "--folds", "2", "--method", method]);
        assert_eq!(share(&system(&report, "voting")["unknown"]), (0, 4));
        assert_eq!(system(&report, "voting")["folds"], json!([50.0, 50.0]));
    }
    let closed = report(&scratch, &["gold", "--folds", "2", "--method", "kgram", "--lexicon-from", "gold"]);
    assert_eq!(closed["accuracy"], 100.0);
}

/// The first rule is always right. The second is right once, and wrong where `can` ends a sentence.
const GRAMMAR: &str = "SECTION\nREMOVE (MD) IF (1 (VBZ)) ;\nREMOVE (NN) IF (1 (VB) OR (.)) ;\nREMOVE (ZZ) ;\n";

#[test]
fn with_a_grammar_every_way_of_tagging_is_shown_and_tags_as_tag_does() {
    let scratch = scratch();
    scratch.write("g.cg3", GRAMMAR).write("m/grammar.tsv", "-5\t3\tREMOVE (NN) IF (1 (VB) OR (.)) ;\n");
    let all = report(&scratch, &["gold", "-m", "m", "-g", "g.cg3"]);
    assert_eq!(names(&all), ["lexical", "voting", "cg", "cg-first", "votes-first", "soft"]);
    assert_eq!(Vec::from_iter(names(&all).iter().map(|name| share(system(&all, name)).0)), [9, 11, 10, 10, 10, 11]);
    assert_eq!(all["system"], "soft");
    scratch.write("r.votes", "([LEX=rusts]; 1)");
    for mode in ["cg-first", "votes-first", "soft"] {
        let options = ["gold", "-m", "m", "-g", "g.cg3", "--hybrid", mode, "-r", "r.votes"];
        scratch.write("tagged", scratch.run(&[&["tag"], &options[..]].concat(), "").success());
        let report = report(&scratch, &[&options[..], &["--system", "tag=tagged"]].concat());
        assert_eq!((&report["system"], &report["accuracy"]), (&json!(mode), &system(&report, "tag")["accuracy"]));
        assert_eq!(report["accuracy"], system(&report, "without -r")["accuracy"]);
    }
}

#[test]
fn each_rule_of_a_grammar_has_its_right_and_wrong_removals() {
    let scratch = scratch();
    scratch.write("g.cg3", GRAMMAR).write("m/a.votes", "");
    let report = report(&scratch, &["gold", "-m", "m", "-g", "g.cg3"]);
    let cases = |rule: usize, verb: &str| {
        let brief = |case: &Value| json!([case["sentence"], case["before"], case["after"], case["overrules"]]);
        Value::from_iter(report["rules"][rule][verb].as_array().unwrap().iter().map(brief))
    };
    let expected = json!([
        [[["the [can] rusts .", "MD|NN", "NN", true]], []],
        [[["we [can] go .", "MD|NN", "MD", false]], [["the [can] .", "MD|NN", "MD", false]]],
        [[], []],
    ]);
    assert_eq!(json!([0, 1, 2].map(|rule| [cases(rule, "mends"), cases(rule, "breaks")])), expected);
    let table = scratch.run(&["eval", "gold", "-m", "m", "-g", "g.cg3"], "").success();
    assert!(table.ends_with("g.cg3:3  REMOVE (NN) IF (1 (VB) OR (.)) ;      1      1        0\n"), "{table}");
}

#[test]
fn cross_validation_trains_each_mode_its_own_model_and_warns_once() {
    let scratch = Scratch::new();
    let text = "^a/a<x>$ ^b/b<m>/b<n>$ ^./.<sent>$\n".repeat(30);
    scratch.write("in", &text).write("gold", text.replace("/b<m>", ""));
    scratch.write("g.cg3", "SECTION\nREMOVE (n) ;\nREMCOHORT (never) ;\n");
    let options = ["gold", "--readings", "in", "-g", "g.cg3"];
    let outcome = scratch.run(&[&["eval", "--json", "--folds", "3"], &options[..]].concat(), "");
    assert_eq!(outcome.stderr.matches("warning: g.cg3").count(), 1, "{}", outcome.stderr);
    let folded: Value = serde_json::from_str(&outcome.success()).unwrap();
    let right = ["voting", "cg", "cg-first", "votes-first", "soft"].map(|name| share(system(&folded, name)).0);
    assert_eq!(right, [90, 60, 60, 60, 90]);
    assert_eq!((folded["rules"][0]["breaks"].as_array().unwrap().len(), &folded["trained_for"]), (30, &Value::Null));

    scratch.run(&[&["train", "-o", "m", "--hybrid", "cg-first"], &options[..]].concat(), "").success();
    let recorded = report(&scratch, &["gold", "--readings", "in", "-m", "m"]);
    assert_eq!([&recorded["system"], &recorded["trained_for"]], ["cg-first"; 2]);
    assert_eq!(names(&report(&scratch, &["gold", "--readings", "in", "-m", "m", "--no-grammar"])).len(), 2);
}

#[test]
fn another_tag_set_and_swapped_files_are_warned_of() {
    let scratch = scratch();
    scratch.write("other", "the/DET can/NOUN\n").write("one", "^can/can<MD>$").write("two", "^can/can<MD>/can<NN>$");
    let warning = |args: &[&str]| scratch.run(&[&["eval", "-m", "m"], args].concat(), "").stderr;
    assert!(warning(&["other"]).contains("tag set") && warning(&["two", "--readings", "one"]).contains("several"));
    assert_eq!(warning(&["gold"]) + &warning(&["one", "--readings", "two"]), "");
}

#[test]
fn what_cannot_be_scored_is_refused() {
    let scratch = scratch();
    scratch.write("raw", "We can go.\n").write("other", "a/A b/B c/C\n");
    for (args, cause) in [
        (&["raw"][..], "a tagged corpus is needed"),
        (&["gold", "--folds", "9"], "9 folds need as many sentences"),
        (&["gold", "--method", "kgram"], "--folds"),
        (&["gold", "--folds", "2", "-m", "m"], "cannot be used with"),
        (&["gold", "--system", "other"], "NAME=FILE"),
        (&["gold", "-m", "m", "--system", "a=other"], "not the gold corpus's text"),
        (&["gold", "-m", "m", "--system", "a=gold", "--system", "a=gold"], "two systems"),
    ] {
        let message = scratch.run(&[&["eval"], args].concat(), "").failure();
        assert!(message.contains(cause), "{args:?}: {message}");
    }
}

/// Opens `page.html` in headless Chromium, and returns what `script` returns in it.
fn in_browser(scratch: &Scratch, script: &str) -> Value {
    let watch = "<script>var faults = []; onerror = (message) => faults.push(message);</script>";
    let ask = format!(
        "<script>let result; try {{ result = (() => {{ {script} }})(); }} catch (error) {{ faults.push(error.stack); }}
         document.documentElement.textContent = `RESULT${{JSON.stringify([faults, result]).replace(/[<>&\\u00a0]/g,
           (c) => '\\\\u' + c.charCodeAt(0).toString(16).padStart(4, '0'))}}RESULT`;</script>"
    );
    let page = scratch.read("page.html").replacen("<body>", &format!("<body>{watch}"), 1) + &ask;
    let mut chromium = Command::new("chromium");
    chromium.args(["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync", "--dump-dom"]);
    chromium.args(["--disable-background-networking", "--disable-component-update"]);
    // Chromium's sandbox cannot start as root.
    let is_root = run_command(Command::new("id").arg("-u"), "").success().trim() == "0";
    chromium.args(is_root.then_some("--no-sandbox"));
    chromium.arg(format!("--user-data-dir={}", scratch.path("profile").display()));
    let dom = run_command(chromium.arg(scratch.write("test.html", page).path("test.html")), "").success();
    let [faults, result]: [Value; 2] = serde_json::from_str(dom.split("RESULT").nth(1).unwrap()).unwrap();
    assert_eq!(faults, json!([]));
    result
}

#[test]
#[ignore = "needs chromium"]
fn the_page_filters_sentences_and_shows_votes_and_text_stays_text() {
    let scratch = scratch();
    let markup = "</script><img/src=x/onerror=faults.push(1)><!--";
    scratch.write("gold", GOLD.replace("zzz", markup));
    scratch.run(&["eval", "gold", "-m", "m", "--html", "page.html"], "").success();
    let seen = in_browser(
        &scratch,
        "const texts = (query) => [...document.querySelectorAll(query)].map((node) => node.textContent);
         const set = (id, value) => { $(id).value = value; $(id).dispatchEvent(new Event('input')); };
         const seen = {chart: texts('#chart .accuracy'), disagree: texts('.hit > span'), rules: texts('#rule-table td')};
         seen.votes = $('detail').textContent.includes('([TAG=DT] [TAG=NN]; 88)+88');
         document.dispatchEvent(new KeyboardEvent('keydown', {key: 'j'}));
         seen.next = document.querySelector('.chosen').id;
         set('where', 1);
         seen.wrong = texts('.hit > span');
         set('word', 'can');
         seen.none = texts('.hit > span');
         set('matrix-system', 0);
         document.querySelector('#matrix button[title=\"NN tagged MD\"]').click();
         seen.cell = texts('.hit > span');
         seen.images = document.images.length;
         return seen;",
    );
    let expected = json!({
        "chart": ["75.00", "91.67"], "disagree": ["can", "can"],
        "rules": ["a.votes:1", "([TAG=DT] [TAG=NN]; 88)", "2", "0", "+2"], "votes": true, "next": "t9",
        "wrong": [markup], "none": [], "cell": ["can", "can"], "images": 0,
    });
    assert_eq!(seen, expected);
}

#[test]
#[ignore = "needs chromium"]
fn the_page_leads_from_a_grammars_rule_to_its_sentences_and_its_vote() {
    let scratch = scratch();
    scratch.write("g.cg3", GRAMMAR).write("m/grammar.tsv", "-5\t3\tREMOVE (NN) IF (1 (VB) OR (.)) ;\n");
    scratch.run(&["eval", "gold", "-m", "m", "-g", "g.cg3", "--html", "page.html"], "").success();
    let seen = in_browser(
        &scratch,
        "const texts = (query) => [...document.querySelectorAll(query)].map((node) => node.textContent);
         const seen = {worst: texts('#rule-table tr:nth-child(2) td')};
         document.querySelector('#rule-table td:nth-child(4) button').click();
         Object.assign(seen, {token: document.querySelector('.chosen').id, soft: texts('.grammar td')});
         [...document.querySelectorAll('aside button')].find((node) => node.textContent === 'cg-first').click();
         return {...seen, first: texts('.grammar td')};",
    );
    let rule = "REMOVE (NN) IF (1 (VB) OR (.)) ;";
    let expected = json!({
        "worst": ["g.cg3:3", rule, "1", "1", "50.0", "0", "−5"], "token": "t9",
        "soft": [rule, "−5", ""], "first": [rule, "", "removes"],
    });
    assert_eq!(seen, expected);
}

#[test]
#[ignore = "needs chromium and the shared data"]
fn the_page_of_a_treebank_draws_only_what_is_in_view() {
    let scratch = Scratch::new();
    let (gold, grammar) =
        (shared("data/ewt/dev.conllu"), concat!(env!("CARGO_MANIFEST_DIR"), "/constraints/english.cg3"));
    let table = scratch.run(&["eval", &gold, "-g", grammar, "--html", "page.html"], "").success();
    assert!(scratch.read("page.html").len() < 6 << 20);
    let script =
        "return [document.querySelectorAll('*').length, document.querySelector('.best .accuracy').textContent];";
    let seen = in_browser(&scratch, script);
    assert!(seen[0].as_u64().unwrap() < 10_000, "{seen}");
    assert!(table.lines().any(|row| row.starts_with("voting") && row.contains(seen[1].as_str().unwrap())), "{seen}");
}

#[test]
#[ignore = "needs the shared data"]
fn an_analysed_corpus_scores_as_by_the_independent_script() {
    let [gold, input] = ["gold", "input"].map(|kind| shared(&format!("data/apertium-gold/spa/dev.{kind}")));
    let expected = stream_score(&input, &gold, &input);
    let first = format!("first={input}");
    let args = ["eval", &gold, "--readings", &input, "--folds", "2", "--system", &first, "--json"];
    let report: Value = serde_json::from_str(&run(&args, "").success()).unwrap();
    let first = system(&report, "first");
    assert_eq!(first["tokens"], expected["tokens"]);
    for (ours, theirs) in [(first, &expected["all"]), (&first["offered"], &expected["offered"])] {
        assert!((ours["accuracy"].as_f64().unwrap() - theirs.as_f64().unwrap()).abs() < 0.01, "{ours} {theirs}");
    }
    assert!(share(system(&report, "voting")) > share(first));
}

#[test]
fn a_cross_validation_gives_its_models_warnings_once() {
    let scratch = Scratch::new();
    scratch.write("gold", "the/DT can/NN\nwe/PRP can/MD\n").write("r.votes", "([TAG=NOPE]; 5)");
    let outcome = scratch.run(&["eval", "gold", "--folds", "2", "-r", "r.votes"], "");
    assert_eq!(outcome.stderr.matches("never offers").count(), 1, "{outcome:?}");
}
