//! What votetag writes, it reads back the same.

use votetag::{Evaluator, Format, Model, ReadOptions, Tagger, Ties, WriteOptions};

use super::{run, with_model};
use crate::harness::Scratch;

fn convert(tagger: &Tagger, text: &str, read: ReadOptions, to: Format) -> String {
    let mut out = Vec::new();
    tagger.tag_reader(text.as_bytes(), &read, &mut out, &WriteOptions::default().format(to)).unwrap();
    String::from_utf8(out).unwrap()
}

#[test]
fn every_format_reads_back_its_words_readings_and_ties() {
    let words = ["a", "Bé", "<BS>", "<ES>", "a/b", "1", "2", "#", ",", "\"", "\"q\"", "_", "|", "word", "<s>", "x:1"];
    let tags = ["NN", "VB", "DT|NEU|SIN", "NN|UTR", "n pl", "NOUN Case=Nom", ":", "N/A", "V:3", "PRP$", ",", "a+b"];
    let (scratch, mut random) = (Scratch::new(), fastrand::Rng::with_seed(5));
    for _ in 0..25 {
        let mut lexicon = String::from("Form\tTag\tVote\n");
        for word in words {
            let word = if word.len() > 1 && word.starts_with('"') { "\"\"\"q\"\"\"" } else { word };
            let count = random.usize(1..4);
            for tag in random.choose_multiple(tags, count) {
                lexicon += &format!("{word}\t{tag}\t{}\n", 7 * random.u8(..3));
            }
        }
        let model = Model::from_text(&lexicon, "").unwrap();
        let ties = [Ties::First, Ties::Keep, Ties::Within(10)][random.usize(..3)];
        let tagger = Tagger::new(model).with_ties(ties).with_margins(random.bool()).with_threads(1);
        let mut line = || Vec::from_iter((0..random.usize(2..7)).map(|_| words[random.usize(..words.len())])).join(" ");
        let text = String::from_iter((0..3).map(|_| line() + "\n"));
        let tagged = |to| convert(&tagger, &text, ReadOptions::default().format(Format::Tokens), to);
        // JSON has each reading as a string of its own, so it is the measure of the others.
        scratch.write("gold", tagged(Format::Jsonl));
        for format in [Format::Slash, Format::Ptb, Format::Columns, Format::Conllu, Format::Jsonl] {
            let case = format!("{format}:\n{}{lexicon}", tagged(format));
            assert_eq!(convert(&tagger, &tagged(format), ReadOptions::default(), Format::Tokens), text, "{case}");
            let evaluator = Evaluator::new().system("own", scratch.write("own", tagged(format)).path("own"));
            let report = evaluator.evaluate(&tagger, scratch.path("gold")).unwrap();
            let [voting, own] =
                ["voting", "own"].map(|name| &report.systems.iter().find(|it| it.name == name).unwrap().overall);
            assert_eq!((own.retrieval.f, own.readings_per_token), (Some(100.0), voting.readings_per_token), "{case}");
        }
    }
}

#[test]
fn training_on_output_with_margins_learns_the_tags_alone() {
    let scratch = with_model();
    scratch.write("own", run(&scratch, "tag -m m --confidence", "we can .\nthe can .\n").success());
    assert!(scratch.read("own").contains("can/MD:96"));
    assert!(run(&scratch, "train own -o t", "").stderr.contains("5 tags, as in ./., we/PRP, can/MD, the/DT, can/NN"));
}

#[test]
fn a_word_spelt_as_the_padding_is_not_the_padding() {
    let scratch = with_model();
    scratch.write("m/a.votes", "({LEX=<BS>} [TAG=NN]; 500)");
    run(&scratch, "compile m -o m.vtm", "").success();
    for model in ["m", "m.vtm"] {
        let tagged = run(&scratch, &format!("tag -m {model} --from tokens"), "can <BS> can <ES>\n").success();
        assert!(
            tagged.starts_with("can/NN <BS>/") && tagged.contains(" can/MD ") && !tagged.contains("/<"),
            "{tagged}"
        );
    }
}

#[test]
fn json_values_pass_through_as_they_are_spelt() {
    let values = r#""id":123456789012345678901234567890,"x":[1.10,1e400,-0]"#;
    for record in [format!("{{{values},\"text\":\"we\"}}"), format!("{{\"tokens\":[{{\"form\":\"we\",{values}}}]}}")] {
        assert!(run(&with_model(), "tag -m m", &record).success().contains(values));
    }
}

#[test]
fn a_records_text_is_tagged_a_sentence_at_a_time() {
    let output = run(&with_model(), "tag -m m", "{\"text\":\"Café. We can.\"}\n{\"text\":\"\"}\n").success();
    let records = Vec::from_iter(output.lines().map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap()));
    let starts = records[0]["tokens"].as_array().unwrap().iter().map(|token| token["start"].as_u64().unwrap());
    assert!(starts.eq([0, 4, 6, 9, 12]) && records[1]["tokens"] == serde_json::json!([]), "{output}");
    let conllu = run(&with_model(), "tag -m m --to conllu", "{\"text\":\"Café. We can.\"}\n").success();
    assert!(conllu.contains("# sent_id = 2\n# text = We can.\n"), "{conllu}");
}
