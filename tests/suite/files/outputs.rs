//! No command destroys a file that it reads, nor one that another is writing.
#![cfg(unix)]

use std::fs::{self, File};
use std::process::Stdio;

use super::{run, with_model};
use crate::harness::votetag;

#[test]
fn no_command_writes_over_an_input_by_any_name() {
    let scratch = with_model();
    scratch.write("gold", "we/PRP can/NN\n").write("r.votes", "([LEX=we]; 1)\n").write("fsa", "1 1 n\n1\n");
    scratch.write("g.cg3", "INCLUDE sets.cg3 ;\nSECTION\nREMOVE V ;\n").write("sets.cg3", "LIST V = v ;\n");
    scratch.write("chosen", "^a/a<n>$\n").write("analysed", "^a/a<n>/a<adj>$\n");
    for (command, input) in [
        ("eval gold -m m --html", "gold"),
        ("eval gold -m m --html", "m/lexicon.tsv"),
        ("suggest gold -m m -r r.votes -o", "r.votes"),
        ("compile m -o", "m/a.votes"),
        ("compile m -r r.votes --att", "r.votes"),
        ("cg compile g.cg3 -o", "sets.cg3"),
        ("cg proc g.cg3 analysed", "analysed"),
        ("cg run -g g.cg3 -I analysed --grammar-bin", "analysed"),
        ("cg learn chosen --readings analysed -o", "chosen"),
        ("cg tune chosen --readings analysed -g g.cg3 -o", "g.cg3"),
        ("cg from-fsa fsa -o", "fsa"),
    ] {
        let before = scratch.read(input);
        std::os::unix::fs::symlink(input, scratch.path("soft")).unwrap();
        fs::hard_link(scratch.path(input), scratch.path("hard")).unwrap();
        for name in [input, &format!("m/../{input}"), "soft", "hard"] {
            let message = run(&scratch, &format!("{command} {name}"), "").failure();
            assert!(message.contains("this input is also the output"), "{command} {name}: {message}");
            assert_eq!(scratch.read(input), before);
        }
        ["soft", "hard"].into_iter().for_each(|link| fs::remove_file(scratch.path(link)).unwrap());
    }
    assert!(run(&scratch, "train m/lexicon.tsv -o m", "").failure().contains("this input is also the output"));
    assert!(run(&scratch, "compile m -o new --att ./new", "").failure().contains("two outputs"));
    // Here the output has all of the input.
    run(&scratch, "cg learn chosen --readings analysed -g g.cg3 -o g.cg3", "").success();
    assert!(scratch.read("g.cg3").starts_with("INCLUDE sets.cg3 ;\nSECTION\nREMOVE V ;\n"));
}

#[test]
#[cfg(target_os = "linux")]
fn redirected_streams_count_as_inputs_and_outputs() {
    let scratch = with_model();
    scratch.write("in", "^a/a<n>/a<v>$\n").write("g.cg3", "SECTION\nREMOVE (v) ;\n");
    let open = || File::options().read(true).append(true).open(scratch.path("in")).unwrap();
    let appending = votetag(&["tag", "-m", "m", "in"]).current_dir(scratch.path("")).stdout(open()).output();
    let replacing = votetag(&["cg", "proc", "g.cg3", "-", "in"]).current_dir(scratch.path("")).stdin(open()).output();
    assert!([appending, replacing].into_iter().all(|ended| ended.unwrap().status.code() == Some(1)));
    assert_eq!(scratch.read("in"), "^a/a<n>/a<v>$\n");
}

#[test]
fn trainings_into_one_folder_take_turns_and_clear_what_a_killed_one_left() {
    let scratch = with_model();
    scratch.write("t/.draft-a1B2c3/lexicon.tsv", "half").write("t/.draft-of-my-own/notes", "mine");
    let start = |number: usize| {
        let corpus = format!("corpus{number}");
        let mut command = votetag(&["train", &corpus, "--method", "kgram", "-o", "t"]);
        scratch.write(&corpus, format!("we/A{number} can/B{number}\n"));
        command.current_dir(scratch.path("")).stderr(Stdio::null()).spawn().unwrap()
    };
    assert!(Vec::from_iter((0..6).map(start)).into_iter().all(|mut child| child.wait().unwrap().success()));
    let mut names = Vec::from_iter(fs::read_dir(scratch.path("t")).unwrap().map(|entry| entry.unwrap().file_name()));
    names.sort();
    assert_eq!(names, [".draft-of-my-own", "lexicon.tsv", "model.toml", "trained.votes"]);
    // Rules and lexicon of two trainings would get a warning of unknown tags.
    assert_eq!(run(&scratch, "tag -m t", "we can\n").stderr, "");

    run(scratch.write(".votetag-a1B2c3", "half"), "compile t -o t.vtm", "").success();
    assert!(!scratch.path(".votetag-a1B2c3").exists());
}
