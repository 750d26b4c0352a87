//! Training with word vectors, with silver text, and to a given number of rules.

use std::io::Write;

use crate::harness::{Scratch, shared};

/// A word whose spelling says nothing of its number.
fn word(number: u64) -> String {
    let mut random = fastrand::Rng::with_seed(number);
    (0..7).map(|_| random.lowercase()).collect()
}

fn tag_of(number: u64) -> &'static str {
    ["N", "V"][number as usize % 2]
}

fn one_word_sentences(numbers: std::ops::Range<u64>) -> String {
    numbers.map(|number| format!("{}/{} ./P\n", word(number), tag_of(number))).collect()
}

/// How many of these words the model `m` tags right.
fn right_of(scratch: &Scratch, numbers: std::ops::Range<u64>) -> usize {
    let text = String::from_iter(numbers.clone().map(|number| format!("{} .\n", word(number))));
    let tagged = scratch.run(&["tag", "-m", "m", "--from", "tokens"], text).success();
    tagged.lines().zip(one_word_sentences(numbers).lines()).filter(|(ours, gold)| ours == gold).count()
}

fn train(scratch: &Scratch, options: &[&str]) -> String {
    let outcome = scratch.run(&[&["train", "gold", "-o", "m"], options].concat(), "");
    let notes = outcome.stderr.clone();
    outcome.success();
    notes
}

#[test]
fn vectors_give_words_that_the_corpus_lacks_their_tags_and_are_not_needed_afterwards() {
    let scratch = Scratch::new();
    scratch.write("gold", one_word_sentences(0..400));
    train(&scratch, &[]);
    assert!(right_of(&scratch, 400..500) < 70);

    let row = |number: u64| format!("{} {} 0.{} -0.5\n", word(number), number % 2, number % 7);
    let glove = String::from_iter((0..500).map(row));
    let mut zipped = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    write!(zipped, "500 3\n{glove}").unwrap();
    let lexicons = [glove.into_bytes(), zipped.finish().unwrap()].map(|file| {
        train(scratch.write("vectors", file), &["--vectors", "vectors"]);
        scratch.read("m/lexicon.tsv")
    });
    assert!(lexicons[0] == lexicons[1] && lexicons[0].contains(&word(499)));
    std::fs::remove_file(scratch.path("vectors")).unwrap();
    assert_eq!(right_of(&scratch, 400..500), 100);
}

#[test]
fn a_faulty_vector_is_refused_with_its_line() {
    let scratch = Scratch::new();
    scratch.write("gold", one_word_sentences(0..20));
    for vectors in ["a 1 2\nb 1\n", "a 1 2\nb 1 NaN\n"] {
        let error = scratch.write("v", vectors).run(&["train", "gold", "--vectors", "v", "-o", "m"], "").failure();
        assert!(error.contains("v:2") && !scratch.path("m").exists(), "{error}");
    }
}

#[test]
fn silver_teaches_what_gold_lacks_and_gold_has_the_last_word() {
    let scratch = Scratch::new();
    scratch.write("gold", one_word_sentences(0..20) + &"up/V ./P\n".repeat(8));
    train(scratch.write("silver", one_word_sentences(20..120) + &"up/N ./P\n".repeat(300)), &["--silver", "silver"]);
    assert_eq!(right_of(&scratch, 20..120), 100);
    assert_eq!(scratch.run(&["tag", "-m", "m", "--from", "tokens"], "up .").success(), "up/V ./P\n");
    assert!(train(scratch.write("silver", "up/ADP down/ADV\n"), &["--silver", "silver"]).contains("the same tag set?"));
}

#[test]
fn the_few_rules_that_are_kept_are_those_that_do_the_most() {
    let sentence = |number: u64| {
        let (before, tag) = if number.is_multiple_of(2) { ("the/D", "N") } else { ("we/R", "V") };
        format!("{}/X {before} {}/{tag} ./P\n", word(100 + number % 13), word(number % 5))
    };
    let scratch = Scratch::new();
    train(scratch.write("gold", String::from_iter((0..200).map(sentence))), &["--max-rules", "3"]);
    let rules = scratch.read("m/trained.votes");
    assert!((1..=3).contains(&rules.lines().filter(|line| line.starts_with('(')).count()), "{rules}");
    let report = scratch.run(&["eval", "gold", "-m", "m", "--json"], "").success();
    assert_eq!(serde_json::from_str::<serde_json::Value>(&report).unwrap()["accuracy"], 100.0, "{rules}");
}

#[test]
#[ignore = "needs the shared data"]
fn the_built_in_model_is_ahead_of_a_crf_on_text_of_any_kind() {
    for (corpus, least) in [("ewt", 95.8), ("gum", 96.1)] {
        let gold = shared(&format!("data/{corpus}/dev.conllu"));
        let report = Scratch::new().run(&["eval", &gold, "--json"], "").success();
        let accuracy = serde_json::from_str::<serde_json::Value>(&report).unwrap()["accuracy"].as_f64().unwrap();
        assert!(accuracy > least, "{corpus}: {accuracy}");
    }
}

#[test]
fn the_built_in_model_knows_plain_sentences_of_each_kind() {
    let expected = "I/PRP can/MD can/VB the/DT can/NN ./.\nDogs/NNS bark/VBP ./.\nPhone/VB your/PRP$ mother/NN ./.\n\
        Does/VBZ the/DT dog/NN bite/VB ?/.\nApple/NNP Unveils/VBZ New/JJ Phone/NN\n\
        It/PRP rained/VBD [/-LRB- 12/CD ]/-RRB- ./.\n";
    assert_eq!(Scratch::new().run(&["tag", "--from", "slash"], expected).success(), expected);
    let conllu = Scratch::new().run(&["tag", "--to", "conllu"], "The geese ate an apple and fled.").success();
    let lemmas = Vec::from_iter(conllu.lines().filter_map(|line| line.split('\t').nth(2)));
    assert_eq!(lemmas.join(" "), "the goose eat a apple and flee .");
}

#[test]
fn a_symbol_that_is_not_listed_is_offered_the_tags_of_a_plain_one_of_its_kind() {
    let scratch = Scratch::new();
    scratch.write("m/lexicon.tsv", ":)\tface\t1\n$\tmoney\t1\n+\tmath\t1\n*\tbullet\t1\n≤\town\t1\n");
    let tagged = scratch.run(&["tag", "-m", "m", "--from", "tokens"], "👍🏽 🇩🇰 ₹ ≠ • ■■ ≤").success();
    assert_eq!(tagged, "👍🏽/face 🇩🇰/face ₹/money ≠/math •/bullet ■■/bullet ≤/own\n");
}
