//! Text that only looks like another format.

use votetag::{Format, Model, ReadOptions, Tagger, WriteOptions};

use super::{run, with_model};

fn letters(text: &str) -> String {
    text.chars().filter(|letter| letter.is_alphanumeric()).collect()
}

/// Whether every word of `text` comes out as a token, or else there is an error.
fn loses_nothing(tagger: &Tagger, text: &str) -> bool {
    let (mut out, write) = (Vec::new(), WriteOptions::default().format(Format::Tokens));
    let outcome = tagger.tag_reader(text.as_bytes(), &ReadOptions::default(), &mut out, &write);
    outcome.is_err() || letters(&String::from_utf8(out).unwrap()) == letters(text)
}

#[test]
fn every_word_of_any_prose_comes_out() {
    let kinds: [&[&str]; 7] = [
        &["The", "the", "dog", "arrested", "him.", "denied", "it!", "We", "met", "café", "Paris,", "yes"],
        &["FBI", "CIA", "NASA", "USA", "OK", "I", "A", "BBC", "STOP"],
        &["I/O", "and/or", "TCP/IP", "km/h", "he/she", "AC/DC", "mg/L", "1/2", "src/main.rs", "N/A", "read/write"],
        &["(see", "above)", "(NOTE", "[1]", "[", "]", "(a)", "\"<Enter>\"", "\"so\"", "{x}"],
        &["^a/b$", "^$", "x^2", "$5", "f(x);", "a[i]", "==", "&&", "^[a-z]+$", "fn"],
        &["#", "##", "-", "*", "**bold**", "[link](a/b)", "`code`", ">", "|", "1."],
        &["1", "0", "42", "3.5", "2020"],
    ];
    let (tagger, mut random) = (Tagger::new(Model::english()).with_threads(1), fastrand::Rng::with_seed(16));
    for _ in 0..1500 {
        // Lines that are alike, word for word, are what passes for a table.
        let shape = Vec::from_iter((0..random.usize(1..5)).map(|_| kinds[random.usize(..kinds.len())]));
        let (between, mut text) = ([" ", " ", "\t", ",", "; "][random.usize(..5)], String::new());
        for _ in 0..random.usize(1..6) {
            let word = |kind: &&[&'static str]| {
                let kind = if random.usize(..6) == 0 { kinds[random.usize(..kinds.len())] } else { kind };
                kind[random.usize(..kind.len())]
            };
            text += &Vec::from_iter(shape.iter().map(word)).join(between);
            text += if random.usize(..5) == 0 { "\n\n" } else { "\n" };
        }
        assert!(loses_nothing(&tagger, &text), "{text:?}");
    }
}

#[test]
fn prose_with_the_layout_of_a_format_is_raw_text() {
    let tagger = Tagger::new(Model::english()).with_threads(1);
    for text in [
        "Our CEO thanked them.\nHis MP ignored us.\n",
        "Go TO the shop.\nCome IN the house.\n",
        "Fine soup.\t1\nNever again, it was cold.\t0\n",
        "cat\tKatze\ndog\tHund\n",
        "Smith MD\nJones MD\n",
        "GO TO\nLOG ON\n",
        "Boston/MA Baltimore/MD\n",
        "Tea\tEUR\nmilk\tGBP\n",
        "text,label\nIt was fine.,1\nIt was not fine at all.,0\n",
        "yes/no on/off AC/DC\n",
        "\"<Tab>\" moves on.\nSo does a click.\n",
        "A cohort is a form with its readings, like this one:\n\"<a>\"\n\t\"a\" n\n",
        "^a/b$ matches one path\n",
        "[a link](x) has ^a/b<c>$ in its text.\n",
        "(SETQ (FOO bar))\n",
    ] {
        let mut out = Vec::new();
        tagger.tag_reader(text.as_bytes(), &ReadOptions::default(), &mut out, &WriteOptions::default()).unwrap();
        let mut as_text = Vec::new();
        let read = ReadOptions::default().format(Format::Text);
        tagger.tag_reader(text.as_bytes(), &read, &mut as_text, &WriteOptions::default()).unwrap();
        assert_eq!(String::from_utf8(out), String::from_utf8(as_text), "{text:?}");
    }
}

#[test]
fn short_tagged_files_are_told_by_their_tags() {
    let scratch = with_model();
    for text in [
        "the/DT can/MD\n",
        "the/DET can/NOUN\n",
        "the/at can/nn\n",
        "the/ART can/SUBST\n",
        "the DT\ncan MD\n",
        "the\tDT\ncan\tMD\n",
        "the\t_\ncan\t_\n",
        "(S (DT the) (MD can))\n",
        "\"<the>\"\n\"<can>\"\n",
    ] {
        assert_eq!(run(&scratch, "tag -m m --to tokens", text).success(), "the can\n", "{text:?}");
    }
    assert_eq!(run(&scratch, "tag -m m --to tokens", "ev ad\ngit fiil\n. nokta\n").success(), "ev git .\n");
}

#[test]
fn a_guess_that_is_not_followed_is_named() {
    let outcome = run(&with_model(), "tag -m m --to tokens", "cat\tKatze\ndog\tHund\n");
    assert!(outcome.stderr.contains("--from columns"), "{outcome:?}");
    assert_eq!(outcome.success(), "cat Katze\ndog Hund\n");
}

#[test]
fn spaced_dots_are_no_sign_of_tokens() {
    let text = "Preface . . . . . 3\nIndex . . . . . 90\n\nWe can't, yet.\n";
    assert!(run(&with_model(), "tag -m m --to tokens", text).success().ends_with("\nWe ca n't , yet .\n"));
}

#[test]
fn a_flag_for_raw_text_says_that_it_is_raw_text() {
    let scratch = with_model();
    scratch.write("whole.txt", "e.t.c.\n");
    assert_eq!(
        run(&scratch, "tag -m m --to tokens --line-breaks space", "we can\nthe can\n").success(),
        "we can the can\n"
    );
    for flag in ["--line-breaks auto", "--tokenizer web", "--exceptions whole.txt"] {
        assert_eq!(
            run(&scratch, &format!("tag -m m --to tokens {flag}"), "the/DT can/MD\n").success(),
            "the / DT can / MD\n"
        );
    }
}
