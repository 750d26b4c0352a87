//! What `cg lint` finds, and what it must not claim.

use serde_json::Value;

use crate::harness::Scratch;

const SETS: &str = "LIST N = n ; LIST V = v ; LIST Det = det ; LIST Adj = adj ; SET Noun = N OR (np) ; ";
const OF_RULES: [&str; 5] = ["vacuous", "subsumed", "equivalent", "narrower", "idle"];

/// The kind and line of each finding. `files` are options, each with the text of its file.
pub fn findings(grammar: &str, files: &[(&str, &str)]) -> Vec<(String, usize)> {
    let scratch = Scratch::new();
    let mut args = vec!["cg", "lint", "g.cg3", "--json"];
    for (option, text) in files {
        scratch.write(&option[2..], text);
        args.extend([option, &option[2..]]);
    }
    let found: Vec<Value> = serde_json::from_str(&scratch.write("g.cg3", grammar).run(&args, "").success()).unwrap();
    found.iter().map(|it| (it["kind"].as_str().unwrap().to_owned(), it["line"].as_u64().unwrap() as usize)).collect()
}

/// Each line ends in a comment that lists its findings of these `kinds`, if it has any.
#[track_caller]
fn check_kinds(grammar: &str, files: &[(&str, &str)], is_checked: impl Fn(&str) -> bool) {
    let marked = grammar.lines().zip(1..).filter_map(|(line, number)| Some((line.split_once("# ")?.1, number)));
    let expected = marked.flat_map(|(kinds, number)| kinds.split(' ').map(move |kind| (kind.to_owned(), number)));
    let mut found = findings(grammar, files);
    found.retain(|(kind, _)| is_checked(kind));
    assert_eq!(found, Vec::from_iter(expected), "{grammar}");
}

#[track_caller]
fn check(rules: &str) {
    check_kinds(&format!("{SETS}SECTION\n{rules}"), &[], |kind| OF_RULES.contains(&kind));
}

#[test]
fn the_slips_that_cg3_forgives() {
    let grammar = "LIST A = a ;
        LIST A = a ; # syntax
        REMOVE A IF (NOT0 (b)) ; # syntax
        REMOVE A IF (1 (b) BARRIER (c)) ; # syntax
        \"lemma\" REMOVE A ; # syntax
        \"<form>\" REMOVE A ;
        REMOVE (b ^c) ; # syntax";
    check_kinds(grammar, &[], |kind| kind == "syntax");
}

#[test]
fn the_vacuous_rules_of_the_papers() {
    check(
        "LIST X = x ; LIST ADI = ADI ; LIST IZE = IZE ; LIST BAT = \"bat\" ; LIST ADJ-ADB = (ADJ ADB) ;
        LIST KASEZGRAM = INE ALA ; LIST ERG = ERG ; LIST PAR = PAR ;
        SELECT (X) IF (NOT 0 (X)) ; # vacuous
        SELECT (ADB) IF (0C ADJ-ADB) (-1 KASEZGRAM OR ERG OR PAR) ; # vacuous
        REMOVE ADI IF (NOT 0 ADI) (1 BAT) ; # vacuous
        SELECT ADI IF (0C ADI LINK 0 IZE) ; # vacuous
        SELECT ADI IF (0 ADI LINK 0 IZE) ;",
    );
}

#[test]
fn the_redundant_rules_of_the_papers() {
    check("REMOVE V IF (-1 Det) ;\nREMOVE V IF (-1 Det) (1 V) ; # subsumed");
    check(
        "LIST POST = \"<aurre>\" \"<atze>\" ; LIST IZE_ABS_MG = (IZE ABS MG) ; LIST HEAD = IZE DET ; LIST GEN = GEN ;
        SELECT (IZE) IF (0 POST LINK 0 IZE_ABS_MG) (-1 HEAD + GEN) ;
        SELECT (IZE) IF (0 POST + IZE_ABS_MG) (-1 HEAD + GEN) ; # subsumed equivalent",
    );
    check(
        "REMOVE V IF (0 N) (-1C N) (1C Adj) ; # narrower
        REMOVE V IF (0 N) (1C Adj) ; # narrower
        REMOVE V IF (0 N) (1 Det | Adj | N) ;
        REMOVE V IF (0 N) (-1C N) (1C Adj) (2 N) ; # subsumed",
    );
}

