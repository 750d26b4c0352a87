//! The formats through their common interface.

use std::io::Cursor;

use super::unit::{More, RECORD_LIMIT, SENTENCE_LIMIT};
use super::*;
use crate::Result;
use crate::text::input::Input;
use crate::text::input::tests::Trickle;
use crate::text::sentence::Sentence;

/// Converts `text`, read `step` bytes at a time, and returns what was written before any error.
fn convert_by(
    step: usize,
    text: &str,
    read: &ReadOptions,
    write: &WriteOptions,
    change: fn(&mut Sentence),
) -> (String, Result<()>) {
    let input = Input::stored("in", Trickle(Cursor::new(text.into()), step), None);
    let (mut parser, mut writer, mut out) = (Parser::new(read), Writer::new(write), Vec::new());
    let result = Source::new(input, read).and_then(|mut source| {
        while let Some(batch) = source.next_batch()? {
            parser.parse(&batch, &mut |sentence| {
                change(sentence);
                writer.write(batch.format, sentence, &mut out)
            })?;
        }
        Ok(())
    });
    (String::from_utf8(out).unwrap(), result)
}

fn convert(text: &str, read: &ReadOptions, write: &WriteOptions, change: fn(&mut Sentence)) -> String {
    let (out, result) = convert_by(usize::MAX, text, read, write, change);
    result.unwrap();
    let step = 1 + text.len() / 300;
    assert!(convert_by(step, text, read, write, change).0 == out, "the result depends on how reads are split");
    out
}

fn from(format: Format) -> ReadOptions {
    ReadOptions { from: Some(format), ..ReadOptions::default() }
}

fn to(format: Format) -> WriteOptions {
    WriteOptions { to: Some(format), ..WriteOptions::default() }
}

fn choose(sentence: &mut Sentence, readings: &[(&str, Option<i32>)]) {
    sentence.readings.clear();
    for cohort in std::mem::take(&mut sentence.cohorts) {
        sentence.push_cohort(cohort.form, cohort.source);
        for &(tag, margin) in readings {
            let tag = sentence.store(tag);
            sentence.push_reading(tag);
            sentence.readings.last_mut().unwrap().margin = margin;
        }
    }
}

fn tag_x(sentence: &mut Sentence) {
    choose(sentence, &[("X", None)]);
}

fn tagged(text: &str) -> String {
    convert(text, &ReadOptions::default(), &WriteOptions::default(), tag_x)
}

fn as_slash(text: &str) -> String {
    convert(text, &ReadOptions::default(), &to(Format::Slash), |_| {})
}

fn tokenized(text: &str) -> String {
    convert(text, &from(Format::Text), &to(Format::Tokens), |_| {})
}

const CONLLU: &str = "# sent_id = 1\n# note = \n1-2\tdon't\t_\t_\t_\t_\t_\t_\t_\t_\n\
    1\tdo\tdo\tAUX\tVBP\tMood=Ind|Tense=Pres\t0\troot\t_\tLang=en|A=b\n\
    2\tn't\tnot\tPART\tRB\t_\t1\tadvmod\t_\t_\n2.1\tgo\tgo\tVERB\tVB\t_\t_\t_\t1:dep\t_\n\n";
const CHUNKED: &str =
    "\n==========\n\n[ The/DT 1\\/2/CD cats/NNS ]\n\n[ that/WDT ]\nsat/VBD|VBN ./. \n\n''/'' \n\n[ It/PRP ]\n(/( \n";
const TREES: &str = "\n( (S \n  (NP (-NONE- *-1) (NN a\\/b) )\n  (. .) ))\n(S (JJ|NN red))\n";

