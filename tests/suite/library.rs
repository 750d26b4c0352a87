//! The library does what the program does.

use std::io::{self, Read};
use std::sync::{Arc, Mutex};

use votetag::{
    ErrorKind, Evaluator, Event, Format, Grammar, GrammarOptions, GrammarStreams, Layout, Loader, Method, Model,
    ReadOptions, Tagger, Ties, Trainer, WriteOptions,
};

use crate::harness::Scratch;

fn with_model() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("m/lexicon.tsv", "the\tDT\t100\ncan\tMD\t97\ncan\tNN\t1\ncafé\tNN\t100\n");
    scratch.write("fix.votes", "([TAG=DT] [TAG=NN]; 88)").write("gold.txt", "the/DT can/NN\ncan/MD\n".repeat(3));
    scratch
}

fn tagger(scratch: &Scratch) -> Tagger {
    Loader::new().model(scratch.path("m")).rules(scratch.path("fix.votes")).load().unwrap()
}

#[test]
fn a_reader_is_tagged_as_standard_input_is() {
    let (scratch, text) = (with_model(), b"the can\nthe caf\xe9\n".repeat(5000));
    let tagger = tagger(&scratch).with_ties(Ties::Within(80)).with_margins(true).with_threads(2);
    let read = ReadOptions::default().format(Format::Tokens).encoding("latin1".parse().unwrap());
    let mut out = Vec::new();
    tagger.tag_reader(&text[..], &read, &mut out, &WriteOptions::default().format(Format::Columns)).unwrap();
    let flags = "tag -m m -r fix.votes --within 80 --margins --from tokens --encoding latin1 --to columns";
    assert!(String::from_utf8(out).unwrap() == scratch.run(&Vec::from_iter(flags.split(' ')), &text).success());
}

#[test]
fn a_failing_reader_or_writer_ends_the_run_with_its_error() {
    struct Broken;
    impl Read for Broken {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(io::Error::new(io::ErrorKind::ConnectionReset, "gone"))
        }
    }
    let (tagger, read) = (tagger(&with_model()), ReadOptions::default().format(Format::Tokens));
    let mut out = Vec::new();
    let error = tagger.tag_reader(b"the can\n".chain(Broken), &read, &mut out, &Default::default()).unwrap_err();
    assert_eq!((&out[..], error.kind()), (&b"the/DT can/NN\n"[..], ErrorKind::Io));
    assert_eq!(std::error::Error::source(&error).unwrap().to_string(), "gone");
    // The reader never ends, so the run must.
    let error = tagger.tag_reader(b"can".chain(io::repeat(b'\n')), &read, &mut [0; 2][..], &Default::default());
    assert_eq!(error.unwrap_err().io_kind(), Some(io::ErrorKind::WriteZero));
}

#[test]
fn errors_have_kinds() {
    let mut bytes = Model::from_text("a\tA\t1\n", "").unwrap().to_bytes().unwrap();
    bytes.pop();
    assert_eq!(Model::from_bytes(&bytes).unwrap_err().kind(), ErrorKind::Compiled);
    assert_eq!(Model::from_text("a\tA\t1\n", "(").unwrap_err().kind(), ErrorKind::Input);
    assert_eq!(GrammarOptions::parse(&["--nothing"]).unwrap_err().kind(), ErrorKind::Usage);
    let endless = Grammar::parse("SECTION\nADDCOHORT REPEAT (\"<b>\" \"b\" n) AFTER (n) ;").unwrap();
    assert_eq!(endless.apply("^a/a<n>$", Format::Apertium).unwrap_err().kind(), ErrorKind::Limit);
}

#[test]
fn words_know_their_bytes_whatever_the_line_ends() {
    let text = "\u{feff}the café\r\n\r\n  the\u{a0}can";
    let words = tagger(&with_model()).worker().tag_text(text).unwrap().concat();
    assert_eq!(Vec::from_iter(words.iter().map(|it| it.span.clone().unwrap())), [3..6, 7..12, 18..21, 23..26]);
}

#[test]
fn training_gives_its_warnings_and_progress() {
    let (scratch, events) = (with_model(), Arc::new(Mutex::new(Vec::new())));
    let seen = events.clone();
    let trainer = Trainer::new().method(Method::Kgram).fit_written(true).on_event(move |event| match event {
        Event::Warning(warning) => seen.lock().unwrap().push(warning.to_string()),
        Event::Progress { percent: 100, .. } => seen.lock().unwrap().push("done".to_owned()),
        _ => {}
    });
    let model = trainer.train(&[scratch.path("gold.txt")], scratch.path("m")).unwrap();
    let warnings = Vec::from_iter(model.warnings().iter().map(ToString::to_string));
    assert!(warnings[0].contains("fit_written") && warnings[1].contains("lexicon.tsv.saved-1"), "{warnings:?}");
    assert_eq!(*events.lock().unwrap(), [vec!["done".to_owned()], warnings].concat());
}

#[test]
fn evaluation_reports_on_the_added_rules_and_on_each_fold() {
    let (scratch, evaluator) = (with_model(), Evaluator::new().page(true));
    let report = evaluator.evaluate(&tagger(&scratch), scratch.path("gold.txt")).unwrap();
    assert_eq!((report.accuracy, report.rules[0].mends.len(), report.rules[0].breaks.len()), (Some(100.0), 3, 0));
    assert!(report.page.unwrap().contains("([TAG=DT] [TAG=NN]; 88)"));
    let trainer = Trainer::new().method(Method::Kgram);
    let report = evaluator.cross_validate(&trainer, 3, scratch.path("gold.txt")).unwrap();
    assert_eq!(report.best().unwrap().folds, [Some(100.0); 3]);
    assert_eq!(evaluator.cross_validate(&trainer, 1, scratch.path("gold.txt")).unwrap_err().kind(), ErrorKind::Usage);
}

#[test]
fn a_grammar_runs_with_the_programs_flags() {
    let (scratch, stream) = (Scratch::new(), "^a/a<n>/a<v>/a<adj>$\n");
    scratch.write("g.cg3", "SECTION\nREMOVE (v) ;\nSECTION\nREMOVE (n) ;");
    let grammar = Grammar::load_with(scratch.path("g.cg3"), None, GrammarOptions::default().sections(1).trace(true));
    let (how, mut out) = (GrammarStreams::default().input(Layout::Apertium(Default::default())), Vec::new());
    grammar.unwrap().apply_reader(stream.as_bytes(), &mut out, &how).unwrap();
    let printed = scratch.run(&["cg", "run", "-g", "g.cg3", "-t", "-s", "1", "--in-apertium"], stream).success();
    assert!(printed.contains("REMOVE:2") && !printed.contains("REMOVE:4"));
    assert_eq!(String::from_utf8(out).unwrap(), printed);
}
