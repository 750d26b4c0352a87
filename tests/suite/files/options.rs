//! Nothing is accepted and ignored.

use super::{run, with_model};

#[test]
fn a_flag_that_can_do_nothing_gets_one_warning() {
    let scratch = with_model();
    scratch
        .write("gold", "we/PRP can/MD\n")
        .write("stream", "^can/can<MD>/can<NN>$\n")
        .write("r.votes", "([LEX=we]; 1)");
    scratch.write("g.cg3", "SECTION\nREMOVE (v) ;\n");
    for (command, flag, name) in [
        ("tag -m m stream stream", "--confidence", "--confidence"),
        ("tag -m m gold --to tokens", "--ties keep", "keeping ties"),
        ("tag -m m gold --to text", "-r r.votes", "-r"),
        ("tag -m m gold", "--column misc:Lang", "--column"),
        ("tag -m m gold", "-n", "-n"),
        ("tag -m m gold", "-f", "-f"),
        ("tag -m m stream --to cg", "-w", "-w"),
        ("tag -m m stream -f", "-n", "-n"),
        ("tag -m m stream", "--tokenizer wsj", "raw text"),
        ("tag -m m gold --from slash", "--line-breaks end", "raw text"),
        ("tag -m m gold --from slash", "--fields form=1", "--fields"),
        ("tag -m m gold --within 5", "--ties first", "--ties first"),
        ("tag -m m gold", "--no-grammar", "--no-grammar"),
        ("explain -m m gold", "--within 5", "--within"),
        ("explain -m m gold --json", "--all", "--all"),
        ("eval -m m gold", "--examples 2", "--examples"),
        ("eval -m m gold", "--tokenizer wsj", "--tokenizer"),
        ("suggest -m m gold", "--ties keep", "--ties keep"),
        ("train gold -o t", "--line-breaks end", "--line-breaks"),
        ("train gold -o t", "--fit-written", "--fit-written"),
        ("compile m --unpack u", "--state-budget 9", "--state-budget"),
        ("cg proc g.cg3 -f 0", "-n", "-n"),
        ("cg run -g g.cg3 --grammar-only", "-O out", "-O"),
    ] {
        assert!(!run(&scratch, command, "").stderr.contains("warning"), "{command}");
        let outcome = run(&scratch, &format!("{command} {flag}"), "");
        assert_eq!(
            outcome.stderr.matches(&format!("{name} has no effect")).count(),
            1,
            "{command} {flag}: {outcome:?}"
        );
        outcome.success();
    }
}

#[test]
fn a_model_that_does_not_know_a_streams_tags_says_so_once() {
    let scratch = with_model();
    for stream in ["^can/can<vaux>/can<n>$ ^x/*x$^./.<sent>$\n", "\"<can>\"\n\t\"can\" V\n\t\"can\" N\n"] {
        for (command, times) in [("tag -m m", 1), ("tag -m m", 300), ("explain -m m", 1)] {
            let message = run(&scratch, command, &stream.repeat(times)).stderr;
            assert_eq!(message.matches("knows none of this stream's tags").count(), 1, "{message}");
        }
    }
}

#[test]
fn rules_that_are_given_twice_get_a_warning() {
    let scratch = with_model();
    scratch.write("r.votes", "([LEX=we]; 1)").write("empty.votes", "# (none yet)\n");
    run(&scratch, "compile m -o m.vtm", "").success();
    for flags in ["-m m -r r.votes -r ./r.votes", "-m m -r m/a.votes", "-m m.vtm -r m/a.votes"] {
        assert_eq!(run(&scratch, &format!("tag {flags}"), "").stderr.matches("given twice").count(), 1, "{flags}");
    }
    assert_eq!(run(&scratch, "tag -m m -r r.votes -r empty.votes -r empty.votes", "").stderr, "");
}

#[test]
fn an_export_says_what_it_lacks_and_that_it_is_several_machines() {
    let scratch = with_model();
    assert!(!run(&scratch, "compile m --att out", "").stderr.contains("warning"));
    for (rule, flags, warning) in [
        ("", "--state-budget 1", "lacks 1 of 1 rules, which are past the state budget"),
        ("([LEX=we, TAG=PRP]; 1)", "", "lacks 1 of 2 rules, the local ones"),
        ("([TAG=MD] []* [TAG=NN]; 1)", "", "holds 2 machines"),
    ] {
        let message = run(scratch.write("m/b.votes", rule), &format!("compile m --att out {flags}"), "").stderr;
        assert!(message.contains(warning), "{message}");
    }
}

#[test]
fn a_rule_with_two_gaps_runs_on_a_long_sentence() {
    let scratch = with_model();
    scratch.write("m/lexicon.tsv", "can\tMD\t9\ncan\tNN\t5\ncan\tVB\t1\n");
    scratch.write("m/a.votes", "([TAG=NN] []* [TAG=VB] []* [TAG=NN]; 1)");
    let tagged = run(&scratch, "tag -m m", &"can ".repeat(50)).success();
    assert!(tagged.starts_with("can/NN can/NN") && tagged.contains("can/VB") && tagged.split(' ').count() == 50);
}

#[test]
fn output_without_tags_is_not_searched_for_them() {
    // These rules are in too many states for any search.
    let scratch = with_model();
    scratch.write("m/a.votes", format!("([TAG=NN] {} [TAG=MD]; 1)", "[]".repeat(60)));
    let text = format!("{}can\n", "can ".repeat(99));
    assert_eq!(run(&scratch, "tag -m m --to tokens", &text).success(), text);
}
