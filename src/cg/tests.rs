use super::{Grammar, RuleId, RunOptions};
use crate::text::format::{Parser, ReadOptions, Source};
use crate::text::input::Input;
use crate::text::sentence::Sentence;

const RULES: &str = r#"MAP (@x @y) (adj) ;
REMOVE (@x) ;
REMOVE:verb (v) IF (-1 ("the")) ;
SUBSTITUTE (n) (noun) (n) ;
REMOVE (<MARGIN<-10>) ;"#;

fn sentence(text: &str) -> Sentence {
    let read = ReadOptions::default();
    let batch = Source::new(Input::of_text("in", text), &read).unwrap().next_batch().unwrap().unwrap();
    let mut found = Vec::new();
    let mut keep = |sentence: &mut Sentence| {
        found.push(sentence.clone());
        Ok(())
    };
    Parser::new(&read).parse(&batch, &mut keep).unwrap();
    found.remove(0)
}

#[test]
fn a_removal_names_the_rule_that_removed_a_reading_in_all_its_forms() {
    let grammar = Grammar::parse(RULES).unwrap();
    let mut worker = grammar.worker();
    let cg = "\"<The>\"\n\t\"the\" det\n\"<x>\"\n\t\"x\" v\n\t\"x\" n\n\t\"x\" adj\n";
    for text in ["^The/the<det>$ ^x/x<v>/x<n>/x<adj>$", cg] {
        assert_eq!(worker.removals(&sentence(text)).unwrap(), [None, Some(RuleId(2)), None, None]);
        let margins = &[0, 0, -35, 0].map(Some);
        worker.run(&sentence(text), RunOptions { margins, ..RunOptions::default() }).unwrap();
        assert_eq!(worker.removed_by(), [None, Some(RuleId(2)), Some(RuleId(4)), None]);
    }
}

#[test]
fn a_compiled_grammar_knows_its_source() {
    let source = Grammar::parse(RULES).unwrap();
    let compiled = Grammar::from_bytes(&source.to_bytes()).unwrap();
    let rule = compiled.rule(RuleId(2));
    assert_eq!((rule.line, rule.name, rule.text), (3, Some("verb"), RULES.lines().nth(2).unwrap()));
    assert_eq!(compiled.fingerprint(), source.fingerprint());
    assert_ne!(Grammar::parse(&RULES.replace("adj", "adv")).unwrap().fingerprint(), source.fingerprint());
}