#[test]
fn formats_are_detected() {
    for (format, text) in [
        (Format::Text, "They will book the book."),
        (Format::Text, "and/or"),
        (Format::Text, "See http://a.b/c, he/she said.\n"),
        (Format::Text, "(See (a) above.)\n"),
        (Format::Text, "[1] A note.\n"),
        (Format::Text, "Am I late?\nAm I early?\n"),
        (Format::Text, "The stream has ^a/b<c>$ in it, and much else besides that.\n"),
        (Format::Tokens, "Mr. Li ca n't go .\nWhy ?\n"),
        (Format::Tokens, "I can .\nYou can .\n"),
        (Format::Slash, "I/PRP can/MD ./.\n"),
        (Format::Slash, "\n\n\tThe/at jury/nn-tl\n"),
        (Format::Ptb, CHUNKED),
        (Format::Ptb, TREES),
        (Format::Columns, "The DT B-NP\ncat NN I-NP\n"),
        (Format::Columns, "New York\tname\n"),
        (Format::Columns, "It\nruns\n.\n"),
        (Format::Conllu, CONLLU),
        (Format::Jsonl, "[\"a\", \"b\"]\n"),
        (Format::Jsonl, "{ \"text\": \"a\"}\n"),
        (Format::Cg, "<p>\n\"<a>\"\n\t\"a\" n\n"),
        (Format::Apertium, "[<p>]^a/a<n>$"),
    ] {
        assert_eq!(detect::detect("in", text, More::Ended, &ReadOptions::default()).format, format, "{text}");
    }
}

#[test]
fn treebank_files_read_as_they_are() {
    assert_eq!(as_slash(CHUNKED), "The/DT 1\\/2/CD cats/NNS that/WDT sat/VBD|VBN ./. ''/''\nIt/PRP (/(\n");
    assert_eq!(as_slash(TREES), "a\\/b/NN ./.\nred/JJ|NN\n");
    assert_eq!(tagged(TREES), "\n( (S \n  (NP (-NONE- *-1) (X a\\/b) )\n  (X .) ))\n(S (X red))\n");
    assert_eq!(convert(CHUNKED, &from(Format::Ptb), &to(Format::Ptb), |_| {}), CHUNKED);
    let (_, sentences) = read_sentences(Input::of_text("in", TREES), &ReadOptions::default()).unwrap();
    assert_eq!(sentences[0].form(0), "a/b");
    assert_eq!(Vec::from_iter(sentences[1].reading_texts(0)), ["JJ", "NN"]);
}

#[test]
fn conllu_passes_through_but_for_the_column() {
    for (column, gold, filled) in [
        ("xpos", "do/VBP n't/RB\n", CONLLU.replace("VBP", "X").replace("RB\t_\t1", "X\t_\t1")),
        ("upos", "do/AUX n't/PART\n", CONLLU.replace("AUX", "X").replace("PART", "X")),
        (
            "upos+feats",
            "do/AUX|Mood=Ind|Tense=Pres n't/PART\n",
            CONLLU.replace("AUX", "X").replace("PART", "X").replace("Mood=Ind|Tense=Pres", "_"),
        ),
        ("misc:Lang", "do/en n't/_\n", CONLLU.replace("=en", "=X").replace("advmod\t_\t_", "advmod\t_\tLang=X")),
    ] {
        let read = ReadOptions { column: column.parse().unwrap(), ..ReadOptions::default() };
        let write = WriteOptions { column: read.column.clone(), ..WriteOptions::default() };
        assert_eq!(read.column.to_string(), column);
        assert_eq!(convert(CONLLU, &read, &to(Format::Slash), |_| {}), gold);
        assert_eq!(convert(CONLLU, &read, &write, |_| {}), CONLLU);
        assert_eq!(convert(CONLLU, &read, &write, tag_x), filled);
    }
}

#[test]
fn every_tagged_format_reads_what_it_writes() {
    let slash = "a/b/N\\/A \\/SYM é/NOUN|Case=Nom|VERB ./.\n#/# x/| \"q\"/Q\n";
    for format in [Format::Slash, Format::Ptb, Format::Columns, Format::Jsonl] {
        assert_eq!(as_slash(&convert(slash, &from(Format::Slash), &to(format), |_| {})), slash, "{format}");
    }
}

