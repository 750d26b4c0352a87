//! The brute-force meaning of a model, as in section 2 of Oflazer and Tür (1998): list every path, and try
//! every rule on every span of it. The compiled model must agree with it on random models.

use std::path::Path;

use fastrand::Rng;

use super::{Choosing, Keep, Voter};
use crate::text::sentence::{Notation, Sentence};
use crate::voting::features::Token;
use crate::voting::lexicon::Offered;
use crate::voting::model::{Model, Source};
use crate::voting::rule::{Element, Repeat, Rule, RuleFile};

/// How many of the span's tokens stand in brackets, if the elements match the whole span.
fn bracketed(elements: &[Element], span: &[Token<'_>]) -> Option<i64> {
    let Some((element, rest)) = elements.split_first() else { return span.is_empty().then_some(0) };
    let (least, most) = match element.repeat {
        Repeat::Once => (1, 1),
        Repeat::Optional => (0, 1),
        Repeat::Star => (0, span.len()),
        Repeat::Plus => (1, span.len()),
    };
    (least..=most.min(span.len())).find_map(|taken| {
        let matched = span[..taken].iter().all(|&token| element.matches(token));
        Some(bracketed(rest, matched.then_some(&span[taken..])?)? + if element.voted { taken as i64 } else { 0 })
    })
}

/// Every path, as a reading for each position, with its score.
fn scored_paths(rules: &[Rule], words: &[Offered]) -> Vec<(Vec<usize>, i64)> {
    let mut paths = vec![Vec::new()];
    for word in words {
        let longer = |path: Vec<usize>| (0..word.analyses.len()).map(move |reading| [&path[..], &[reading]].concat());
        paths = paths.into_iter().flat_map(longer).collect();
    }
    let score = |path: &[usize]| {
        let tokens: Vec<_> = words.iter().zip(path).map(|(word, &reading)| word.token(reading)).collect();
        let mut score: i64 = words.iter().zip(path).map(|(word, &reading)| i64::from(word.votes[reading])).sum();
        for rule in rules {
            for start in 0..tokens.len() {
                for end in start + 1..=tokens.len() {
                    score += i64::from(rule.vote) * bracketed(&rule.elements, &tokens[start..end]).unwrap_or(0);
                }
            }
        }
        score
    };
    paths.into_iter().map(|path| (score(&path), path)).map(|(score, path)| (path, score)).collect()
}

const FORMS: [&str; 7] = ["a", "ab", "Ab", "bab", "b", "c1", "Cb"];
const READINGS: [&str; 6] = ["N", "V", "D", "N pl", "V pl", "pl D"];

fn pick<'a>(random: &mut Rng, items: &[&'a str]) -> &'a str {
    items[random.usize(..items.len())]
}

fn random_test(random: &mut Rng, of_reading: bool) -> String {
    let (feature, values): (_, &[&str]) = match (of_reading, random.usize(..8)) {
        (true, 0) => ("POS", &["N", "V", "pl", "N+V"]),
        (true, 1) => ("READING", &["N", "\"N pl\"", "D"]),
        (true, 2) => ("LEMMA", &["x", "y", "\"\""]),
        (true, _) => ("TAG", &["N", "V", "D", "pl", "N", "V", "<BS>", "<ES>", "/^[ND]/"]),
        (false, 0 | 1) => ("LEX", &["a", "ab", "Ab", "b", "<BS>", "/b$/"]),
        (false, 2) => ("LOWER", &["ab", "cb", "<ES>"]),
        (false, 3) => ("SUFFIX", &["b", "ab", "1", "/a./"]),
        (false, 4) => ("PREFIX", &["a", "ab", "b"]),
        (false, 5) => ("SHAPE", &["x", "xx", "Xx"]),
        (false, 6) => ("CLASS", &["N", "\"N V\"", "unknown"]),
        (false, _) => ("LIKELY", &["N", "V"]),
    };
    let values: Vec<_> = (0..[1, 1, 2, 3][random.usize(..4)]).map(|_| pick(random, values)).collect();
    format!("{feature}{}={}", if random.usize(..8) == 0 { "!" } else { "" }, values.join("|"))
}

fn random_rule(random: &mut Rng) -> String {
    let length = if random.usize(..20) == 0 { 8 } else { random.usize(1..=4) };
    let (bracket, repeat_brackets) = (random.usize(..length), random.bool());
    let marks: &[&str] =
        [&[""][..], &[""], &["", "?"], &["?"], &["", "", "?", "*", "+"], &["", "*", "+"]][random.usize(..6)];
    // A rule that tests one reading only is local.
    let focus = random.bool().then(|| random.usize(..length));
    let elements = (0..length).map(|at| {
        let voted = at == bracket || random.bool();
        let tests = (0..[0, 1, 1, 1, 2][random.usize(..5)]).map(|_| {
            let of_reading = focus.is_none_or(|focus| focus == at) && random.usize(..4) > 0;
            random_test(random, of_reading)
        });
        let tests = tests.collect::<Vec<_>>().join(", ");
        let mark = if voted == repeat_brackets { pick(random, marks) } else { "" };
        if voted { format!("[{tests}]{mark}") } else { format!("{{{tests}}}{mark}") }
    });
    let elements = elements.collect::<Vec<_>>().join(" ");
    format!("({elements}; {})\n", random.i32(-3..=3) * if random.usize(..10) == 0 { 20_000 } else { 1 })
}

