//! Corpora as people hold them.

use super::{run, with_model};

#[test]
fn every_layout_gives_the_same_corpus_and_gets_its_tags_in_place() {
    let scratch = with_model();
    // `@` is the tag of the first `can`: wrong as it is read, and right as it is written.
    for (flags, text) in [
        ("", "word,tag\nthe,DT\ncan,@\n\",\",\",\"\n,\nwe,PRP\ncan,MD\n"),
        ("", "My corpus,\nword,tag\nthe,DT\ncan,@\n\",\",\",\"\n\nwe,PRP\ncan,MD\n"),
        ("", "the;DT\ncan;@\n,;,\n\nwe;PRP\ncan;MD\n"),
        ("", "POS_tag\tLemma\tToken\nDT\tthe\tthe\n@\tcan\tcan\n,\t,\t,\n\nPRP\twe\twe\nMD\tcan\tcan\n\n"),
        ("", "form\tupos\txpos\nthe\tDET\tDT\ncan\tAUX\t@\n,\tPUNCT\t,\n\nwe\tPRON\tPRP\ncan\tAUX\tMD\n\n"),
        ("", "Sentence #,Word,POS,Tag\nS: 1,the,DT,O\n,can,@,O\n,\",\",\",\",O\nS: 2,we,PRP,O\n,can,MD,O\n"),
        ("", "text,pos_,tag_\nthe,DET,DT\ncan,AUX,@\n\",\",PUNCT,\",\"\n\nwe,PRON,PRP\ncan,AUX,MD\n"),
        ("", "1\tDT\tthe\n1\t@\tcan\n1\t,\t,\n2\tPRP\twe\n2\tMD\tcan\n"),
        ("", "1\tthe\t_\tDT\n2\tcan\t_\t@\n3\t,\t_\t,\n1\twe\t_\tPRP\n2\tcan\t_\tMD\n"),
        ("", "1\tthe\tDT\n2\tcan\t@\n3\t,\t,\n1\twe\tPRP\n2\tcan\tMD\n"),
        ("", "1 the DT\n2 can @\n3 , ,\n\n1 we PRP\n2 can MD\n"),
        ("", "s7\tthe\tDT\ns7\tcan\t@\ns7\t,\t,\ns8\twe\tPRP\ns8\tcan\tMD\n"),
        ("", "Nr\tWort\tArt\n1\tthe\tDT\n2\tcan\t@\n3\t,\t,\n1\twe\tPRP\n2\tcan\tMD\n"),
        ("", "the\tthe\tDT\ncan\tcan\t@\n,\t,\t,\n\nwe\twe\tPRP\ncan\tcan\tMD\n\n"),
        ("", "<doc id=\"a b\">\n<s>\nthe\tDT\ncan\t@\n<g/>\n,\t,\n</s>\n<s>\nwe\tPRP\ncan\tMD\n</s>\n</doc>\n"),
        ("--fields form=3,tag=2,sentence=1", "a\tDT\tthe\na\t@\tcan\na\t,\t,\nb\tPRP\twe\nb\tMD\tcan\n"),
        ("--fields form=y,tag=X", "x|y\nDT|the\n@|can\n,|,\n\nPRP|we\nMD|can\n\n"),
        (
            "",
            "# global.columns = ID XPOS FORM MY:OWN\n1\tDT\tthe\t*\n2\t@\tcan\t1\n3\t,\t,\t*\n\n1\tPRP\twe\t*\n2\tMD\tcan\t*\n\n",
        ),
    ] {
        let text = text.replace('|', "\t");
        let trained =
            run(scratch.write("in", text.replace('@', "MD")), &format!("train in --method kgram -o t {flags}"), "");
        assert!(trained.stderr.contains("2 sentences, 5 tokens, 4 tags, as in can/MD, the/DT"), "{text}{trained:?}");
        assert_eq!(run(&scratch, &format!("tag -m m in {flags}"), "").success(), text.replace('@', "NN"));
        assert_eq!(
            run(&scratch, &format!("tag -m m in --to tokens {flags}"), "").success(),
            "the can ,\nwe can\n",
            "{text}"
        );
    }
}

#[test]
fn labels_of_another_kind_stay_and_old_margins_go() {
    let scratch = with_model();
    let labelled = run(&scratch, "tag -m m", "word,label\nthe,O\ncan,B-TIN\n").success();
    assert_eq!(labelled, "word,label,tag\nthe,O,DT\ncan,B-TIN,NN\n");
    let old = "the\tDT\tinf\ncan\tMD\t5\n\n";
    assert_eq!(run(&scratch, "tag -m m", old).success(), "the\tDT\ncan\tNN\n\n");
    assert_eq!(run(&scratch, "tag -m m --margins", old).success(), "the\tDT\tinf\ncan\tNN\t80\n\n");
}

#[test]
fn what_a_later_line_closes_is_refused_and_a_corpus_given_twice_is_named() {
    let scratch = with_model();
    for text in
        ["word,tag,note\nwe,PRP,\ncan,MD,\nthe,DT,\"two\nlines\"\n", "<s>\n<!-- a\nb -->\nthe\tDT\ncan\tMD\n</s>\n"]
    {
        let outcome = run(&scratch, "tag -m m --from columns", text);
        assert!(outcome.stderr.contains("must end on its line"), "{outcome:?}");
    }
    let outcome = run(scratch.write("in", "the/DT can/NN\n"), "train in ./in -o t", "");
    assert!(outcome.stderr.contains("given twice"), "{outcome:?}");
}

