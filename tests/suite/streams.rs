//! `tag` as a step of a pipeline: when it answers, how it ends, and what passes through it.

use std::fs;
use std::io::Read;
use std::process::{Command, Stdio};

use crate::harness::{Dialogue, Scratch, run, run_command, shared, votetag};

/// The model `m` makes `can` a noun after `the`; `blind` has no votes for any reading, and so keeps the first.
fn scratch() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("m/lexicon.tsv", "the\tDT\t100\ncan\tMD\t97\ncan\tNN\t1\n.\tsent\t1\n");
    scratch.write("m/a.votes", "([TAG=DT] [TAG=NN]; 88)\n").write("blind/lexicon.tsv", "\u{e000}\tX\t1\n");
    scratch.write("g.cg3", "SECTION\nREMOVE (wrong) ;\n");
    scratch
}

fn command(scratch: &Scratch, line: &str) -> Command {
    let mut command = votetag(&Vec::from_iter(line.split_whitespace()));
    command.current_dir(scratch.path(""));
    command
}

fn output(scratch: &Scratch, line: &str, input: &str) -> String {
    run_command(&mut command(scratch, line), input).success()
}

#[test]
fn a_sentence_on_an_open_pipe_is_answered_at_once() {
    let scratch = scratch();
    for (options, question, end, answer) in [
        ("tag", "the can.\n", b'\n', "the/DT can/NN ./sent"),
        ("tag", "the can\n", b'\n', "the/DT can/NN"),
        ("tag --from tokens", "the can\n", b'\n', "the/DT can/NN"),
        ("tag -g g.cg3", "the/X can/X\n", b'\n', "the/DT can/NN"),
        ("tag --to slash", "the\tX\ncan\tX\n\n", b'\n', "the/DT can/NN"),
        ("tag --to slash", "1\tcan\t_\t_\t_\t_\t_\t_\t_\t_\n\n", b'\n', "can/MD"),
        ("tag --to slash", "[\"the\", \"can\"]\n", b'\n', "the/DT can/NN"),
        ("tag --to slash", "(S (X the) (X can))\n", b'\n', "the/DT can/NN"),
        ("tag -z", "^can/can<NN>/can<MD>$\0", 0, "^can/can<MD>$"),
        ("tag -z -n -g g.cg3", "[x]^can/can<NN>/can<MD>$[\n]\0", 0, "[x]^can<MD>$[\n]"),
        ("tag -z", "\"<can>\"\n\t\"can\" NN\n\t\"can\" MD\n\0", 0, "\"<can>\"\n\t\"can\" MD\n"),
    ] {
        for threads in [1, 2] {
            let mut dialogue =
                Dialogue::start(&mut command(&scratch, &format!("{options} -m m --threads {threads}")), end);
            for _ in 0..2 {
                assert_eq!(dialogue.ask(question).as_deref(), Some(answer), "{options}: {question:?}");
            }
        }
    }
    let explained = Dialogue::start(&mut command(&scratch, "explain -m m --json"), b'\n').ask("the can\n");
    assert!(explained.unwrap().starts_with("{\"score\":"));
}

#[test]
fn a_first_block_without_tokens_does_not_hide_that_the_stream_is_apertiums() {
    let scratch = scratch();
    for first in ["", "[]", "[<p>] "] {
        let mut dialogue = Dialogue::start(&mut command(&scratch, "tag -m m -z"), 0);
        assert_eq!(dialogue.ask(&format!("{first}\0")).as_deref(), Some(first));
        assert_eq!(dialogue.ask("^can/can<NN>/can<MD>$\0").as_deref(), Some("^can/can<MD>$"));
        assert_eq!(output(&scratch, "tag -m m -n", &format!("{first}\n")), format!("{first}\n"));
    }
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let scratch = scratch();
    scratch.write("in", "the/DT can/MD\n".repeat(50_000)).write("stream", "^can/can<NN>/can<MD>$\n".repeat(50_000));
    scratch.write("r.votes", "([TAG=NN]; 500)").write("m/a.votes", "");
    for line in ["tag -m m in", "explain -m m in", "eval -m m in -r r.votes --json", "cg proc g.cg3 stream"] {
        let mut child = command(&scratch, line).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
        let end = child.wait_with_output().unwrap();
        assert_eq!((end.status.code(), String::from_utf8_lossy(&end.stderr).as_ref()), (Some(0), ""), "{line}");
    }
}

