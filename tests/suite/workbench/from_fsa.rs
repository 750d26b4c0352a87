//! The grammar of an automaton keeps just the symbols that lie on an accepting path.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::{Engine, cohorts};
use crate::harness::{Outcome, Scratch};

const SYMBOLS: [&str; 3] = ["a", "b", "c;("];

fn convert(automaton: &str, options: &[&str]) -> Outcome {
    Scratch::new().write("a.att", automaton).run(&[&["cg", "from-fsa", "a.att"], options].concat(), "")
}

/// An arc with no symbol reads nothing.
fn accepts(arcs: &[(u8, Option<usize>, u8)], last: u8, word: &[usize]) -> bool {
    let step = |states: &BTreeSet<u8>, symbol| {
        BTreeSet::from_iter(arcs.iter().filter(|arc| states.contains(&arc.0) && arc.1 == symbol).map(|arc| arc.2))
    };
    let close = |states| (0..4).fold(states, |states: BTreeSet<u8>, _| &states | &step(&states, None));
    word.iter().fold(close([0].into()), |states, &symbol| close(step(&states, Some(symbol)))).contains(&last)
}

fn keeps_the_accepted_words(engine: Engine) {
    let mut checked = 0;
    for seed in 0..25 {
        let mut rng = Rng::with_seed(seed);
        let symbol = |rng: &mut Rng| Some(rng.usize(..3)).filter(|_| rng.u8(..6) > 0);
        let mut arcs = vec![(0, Some(0), 1)];
        arcs.extend((0..6).map(|_| (rng.u8(..4), symbol(&mut rng), rng.u8(..4))));
        let last = rng.u8(..4);
        let lines = arcs.iter().map(|&(from, symbol, to)| {
            let symbol = symbol.map_or("@0@", |symbol| SYMBOLS[symbol]);
            format!("{from}\t{to}\t{symbol}\t{symbol}\n")
        });
        let grammar = convert(&format!("{}{last}\n", String::from_iter(lines)), &["--add-states"]).success();
        let (mut text, mut expected) = (String::new(), Vec::new());
        for _ in 0..30 {
            let offers = (0..rng.usize(1..6)).map(|_| [&[0, 1, 2][..], &[0, 1], &[1, 2], &[0]][rng.usize(..4)]);
            let offers = Vec::from_iter(offers);
            let mut words = offers.iter().fold(vec![vec![]], |words: Vec<Vec<usize>>, offer| {
                words.iter().flat_map(|word| offer.iter().map(|&symbol| [&word[..], &[symbol]].concat())).collect()
            });
            words.retain(|word| accepts(&arcs, last, word));
            for (at, offer) in offers.iter().enumerate().filter(|_| !words.is_empty()) {
                text += &format!(
                    "\"<w>\"\n{}",
                    String::from_iter(offer.iter().map(|&it| format!("\t\"w\" {}\n", SYMBOLS[it])))
                );
                let kept = offer.iter().filter(|&&symbol| words.iter().any(|word| word[at] == symbol));
                expected.push(Vec::from_iter(kept.map(|&symbol| SYMBOLS[symbol])));
                if at + 1 == offers.len() {
                    text += "\"<.>\"\n\t\".\" sent\n";
                    expected.push(vec!["sent"]);
                }
            }
        }
        assert_eq!(cohorts(&engine.run(&grammar, &text)), expected, "{grammar}");
        checked += expected.len();
    }
    assert!(checked > 500, "{checked}");
}

fn solves_the_papers_example(engine: Engine) {
    let grammar = convert("1 2 det\n2 2 adj\n2 1 noun\n1\n", &[]).success();
    let mut statements = grammar.lines().filter_map(|line| line.split(' ').next());
    assert!(statements.all(|word| ["", "#", "DELIMITERS", "LIST", "SECTION", "REMOVE"].contains(&word)), "{grammar}");
    let (state, word) = ("\"<s>\"\n\t\"s\" s1\n\t\"s\" s2\n", "\"<w>\"\n\t\"w\" det\n\t\"w\" adj\n\t\"w\" noun\n");
    let output = engine.run(&grammar, &[state, word, state, word, state].concat());
    assert_eq!(cohorts(&output), [["s1"], ["det"], ["s2"], ["noun"], ["s1"]]);
}

#[test]
fn in_the_engine() {
    solves_the_papers_example(Engine::Own);
    keeps_the_accepted_words(Engine::Own);
}

#[test]
#[ignore = "needs vislcg3"]
fn in_vislcg3() {
    solves_the_papers_example(Engine::Vislcg3);
    keeps_the_accepted_words(Engine::Vislcg3);
}

#[test]
fn what_is_no_automaton_is_refused() {
    for (text, message) in [
        ("0 1 a b\n1\n", "a.att:1: this arc reads `a` and writes `b`"),
        ("0 1 a\nx\n", "a.att:2: `x` is not a state's number"),
        ("0 1 a\n1\n--\n", "a.att:3: the file has more than one automaton"),
        ("0 1 @_IDENTITY_SYMBOL_@\n1\n", "special symbol"),
        ("0 1 *\n1\n", "ordinary tag"),
        ("0 1 s1\n1\n", "also the tag of a state"),
        ("", "needs an arc"),
    ] {
        let error = convert(text, &[]).failure();
        assert!(error.contains(message), "{error}");
    }
}
