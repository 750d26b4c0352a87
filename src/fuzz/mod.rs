//! Seeded mutation fuzzing of every parser and loader: whatever the bytes, a result or an error, and never a panic.
//!
//! `VOTETAG_FUZZ=N cargo test fuzz` runs N times as many cases.

mod grammars;
mod mutation;

use std::io::Cursor;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use fastrand::Rng;

use crate::storage::Envelope;
use crate::text::format::{Column, Format, Parser, ReadOptions, Source, WriteOptions, Writer};
use crate::text::input::{Input, decode};
use crate::text::sentence::Sentence;
use crate::train::{Corpus, Training};
use crate::voting::model::{self, Model};
use crate::voting::rule::RuleFile;
use crate::voting::voter::Keep;
use crate::{Grammar, Result, Tagger};

fn sample(name: &str) -> Vec<u8> {
    std::fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/samples").join(name)).unwrap()
}

fn sample_text(name: &str) -> String {
    String::from_utf8(sample(name)).unwrap()
}

/// Gives `target` the `sample` and then mutations of it. Some must be accepted, or the fuzzing is only skin deep.
fn fuzz(sample: &[u8], cases: u64, mutate: fn(&mut Rng, &mut Vec<u8>), target: impl Fn(&mut Rng, &[u8]) -> Result<()>) {
    target(&mut Rng::with_seed(0), sample).unwrap();
    let times = std::env::var("VOTETAG_FUZZ").map_or(1, |times| times.parse().unwrap());
    let (mut accepted, mut panicked) = (0, Vec::new());
    for seed in 0..cases * times {
        let (mut random, mut bytes) = (Rng::with_seed(seed), sample.to_vec());
        (0..1 << random.u32(..3)).for_each(|_| mutate(&mut random, &mut bytes));
        match catch_unwind(AssertUnwindSafe(|| target(&mut random, &bytes).map_err(|error| error.to_string()))) {
            Ok(result) => accepted += u64::from(result.is_ok()),
            Err(_) => {
                eprintln!("case {seed}: {:?}", String::from_utf8_lossy(&bytes[..bytes.len().min(2000)]));
                panicked.push(seed);
            }
        }
    }
    assert!(panicked.is_empty(), "these cases panicked: {panicked:?}");
    assert!(accepted * 50 > cases * times, "only {accepted} cases were accepted");
}

fn each_sentence(
    bytes: &[u8],
    read: &ReadOptions,
    mut each: impl FnMut(Format, &mut Sentence) -> Result<()>,
) -> Result<()> {
    let input = Input::stored("in", Cursor::new(bytes.to_vec()), None);
    let (mut source, mut parser) = (Source::new(input, read)?, Parser::new(read));
    while let Some(batch) = source.next_batch()? {
        parser.parse(&batch, &mut |sentence| each(batch.format, sentence))?;
    }
    Ok(())
}

fn model_source() -> model::Source {
    model::Source {
        second_layer: Default::default(),
        tokenizer: String::new(),
        exceptions: String::new(),
        settings: sample_text("model/model.toml"),
        lexicon: sample_text("model/lexicon.tsv"),
        grammar_votes: sample_text("model/grammar.tsv"),
        rules: vec![RuleFile { name: "rules.votes".into(), text: sample_text("model/rules.votes") }],
    }
}

fn compile(source: model::Source) -> Result<Model> {
    Model::compile(source, Path::new(""), Some(200))
}

/// Does with a model all that the commands do.
fn exercise(model: Model) -> Result<()> {
    model.warnings().iter().for_each(|warning| drop(warning.to_string()));
    let mut tagger = Tagger::new(model.clone());
    (tagger.choosing.keep, tagger.choosing.margins) = (Keep::Within(50), true);
    let mut worker = tagger.worker();
    for text in [&b"She can not open the caf\xc3\xa9 , Zed 42 .\n"[..], b"^can/can<NN>/can<MD>+not<RB>$ ^x/*x$"] {
        each_sentence(text, &ReadOptions::default(), |_, sentence| {
            worker.tag_sentence(&mut sentence.clone())?;
            worker.explain_sentence(sentence).map(drop)
        })?;
    }
    model.tables().cascade.write_att(&mut std::io::sink())?;
    model.with_rules("more.votes", "([LEX=can] [TAG=VB]; 1)").map(drop)
}

/// A compiled file with another payload and a header to match, as a faulty or hostile program could write it.
fn resealed(file: &[u8], payload: &[u8]) -> Vec<u8> {
    let fields = file.as_chunks().0;
    Envelope { magic: fields[0], version: u64::from_le_bytes(fields[1]), noun: "" }.seal(payload)
}

fn fuzz_loader(file: &[u8], load: impl Fn(&[u8]) -> Result<()>) {
    let mut random = Rng::with_seed(0);
    for _ in 0..300 {
        let mut damaged = file.to_vec();
        mutation::of_binary(&mut random, &mut damaged);
        assert!(damaged == file || load(&damaged).is_err());
    }
    fuzz(&file[Envelope::HEADER_LEN..], 1000, mutation::of_binary, |_, payload| load(&resealed(file, payload)));
}

