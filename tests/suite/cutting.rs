//! Raw text: what people paste, tokenizers that are learned, exceptions, and the CoNLL-U that is made.

use std::process::Command;

use crate::harness::{Scratch, run, run_command, shared};

fn convert(to: &str, text: &str) -> String {
    run(&["tag", "--from", "text", "--to", to], text).success()
}

fn tags(text: &str) -> Vec<String> {
    convert("columns", text).lines().map(|line| line.rsplit('\t').next().unwrap().to_owned()).collect()
}

#[test]
fn what_follows_a_stop_stays_with_its_sentence() {
    let sentences = [
        "The mill closed in 1921.[4][citation needed]",
        "It reopened as a school.[2, 7-9]",
        "\"It was cold.\"[5]",
        "Pupils wore coats.¹²",
        "Some were absent.3,4",
        "Others were not.†",
        "They sat.1",
        "See https://example.org/list.[3]",
        "See www.example.org/map.¹",
        "„We froze.“",
        "›So did we.‹",
        "Prices rose! 🎉",
        "Okafor et al. (1999) and Li et al. agree.",
        "\"Who lit the stove?\" Mrs. Hale asked.",
        "\"Nobody!\"",
        "Tom laid the fire.",
        "Keep it in a .gitignore or a .TXT file.",
        "It was sold to Acme Inc.",
        "Nothing is left.",
    ];
    assert_eq!(Vec::from_iter(convert("text", &sentences.join(" ")).lines()), sentences);
}

#[test]
fn signs_and_emoji_are_not_cut_apart() {
    let (flag, family) = ("🏴\u{e0067}\u{e0062}\u{e0073}\u{e0063}\u{e0074}\u{e007f}", "👩\u{200d}👩\u{200d}👧");
    for (text, tokens) in [
        ("from -4.5 (+12%) to −.3, ±2 or 5-6 at -3kg", "from -4.5 ( +12 % ) to −.3 , ±2 or 5 - 6 at -3 kg"),
        ("it′s 1e-5", "it ′s 1e-5"),
        ("a theory¹ of 3 km²", "a theory ¹ of 3 km²"),
        ("'Come in' they said, just talkin'", "' Come in ' they said , just talkin'"),
        ("'the cabin' is here", "' the cabin ' is here"),
        (
            &format!("go{flag}{family}🇳🇴🇸🇪#\u{fe0f}\u{20e3}❤\u{fe0f}"),
            &format!("go {flag} {family} 🇳🇴 🇸🇪 #\u{fe0f}\u{20e3} ❤\u{fe0f}"),
        ),
    ] {
        assert_eq!(convert("tokens", text).trim_end(), tokens);
    }
}

#[test]
fn typesetting_changes_no_tag_and_comes_out_as_it_came() {
    for (pasted, plain) in [
        ("The oﬃce staﬀ ﬁnally ﬂew home.", "The office staff finally flew home."),
        ("We 𝐫𝐞𝐚𝐥𝐥𝐲 like ｔｈｅ plan！", "We really like the plan!"),
        ("They\u{2060}'re \u{2067}walk\u{ad}ing\u{2069} to\u{200d}wards us\u{202c}.", "They're walking towards us."),
        ("She isnʼt Ann`s friend, but we´re.", "She isn't Ann's friend, but we're."),
        ("He was ‟fishin’” ‒ again.", "He was \"fishing\" - again."),
    ] {
        assert_eq!(tags(pasted), tags(plain), "{pasted}");
        assert_eq!(convert("tokens", pasted).replace([' ', '\n'], ""), pasted.replace(' ', ""));
    }
    assert_eq!(tags("It \u{2062} ends."), tags("It ends."));
    assert_eq!(tags("The fault was the players'.")[5], "POS");
    let record = run(&["tag", "--to", "slash"], "{\"text\": \"The ﬁrst\"}\n").success();
    assert_eq!(record, "The/DT ﬁrst/JJ\n");
}

#[test]
fn any_line_break_is_one() {
    for line_break in ["\u{b}", "\u{c}", "\u{85}", "\u{2028}", "\u{2029}"] {
        assert_eq!(convert("tokens", &format!("Café menu{line_break}Soup is hot.")), "Café menu\nSoup is hot .\n");
    }
    let spaced = |text| run(&["tag", "--from", "text", "--to", "text", "--line-breaks", "space"], text).success();
    assert_eq!(spaced("one\u{2028}two\u{2029}three\n\u{c}four"), "one two\nthree four\n");
}