#[test]
fn the_output_is_the_same_for_any_number_of_threads() {
    let (scratch, mut random) = (scratch(), fastrand::Rng::with_seed(1));
    let word =
        |number| [format!("w{number}"), "the".into(), "can".into(), ".\n".into()][random.usize(..4)].clone() + " ";
    scratch.write("in", String::from_iter((0..200_000).map(word)));
    let [one, three] =
        [1, 3].map(|threads| output(&scratch, &format!("tag -m m in --to jsonl --threads {threads}"), ""));
    assert!(one == three && one.matches("\"form\"").count() == 200_000);
}

#[test]
fn a_chosen_reading_is_written_byte_for_byte() {
    let scratch = scratch();
    scratch.write("m/a.votes", "([TAG=wrong]; -500)");
    let tokens = [
        ("C++", "C++<np>"),
        ("a\\/b", "a\\/b<n>"),
        ("x\\@y", "x\\@y<n><@subj>"),
        (",", "<cm>"),
        ("z", "<pre>z<n>"),
        ("del", "de<pr>+el<det><def>"),
        ("go on", "go<vblex><inf># on"),
        ("q", "q<never><seen><never>"),
        ("Zzz", "*Zzz"),
        ("cafe\u{301}", "cafe\u{301}<n>"),
        ("\\$\\^\\\\", "\\$\\^\\\\<sym>"),
    ];
    let stream = |unit: fn(&str, &str) -> String| {
        String::from_iter(tokens.map(|(form, reading)| format!("^{}$ ^$[^x/y$\\]]\\^ [[b]]", unit(form, reading))))
    };
    let input = stream(|form, reading| format!("{form}/a<wrong>/{reading}/b<wrong>"));
    for grammar in ["", "-g g.cg3", "-g g.cg3 --hybrid cg-first", "-g g.cg3 --hybrid votes-first"] {
        let tagged = |flag| output(&scratch, &format!("tag -m m {grammar} {flag}"), &input);
        assert_eq!(tagged(""), stream(|form, reading| format!("{form}/{reading}")), "{grammar}");
        assert_eq!(tagged("-n"), stream(|_, reading| reading.to_owned()), "{grammar}");
        assert_eq!(tagged("-f"), stream(|form, reading| format!("{form}/{reading}/a<wrong>/b<wrong>")), "{grammar}");
    }
    assert_eq!(output(&scratch, "tag -m m -w -n", "^LA/el<det>$ ^Casa/casa<n>$"), "^EL<det>$ ^Casa<n>$");
    assert_eq!(output(&scratch, "tag -m m -f --to apertium", "the\n"), "^the/the<DT>$\n");
}

/// What `tag` and `cg conv` make of a stream with one reading a token. The first also marks the ends of sentences.
fn converted(scratch: &Scratch, stream: &str, to: &str) -> String {
    let [tagged, converted] = [format!("tag -m blind --to {to}"), format!("cg conv --out-{to}")]
        .map(|line| output(scratch, &line, stream).replace("\n\n", "\n"));
    assert_eq!(tagged, converted, "{stream:?}");
    converted
}

#[test]
fn tag_and_conv_spell_the_awkward_cases_alike() {
    let scratch = scratch();
    let cg = "<p>\n\"<@x>\" st\n\t\"@x\" n @<SUBJ\n: [^]\n\"<a/b>\"\n\t\"b\" PRP$ 1/3sg\n\t\t\"a\" <sem> @OBJ>\n</p>\n";
    let apertium = "[<p>\n]^\\@x<st>/\\@x<n><@<SUBJ>$[: \\[\\^\\]\n]^a\\/b/a<<sem>><@OBJ>>+b<PRP\\$><1\\/3sg>$[</p>\n]";
    assert_eq!(converted(&scratch, cg, "apertium"), apertium);
    let text = |stream: &str| String::from_iter(stream.split_inclusive('\n').filter(|line| line.contains('"')));
    assert_eq!(text(&converted(&scratch, apertium, "cg")), text(cg));
    assert_eq!(
        converted(&scratch, "[<p>][<STREAMCMD:SETVAR:a=b>][[i]]^go<v># on/x<y>$ - \0", "cg"),
        "[<p>]\n<STREAMCMD:SETVAR:a=b>\n[[i]]\n\"<go>\" v\n\t\"x\" y\n - \n\0"
    );
}