#[test]
fn untidy_files_give_the_clean_result() {
    let conllu = CONLLU.replace("# note = \n", "").repeat(2);
    for clean in
        ["One is here. Two\n\nThree.\n", "a b .\nc .\n", "a/A b/B\nc/C\n", "a A\nb BB\n\nc C\n", &conllu, "[\"a\"]\n"]
    {
        let expected = tagged(clean);
        let spaced = format!("\n \n{}\n\n", clean.replace("\n\n", "\n\n\t\n"));
        for untidy in [clean.trim_end(), &clean.replace('\n', "  \n"), &clean.replace('\n', "\r"), &spaced] {
            assert_eq!(tagged(untidy), expected, "{untidy:?}");
        }
    }
}

#[test]
fn ties_and_margins_are_written() {
    let tie = |sentence: &mut Sentence| choose(sentence, &[("A", Some(3)), ("B", Some(-3))]);
    for (format, expected) in [
        (Format::Slash, "a/A:3|B:-3\n"),
        (Format::Columns, "a\tA|B\t3|-3\n\n"),
        (Format::Conllu, "# sent_id = 1\n# text = a\n1\ta\t_\t_\tA|B\t_\t_\t_\t_\tMargin=3,-3\n\n"),
        (
            Format::Jsonl,
            "{\"tokens\":[{\"form\":\"a\",\"tag\":\"A\",\"tags\":[\"A\",\"B\"],\"margin\":3,\"margins\":[3,-3]}]}\n",
        ),
    ] {
        assert_eq!(convert("a\n", &from(Format::Tokens), &to(format), tie), expected);
    }
}