/// A made-up language. `k'` is a word, hyphens join, `pr.` is a title, and `ko` after a noun is `ka o`.
/// Verbs take the pronoun `lum`.
fn treebank() -> String {
    let (nouns, verbs) = (["bado", "mira", "tesu", "rin-gol", "pelu", "dova"], ["sanet", "vorit", "kemat", "dulet"]);
    let (mut random, mut treebank) = (fastrand::Rng::with_seed(3), String::new());
    for number in 0..150 {
        let noun = |random: &mut fastrand::Rng| format!("{}/NOUN", nouns[random.usize(..nouns.len())]);
        let verb = verbs[random.usize(..verbs.len())];
        let new_verb = String::from_iter((0..4).map(|_| random.lowercase())) + "et";
        let (subject, object) = (noun(&mut random), noun(&mut random));
        let sentence = match number % 5 {
            0 => format!("K'/DET~ {subject} {verb}/VERB ko/DET {object}~"),
            1 => format!("Pr./NOUN Zan/PROPN {verb}/VERB {subject} ko=ka/ADP+o/DET {object}~"),
            2 => format!("Ti/PRON {verb}/VERB {}_{}/NUM {object}~", random.u8(1..99), random.u16(100..999)),
            3 => format!("Ti/PRON {new_verb}lum={new_verb}/VERB+lum/PRON {object}~"),
            _ => format!("Ti/PRON {verb}/VERB k'/DET~ {object}~"),
        } + " ./PUNCT";
        let mut id = 0;
        for token in sentence.split(' ') {
            let (token, mut misc) = token.strip_suffix('~').map_or((token, "_"), |token| (token, "SpaceAfter=No"));
            let words = token.split_once('=').map_or(token, |(form, words)| {
                treebank += &format!("{}-{}\t{form}\t_\t_\t_\t_\t_\t_\t_\t{misc}\n", id + 1, id + 2);
                misc = "_";
                words
            });
            for (form, upos) in words.split('+').map(|word| word.split_once('/').unwrap()) {
                id += 1;
                treebank += &format!("{id}\t{}\t_\t{upos}\t_\t_\t_\t_\t_\t{misc}\n", form.replace('_', " "));
            }
        }
        treebank.push('\n');
    }
    treebank
}

fn trained(treebank: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("train.conllu", treebank);
    scratch.run(&["train", "train.conllu", "--column", "upos", "--method", "kgram", "-o", "m"], "").success();
    scratch
}

#[test]
fn a_model_cuts_as_its_treebank_does() {
    let scratch = trained(&treebank());
    scratch.run(&["compile", "m", "-o", "m.vtm"], "").success();
    let text = "Pr. Zan dulet ko fen-dal. K’mira jopetlum pelu ko bado. Ti sanet 7\u{a0}250 dova.";
    let expected = "Pr. Zan dulet ko fen-dal .\nK’ mira jopet lum pelu ka o bado .\nTi sanet 7\u{a0}250 dova .\n";
    for model in ["m", "m.vtm"] {
        assert_eq!(scratch.run(&["tag", "-m", model, "--to", "tokens"], text).success(), expected);
    }
    assert_eq!(scratch.run(&["tag", "-m", "m"], "K’mira sanet").success(), "K’/DET mira/NOUN sanet/VERB\n");
    let marks = scratch.run(&["tag", "-m", "m", "--to", "tokens"], "Mira (bado.) Ti dova.[2]").success();
    assert_eq!(marks, "Mira ( bado . )\nTi dova . [ 2 ]\n");
    let english = scratch.run(&["tag", "-m", "m", "--to", "tokens", "--tokenizer", "web"], "K'mira fen-dal.").success();
    assert_eq!(english, "K'mira fen - dal .\n");

    let conllu = scratch.run(&["tag", "-m", "m", "--from", "text", "--to", "conllu"], "Mira ko bado.").success();
    assert!(conllu.contains("# text = Mira ko bado.\n") && conllu.contains("\n2-3\tko\t_\t_\t"), "{conllu}");
    assert_eq!(run(&["tag", "--to", "text"], conllu.replace("# text", "# was")).success(), "Mira ko bado.\n");
    let record = scratch.run(&["tag", "-m", "m", "--from", "text", "--to", "jsonl"], "Mira ko bado.").success();
    assert_eq!(record.matches("\"start\":5,\"end\":7").count(), 2, "{record}");
}

#[test]
fn a_learned_tokenizer_can_be_edited_and_outlives_no_training() {
    let scratch = trained(&treebank());
    let (learned, args) = (scratch.read("m/tokenizer.tsv"), ["tag", "-m", "m", "--from", "text", "--to", "tokens"]);
    scratch.write(
        "m/tokenizer.tsv",
        format!("{learned}cut\t1:lower=-\t9000\nwords\tzem\tze em\nsplit\t0:lower=zem\t9000\n"),
    );
    assert_eq!(scratch.run(&args, "Zem rin-gol").success(), "Ze em rin -gol\n");
    for (row, cause) in [
        ("cut\t1:lower=-", "three fields"),
        ("cut\t1:colour=red\t5", "`colour` is none of"),
        ("end\tlower=a\t5", "needs an offset"),
        ("end\t*\tmany", "not a whole number"),
        ("words\t*lo\tla lo", "goes at one end"),
        ("glue\t*\t5", "`glue` is none of"),
    ] {
        let message = scratch.write("m/tokenizer.tsv", format!("# mine\n{row}\n")).run(&args, "a").failure();
        assert!(message.contains("tokenizer.tsv:2") && message.contains(cause), "{message}");
    }
    scratch.write("m/tokenizer.tsv", learned).write("m/exceptions.tsv", "mine.\n").write("slash.txt", "a/X b/Y\n");
    scratch.run(&["train", "slash.txt", "--method", "kgram", "-o", "m"], "").success();
    assert!(!scratch.path("m/tokenizer.tsv").exists() && scratch.path("m/exceptions.tsv").exists());
}

