//! What users stored with a release must open in every later one. The samples are never made again.

use std::fs;

use crate::harness::{Scratch, run};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

#[test]
fn a_version_1_model_tags_and_explains_as_it_did() {
    let sample = |name| format!("{ROOT}/tests/samples/version-1/{name}");
    for model in [sample("model"), sample("model/compiled.vtm")] {
        let outcome = run(&["tag", "-m", &model, "--confidence", "--within", "9999", &sample("input.txt")], "");
        assert_eq!(outcome.stderr, "");
        assert_eq!(outcome.success(), fs::read_to_string(sample("expected.txt")).unwrap());
        let explained = run(&["explain", "-m", &model, &sample("input.txt")], "").success();
        assert!(["trained.votes:", "written.votes:", "grammar.cg3:"].iter().all(|file| explained.contains(file)));
    }
}

#[test]
fn a_version_2_model_and_grammar_give_what_they_did() {
    let sample = |name| format!("{ROOT}/tests/samples/version-2/{name}");
    for model in [sample("model"), sample("compiled.vtm")] {
        let tagged = run(&["tag", "-m", &model, "--to", "conllu", &sample("input.txt")], "").success();
        assert_eq!(tagged, fs::read_to_string(sample("expected.conllu")).unwrap());
    }
    let traced = run(&["cg", "run", "-t", "-g", &sample("grammar.vtg"), "-I", &sample("../stream.cg")], "").success();
    assert_eq!(traced, fs::read_to_string(sample("expected.cg")).unwrap());
}

#[test]
fn the_built_in_model_is_what_its_sources_compile_to() {
    let scratch = Scratch::new();
    for folder in ["lexicon", "constraints"] {
        let files = fs::read_dir(format!("{ROOT}/{folder}")).unwrap().map(Result::unwrap);
        // Those rules are for the paper's k-gram tagger.
        for file in files.filter(|file| file.file_name() != "written.votes") {
            scratch.write(&format!("m/{}", file.file_name().display()), fs::read(file.path()).unwrap());
        }
    }
    let outcome = scratch.run(&["compile", "m", "-o", "m.vtm"], "");
    assert!(!outcome.stderr.contains("warning"), "{outcome:?}");
    let is_same = fs::read(scratch.path("m.vtm")).unwrap() == fs::read(format!("{ROOT}/lexicon/english.vtm")).unwrap();
    assert!(is_same, "run training/english.sh");
}
