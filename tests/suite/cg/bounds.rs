//! Grammars that would not stop, and grammars that cannot be run.

use super::apply;
use crate::harness::Scratch;

/// A sentence that rules leave alone, and one that they do not.
const TEXT: &str = "^fine/fine<ok>$^./.<sent>$ ^x/x<a>$ ^y/y<b>$^./.<sent>$";

fn stopped(rules: &str) -> String {
    let outcome = apply("proc", &format!("DELIMITERS = \"<.>\" ;\nSECTION\n{rules}"), TEXT);
    assert!(outcome.stdout.starts_with("^fine/fine<ok>$^./.<sent>$ "), "{rules}: {outcome:?}");
    assert!(outcome.stdout.trim_end().ends_with('$'), "{rules}: {outcome:?}");
    outcome.failure()
}

#[test]
fn a_loop_stops_with_the_names_of_its_rules_after_whole_output() {
    let error = stopped("SUBSTITUTE:there ITERATE (a) (c) (a) ;\nSUBSTITUTE:back (c) (a) (c) ;\nADD (z) (none) ;");
    assert!(error.contains("--max-changes") && error.ends_with("SUBSTITUTE:3:there, SUBSTITUTE:4:back\n"), "{error}");
    for (rules, cause) in [
        ("ADDCOHORT (\"<x>\" \"x\" a) AFTER (a) ;", "--max-growth"),
        ("ADDCOHORT (\"<x>\" \"x\" a) AFTER (a) IF (NOT 0 (<<<)) (-1 (>>>)) ;\nDELIMIT (a) ;", "--max-growth"),
        ("JUMP (START) (a) ;", "JUMP:3"),
        ("SWITCH REPEAT (a) WITH (0* (b)) ;", "SWITCH:3"),
        ("ADD REPEAT (more) (a) ;\nCOPY REPEAT (n) (a) ;", "readings"),
        ("SUBSTITUTE REPEAT (\".*\"r) (\"$1$1\"v) (\"(x+)\"r a) ;", "bytes"),
        ("TEMPLATE t = (T:t) OR (1 (z)) ;\nADD (z) (a) IF (T:t) ;", "call itself"),
    ] {
        let error = stopped(rules);
        assert!(error.contains("g.cg3:") && error.contains(cause), "{rules}: {error}");
    }
}

#[test]
fn the_bounds_can_be_moved() {
    let grammar = "ADDCOHORT (\"<n>\" \"n\") AFTER (a) OR (b) ; ADD (c) (a) ; ADD (d) (a) ;";
    for (flag, enough) in [("--max-growth", 2), ("--max-changes", 3)] {
        apply(&format!("proc {flag} {enough}"), grammar, TEXT).success();
        assert!(apply(&format!("proc {flag} {}", enough - 1), grammar, TEXT).failure().contains(flag));
    }
}

#[test]
fn the_work_of_a_regular_expression_is_bounded() {
    let error = apply("proc", "\nSELECT (\"((a{999}){999}){999}\"r) ;", TEXT).failure();
    assert!(error.contains("g.cg3:2:") && error.contains("regular expression"), "{error}");
    let text = format!("^x/{}<n>$", "a".repeat(60));
    assert!(apply("proc", r#"SELECT ("(a|a|aa)*\\1(?=b)"r) ;"#, &text).failure().contains("cannot be matched"));
}

#[test]
fn what_cannot_be_run_is_refused_by_name() {
    assert!(apply("proc", "EXTERNAL ONCE cat (a) ;", TEXT).failure().contains("EXTERNAL is refused"));
    assert!(apply("proc", "CG3B\0\0\0\0", TEXT).failure().contains("give its source"));
    assert!(apply("proc", "INCLUDE g.cg3 ;", TEXT).failure().contains("include itself"));
    assert!(apply("proc", "CMDARGS += --dump-ast ;", TEXT).failure().contains("--dump-ast"));
}

#[test]
fn a_failed_compile_leaves_the_old_file() {
    let scratch = Scratch::new();
    scratch.write("g.cg3", "SELECT Missing ;").write("g.bin", "old");
    assert!(scratch.run(&["cg", "compile", "g.cg3", "-o", "g.bin"], "").failure().contains("g.cg3:1:8"));
    assert_eq!(scratch.read("g.bin"), "old");
}
