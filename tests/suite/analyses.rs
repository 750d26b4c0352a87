//! Models of all columns: lemma, UPOS, XPOS and features.

use serde_json::Value;

use crate::harness::{Scratch, run, shared};

/// A language with a plural in -ok and -ik, a past in -ta, and an article that agrees with its noun.
fn corpus(nouns: &str, with_xpos: bool) -> String {
    let mut text = String::new();
    for (at, noun) in nouns.split(' ').enumerate() {
        for (number, ending) in [("Sing", ""), ("Plur", if noun.ends_with('l') { "ik" } else { "ok" })] {
            let verb = ["ven", "dorm", "kant"][at % 3];
            let words = [
                ("la".to_owned(), "el", "DET", "D", format!("Number={number}")),
                (format!("{noun}{ending}"), noun, "NOUN", "N", format!("Number={number}")),
                (format!("{verb}ta"), verb, "VERB", "V", "Tense=Past".to_owned()),
                (".".to_owned(), ".", "PUNCT", "P", "_".to_owned()),
            ];
            text += &format!("# text = {} {} {} .\n", words[0].0, words[1].0, words[2].0);
            for (id, (form, lemma, upos, xpos, feats)) in (1..).zip(words) {
                let xpos = if with_xpos { xpos } else { "_" };
                text += &format!("{id}\t{form}\t{lemma}\t{upos}\t{xpos}\t{feats}\t_\t_\t_\t_\n");
            }
            text += "\n";
        }
    }
    text
}

fn trained(with_xpos: bool) -> Scratch {
    let scratch = Scratch::new();
    let nouns = "hund kat bal dom mur fil tab sol ran pel gos nil bov kol lup mel urs pal cerv tul";
    scratch.write("train.conllu", corpus(nouns, with_xpos)).write("dev.conllu", corpus("zeb vel", with_xpos));
    scratch.run(&["train", "train.conllu", "--column", "all", "-o", "m"], "").success();
    scratch
}

fn say(scratch: &Scratch, command: &str, input: &str) -> String {
    scratch.run(&Vec::from_iter(command.split(' ')), input).success()
}

/// FORM to FEATS of each word, with spaces between them.
fn words(conllu: &str) -> Vec<String> {
    let lines = conllu.lines().filter(|line| line.contains('\t'));
    lines.map(|line| Vec::from_iter(line.split('\t').skip(1).take(5)).join(" ")).collect()
}

fn figures(report: &str) -> Vec<(String, f64)> {
    let report: Value = serde_json::from_str(report).unwrap();
    let figure = |score: &Value| (score["column"].as_str().unwrap().to_owned(), score["f"].as_f64().unwrap());
    report["columns"].as_array().unwrap().iter().map(figure).collect()
}

#[test]
fn unknown_words_get_every_column_from_the_folder_and_from_the_compiled_file() {
    let scratch = trained(true);
    say(&scratch, "compile m -o m.vtm", "");
    say(&scratch, "compile m.vtm --unpack again", "");
    for model in ["m", "m.vtm", "again"] {
        let tagged = say(&scratch, &format!("tag -m {model} --from tokens --to conllu"), "la zebok venta .");
        let expected = ["la el DET D Number=Plur", "zebok zeb NOUN N Number=Plur", "venta ven VERB V Tense=Past"];
        assert_eq!(words(&tagged)[..3], expected, "{model}");
    }
    assert_eq!(say(&scratch, "tag -m m", "la vel"), "la/D vel/N\n");
    assert_eq!(say(&scratch, "tag -m m --column upos", "la vel"), "la/DET vel/NOUN\n");
    assert_eq!(words(&say(&scratch, "tag -m m --column all", "la vel"))[1], "vel vel NOUN N Number=Sing");
    let record: Value = serde_json::from_str(&say(&scratch, "tag -m m --to jsonl", "la velik")).unwrap();
    let token = ["tag", "lemma", "upos", "xpos", "feats"].map(|key| record["tokens"][1][key].as_str().unwrap());
    assert_eq!(token, ["N", "vel", "NOUN", "N", "Number=Plur"]);
}

#[test]
fn edits_to_the_folder_count_and_are_explained() {
    let scratch = trained(true);
    let append = |name: &str, line: &str| _ = scratch.write(name, scratch.read(name) + line);
    append("m/analyses.tsv", "mys\tN upos=NOUN Number=Plur\t500\t\tmus\n");
    append("m/lemmas.tsv", "N\t*bok\t*p\t9000\n");
    append("m/analyses.rules", "([LOWER=la, TAG=\"Number=Sing\"]; 9000)\n");
    let tagged = words(&say(&scratch, "tag -m m --from tokens --to conllu", "la mys\nla zebok"));
    assert_eq!(tagged[1..], ["mys mus NOUN N Number=Plur", "la el DET D Number=Sing", "zebok zep NOUN N Number=Plur"]);
    let explained = say(&scratch, "explain -m m", "la zebok");
    for shown in ["N upos=NOUN Number=Plur", "analyses.rules:", "lemma zep", "+9000  N *bok -> *p  lemmas.tsv:"] {
        assert!(explained.contains(shown), "{shown} is not in\n{explained}");
    }
    append("m/lemmas.tsv", "N\tok\t*\t1\n");
    assert!(scratch.run(&["compile", "m", "-o", "m.vtm"], "").failure().contains("lemmas.tsv:"));

    let warnings = scratch.run(&["train", "train.conllu", "--column", "all", "-o", "m"], "").stderr;
    assert!(warnings.contains("analyses.tsv.saved-1") && warnings.contains("lemmas.tsv.saved-1"), "{warnings}");
    say(&scratch, "train train.conllu -o m", "");
    assert!(!scratch.path("m/analyses.tsv").exists());
}

