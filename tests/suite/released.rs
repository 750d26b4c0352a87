//! Uses everything that release 0.1.0 of the library had, with the types that it had. Add to this file, and change
//! nothing in it: a program written like this must keep compiling.

use std::fmt::{Debug, Display};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::Arc;

use votetag::{
    Column, Encoding, Error, ExplainedReading, ExplainedToken, Explanation, Format, Grammar, Hybrid, Method, Model,
    Result, RuleVote, TaggedWord, Tagger, Top, Trainer, Worker,
};

use crate::harness::Scratch;

const LEXICON: &str = "the\tDT\t100\ncan\tMD\t97\ncan\tNN\t1\n";
const RULES: &str = "([TAG=DT] [TAG=NN]; 88)";
const GRAMMAR: &str = "SECTION\nREMOVE (NN) IF (-1 (DT)) ;";
const STREAM: &str = "^the/the<DT>$ ^can/can<MD>/can<NN>$";

// That the types still have their traits is checked by compiling this.
const _: () = {
    const fn shared<T: Debug + Send + Sync + 'static>() {}
    const fn cloned<T: Debug + Clone + Send + Sync + 'static>() {}
    const fn plain<T: Debug + Clone + PartialEq + Send + Sync + UnwindSafe + RefUnwindSafe>() {}
    const fn choice<T: Copy + Eq + Default>() {}
    const fn parsed<T: Eq + FromStr<Err = Error>>() {}
    const fn shown<T: Display>() {}
    const fn record<T: serde::Serialize>() {}
    const fn error<T: std::error::Error + From<std::io::Error> + UnwindSafe + RefUnwindSafe>() {}
    const fn made<T: Default + UnwindSafe + RefUnwindSafe>() {}
    const fn sent<T: Debug + Send>() {}
    let _ = [shared::<Grammar>, cloned::<Model>, cloned::<Tagger>, cloned::<Trainer>, cloned::<Error>, sent::<Worker>];
    let _ = [plain::<Column>, plain::<Encoding>, plain::<Format>, plain::<Top>, plain::<TaggedWord>];
    let _ = [plain::<Explanation>, plain::<ExplainedToken>, plain::<ExplainedReading>, plain::<RuleVote>];
    let _ = [record::<Explanation>, record::<ExplainedToken>, record::<ExplainedReading>, record::<Hybrid>];
    let _ = [parsed::<Column>, parsed::<Encoding>, parsed::<Format>, parsed::<Top>, shown::<Column>, shown::<Format>];
    let _ = [choice::<Method>, choice::<Hybrid>, made::<Trainer>, made::<Top>, made::<Column>, error::<Error>];
};

#[test]
fn models_and_taggers() -> Result<()> {
    let scratch = Scratch::new();
    scratch.write("more.votes", RULES);
    let bare: Model = Model::from_text(LEXICON, "")?;
    let _: &[Error] = bare.warnings();
    let model: Model = bare.with_rules("more.votes", RULES)?;
    let bytes: Vec<u8> = bare.with_rules_from(&[scratch.path("more.votes")])?.to_bytes()?;
    model.save(scratch.path("saved"))?;
    let taggers = [Tagger::new(Model::from_bytes(&bytes)?), Tagger::new(Model::load(scratch.path("saved"))?)];
    for tagger in taggers.into_iter().chain([Tagger::load(scratch.path("saved"))?, Tagger::new(Model::english())]) {
        let (_, warnings): (&Model, Vec<Error>) = (tagger.model(), tagger.warnings());
        let tags: Vec<String> = tagger.worker().tag(&["the"])?;
        assert!(tags == ["DT"] && warnings.is_empty());
    }

    let mut worker: Worker = Tagger::new(model).worker();
    let sentences: Vec<Vec<TaggedWord>> = worker.tag_text("the can")?;
    let TaggedWord { form, tag, .. } = &sentences[0][1];
    assert_eq!((form.as_str(), tag.as_str()), ("can", "NN"));
    assert_eq!(worker.tag_stream(STREAM, Format::Apertium)?, "^the/the<DT>$ ^can/can<NN>$");
    let Explanation { score, tokens, .. } = worker.explain(&[String::from("the"), String::from("can")])?;
    let ExplainedToken { form, margin, readings, .. } = &tokens[2];
    assert_eq!((score, form.as_str(), *margin), (477_i64, "can", Some(80_i64)));
    let ExplainedReading { reading, behind, lexical, votes, total, .. } = &readings[0];
    assert_eq!((reading.as_str(), *behind, *lexical, *total), ("NN", Some(0_i64), 1_i64, 89_i64));
    let RuleVote { file, line, rule, vote, .. } = &votes[0];
    assert_eq!((file.as_str(), *line, rule.as_str(), *vote), ("more.votes", 1_usize, RULES, 88_i64));
    Ok(())
}

#[test]
fn grammars_and_training() -> Result<()> {
    let scratch = Scratch::new();
    scratch.write("g.cg3", GRAMMAR).write("more.votes", RULES).write("analysed", format!("{STREAM}\n"));
    scratch.write("gold", "^the/the<DT>$ ^can/can<NN>$\n");
    let bytes: Vec<u8> = Grammar::parse(GRAMMAR)?.to_bytes();
    assert_eq!(Grammar::from_bytes(&bytes)?.apply(STREAM, Format::Apertium)?, "^the/the<DT>$ ^can/can<MD>$");
    let tagger = Tagger::new(Model::from_text(LEXICON, RULES)?);
    let tagger = tagger.with_grammar(Grammar::load(scratch.path("g.cg3"))?, Some(Hybrid::CgFirst));
    let (grammar, mode): (&Arc<Grammar>, Hybrid) = tagger.grammar().unwrap();
    assert_eq!(
        (mode, tagger.clone().with_grammar(grammar.clone(), None).grammar().unwrap().1),
        (Hybrid::CgFirst, Hybrid::Soft)
    );

    for method in [Method::Learned, Method::Kgram] {
        let trainer = Trainer::new().method(method).column(Column::Xpos).top("2:all".parse()?);
        let trainer = trainer.rules(scratch.path("more.votes")).readings(scratch.path("analysed"));
        let corpora: [PathBuf; 1] = [scratch.path("gold")];
        let model: Model =
            trainer.grammar(scratch.path("g.cg3"), Hybrid::VotesFirst).train(&corpora, scratch.path("m"))?;
        assert_eq!(Tagger::new(model).worker().tag_stream(STREAM, Format::Apertium)?, "^the/the<DT>$ ^can/can<NN>$");
    }
    Ok(())
}

#[test]
fn names_and_errors() {
    use Format::*;
    let formats = [Text, Tokens, Slash, Ptb, Columns, Conllu, Cg, Apertium, Jsonl].map(|format| format.to_string());
    assert_eq!(formats.join(" "), "text tokens slash ptb columns conllu cg apertium jsonl");
    let columns = [Column::Xpos, Column::Upos, Column::UposFeats, Column::Misc("K".into())].map(|it| it.to_string());
    assert_eq!(columns.join(" "), "xpos upos upos+feats misc:K");
    let error: Error = Model::from_text(LEXICON, "\n(").unwrap_err();
    assert_eq!((error.file(), error.line(), error.io_kind()), (Some("rules.votes"), Some(2_usize), None));
    assert_eq!(Model::load(Path::new("nowhere")).unwrap_err().io_kind(), Some(std::io::ErrorKind::NotFound));
}
