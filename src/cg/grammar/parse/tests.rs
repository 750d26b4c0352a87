use std::path::Path;

use crate::cg::grammar::*;

fn parse(text: &str) -> Syntax {
    Syntax::parse("g.cg3", text).unwrap()
}

fn refusal(text: &str) -> String {
    Syntax::parse("g.cg3", text).unwrap_err().to_string()
}

#[test]
fn a_rule_keeps_its_place_name_section_and_flags() {
    let syntax = parse(
        "LIST N = n ;\nSECTION\nSECTION two : UNSAFE ;\n\"<a>\" remove:odd SUB:-1 KEEPORDER N # why\n IF (NOT -1*C N LINK 1 (v)) ;",
    );
    let rule = &syntax.rules[0];
    assert_eq!((rule.kind, rule.name.as_deref(), rule.section), (RuleKind::Remove, Some("odd"), Section::Numbered(2)));
    assert_eq!((rule.flags, rule.sub_reading), (RuleFlags::UNSAFE | RuleFlags::KEEPORDER, SubReading::At(-1)));
    assert_eq!(rule.place.line, 4);
    assert!(syntax.text(rule.place).starts_with("\"<a>\"") && syntax.text(rule.place).ends_with(';'));
    let position = rule.tests[0].links[0].position;
    assert_eq!(
        (position.offset, position.flags),
        (-1, PositionFlags::NOT | PositionFlags::SCAN | PositionFlags::CAREFUL)
    );
    assert_eq!(syntax.text(rule.tests[0].place), "NOT -1*C N LINK 1 (v)");
}

#[test]
fn sets_stay_as_written() {
    let syntax = parse("LIST A = a (b \"c d\") ^e ; SET B = A - (f) OR $$A ; SELECT B ;");
    let target = &syntax[syntax.rules[0].target];
    assert_eq!((target.name.as_str(), syntax.text(target.place)), ("B", "SET B = A - (f) OR $$A ;"));
    let origins: Vec<_> = target.body.operands().map(|set| syntax[set].origin).collect();
    assert_eq!(origins, [SetOrigin::Named, SetOrigin::Inline, SetOrigin::Implicit]);
    let tags: Vec<_> = syntax.tags.iter().map(|tag| (tag.name.as_str(), tag.fail_fast)).collect();
    assert_eq!(tags, [("a", false), ("b", false), ("\"c d\"", false), ("e", true), ("f", false)]);
}

#[test]
fn errors_quote_the_line() {
    assert_eq!(
        refusal("\nSELECT Noun ;"),
        "g.cg3:2:8: there is no set `Noun` before this point\n2 | SELECT Noun ;\n  |        ^^^^"
    );
    for (text, cause) in [
        ("SELECT (a) (1z (b)) ;", "expected a position"),
        ("SELECT (a) (1 (b) ;", "expected `)`"),
        ("SELECT (\"a) ;\n", "not closed"),
        ("SELECT (a) (T:none) ;", "no template `none`"),
        ("LIST A = a ; LIST A = b ;", "defined otherwise"),
        ("REMOVE SAFE UNSAFE (a) ;", "both SAFE and UNSAFE"),
        ("STRICT-TAGS += a ; SELECT (b) ;", "not in STRICT-TAGS"),
        ("OPTIONS += no-inline-sets ; SELECT (b) ;", "no-inline-sets"),
        ("SETPARENT (a) (1 (b)) ;", "TO or FROM"),
        ("CHOOSE (a) ;", "expected a rule"),
    ] {
        assert!(refusal(text).contains(cause), "{text}: {}", refusal(text));
    }
}

#[test]
fn nesting_is_bounded() {
    assert!(refusal(&format!("SELECT (a) {}", "(".repeat(100_000))).contains("nested more than"));
    assert!(refusal(&"WITH (a) { ".repeat(100_000)).contains("nested more than"));
    assert!(refusal(&format!("SELECT (a) (1 (a){}) ;", " LINK 1 (a)".repeat(300))).contains("at most"));
    let doubling: String = (0..40).map(|n| format!("SET S{} = S{n} + S{n} ;\n", n + 1)).collect();
    assert!(refusal(&format!("LIST S0 = a ;\n{doubling}")).contains("this set is built"));
    let main = SourceFile { name: "g.cg3".into(), text: "INCLUDE g.cg3 ;".into() };
    let endless = Syntax::parse_with(main, &mut |_| Ok("INCLUDE g.cg3 ;".into()));
    assert!(endless.unwrap_err().to_string().contains("include itself"));
}

#[test]
#[ignore = "needs the shared data"]
fn real_grammars_have_as_many_rules_as_cg3_counts() {
    let data = Path::new(&std::env::var("VOTETAG_SHARED").unwrap()).join("data/cg");
    for (name, rules) in [("bre", 280), ("eng", 254), ("spa", 1152), ("nob", 5245), ("sme", 2752), ("fin", 1365)] {
        assert_eq!(Syntax::read(&data.join(name).join("grammar.cg3"), None).unwrap().rules.len(), rules, "{name}");
    }
    for case in data.join("conformance").read_dir().unwrap() {
        Syntax::read(&case.unwrap().path().join("grammar.cg3"), None).unwrap_or_else(|error| panic!("{error}"));
    }
}