#[test]
fn exceptions_overrule_any_tokenizer() {
    let scratch = trained(&treebank());
    scratch.write("own.tsv", "# mine\nbzw.\nNew York\nx-ray\nlotsa\tlots of\nkinda\tkind a\n");
    let text = "Get bzw. Lotsa x-ray pictures, kinda, in New York bzw. The end of www.bzw.de is x-rays.";
    let cut = scratch.run(&["tag", "--exceptions", "own.tsv", "--to", "tokens"], text).success();
    assert_eq!(
        cut,
        "Get bzw. Lots of x-ray pictures , kind a , in New_York bzw .\nThe end of www.bzw.de is x - rays .\n"
    );

    scratch.write("m/exceptions.tsv", "dova.\nko\n").run(&["compile", "m", "-o", "m.vtm"], "").success();
    let cut = scratch.run(&["tag", "-m", "m.vtm", "--to", "tokens"], "Ti sanet dova. Zan ko mira ko dova. Ti sanet.");
    assert_eq!(cut.success(), "Ti sanet dova. Zan ko mira ko dova.\nTi sanet .\n");
    let message = scratch.write("own.tsv", "a.\nb\tc\td\n").run(&["tag", "--exceptions", "own.tsv"], "a").failure();
    assert!(message.contains("own.tsv:2"), "{message}");
}

#[test]
fn a_script_without_spaces_is_learned_or_warned_of() {
    let words = ["我们", "喜欢", "新", "学校", "他", "看见", "图书馆"];
    let mut random = fastrand::Rng::with_seed(5);
    let mut sentence = |_| {
        let forms = Vec::from_iter((0..5).map(|_| words[random.usize(..words.len())]).chain(["。"]));
        let line = |(form, id)| format!("{id}\t{form}\t_\tX\t_\t_\t_\t_\t_\tSpaceAfter=No\n");
        String::from_iter(forms.into_iter().zip(1..).map(line)) + "\n"
    };
    let (scratch, text) = (trained(&String::from_iter((0..60).map(&mut sentence))), "他喜欢图书馆。我们看见新学校。");
    let learned = scratch.run(&["tag", "-m", "m", "--to", "tokens"], text);
    assert_eq!((&*learned.stdout, &*learned.stderr), ("他 喜欢 图书馆 。\n我们 看见 新 学校 。\n", ""));
    assert_eq!(run(&["tag"], text).stderr.matches("no spaces between words").count(), 1);
    assert_eq!(run(&["tag"], "The sign on the door says 我们的图书馆 in red.").stderr, "");
}

#[test]
fn new_conllu_has_all_that_ud_asks_for() {
    // ID, FORM, LEMMA and MISC, or a whole comment.
    let outline = |conllu: String, with_lemma: bool| {
        let kept = |(at, _): &(usize, &str)| matches!(at, 0 | 1 | 9) || (with_lemma && *at == 2);
        let line = |line: &str| Vec::from_iter(line.split('\t').enumerate().filter(kept).map(|it| it.1)).join(" ");
        Vec::from_iter(conllu.lines().map(line)).join("|")
    };
    assert_eq!(
        outline(convert("conllu", "Ole\u{301}!Go \u{2063} on"), false),
        "# sent_id = 1|# text = Olé!|1 Olé SpaceAfter=No|2 ! SpaceAfter=No||# sent_id = 2|# text = Go on|1 Go _|2 on _|"
    );
    let stream = "^Took up/take<vblex><past># up$ ^del/de<pr>+el<det>$ ^Zq/*Zq$^./.<sent>$";
    let conllu = run(&["tag", "--to", "conllu"], stream).success();
    assert!(conllu.contains("\tvblex+past\t"), "{conllu}");
    assert_eq!(
        outline(conllu, true),
        "# sent_id = 1|# text = Took up del Zq.|1 Took up take up _|2 del de+el _|3 Zq _ SpaceAfter=No|4 . . _|"
    );
    let long = format!("{}\n", "x".repeat(400)).repeat(300);
    let many = run(&["tag", "--from", "tokens", "--to", "conllu", "--threads", "3"], long).success();
    assert!(many.lines().filter_map(|line| line.strip_prefix("# sent_id = ")).eq((1..=300).map(|id| id.to_string())));
}

#[test]
#[ignore = "needs the shared data and udtools"]
fn treebanks_are_cut_as_well_as_promised_into_valid_conllu() {
    shared("data/sequoia/train.conllu");
    let mut script = Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/eval/cutting.py"));
    run_command(script.args([env!("CARGO_BIN_EXE_votetag"), "accuracy"]), "").success();
}