#[test]
fn a_redundancy_that_rests_on_the_lexicon_says_so() {
    let grammar = "LIST POST = \"<barrena>\" \"<zehar>\" ; LIST HEAD = IZE DET ; LIST INE = INE ;
        SELECT (ADB) IF (0 POST) (-1 HEAD + INE) ;
        SELECT (ADB) IF (0 (\"<barrena>\")) (-1 INE) ; # subsumed-in-lexicon
        SELECT (ADB) IF (0C (IZE)) ; # vacuous-in-lexicon";
    let corpus = "^a/a<IZE><INE>/a<DET><INE>$ ^barrena/b<ADB>/b<IZE>$\n";
    check_kinds(grammar, &[("--readings", corpus)], |_| true);
    assert_eq!(findings(grammar, &[]), []);
}

#[test]
fn proofs_hold_over_any_distance() {
    check(
        "REMOVE V IF (*1 N BARRIER Det) (NOT *1 Noun) ; # vacuous
        REMOVE V IF (*-1 N LINK *-1 Det) (NOT *-2 Det) ; # vacuous
        REMOVE V IF (*1 N BARRIER Det LINK NOT 0 Det) (*1 Det BARRIER N) ; # vacuous
        REMOVE V IF (-1 (>>>)) (-2 N) ; # vacuous
        REMOVE V IF (*1 Noun) ;
        REMOVE V IF (*3 N BARRIER Det LINK 1 Adj) ; # subsumed
        REMOVE Adj IF (*1 N) (NOT 1 N) (NOT 2 N) (NOT 3 N) (NOT 4 N) (NOT 5 N) ;",
    );
}

#[test]
fn a_cohort_has_one_form_and_a_reading_one_lemma() {
    check(
        "REMOVE V IF (1 (\"<a>\")) (1 (\"<b>\"i)) ; # vacuous
        REMOVE V IF (1 (\"<a>\")) (1 (\"<A>\"i)) ;
        REMOVE N IF (1 (\"a\")) (1 (\"b\")) ;
        REMOVE N IF (1 (\"a\" \"b\")) ; # vacuous
        REMOVE Adj IF (1/* (\"a\" \"b\")) ;
        SELECT (\"<a>\") ; # vacuous",
    );
    check("ADD (\"b\") N IF (NOT 0 (\"b\")) ;\nREMOVE N IF (1 (\"a\" \"b\")) ;");
}

#[test]
fn nothing_is_claimed_that_a_rule_between_could_undo() {
    let pair = |first: &str, between: &str, verdict: &str| {
        check(&format!("REMOVE V IF {first} ;\n{between}\nREMOVE V IF {first} (2 Adj) ; # {verdict}"));
    };
    pair("(-1 Det)", "REMOVE N IF (1 N) ;", "subsumed");
    pair("(-1C Det)", "", "subsumed");
    pair("(-1C Det)", "REMOVE N IF (1 N) ;", "narrower");
    pair("(NOT -1 N)", "REMOVE N IF (1 N) ;", "narrower");
    // The first rule itself goes on to make the next cohort unambiguous.
    pair("(1C Det)", "", "narrower");
    pair("(-1 Det)", "ADD (x) N IF (NOT 0 (x)) ;", "subsumed");
    pair("(-1 Det)", "SUBSTITUTE (n) (det) N ;", "narrower");
    pair("(-1 Det)", "APPEND (\"x\" det) N IF (NOT 0 Det) ;", "narrower");
    pair("(-1 Det)", "REMCOHORT N ;", "narrower");
    check("REMOVE V IF (1C Det) ;\nREMOVE V IF (1C (det)) ; # equivalent");
    check("REMOVE V IF (1 Det) ;\nSELECT V IF (1 Det) ; # subsumed");
}

#[test]
fn sections_repeat_but_what_comes_before_them_does_not() {
    let rules = "REMOVE V IF (-1 Det) ;\nSECTION\nREMOVE V IF (-1 Det) (1 N) ;";
    check(&format!("BEFORE-SECTIONS\n{rules} # subsumed\nREMOVE N IF (1 N) ;"));
    check(&format!("BEFORE-SECTIONS\n{rules} # narrower\nSUBSTITUTE (n) (det) N ;"));
    check(&format!("{rules} # subsumed\nSUBSTITUTE (n) (det) N ;"));
    check("REMOVE V IF (1 (x)) ;\nADD (x) N IF (NOT 0 (x)) ;\nSECTION\nREMOVE V IF (NOT 0 V) ; # idle");
}

#[test]
fn what_is_not_modelled_is_counted_and_not_judged() {
    let grammar = "LIST G = m f ; LIST V = v ;\nSELECT $$G IF (0C G) (1 $$G) ;\nREMOVE UNSAFE V IF (0C V) ;\n\
        REMOVE V IF (p V) (NOT p V) ;\nREMOVE V IF (1A V) (0C V) ;\nREMOVE V IF (1 G) ;\n";
    assert_eq!(findings(grammar, &[]), [("unanalysed".to_owned(), 5)]);
    let outcome = Scratch::new().write("g.cg3", grammar).run(&["cg", "lint", "g.cg3"], "");
    assert!(outcome.stderr.contains("5 rules: 1 analysed in full, 3 in part, 1 not at all"), "{outcome:?}");
    check("CMDARGS += --unsafe ;\nREMOVE V IF (0C V) ;");
}

#[test]
fn a_finding_says_why_and_shows_both_lines() {
    let grammar = "REMOVE (v) IF (1 (n)) ;\nREMOVE (v) IF (1C (n)) ;\nSELECT (a) IF (2 (b)) (1 (c)) (NOT 2 (b)) ;\n";
    assert_eq!(
        Scratch::new().write("g.cg3", grammar).run(&["cg", "lint", "g.cg3"], "").success(),
        "g.cg3:2: subsumed: line 1 runs first and removes all that it would, and no rule between can give it a chance
       1 | REMOVE (v) IF (1 (n)) ;
       2 | REMOVE (v) IF (1C (n)) ;
g.cg3:3: vacuous: (2 (b)) and (NOT 2 (b)) never hold together
       3 | SELECT (a) IF (2 (b)) (1 (c)) (NOT 2 (b)) ;
"
    );
}

#[test]
fn faulty_sets_and_spellings() {
    let grammar = "LIST Stop = \"<.>\" \"<;>\" ;
        LIST Halt = \"<;>\" \"<.>\" ; # duplicate-set unused-set
        SET Alias = Stop ;
        LIST Long = (\"a\" ADJ ABS MG) (\"b\" ADJ ABS MG) (\"c\" ADJ ABS MG) ; # compactable-set
        LIST Twice = x y x ; # compactable-set
        LIST Slips = \"<zuen\"> <argi>\" ; # misspelt misspelt
        LIST Nested = Stop ; # misspelt
        SET Nothing = Alias - Stop ; # empty-set
        REMOVE Long OR Twice OR Nothing IF (1 (\"<.>\") OR (\"<;>\")) ; # inline-set
        REMOVE (Adj) IF (1 Slips OR Nested) ; # misspelt
        REMOVE (q) IF (OC (z)) ; # misspelt
        REMOVE (r) IF (1 (\"<x>\")) ;
        REMOVE (r) IF (1 (\"<X>\")) ; # case-variant";
    check_kinds(grammar, &[], |_| true);
}

#[test]
fn tags_and_words_that_the_lexicon_lacks() {
    let grammar = "REMOVE (vblx) ; # unseen-tag
        REMOVE (n pres) ; # unseen-combination
        REMOVE (n) + (vblex) ; # unseen-combination
        REMOVE (n) IF (1 (\"<cna>\")) ; # unseen-word
        ADD (own) (n sg) IF (1 (\"can\")) (NOT 0 (own)) ;";
    let lexicon = "can:can<n><sg>\ncan:>:can<vblex><pres>\ncna:<:can<n><sg>\n";
    check_kinds(grammar, &[("--lexicon", lexicon)], |kind| kind != "vacuous-in-lexicon");
    check_kinds("REMOVE (MD) ;\nREMOVE (NM) ; # unseen-tag", &[("--lexicon", "can\tMD\t9\n")], |kind| {
        kind == "unseen-tag"
    });
}

#[test]
fn groups_and_related_rules() {
    let scratch = Scratch::new();
    let rules = "\nREMOVE V IF (1 N) (-1C Det) ;\nREMOVE N ;\nREMOVE (v) IF (2 Adj) ;\nSELECT Det ;\nREMOVE Adj ;\n";
    scratch.write("g", SETS.to_owned() + rules);
    let groups = scratch.run(&["cg", "lint", "g", "--groups"], "").success();
    assert!(
        groups.starts_with("# V\nREMOVE (v) IF (2 Adj) ; # g:4\nREMOVE V IF (1 N) (-1C Det) ; # g:2\n\n# N\n"),
        "{groups}"
    );
    let related = scratch.run(&["cg", "lint", "g", "--related", "2"], "");
    assert!(related.stderr.contains("1 more rules"), "{related:?}");
    let heads = related.stdout.lines().step_by(2).map(|line| line.rsplit_once(':').unwrap().0);
    assert_eq!(Vec::from_iter(heads), ["g:3: blocks", "g:4: blocks", "g:5: feeds"]);
    assert!(scratch.run(&["cg", "lint", "g", "--related", "1"], "").failure().contains("g:1: there is no rule"));
}

#[test]
fn a_compiled_grammar_is_linted_from_the_source_that_it_holds() {
    let scratch = Scratch::new();
    scratch
        .write("g.cg3", "\nREMOVE (v) IF (NOT 0 (v)) ;\n")
        .run(&["cg", "compile", "g.cg3", "-o", "g.bin"], "")
        .success();
    let found = scratch.write("g.cg3", "").run(&["cg", "lint", "g.bin"], "").success();
    assert!(found.contains("g.cg3:2") && found.contains("vacuous"), "{found}");
}

#[test]
fn a_list_without_its_end_and_a_jump_to_nowhere_are_slips() {
    let grammar = "LIST X = adj\nLIST Y = n ; # syntax\nANCHOR here ;\nJUMP (here) X ;\nJUMP (there) X ; # syntax\n";
    check_kinds(grammar, &[], |kind| kind == "syntax");
}
