//! Constraint Grammars: their source, their compiled files, and the streams that they run on.

use fastrand::Rng;

use super::{compile, each_sentence, fuzz, fuzz_loader, model_source, mutation, sample};
use crate::cg::{ApertiumStyle, Grammar, Layout, Options, Streams};
use crate::text::format::ReadOptions;
use crate::text::input::Input;
use crate::{Hybrid, Result, Tagger};

const GRAMMARS: [&str; 2] = ["grammar.cg3", "every-rule.cg3"];

/// Rules that never settle are stopped sooner than for users, so that a case stays quick.
fn load(bytes: &[u8], trace: bool) -> Result<Grammar> {
    let options = Options { trace, max_changes: Some(20), max_growth: Some(20), ..Options::default() };
    Grammar::read("grammar.cg3", bytes, None, options)
}

fn run(grammar: &Grammar, stream: &[u8], layout: Layout, threads: usize) -> Result<String> {
    let (input, mut out) = (Input::stored("in", std::io::Cursor::new(stream.to_vec()), None), Vec::new());
    grammar.run(input, Streams::same(layout), threads, &mut out)?;
    Ok(String::from_utf8(out).unwrap())
}

fn streams() -> [(Vec<u8>, Layout); 2] {
    [(sample("stream.cg"), Layout::Cg), (sample("stream.apertium"), Layout::Apertium(ApertiumStyle::default()))]
}

/// Runs a mutated grammar, which must do the same after a trip through its compiled file.
fn run_source(random: &mut Rng, source: &[u8], stream: &[u8], layout: Layout) -> Result<Grammar> {
    let trace = random.bool();
    let grammar = load(source, trace)?;
    let outcome = |grammar: &Grammar| run(grammar, stream, layout, 1).map_err(|error| error.to_string());
    assert_eq!(outcome(&grammar), outcome(&load(&grammar.to_bytes(), trace).unwrap()));
    Ok(grammar)
}

#[test]
fn a_grammar_is_parsed_and_run_alone_and_with_votes() {
    let (tagger, streams) = (Tagger::new(compile(model_source()).unwrap()), streams());
    for name in GRAMMARS {
        fuzz(&sample(name), 600, mutation::of_text, |random, source| {
            let (stream, layout) = random.choice(&streams).unwrap();
            let grammar = run_source(random, source, stream, *layout)?;
            let mode = random.choice([Hybrid::CgFirst, Hybrid::VotesFirst, Hybrid::Soft]);
            let mut worker = tagger.clone().with_grammar(grammar, mode).worker();
            each_sentence(stream, &ReadOptions::default(), |_, sentence| {
                worker.explain_sentence(&mut sentence.clone())?;
                worker.tag_sentence(sentence)
            })
        });
    }
}

#[test]
fn a_grammar_runs_on_any_stream() {
    for (name, (stream, layout)) in GRAMMARS.into_iter().flat_map(|name| streams().map(|stream| (name, stream))) {
        let grammars = [false, true].map(|trace| load(&sample(name), trace).unwrap());
        fuzz(&stream, 200, mutation::of_text, |random, stream| {
            let layout = match layout {
                Layout::Cg => layout,
                _ => Layout::Apertium(ApertiumStyle {
                    surface_case: random.bool(),
                    hides_forms: random.bool(),
                    only_first: random.bool(),
                    is_bare: random.bool(),
                }),
            };
            run(random.choice(&grammars).unwrap(), stream, layout, 1).map(drop)
        });
    }
}

#[test]
fn a_compiled_grammar_is_loaded() {
    let streams = streams();
    for name in GRAMMARS {
        fuzz_loader(&load(&sample(name), false).unwrap().to_bytes(), |bytes| {
            let grammar = load(bytes, true)?;
            streams.iter().try_for_each(|(stream, layout)| run(&grammar, stream, *layout, 1).map(drop))
        });
    }
}

#[test]
#[ignore = "needs the shared data"]
fn the_conformance_cases_are_run_with_changes() {
    let root = std::path::PathBuf::from(std::env::var_os("VOTETAG_SHARED").expect("set VOTETAG_SHARED"));
    let mut cases = 0;
    for folder in std::fs::read_dir(root.join("data/cg/conformance")).unwrap().map(|entry| entry.unwrap().path()) {
        let [Ok(source), Ok(stream)] = ["grammar.cg3", "input.txt"].map(|name| std::fs::read(folder.join(name))) else {
            continue;
        };
        // The others need files or programs beside them.
        if !String::from_utf8_lossy(&source).to_uppercase().contains("EXTERNAL") && load(&source, false).is_ok() {
            eprintln!("{}", folder.display());
            fuzz(&source, 40, mutation::of_text, |random, source| {
                run_source(random, source, &stream, Layout::Cg).map(drop)
            });
            cases += 1;
        }
    }
    assert!(cases > 50, "only {cases} cases were found");
}