fn random_lexicon(random: &mut Rng) -> String {
    let mut lexicon = String::new();
    for form in &FORMS[..5] {
        let mut readings = READINGS;
        random.shuffle(&mut readings);
        for reading in &readings[..random.usize(1..=3)] {
            lexicon += &format!("{form}\t{reading}\t{}\n", random.i32(-1..3));
        }
    }
    lexicon
}

fn random_sentence(random: &mut Rng) -> Sentence {
    let forms: Vec<_> = (0..random.usize(1..=5)).map(|_| pick(random, &FORMS)).collect();
    if random.usize(..3) > 0 {
        return Sentence::of_forms(forms);
    }
    // An analyser's readings, among them some that the lexicon has never seen.
    let mut sentence = Sentence { notation: Notation::Apertium, ..Sentence::default() };
    for form in forms {
        let form = sentence.store(form);
        sentence.push_cohort(form, form);
        let mut readings = ["x<N>", "y<N><pl>", "x<V><N>", "y<D><V><pl>", "x<N>+y<V>", "*z"];
        random.shuffle(&mut readings);
        for reading in &readings[..random.usize(1..=3)] {
            let text = sentence.store(reading);
            sentence.push_reading(text);
        }
    }
    sentence
}

fn check(voter: &mut Voter, sentence: &Sentence, words: &[Offered], paths: &[(Vec<usize>, i64)], case: &str) {
    let best = paths.iter().map(|(_, score)| *score).max().unwrap();
    let winners = paths.iter().filter(|(_, score)| *score == best).map(|(path, _)| path);
    let first = winners.min_by(|a, b| a.iter().rev().cmp(b.iter().rev())).unwrap();
    let behind = |position: usize, reading| {
        best - paths.iter().filter(|(path, _)| path[position] == reading).map(|(_, score)| score).max().unwrap()
    };

    let explanation = voter.explain(sentence, &[], None).unwrap();
    assert_eq!(explanation.score, best, "{case}");
    assert_eq!(explanation.tokens.iter().map(|token| token.readings[0].total).sum::<i64>(), best, "{case}");
    let Voter { model, runner, lattice, search, .. } = voter;
    search.run_forced(lattice, &model.tables().cascade, runner).unwrap();
    for position in 0..lattice.len() {
        for (reading, candidate) in lattice.range(position).enumerate() {
            assert_eq!(best - search.score_through(candidate), behind(position, reading), "{case}");
            assert_eq!(search.path_through(candidate)[position] as usize, candidate, "{case}");
        }
    }
    let mut tagged = [sentence.clone(), sentence.clone()];
    voter.tag(&mut tagged[0], &[], Choosing::default()).unwrap();
    voter.tag(&mut tagged[1], &[], Choosing { keep: Keep::Within(0), margins: true }).unwrap();
    for cohort in 0..sentence.cohorts.len() {
        let (position, readings) = (cohort + 1, &explanation.tokens[cohort + 1].readings);
        assert_eq!(readings.len(), words[position].analyses.len(), "{case}");
        assert_eq!(readings[0].offered_as, first[position], "{case}");
        for reading in readings {
            assert_eq!(reading.behind, Some(behind(position, reading.offered_as)), "{case}");
        }
        if let (Some(rival), Some(margin)) = (&explanation.tokens[position].rival, explanation.tokens[position].margin)
        {
            assert_eq!(rival.lexical + rival.votes.iter().map(|vote| vote.vote).sum::<i64>(), margin, "{case}");
            let mut path = first.clone();
            for change in &rival.changes {
                path[change.token] = explanation.tokens[change.token].readings[change.reading].offered_as;
            }
            assert!(path[position] == readings[1].offered_as && paths.contains(&(path, best - margin)), "{case}");
        } else {
            assert_eq!(readings.len(), 1, "{case}");
        }
        let ties = readings.iter().filter(|reading| reading.behind == Some(0)).map(|reading| reading.reading.as_str());
        assert!(tagged[0].reading_texts(cohort).eq([readings[0].reading.as_str()]), "{case}");
        assert!(tagged[1].reading_texts(cohort).eq(ties), "{case}");
        let margin = tagged[1].readings_of(cohort)[0].margin.map(i64::from);
        assert_eq!(margin, readings.get(1).and_then(|rival| rival.behind), "{case}");
    }
}

