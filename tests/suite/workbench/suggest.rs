//! The rules that `suggest` finds mend what they are said to.

use super::corpus;
use crate::harness::Scratch;

#[test]
fn each_rule_is_the_best_after_those_before() {
    let scratch = Scratch::new();
    let lexicon =
        "the\tDT\t9\na\tDT\t9\nwe\tPRP\t9\ncan\tMD\t9\ncan\tNN\t2\nrun\tVB\t9\nrun\tNN\t5\n\";\tX\t9\n\";\tY\t1\n";
    let gold = "the/DT can/NN\na/DT run/NN\nthe/DT run/NN\nwe/PRP can/MD\nwe/PRP run/VB\nwe/PRP \";/Y\n\";/Y\n";
    scratch.write("m/lexicon.tsv", lexicon).write("gold", gold);
    let outcome = scratch.run(&["suggest", "gold", "-m", "m", "-o", "more.votes"], "");
    assert!(outcome.stderr.contains("errors: 5 before, 0 after"), "{outcome:?}");
    assert_eq!(
        scratch.read("more.votes"),
        "({TAG=DT} [TAG=NN]; 8) # mends 3, breaks 0\n([TAG=Y]; 9) # mends 2, breaks 0\n"
    );
    assert_eq!(scratch.run(&["tag", "gold", "-m", "m", "-r", "more.votes"], "").success(), gold);
    assert_eq!(scratch.run(&["suggest", "gold", "-m", "m", "-r", "more.votes"], "").success(), "");
}

#[test]
fn an_analysers_readings_are_voted_on() {
    let scratch = Scratch::new();
    corpus(&scratch, "the/det can/n/v\nthe/det run/n/v\nwe/prn can/v/n\nyou/prn run/v/n");
    scratch.write("m/lexicon.tsv", "can\tn\t9\ncan\tv\t5\nrun\tn\t9\nrun\tv\t5\nwe\tprn\t9\n");
    assert!(scratch.run(&["suggest", "gold", "-m", "m"], "").failure().contains("--readings"));
    let rules = scratch.run(&["suggest", "gold", "--readings", "analysed", "-m", "m"], "").success();
    assert_eq!(rules, "({TAG=prn} [TAG=v]; 5) # mends 2, breaks 0\n");
}