#[test]
fn a_column_that_the_model_lacks_is_refused_or_left_alone() {
    let scratch = trained(false);
    let refusal = |command: &str, input: &str| scratch.run(&Vec::from_iter(command.split(' ')), input).failure();
    assert!(refusal("tag -m m --column xpos", "la").contains("cannot fill the column xpos"));
    assert!(refusal("tag -m m --column all --to slash", "la").contains("--to conllu"));
    assert!(refusal("tag --column upos", "^a/a<n>$").contains("analysed stream"));
    assert_eq!(
        words(&say(&scratch, "tag -m m", "1\tkatok\tx\tX\tMINE\tA=b\t_\t_\t_\t_\n")),
        ["katok kat NOUN MINE Number=Plur"]
    );

    scratch.write("tags.txt", "a/DET b/NOUN\n").write("penn.txt", "a/DT b/NN\n");
    assert!(refusal("train tags.txt --column all -o one", "").contains("only CoNLL-U"));
    say(&scratch, "train penn.txt -o one", "");
    for column in ["upos", "upos+feats", "all"] {
        assert!(refusal(&format!("tag -m one --column {column}"), "a").contains("cannot fill"), "{column}");
    }
    say(&scratch, "train tags.txt -o one", "");
    assert_eq!(words(&say(&scratch, "tag -m one --column upos --to conllu", "b")), ["b _ NOUN _ _"]);
    say(&scratch, "train train.conllu --column upos+feats -o one", "");
    assert_eq!(say(&scratch, "tag -m one --column upos", "katok"), "katok/NOUN\n");
}

#[test]
fn the_built_in_model_changes_one_column_of_conllu_unless_all_are_asked_for() {
    let input = "1\tThe\ta\tb\tc\td=e\t_\t_\t_\t_\n2\tchildren\ta\tb\tc\td=e\t_\t_\t_\t_\n";
    let children = |flags: &[&str]| words(&run(&[&["tag"], flags].concat(), input).success()).remove(1);
    assert_eq!(children(&[]), "children a b NNS d=e");
    assert_eq!(children(&["--column", "upos"]), "children a NOUN c d=e");
    assert_eq!(children(&["--column", "all"]), "children child NOUN NNS Number=Plur");
    let tagged = run(&["tag", "--to", "conllu"], "The wugs were glorping.").success();
    assert_eq!(words(&tagged)[1], "wugs wug NOUN NNS Number=Plur");
}

#[test]
fn eval_scores_each_column_and_never_sees_gold() {
    let scratch = trained(true);
    let perfect = ["UPOS", "XPOS", "UFeats", "Lemmas"].map(|column| (column.to_owned(), 100.0));
    assert_eq!(figures(&say(&scratch, "eval dev.conllu -m m --json", "")), perfect);
    assert_eq!(figures(&say(&scratch, "eval train.conllu --folds 2 --column all --json", ""))[..2], perfect[..2]);
    scratch.write("other.conllu", scratch.read("dev.conllu").replace("\tel\t", "\tla\t"));
    assert_eq!(figures(&say(&scratch, "eval other.conllu -m m --json", ""))[3], ("Lemmas".to_owned(), 75.0));

    let raw = say(&scratch, "eval other.conllu -m m --raw --system gold=other.conllu --json", "");
    let raw = figures(&raw);
    assert_eq!((&raw[2], &raw[6], raw[13].1), (&("Words".to_owned(), 100.0), &("Lemmas".to_owned(), 75.0), 100.0));
}

#[test]
#[ignore = "needs the shared data"]
fn french_is_analysed_from_raw_text() {
    let (scratch, [train, dev]) =
        (Scratch::new(), ["train", "dev"].map(|part| shared(&format!("data/sequoia/{part}.conllu"))));
    scratch.run(&["train", &train, "--column", "all", "-o", "m"], "").success();
    let figures = figures(&scratch.run(&["eval", &dev, "-m", "m", "--raw", "--json"], "").success());
    for (column, least) in [("UPOS", 96.6), ("UFeats", 95.4), ("Lemmas", 96.8)] {
        assert!(figures.iter().any(|figure| figure.0 == column && figure.1 >= least), "{figures:?}");
    }
}