#[test]
fn every_format_is_read_tagged_and_written() {
    let tagger = Tagger::new(compile(model_source()).unwrap());
    for (format, name) in [
        (Format::Text, "text.txt"),
        (Format::Tokens, "tokens.txt"),
        (Format::Slash, "slash.txt"),
        (Format::Ptb, "chunks.pos"),
        (Format::Ptb, "trees.mrg"),
        (Format::Columns, "columns.txt"),
        (Format::Conllu, "words.conllu"),
        (Format::Jsonl, "records.jsonl"),
        (Format::Cg, "stream.cg"),
        (Format::Apertium, "stream.apertium"),
    ] {
        fuzz(&sample(name), 300, mutation::of_text, |random, bytes| {
            let column = random.choice([Column::Xpos, Column::UposFeats, Column::Misc("Lang".into())]).unwrap();
            let read = ReadOptions { from: random.bool().then_some(format), column, ..ReadOptions::default() };
            let to = random.choice(Format::ALL).filter(|_| random.bool());
            let write = WriteOptions { to, column: read.column.clone(), ..WriteOptions::default() };
            let mut tagger = tagger.clone();
            (tagger.choosing.keep, tagger.choosing.margins) = (Keep::Within(random.u32(..200)), random.bool());
            let (mut worker, mut writer, mut out) = (tagger.worker(), Writer::new(&write), Vec::new());
            let result = each_sentence(bytes, &read, |from, sentence| {
                worker.tag_sentence(sentence)?;
                writer.write(from, sentence, &mut out)
            });
            String::from_utf8(out).unwrap();
            result
        });
    }
}

#[test]
fn every_file_of_a_model_is_compiled() {
    let files: [fn(&mut model::Source) -> &mut String; 4] = [
        |source| &mut source.settings,
        |source| &mut source.lexicon,
        |source| &mut source.grammar_votes,
        |source| &mut source.rules[0].text,
    ];
    for file in files {
        fuzz(file(&mut model_source()).as_bytes(), 300, mutation::of_text, |_, bytes| {
            let mut source = model_source();
            *file(&mut source) = decode(bytes, None)?;
            let model = compile(source)?;
            Model::from_bytes(&model.to_bytes()?).unwrap();
            exercise(model)
        });
    }
}

fn train(corpus: &[u8], templates: Option<String>) -> Result<()> {
    let scratch = tempfile::NamedTempFile::new()?;
    std::fs::write(&scratch, corpus)?;
    let corpus = Corpus::of_gold(&crate::text::format::read_corpus(scratch.path(), &ReadOptions::default())?);
    let templates = templates.map(|text| RuleFile { name: "templates.txt".into(), text });
    // Whatever the words and tags, training must write text that loads.
    exercise(compile(Training { templates, ..Training::default() }.run(&corpus)?).unwrap())
}

#[test]
fn templates_and_corpora_are_trained_on() {
    fuzz(&sample("templates.txt"), 100, mutation::of_text, |_, bytes| {
        train(&sample("slash.txt"), Some(decode(bytes, None)?))
    });
    for name in ["slash.txt", "columns.txt", "records.jsonl", "stream.cg", "stream.apertium"] {
        fuzz(&sample(name), 20, mutation::of_text, |_, bytes| train(&bytes.repeat(3), None));
    }
}

#[test]
fn a_compiled_model_is_loaded() {
    fuzz_loader(&compile(model_source()).unwrap().to_bytes().unwrap(), |bytes| exercise(Model::from_bytes(bytes)?));
}

fn run_grammar(bytes: &[u8]) -> Result<()> {
    let grammar = Grammar::from_bytes(bytes)?;
    grammar.apply(&sample_text("stream.cg"), Format::Cg)?;
    grammar.apply(&sample_text("stream.apertium"), Format::Apertium).map(drop)
}

#[test]
fn a_grammar_is_compiled_and_run() {
    fuzz(&sample("grammar.cg3"), 1000, mutation::of_text, |_, bytes| run_grammar(bytes));
}

#[test]
fn a_compiled_grammar_is_loaded() {
    // A file that has lost its mark is taken for source, and an empty one is a grammar with no rules.
    let load = |bytes: &[u8]| run_grammar(if bytes.is_empty() { b"?" } else { bytes });
    fuzz_loader(&Grammar::from_bytes(&sample("grammar.cg3")).unwrap().to_bytes(), load);
}

#[test]
fn a_binary_grammar_of_cg3_is_loaded_run_and_written_out() {
    for name in ["grammar-13892.cg3b", "every-rule-13898.cg3b"] {
        // The file has no checksum, so a change may leave a grammar that is sound.
        fuzz(&sample(name), 1500, mutation::of_binary, |_, bytes| {
            drop(crate::cg::source_of("g.bin", bytes, None));
            run_grammar(bytes)
        });
    }
}

#[test]
fn streams_are_run_through_a_grammar() {
    let grammar = Grammar::from_bytes(&sample("grammar.cg3")).unwrap();
    for (format, name) in [(Format::Cg, "stream.cg"), (Format::Apertium, "stream.apertium")] {
        fuzz(&sample(name), 500, mutation::of_text, |_, bytes| grammar.apply(&decode(bytes, None)?, format).map(drop));
    }
}