#[test]
fn the_compiled_model_agrees_with_brute_force() {
    let cases = std::env::var("VOTETAG_CASES").map_or(400, |cases| cases.parse().unwrap());
    for seed in 0..cases {
        let random = &mut Rng::with_seed(seed);
        let lexicon = random_lexicon(random);
        let mut rules: Vec<_> = (0..random.usize(0..14)).map(|_| random_rule(random)).collect();
        let mut voters = Vec::new();
        for budget in [None, Some(1), Some(random.usize(2..30))] {
            random.shuffle(&mut rules);
            let (one, other) = rules.split_at(random.usize(..=rules.len()));
            let rules = [one, other].map(|rules| RuleFile { name: "random.votes".into(), text: rules.concat() }).into();
            let settings = "[guesser]\nmost_readings = 3".into();
            let source = Source { settings, lexicon: lexicon.clone(), rules, ..Source::default() };
            let model = Model::compile(source, Path::new(""), budget).unwrap();
            let stages = model.tables().cascade.stage_sizes();
            assert!(stages.map(|stage| stage.states).all(|states| budget.is_none_or(|budget| states <= budget)));
            voters.push(Voter::new(&Model::from_bytes(&model.to_bytes().unwrap()).unwrap()));
        }
        // Rules added to a compiled model, which is compiled whole part of the way through.
        let (one, other) = rules.split_at(random.usize(..=rules.len()));
        let extended = voters[0].model.with_rules_changed(None, |files| {
            *files = vec![RuleFile { name: "one.votes".into(), text: one.concat() }];
        });
        let extended = extended.unwrap().with_rules("other.votes", &other.concat()).unwrap();
        voters.push(Voter { patience: Some(random.usize(..80)), ..Voter::new(&extended) });
        let model = voters[0].model.clone();
        for _ in 0..4 {
            let sentence = random_sentence(random);
            let words = model.tables().lexicon.offered_in(&sentence);
            let paths = scored_paths(&model.rulebook().unwrap().rules, &words);
            let case = format!("seed {seed}: {}\n{lexicon}{}", sentence.text, rules.concat());
            voters.iter_mut().for_each(|voter| check(voter, &sentence, &words, &paths, &case));
        }
    }
}

#[test]
fn spans_count_as_the_design_says() {
    for (rule, words, votes) in [
        ("([TAG=N] [TAG=N]; 1)", "n n n", 4),
        ("([TAG=N]+; 1)", "n n n", 3 + 4 + 3),
        ("([TAG=N]* [TAG=N]*; 1)", "n n", 2 + 2),
        ("([TAG=N]? [TAG=N]?; 1)", "n n", 2 + 2),
        ("({TAG=N}* [TAG=V]; -7)", "n n v", -21),
        ("({TAG=V} [TAG=N]* [TAG=V]; 1)", "v n n v", 3),
        ("([]; 1)", "n", 3),
    ] {
        let model = Model::from_text("n\tN\t0\nv\tV\t0\n", rule).unwrap();
        let explanation = Voter::new(&model).explain(&Sentence::of_forms(words.split(' ')), &[], None).unwrap();
        assert_eq!(explanation.score, 200 + votes, "{rule}");
    }
}

/// Many tags fill both lines of a row and go past them, many words take two digits, and sentences span stretches.
#[test]
fn large_local_models_agree_with_matching_each_rule() {
    let random = &mut Rng::with_seed(9);
    for (tags, strongest) in [(20, 300), (50, 300), (150, 300), (50, 40_000)] {
        let word =
            |random: &mut Rng| format!("w{}", if random.bool() { random.usize(..8) } else { random.usize(..2500) });
        let tag = |random: &mut Rng| format!("T{}", random.usize(..tags));
        let readings = |form: usize| {
            (0..3usize).map(move |reading| format!("w{form}\tT{}\t0\n", (form * 7 + reading * 17) % tags))
        };
        let lexicon = String::from_iter((0..2500).flat_map(readings));
        let mut rules = String::new();
        for _ in 0..5000 {
            let length = random.usize(1..=5);
            let (focus, mut elements) = (random.usize(..length), Vec::new());
            for at in 0..length {
                let of_word = (random.usize(..3) == 0).then(|| format!("LEX={}", word(random)));
                let of_reading = (at == focus).then(|| format!("TAG={}|{}", tag(random), tag(random)));
                let tests = Vec::from_iter(of_word.into_iter().chain(of_reading)).join(", ");
                elements.push(if at == focus { format!("[{tests}]") } else { format!("{{{tests}}}") });
            }
            rules += &format!("({}; {})\n", elements.join(" "), random.i32(-strongest..=strongest));
        }
        let mut voter = Voter::new(&Model::from_text(&lexicon, &rules).unwrap());
        for length in [1, 3, 70] {
            let sentence = Sentence::of_forms(Vec::from_iter((0..length).map(|_| word(random))));
            // With no cascade, a reading is behind by what the rules' text gives it less than the winner.
            for token in voter.explain(&sentence, &[], None).unwrap().tokens {
                let best = token.readings[0].total;
                assert!(token.readings.iter().all(|reading| reading.behind == Some(best - reading.total)), "{token:?}");
            }
        }
    }
}