#[test]
fn tag_and_conv_agree_on_random_streams() {
    let (scratch, mut random) = (scratch(), fastrand::Rng::with_seed(3));
    let mut pick = |choices: &[&'static str]| choices[random.usize(..choices.len())];
    let mut cg = String::new();
    for _ in 0..400 {
        let words = ["a", "@b", "c d", "^$", "/", "<", "e+", "[f]", "\\", "é", "*g", "\""];
        cg.extend(["\"<", pick(&words), ">\"", pick(&["", "", " static"]), "\n"]);
        for indent in ["\t", pick(&["", "", "\t\t"])].into_iter().filter(|indent| !indent.is_empty()) {
            let tags = [pick(&["n", "a/b", "P$", "<sem>", "$", "^"]), pick(&["", " @<X", " @X> sg", " @>X", " pl"])];
            cg.extend([indent, "\"", pick(&words), "\" ", tags[0], tags[1], "\n"]);
        }
        cg += pick(&["", "", "", ": \n", "<p>\n]^\n", "\n"]);
    }
    let apertium = converted(&scratch, &cg, "apertium");
    assert_eq!(converted(&scratch, &apertium, "cg").matches("\n\"<").count(), 399);
}

fn read_shared(name: &str) -> String {
    fs::read_to_string(shared(name)).unwrap()
}

#[test]
#[ignore = "needs the shared data and Apertium"]
fn the_apertium_flags_print_what_apertiums_programs_print() {
    let scratch = scratch();
    // `apertium-tagger -f` garbles joined readings.
    let input = read_shared("data/cg/spa/input.apertium");
    let input = String::from_iter(input.split_inclusive('\n').filter(|line| !line.contains('+')).take(200));
    let input = input.replace('\n', "\n\0");
    let theirs = |flags| {
        let mut tagger = Command::new("apertium-tagger");
        let tagged = run_command(tagger.args([flags, "/usr/share/apertium/apertium-spa-cat/spa-cat.prob"]), &input);
        // It adds a NUL of its own at the end.
        tagged.success().strip_suffix('\0').unwrap().to_owned()
    };
    let chosen_first = theirs("-gzf");
    assert!(chosen_first.len() > 10_000);
    for (ours, flags) in [("-zn", "-gz"), ("-z", "-gzp"), ("-zf", "-gzf")] {
        assert!(output(&scratch, &format!("tag -m blind {ours}"), &chosen_first) == theirs(flags), "{flags}");
    }
    let cased = output(&scratch, "tag -m blind -w -f", &read_shared("data/cg/spa/expected.apertium"));
    assert!(cased == read_shared("data/cg/spa/expected-w.apertium"));
}

#[test]
#[ignore = "needs the shared data"]
fn the_treebanks_files_and_browns_read_as_they_are() {
    let pattern = |pattern| regex::Regex::new(pattern).unwrap();
    let (slashed, leaf) = (pattern(r"(\S+)/([^\s/]+)"), pattern(r"\(([^\s()]+) ([^\s()]+)\)"));
    let folders = ["data/wsj/original", "data/brown"].map(|folder| fs::read_dir(shared(folder)).unwrap());
    let paths = Vec::from_iter(folders.into_iter().flatten().map(|entry| entry.unwrap().path().display().to_string()));
    assert!(paths.len() > 20);
    for path in paths.iter().filter(|path| !path.ends_with(".raw")) {
        let (text, tagged) = (fs::read_to_string(path).unwrap(), run(&["tag", path], "").success());
        let (token, form) = if path.ends_with(".mrg") { (&leaf, "$2") } else { (&slashed, "$1") };
        let untagged =
            |text| String::from_iter(token.replace_all(text, form).split_whitespace().flat_map(|it| [it, " "]));
        assert!(untagged(&tagged) == untagged(&text), "{path}");
        let words = token.find_iter(&text).filter(|found| !found.as_str().contains("-NONE-")).count();
        assert_eq!(run(&["tag", path, "--to", "tokens"], "").success().split_whitespace().count(), words, "{path}");
    }
}

#[test]
#[ignore = "needs the shared data"]
fn treebanks_in_conllu_pass_through_but_for_the_column() {
    for name in ["ewt", "imst", "twittirish"].map(|name| format!("data/{name}/dev.conllu")) {
        let (gold, tagged) = (read_shared(&name), run(&["tag", &shared(&name)], "").success());
        assert_eq!(gold.split('\n').count(), tagged.split('\n').count());
        for lines in gold.split('\n').zip(tagged.split('\n')) {
            let [mut gold, tagged] = [lines.0, lines.1].map(|line| Vec::from_iter(line.split('\t')));
            if gold[0].parse::<u32>().is_ok() {
                assert_ne!(tagged[4], "_");
                gold[4] = tagged[4];
            }
            assert_eq!(gold, tagged);
        }
    }
}
