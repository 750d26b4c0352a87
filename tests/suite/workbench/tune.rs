//! What `cg tune` moves and disables, and what it leaves as it was.

use super::corpus;
use crate::harness::{Outcome, Scratch};

fn tune_in(scratch: &Scratch, grammar: &str, sentences: &str, options: &[&str]) -> Outcome {
    corpus(scratch.write("g.cg3", grammar), sentences);
    scratch.run(&[&["cg", "tune", "gold", "--readings", "analysed", "-g", "g.cg3"], options].concat(), "")
}

fn tune(grammar: &str, sentences: &str) -> Outcome {
    tune_in(&Scratch::new(), grammar, sentences, &[])
}

#[test]
fn a_harmful_rule_is_commented_out_and_reported() {
    let grammar =
        "SECTION\n# Why.\nREMOVE (n)\n  IF (-1 (det)) ; # Beside.\nREMOVE (adj) ; REMOVE (x) ; REMOVE (y) ;\n";
    let outcome = tune(grammar, "the/det can/n/v\nthe/det can/n/v\nbig/n/adj so/x/z");
    assert!(outcome.stderr.contains("g.cg3:3: disabled: removes 0 wrong, 2 right"), "{outcome:?}");
    assert!(outcome.stderr.contains("before: recall 66.67") && outcome.stderr.contains("after: recall 100.00"));
    assert_eq!(
        outcome.success(),
        "SECTION\n# tune: disabled; removes 0 wrong, 2 right\n# Why.\n# REMOVE (n)\n#   IF (-1 (det)) ; # Beside.\n\
         REMOVE (adj) ; \n# tune: disabled; removes 0 wrong, 1 right\n# REMOVE (x) ;\n REMOVE (y) ;\n"
    );
}

#[test]
fn a_rough_rule_is_demoted_with_its_comments() {
    let grammar =
        "SECTION\n# Mostly.\nREMOVE (v) ; # Beside.\n# Below.\n\nSELECT (v) IF (-1 (prn)) ;\n\nAFTER-SECTIONS\n";
    assert_eq!(
        tune(grammar, "can/n/v\ncan/n/v\nwe/prn can/v/n").success(),
        "SECTION\n\nSELECT (v) IF (-1 (prn)) ;\n\nSECTION\n\n# tune: demoted; removes 2 wrong, 1 right\n\
         # Mostly.\nREMOVE (v) ; # Beside.\n# Below.\n\nAFTER-SECTIONS\n"
    );
}

#[test]
fn a_sure_rule_is_promoted_but_not_above_its_sets() {
    // The rough rule cannot be changed, since it is in another file.
    let scratch = Scratch::new();
    scratch.write("rough.cg3", "REMOVE (v) IF (0 (n)) ;\n");
    let (head, sure) = ("SECTION\nREMOVE (x) ;\nLIST Prn = prn ;\n", "SELECT (v) IF (-1 Prn) ;\n");
    let rest = "REMOVE (y) ;\nINCLUDE rough.cg3 ;\nSECTION\n";
    let sentences = "we/prn can/v/n\nwe/prn go/v/adj go/prn go/v/adj go/prn go/v/adj";
    assert_eq!(
        tune_in(&scratch, &[head, rest, sure].concat(), sentences, &[]).success(),
        [head, "# tune: promoted; removes 3 wrong, 0 right\n", sure, rest].concat()
    );
}

#[test]
fn a_rule_does_not_leave_the_flags_of_its_heading() {
    let grammar = "SECTION :UNSAFE ;\nREMOVE (v) IF (0 (n)) ;\nSELECT (v) IF (-1 (prn)) ;\n";
    assert_eq!(tune(grammar, "can/n/v\ncan/n/v\nwe/prn can/v/n").success(), grammar);
}

#[test]
fn too_little_evidence_changes_nothing() {
    let grammar = "# All of it.\nSECTION\n\tREMOVE (n)  ;";
    let outcome = tune_in(&Scratch::new(), grammar, "can/n/v", &["--least", "2"]);
    assert!(outcome.stderr.contains("no change raises the F-score"), "{outcome:?}");
    assert_eq!(outcome.success(), grammar);
    assert!(tune(grammar, "can/n/v").success().contains("disabled"));
}