#[test]
fn other_columns_and_keys_are_kept() {
    assert_eq!(
        tagged("-DOCSTART- O\n\nThe DT B-NP\n# # O\ncat NN I-NP\n"),
        "-DOCSTART- O\n\nThe X B-NP\n# X O\ncat X I-NP\n\n"
    );
    assert_eq!(
        tagged(r#"{"id":7,"tokens":["a"],"tags":["N"]}"#),
        "{\"id\":7,\"tokens\":[{\"form\":\"a\",\"tag\":\"X\"}],\"tags\":[\"X\"]}\n"
    );
    assert_eq!(
        tagged(r#"{"text":" é"}"#),
        "{\"text\":\" é\",\"tokens\":[{\"form\":\"é\",\"start\":1,\"end\":2,\"tag\":\"X\"}]}\n"
    );
}

#[test]
fn a_bad_line_is_named_after_the_good_ones_are_written() {
    let long = format!("a b\n{}\n", "x".repeat(SENTENCE_LIMIT + 1));
    let long_record = format!("[\"a\",\"b\"]\n{}\n", "x".repeat(RECORD_LIMIT + 1));
    for (format, text, line, cause) in [
        (Format::Slash, "a/A b/B\nc/C d\n", 2, "`d` is not word/TAG"),
        (Format::Ptb, "(S (A a) (B b))\n(S (C c)\n(D d e))", 3, "`e` is not in a"),
        (Format::Ptb, "(S (A a) (B b))\n\n(S (C c)\n", 3, "never closed"),
        (Format::Jsonl, "[\"a\",\"b\"]\n{\"tokens\":[1]}\n", 2, "a token is"),
        (Format::Jsonl, "[\"a\",\"b\"]\n{oops\n", 2, "not JSON"),
        (Format::Jsonl, &long_record, 2, "limit"),
        (Format::Conllu, "1\ta\t_\t_\t_\t_\t_\t_\t_\t_\n2\tb\t_\t_\t_\t_\t_\t_\t_\t_\n\n#\n1\tc\n", 5, "has 2"),
        (Format::Tokens, &long, 2, "limit"),
        (Format::Text, &long, 2, "limit"),
    ] {
        let (out, result) = convert_by(usize::MAX, text, &from(format), &to(Format::Tokens), |_| {});
        let message = result.unwrap_err().to_string();
        assert!(message.starts_with(&format!("in:{line}: ")) && message.contains(cause), "{message}");
        assert_eq!(out, "a b\n");
    }
}

#[test]
fn an_endless_sentence_is_cut_and_nothing_is_lost() {
    let bounded = |sentence: &mut Sentence| assert!(sentence.source_len <= SENTENCE_LIMIT);
    let line = format!("{}end\n", "word ".repeat(40_000));
    assert!(convert(&line, &from(Format::Tokens), &to(Format::Tokens), bounded) == line);
    assert!(
        convert(&line, &from(Format::Text), &to(Format::Tokens), bounded)
            .split_whitespace()
            .eq(line.split_whitespace())
    );
    let rows = format!("{}\n", "word\tTAG\n".repeat(20_000));
    assert!(convert(&rows, &from(Format::Columns), &to(Format::Columns), bounded) == rows);
    assert!(tokenized(&"Dr. Li is here. ".repeat(10_000)) == "Dr. Li is here .\n".repeat(10_000));
}

#[test]
fn text_is_tokenized_as_in_the_treebank() {
    for (text, tokens) in [
        ("I can't, won't and cannot; she'd've gone.", "I ca n't , wo n't and can not ; she 'd 've gone ."),
        ("“It’s the dogs’ (not O'Neil's),” he said…", "“ It ’s the dogs ’ ( not O'Neil 's ) , ” he said …"),
        ("Pay $1,200.50 (5%) by 3:30pm on 1/2/2020!!", "Pay $ 1,200.50 ( 5 % ) by 3:30 pm on 1/2/2020 !!"),
        ("See https://a.org/x_(y)?q=1, or <me@a.co.uk>.", "See https://a.org/x_(y)?q=1 , or < me@a.co.uk > ."),
        ("A well-known e-mail and/or AT&T's C++ :-)", "A well - known e-mail and / or AT&T 's C++ :-)"),
        ("Call 555-123-4567 in the '90s--or 10-12", "Call 555-123-4567 in the '90s -- or 10 - 12"),
        ("@ann #tag cafe\u{301}\u{a0}👍🏽👍 No. 5", "@ann #tag cafe\u{301} 👍🏽 👍 No. 5"),
    ] {
        assert_eq!(tokenized(text), format!("{tokens}\n"));
    }
    let wsj = ReadOptions { tokenization: Some(Tokenization::Wsj), ..from(Format::Text) };
    let (_, sentences) = read_sentences(Input::of_text("in", "\"A U.S.-made, well-known (toy)\""), &wsj).unwrap();
    let forms = Vec::from_iter((0..sentences[0].cohorts.len()).map(|at| sentences[0].form(at)));
    assert_eq!(forms.join(" "), "`` A U.S.-made , well-known -LRB- toy -RRB- ''");
}

#[test]
fn sentences_end_where_they_should() {
    for (text, sentences) in [
        ("Mr. J. Li left the U.S. on Jan. 5. He was sad.", "Mr. J. Li left the U.S. on Jan. 5 .\nHe was sad .\n"),
        ("\"Why?\" she asked. \"No.\" (He left.) So.", "\" Why ? \" she asked .\n\" No . \"\n( He left . )\nSo .\n"),
        ("It is Acme Inc. The rest is not.", "It is Acme Inc .\nThe rest is not .\n"),
        ("A title\nThe text starts here.\n- one\n- two\n", "A title\nThe text starts here .\n- one\n- two\n"),
        (
            "This paragraph has been wrapped by an editor, and it names Dr.\nLi, who went on a very long journey one day and came at last to\nParis. It goes on for a good while longer\nthan it should.\nNext\n",
            "This paragraph has been wrapped by an editor , and it names Dr. Li , who went on a very long journey one day and came at last to Paris .\nIt goes on for a good while longer than it should .\nNext\n",
        ),
    ] {
        assert_eq!(tokenized(text), sentences);
    }
}

#[test]
fn offsets_point_at_the_tokens_and_only_blanks_are_dropped() {
    let mut random = fastrand::Rng::with_seed(2);
    let pieces = Vec::from_iter(
        "a|The|é|n't|’s|'|\"|.|.|!|-|/|:|)|(|@|5|U.S.|www.|http://|😀|\u{200d}|中| | | |\n|\u{a0}|,|&".split('|'),
    );
    for _ in 0..500 {
        let text: String = (0..random.usize(..60)).map(|_| pieces[random.usize(..pieces.len())]).collect();
        let characters = Vec::from_iter(text.chars());
        let mut kept = String::new();
        for line in convert(&text, &from(Format::Text), &to(Format::Jsonl), tag_x).lines() {
            for token in serde_json::from_str::<serde_json::Value>(line).unwrap()["tokens"].as_array().unwrap() {
                let [start, end] = ["start", "end"].map(|key| token[key].as_u64().unwrap() as usize);
                assert!(start < end && token["form"] == String::from_iter(&characters[start..end]), "{text:?}");
                kept.extend(&characters[start..end]);
            }
        }
        // An invisible character with a blank on both sides is itself one.
        let visible = text.split_whitespace().filter(|word| word.contains(|c| c != '\u{200d}'));
        assert_eq!(kept, String::from_iter(visible));
        let slash = |from| convert(&text, &from, &to(Format::Slash), tag_x);
        let plainly = convert(&text, &from(Format::Text), &to(Format::Ptb), tag_x);
        assert!(slash(from(Format::Text)).lines().eq(plainly.lines().step_by(2)), "{text:?}");
    }
}

fn keep_last(sentence: &mut Sentence) {
    for cohort in &mut sentence.cohorts {
        cohort.readings.start = cohort.readings.start.max(cohort.readings.end.saturating_sub(1));
    }
}

#[test]
fn an_apertium_stream_loses_only_the_readings_that_were_dropped() {
    let text = "[^x$ \\]]\\^ [[b]]^C++/c<n>/C++<np>$ ^a\\/b/x<n>/a\\/b\\@<n># c$^$ ^./.<sent>$[\n]\0^y<s>/<n>y$ [open";
    let kept = "[^x$ \\]]\\^ [[b]]^C++/C++<np>$ ^a\\/b/a\\/b\\@<n># c$^$ ^./.<sent>$[\n]\0^y<s>/<n>y$ [open";
    let read = from(Format::Apertium);
    assert_eq!(convert(text, &read, &WriteOptions::default(), |_| {}), text);
    assert_eq!(convert(text, &read, &WriteOptions::default(), keep_last), kept);
    assert_eq!(convert(text, &read, &to(Format::Tokens), |_| {}).split_whitespace().nth(1), Some("a/b"));
    let bare = WriteOptions { hide_forms: true, ..WriteOptions::default() };
    assert_eq!(convert("^a/b<n>/c<v>$ ^d$", &read, &bare, |_| {}), "^b<n>/c<v>$ ^d$");
    let first = WriteOptions { keep_dropped: true, surface_case: true, ..WriteOptions::default() };
    assert_eq!(convert("^A/b<n>/c<v>/d<a>$", &read, &first, keep_last), "^A/D<a>/B<n>/C<v>$");
    let (out, cut) = convert_by(3, "^a/b$\n^c/d", &read, &bare, |_| {});
    assert_eq!((out.as_str(), cut.unwrap_err().line()), ("^b$\n^c/d", Some(2)));
}

#[test]
fn a_cg_stream_loses_only_the_readings_that_were_dropped() {
    let text = "<s>\n\"<a b>\" x\n  \"a\" N\nnote\n  \"b c\" V\n   \"d\" Cmp\n: \n\"<.>\"\n\0\"<e>\"\n\t\"e\" N";
    let kept = "<s>\n\"<a b>\" x\n  \"b c\" V\n   \"d\" Cmp\nnote\n: \n\"<.>\"\n\0\"<e>\"\n\t\"e\" N";
    assert_eq!(convert(text, &from(Format::Cg), &WriteOptions::default(), keep_last), kept);
}

#[test]
fn the_stream_formats_take_other_notations() {
    let cg = "\"<del>\"\n\t\"el\" det\n\t\t\"de\" pr\n\n";
    assert_eq!(convert("^del/de<pr>+el<det>$", &from(Format::Apertium), &to(Format::Cg), |_| {}), cg);
    assert_eq!(convert(cg, &from(Format::Cg), &to(Format::Apertium), |_| {}), "^del/de<pr>+el<det>$\n");
    assert_eq!(
        convert("my/PRP$ $/$\n", &from(Format::Slash), &to(Format::Apertium), |_| {}),
        "^my/my<PRP\\$>$ ^\\$/\\$<\\$>$\n"
    );
}
