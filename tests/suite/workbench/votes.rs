//! What `lint` finds in voting rules, and what it must not claim.

use fastrand::Rng;
use serde_json::Value;

use crate::harness::Scratch;

const LEXICON: &str = "the\tDT\t9\ncan\tMD\t9\ncan\tNN\t9\nRing\tNN\t9\nRing\tVB\t9\nring\tVB\t9\nring\tNN sg\t9\n";

fn findings(scratch: &Scratch, args: &[&str]) -> Vec<(String, usize)> {
    let found: Vec<Value> =
        serde_json::from_str(&scratch.run(&[&["lint", "--json"], args].concat(), "").success()).unwrap();
    found.iter().map(|it| (it["kind"].as_str().unwrap().to_owned(), it["line"].as_u64().unwrap() as usize)).collect()
}

/// Each line ends in a comment with its finding, if it has one.
#[track_caller]
fn check(rules: &str, options: &[&str]) {
    let scratch = Scratch::new();
    scratch.write("r.votes", rules).write("m/lexicon.tsv", LEXICON).write("m/own.votes", "([TAG=DT] [TAG=NN]; 5)");
    let marked =
        rules.lines().zip(1..).filter_map(|(line, number)| Some((line.split_once("# ")?.1.to_owned(), number)));
    assert_eq!(findings(&scratch, &[&["r.votes"], options].concat()), Vec::from_iter(marked));
}

#[test]
fn rules_that_cannot_match_or_change_no_choice() {
    check(
        "([TAG=NN, TAG!=NN|VB]; 1) # vacuous
        ([TAG=NN|VB, TAG!=NN]; 1)
        ([TAG=n, TAG=sg]; 1)
        ([POS=n, POS=v]; 1) # vacuous
        ([READING=\"n sg\", TAG=pl]; 1) # vacuous
        ([READING=\"n sg\", TAG=@SUBJ]; 1)
        ([LEX=The, LOWER=a, TAG=DT]; 1) # vacuous
        ([LEX=The, SHAPE=/^x/, TAG=DT]; 1) # vacuous
        ([SUFFIX=ing, SUFFIX!=ng, TAG=VB]; 1) # vacuous
        ([SUFFIX=ing, SUFFIX=ed, TAG=VB]; 1) # vacuous
        ([SUFFIX=ng, SUFFIX!=ing|/^ng/, SUFFIX=ong, TAG=VB]; 1)
        ([TAG=DT] []* [TAG=<BS>]; 1) # vacuous
        ([TAG=DT]? [TAG=<BS>] [TAG=NN]; 1)
        ({LEX=<ES>} [TAG=DT]; 1) # vacuous
        ({TAG=DT} [POS=a, POS=b]*; 1) # vacuous
        ([TAG=DT] [POS=a, POS=b]*; 1) # dead-element
        ([TAG=DT]; 0) # idle
        ({LEX=the} [SUFFIX=s]; 5) # idle",
        &[],
    );
}

#[test]
fn rules_that_repeat_or_cancel() {
    check(
        "SET NOUN = NNS|NN
        ([TAG=DT, LEX=a] [TAG=$NOUN]; 10)
        ([LEX=a, TAG=DT] [TAG=NN|NNS]; 5) # repeats
        ([LEX=a, TAG=DT] [TAG=NN|NNS]; -5) # opposes
        ({LEX=a, TAG=DT} [TAG=NN|NNS]; -20) # cancels
        ([TAG=MD] [TAG=RB]*; 1)
        ({TAG=MD} [TAG=RB]*; -1)",
        &[],
    );
}

#[test]
fn a_model_brings_its_lexicon_and_its_rules() {
    check(
        "([TAG=DT, TAG=NN]; 1) # vacuous-in-lexicon
        ([TAG=NN, TAG=sg]; 1)
        ([LEX=the, TAG=NN]; 1) # vacuous-in-lexicon
        ([LOWER=the, TAG=NN]; 1)
        ([TAG=NN|NM]; 1) # unseen-tag
        ([TAG=DT] [TAG=NN]; -5) # cancels",
        &["-m", "m"],
    );
    let scratch = Scratch::new();
    scratch.write("m/lexicon.tsv", LEXICON).write("m/own.votes", "([TAG=DT]; 5)\n([TAG=DT]; 1)");
    for args in [&["-m", "m"][..], &["m/own.votes", "-m", "m"]] {
        assert_eq!(findings(&scratch, args), [("repeats".to_owned(), 2)]);
    }
    assert!(scratch.write("bad.votes", "\n([TAG=A]").run(&["lint", "bad.votes"], "").failure().contains("bad.votes:2"));
}

#[test]
fn deleting_the_dead_rules_changes_no_choice() {
    let features: [(&str, &[&str]); 7] = [
        ("TAG", &["NN", "VB", "sg", "<BS>", "<ES>", "/N/"]),
        ("POS", &["NN", "VB", "/B$/"]),
        ("READING", &["NN", "\"NN sg\"", "/sg/"]),
        ("LEX", &["ring", "Ring", "can", "<BS>"]),
        ("LOWER", &["ring", "can", "/g$/"]),
        ("SUFFIX", &["g", "ng", "an", "/^ng/", "/in./"]),
        ("PREFIX", &["r", "ri", "c", "/r$/"]),
    ];
    let (mut rng, scratch) = (Rng::with_seed(1), Scratch::new());
    let test = |rng: &mut Rng| {
        let (feature, values) = features[rng.usize(..features.len())];
        let values = Vec::from_iter((0..rng.usize(1..3)).map(|_| values[rng.usize(..values.len())]));
        format!("{feature}{}={}", if rng.u8(..3) == 0 { "!" } else { "" }, values.join("|"))
    };
    let element = |rng: &mut Rng| {
        let tests = Vec::from_iter((0..rng.usize(1..4)).map(|_| test(rng)));
        format!("[{}]{}", tests.join(", "), ["", "", "", "?", "+"][rng.usize(..5)])
    };
    let rule =
        |_| format!("({}; {})\n", String::from_iter((0..rng.usize(1..3)).map(|_| element(&mut rng))), rng.u8(1..));
    let rules = Vec::from_iter((0..1500).map(rule));
    scratch.write("m/lexicon.tsv", LEXICON).write("r.votes", rules.concat());
    let mut dead = findings(&scratch, &["r.votes", "-m", "m"]);
    dead.retain(|(kind, _)| ["vacuous", "vacuous-in-lexicon", "idle"].contains(&kind.as_str()));
    assert!(dead.iter().filter(|(kind, _)| kind == "vacuous").count() > 100, "{dead:?}");
    // All readings tie in this lexicon, so any vote that counts would show.
    scratch.write("dead.votes", String::from_iter(dead.iter().map(|&(_, line)| rules[line - 1].as_str())));
    let words = ["the", "can", "Ring", "ring"];
    let text =
        String::from_iter((0..64).map(|at| format!("{} {} {}\n", words[at % 4], words[at / 4 % 4], words[at / 16])));
    let tag = |rules: &[&str]| {
        scratch.run(&[&["tag", "-m", "m", "--from", "tokens", "--ties", "keep"], rules].concat(), &text).success()
    };
    assert_eq!(tag(&["-r", "dead.votes"]), tag(&[]));
}