#[test]
fn a_table_without_tags_gets_a_field_for_them() {
    let scratch = with_model();
    assert_eq!(run(&scratch, "tag -m m", "id,word\n1,the\n2,can\n").success(), "id,word,tag\n1,the,DT\n2,can,NN\n");
    assert_eq!(
        run(&scratch, "tag -m m", "we\twe\nthe\tthe\ncan\tcan\n").success(),
        "we\twe\tPRP\nthe\tthe\tDT\ncan\tcan\tNN\n\n"
    );
    assert_eq!(run(&scratch, "tag -m m", "<s>\nthe\ncan\n</s>\n").success(), "<s>\nthe\tDT\ncan\tNN\n</s>\n");
}

#[test]
fn what_does_not_fit_its_layout_is_refused() {
    let scratch = with_model();
    let usual = "1\twe\t_\t_\t_\t_\t_\t_\t_\t_\n\n";
    for (flags, text, cause) in [
        ("", "word,tag\nthe,DT\nwe,PRP\n1,000,CD\n", ":4: this row has 3 fields, not 2"),
        ("--fields form=lemma", "word\ttag\nthe\tDT\n", "there is no field `lemma`"),
        ("", "# global.columns = ID FORM\n1\twe\n", "declares no column XPOS"),
        ("", "# global.columns = ID FORM XPOS\n1\twe\n", ":2: 3 columns are declared"),
        ("", &format!("{usual}# global.columns = FORM ID\n{usual}"), ":3: the columns change here"),
    ] {
        let message = run(&scratch, &format!("tag -m m {flags}"), text).failure();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn what_cannot_be_a_tag_set_is_refused() {
    let scratch = with_model();
    let glossary = String::from_iter(('a'..='z').map(|letter| format!("{letter}one\tEin{letter}\n")));
    for (flags, text, cause) in [
        ("--fields form=1,tag=2", "1\tThe\tDT\n2\tdog\tNN\n3\tbarks\tVBZ\n", "the forms are numbers"),
        ("--fields form=1,tag=2", "The\tthe\tDT\ndog\tdog\tNN\nran\trun\tVBD\n", "as lemmas do"),
        ("", &glossary, "one of its own"),
        ("", "we/PRP can/<ES>\n", "padding"),
        ("", "we\t_\ncan\t_\n", "no token has a tag"),
    ] {
        let message = run(scratch.write("in", text), &format!("train in -o t {flags}"), "").failure();
        assert!(message.starts_with("error: in: ") && message.contains(cause), "{message}");
        assert!(!scratch.path("t").exists());
    }
}

#[test]
fn a_blank_tag_is_neither_learned_nor_scored() {
    let scratch = with_model();
    scratch.write("in", "we/PRP can/MD\n".to_owned() + &"we/_ can/_\n".repeat(5));
    for method in ["learned", "kgram"] {
        assert!(run(&scratch, &format!("train in -o t --method {method}"), "").stderr.contains("(10 with no tag)"));
        assert_eq!(run(&scratch, "tag -m t", "we can\n").success(), "we/PRP can/MD\n");
    }
    let report: serde_json::Value = serde_json::from_str(&run(&scratch, "eval in -m m --json", "").success()).unwrap();
    assert_eq!(report["accuracy"], 100.0);
}

#[test]
fn a_tag_is_learned_whole_and_however_its_accents_are_typed() {
    let scratch = with_model();
    let corpus = "ett/DT|NEU|SIN hus/NN|NEU|SIN x/é\nett/DT|NEU|SIN <BS>/NN|NEU|SIN x/e\u{301}\n";
    // A corpus is read once, so it may come from a pipe.
    run(&scratch, "train - -o t", corpus).success();
    assert_eq!(
        run(&scratch, "tag -m t", "ett <BS> x .\n").success().rsplit_once(' ').unwrap().0,
        "ett/DT|NEU|SIN <BS>/NN|NEU|SIN x/é"
    );
}

#[test]
fn a_sentence_of_a_pos_file_ends_after_its_closing_quote() {
    let scratch = with_model();
    for (text, sentences) in [
        ("[ we/PRP ]\ncan/MD ./.\n\n''/'' But/CC\n[ we/PRP ]\n", "we can . ''\nBut we\n"),
        ("[ we/PRP ]\ncan/MD ./.\n\n''/''\n[ We/PRP ]\n", "we can . ''\nWe\n"),
        ("[ we/PRP ]\ncan/MD ?/.\n\n''/''\n[ we/PRP ]\n", "we can ? '' we\n"),
    ] {
        assert_eq!(run(&scratch, "tag -m m --to tokens", text).success(), sentences);
        let tagged = run(&scratch, "tag -m m", text).success();
        assert!(
            tagged.lines().map(|line| line.split(' ').count()).eq(text.lines().map(|line| line.split(' ').count()))
        );
    }
}
