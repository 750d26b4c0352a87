//! Flushing, threads, caches, the flags of `cg proc`, `cg conv` and `cg mwesplit`.

use super::apply;
use crate::harness::{Dialogue, Scratch, run, votetag};

const GRAMMAR: &str = "DELIMITERS = \"<.>\" ;\nSECTION\nREMOVE:noun (v) IF (-1 (det)) ;\nSECTION\nSELECT (pl) ;";

#[test]
fn each_block_is_answered_at_once_and_no_state_crosses_a_nul() {
    let scratch = Scratch::new();
    scratch.write("plain.cg3", GRAMMAR);
    scratch
        .write("spanning.cg3", "REMOVE (v) IF (-1*W (det)) ; REMOVE (v) IF (0 (VAR:x)) ; SETVARIABLE (x) (1) (det) ;");
    for grammar in ["plain.cg3", "spanning.cg3"] {
        let path = scratch.path(grammar);
        let mut process = Dialogue::start(&mut votetag(&["cg", "proc", "-z", path.to_str().unwrap()]), 0);
        assert_eq!(process.ask("^a/a<det>$ ^b/b<n>/b<v>$ ^a/a<det>$\0").unwrap(), "^a/a<det>$ ^b/b<n>$ ^a/a<det>$");
        assert_eq!(process.ask("^b/b<n>/b<v>$[x]\0").unwrap(), "^b/b<n>/b<v>$[x]");
    }
}

#[test]
fn threads_and_emptied_caches_change_nothing() {
    let text = |verb: &str| {
        let sentence = |at| format!("^a/a<det>$ ^w{at}/w{at}<n>{verb}$ ^x{at}/x<n>/x{at}<v>$^./.<sent>$\n");
        String::from_iter((0..30_000).map(sentence))
    };
    for threads in [1, 3] {
        assert!(apply(&format!("proc --threads {threads}"), GRAMMAR, &text("/w<v>")).success() == text(""));
    }
    let cg = run(&["cg", "conv"], text("/w<v>")).success();
    assert!(apply("run -t --threads 1", GRAMMAR, &cg).success() == apply("run -t --threads 3", GRAMMAR, &cg).success());
}

#[test]
fn the_flags_of_cg_proc() {
    for (flags, expected) in [
        ("", "^A/a<det>$ ^Bs/b<n><pl>$"),
        ("-w", "^A/A<det>$ ^Bs/B<n><pl>$"),
        ("-n", "^a<det>$ ^b<n><pl>$"),
        ("-g -n", "a b"),
        ("-s 1", "^A/a<det>$ ^Bs/b<n><sg>/b<n><pl>$"),
        ("-1 -r noun", "^A/a<det>$ ^Bs/b<n><sg>$"),
        ("-t -s 1", "^A/a<det>$ ^Bs/b<n><sg>/b<n><pl>/¬b<v><REMOVE:3:noun>$"),
    ] {
        let output = apply(&format!("proc {flags}"), GRAMMAR, "^A/a<det>$ ^Bs/b<v>/b<n><sg>/b<n><pl>$").success();
        assert_eq!(output, expected, "{flags}");
    }
}

#[test]
fn the_source_side_of_a_multiword_has_static_tags() {
    let output = apply("proc -n", "SELECT (a) IF (0 (inf)) ;", "^put<v><inf># off/delay<a>/deter<b>$").success();
    assert_eq!(output, "^delay<a>$");
}

#[test]
fn a_trace_shows_the_tags_of_a_word_that_was_not_generated() {
    assert_eq!(apply("proc -g -n -t", GRAMMAR, "^Zed<np>/@Zed<np>$").success(), "#Zed\\<np\\>");
}

#[test]
fn falling_node_numbers_end_a_window_of_an_apertium_stream() {
    let input = "^a/a<n><#1→2>$ ^b/b<v><#2→0>$ ^c/c<v><#1→0>$";
    let output = apply("run --in-apertium --dep-delimit", "ADD (first) (*) IF (-1 (>>>)) ;", input).success();
    assert_eq!(output.matches("first").count(), 2, "{output}");
}

#[test]
fn a_cut_stream_is_an_error_after_what_came_before() {
    let outcome = apply("proc", GRAMMAR, "^a/a<det>$\n^b/b<n");
    assert_eq!(outcome.stdout, "^a/a<det>$\n");
    assert!(outcome.failure().contains("<stdin>:2:"));
}

#[test]
fn streams_are_detected_and_converted() {
    let cg = "\"<del>\"\n\t\"el\" det\n\t\t\"de\" pr\n\t\"del\" np\n";
    let conv = |flags: &[&str], text: &str| run(&[&["cg", "conv"], flags].concat(), text).success();
    assert_eq!(conv(&[], "^del/de<pr>+el<det>/del<np>$"), cg);
    assert_eq!(conv(&["-l"], "^del/el<det>+de<pr>/del<np>$"), cg);
    assert_eq!(conv(&[], "del\tde+pr#el+det\ndel\tdel+np\n\n"), cg);
    assert_eq!(conv(&["-f"], "+\t++sym\t0.5\n"), "\"<+>\"\n\t\"+\" sym <W:0.500000>\n");
    assert_eq!(conv(&["-A"], cg), "^del/de<pr>+el<det>/del<np>$\n");
    assert_eq!(conv(&["-N"], cg), "del\t[el] det\t[del] np\n");
    assert_eq!(conv(&["-A"], "a\t[b c] n\t\"d\" v\n<p>^\n"), "^a/b c<n>/d<v>$[<p>\\^\n]");
    assert!(run(&["cg", "conv"], "just words\n").failure().contains("--in-cg"));
}

#[test]
fn a_multiword_is_split_only_if_every_reading_says_how() {
    let split = "\"<a b>\"\n\t\"b\" n \"< b>\"\n\t\t\"a\" det \"<a>\"\n\t\"b\" v \"< b>\"\n\t\t\"a\" det \"<a>\"\n";
    let whole = format!("{split}\t\"a b\" adv\n");
    assert_eq!(
        run(&["cg", "mwesplit"], format!("<s>\n{split}</s>\n{whole}")).success(),
        format!("<s>\n\"<a>\"\n\t\"a\" det\n: \n\"<b>\"\n\t\"b\" n\n\t\"b\" v\n</s>\n{whole}")
    );
    let mut process = Dialogue::start(&mut votetag(&["cg", "mwesplit"]), 0);
    assert_eq!(process.ask(&format!("{whole}\0")).unwrap(), whole);
}

#[test]
fn flags_know_a_rule_by_its_line_and_warn_if_none_is_left() {
    let scratch = Scratch::new();
    scratch.write("g.cg3", "SECTION\n\nADD (l3) (n) ;\nADD (l4) (n) ;\nADD (l5) (n) ;\n").write("empty.bin", "");
    let run = |flags: &[&str]| scratch.run(&[&["cg", "run", "-g"], flags].concat(), "\"<a>\"\n\t\"a\" n\n");
    for (flag, tags) in [("--rule=4", "l4"), ("--rules=4-5", "l4 l5"), ("--rules=4", "l3 l4")] {
        assert_eq!(run(&["g.cg3", flag]).success(), format!("\"<a>\"\n\t\"a\" n {tags}\n"));
    }
    assert!(run(&["g.cg3", "--rule=nope"]).stderr.contains("leave out every rule"));
    assert!(run(&["empty.bin"]).stderr.contains("empty.bin: this file is empty"));
}
