use std::path::Path;

use crate::cg::grammar::*;
use crate::cg::read_source;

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
        ("Additional rules\nREMOVE (a) ;", "1:1: expected a rule"),
        ("REMOVE (a) (1 (b)) or so ;", "expected a test in parentheses"),
        ("ADD SUB:* (x) (a) ;", "cannot have SUB:*"),
        ("WITH (a) {\nREMOVE (a) ;", "expected `}`"),
    ] {
        assert!(refusal(text).contains(cause), "{text}: {}", refusal(text));
    }
}

#[test]
fn one_run_reports_every_error_and_none_that_follows_from_another() {
    let text = "LIST A = (a ;
        SELECT A IF (1 B) (2 C) (3 B) ;
        REMOVE (a) IF (1 (b)
        TEMPLATE broken = 1z (a) ;
        REMOVE (a) IF (T:broken) (T:none) ;
        WITH (a) {
            CHOOSE (a) ;
            REMOVE D ;
        } ;
        WITH (a) (1z (b)) { REMOVE (a) ; REMOVE (b) ; } ;
        stray text with \"a ; in quotes\"
        REMOVE (a) ;";
    let main = SourceFile { name: "g.cg3".into(), text: text.into() };
    let syntax = Syntax::parse_past_errors(main, &mut |_| unreachable!()).unwrap();
    let error = syntax.check(Vec::new()).unwrap_err().to_string();
    let lines: Vec<_> = error.lines().filter_map(|line| line.strip_prefix("g.cg3:")?.split(':').next()).collect();
    assert_eq!(lines, ["1", "2", "2", "4", "4", "5", "7", "8", "10", "11"], "{error}");
    assert_eq!(syntax.rules.last().unwrap().place.line, 12);
}

/// What a grammar's rules mean, with the members of each set written out and no trace of how it was spelt.
fn meaning(syntax: &Syntax) -> String {
    fn set(syntax: &Syntax, id: SetId) -> String {
        match &syntax[id].body {
            SetBody::List(members) => {
                let tag = |&id: &TagId| (&syntax[id].name, syntax[id].fail_fast);
                format!("{:?}", Vec::from_iter(members.iter().map(|tags| Vec::from_iter(tags.iter().map(tag)))))
            }
            body => body.operands().map(|operand| set(syntax, operand)).collect(),
        }
    }
    let link = |link: &Link| {
        let subject = if let Subject::Set(id) = link.subject { Some(id) } else { None };
        (link.position, [subject, link.barrier, link.careful_barrier].map(|id| id.map(|id| set(syntax, id))))
    };
    let rules = syntax.rules.iter().map(|rule| {
        let form = rule.word_form.map(|tag| &syntax[tag].name);
        let sets = [Some(rule.target), rule.tags, rule.other_tags, rule.beside].map(|id| id.map(|id| set(syntax, id)));
        let tests = Vec::from_iter(rule.tests.iter().map(|test| Vec::from_iter(test.links.iter().map(link))));
        (form, rule.kind, rule.section, rule.flags, rule.sub_reading, sets, tests)
    });
    let declared = &syntax.declarations;
    let delimiters = declared.delimiters.map(|id| set(syntax, id));
    format!("{:?}", (Vec::from_iter(rules), delimiters, declared.mapping_prefix, declared.left_to_right))
}

#[test]
fn slips_mean_what_they_do_to_cg3_and_are_noted() {
    let parse = |text| parse(&format!("LIST A = a ; LIST B = b ;\n{text}"));
    for (slip, plain, warning) in [
        ("REMOVE A (NOT0 B) ;", "REMOVE A (NOT 0 B) ;", "no blank after NOT"),
        ("REMOVE A (NEGATEnot*-1 B) ;", "REMOVE A (NEGATE NOT *-1 B) ;", "no blank after NEGATE"),
        ("REMOVE A (ALLc B LINKNONEs A) ;", "REMOVE A (ALL c B LINK NONE s A) ;", "no blank after ALL"),
        ("REMOVE A (1* B CBARRIERA BARRIERB) ;", "REMOVE A (1* B CBARRIER A BARRIER B) ;", "after CBARRIER"),
        ("LISTC = c ; COPYC EXCEPTA BEFOREB TARGETA ;", "COPY (c) EXCEPT A BEFORE B A ;", "no blank after LIST"),
        ("SECTION1 ; REMOVE A ;", "SECTION\nREMOVE A ;", "no blank after SECTION"),
        ("REMOVE: SUB:1:name A ;", "REMOVE SUB:1 A ;", "no name"),
        ("REMOVE SUB:x A ;", "REMOVE A ;", "read as SUB:0"),
        ("\"<x>\"\nREMOVE A ;", "REMOVE A ;", "skipped"),
        ("\"<x>\" \"<y>\" REMOVE A ;", "\"<x>\" REMOVE A ;", "skipped"),
        ("\"<x>\" LIST C = c ; REMOVE C ;", "REMOVE (c) ;", "skipped"),
        ("\"<x>\" SELECT A REMOVE B ;", "\"<x>\" SELECT A ; \"<x>\" REMOVE B ;", "no `;`"),
        ("SET C = A ; SET C = A + B ; REMOVE C ;", "REMOVE A ;", "that definition counts"),
        ("LIST C = a ; LIST C = c ; REMOVE C ;", "REMOVE A ;", "that definition counts"),
        ("LIST C = c ; REMOVE C ; SET C = B ; REMOVE C ;", "REMOVE (c) ; REMOVE B ;", "from here on"),
        ("SET C = A ; UNDEF-SETS = C ; REMOVE C ;", "REMOVE A ;", "stays defined"),
        ("STATIC-SETS = C ;", "", "no set `C`"),
        ("LIST C = ^\"a b\" ; REMOVE C ;", "LIST C = ^\\\"a b\" ; REMOVE C ;", "ends the tag"),
        ("MAPPING-PREFIX = §§ ;", "MAPPING-PREFIX = § ;", "first character"),
        ("SUBREADINGS = left ;", "SUBREADINGS = LTR ;", "read as LTR"),
    ] {
        let (forgiven, plain) = (parse(slip), parse(plain));
        assert_eq!(meaning(&forgiven), meaning(&plain), "{slip}");
        assert!(forgiven.warnings.first().is_some_and(|found| found.cause.contains(warning)), "{slip}");
        assert_eq!(plain.warnings, []);
    }
    for dead in ["SELECT A REMOVE B ;", "\"<;>\" REMOVE B ;", "\"b\" REMOVE B ;", "\"<.*>\"r REMOVE B ;"] {
        let syntax = parse(dead);
        assert!(!syntax[syntax.rules.last().unwrap().word_form.unwrap()].may_be_word_form(), "{dead}");
        assert!(syntax.warnings.last().unwrap().cause.contains("never applies"), "{dead}");
    }
}

#[test]
fn unusual_spellings_mean_what_the_usual_ones_do() {
    let parse = |text| parse(&format!("LIST A = a ; LIST B = b ;\n{text}"));
    for (unusual, usual) in [
        ("REMOVE\u{a0}A\u{2003}OR\u{a0}B\u{3000};", "REMOVE A OR B ;"),
        ("REMOVE (1\u{202f}000) ;", "REMOVE (1\\\u{202f}000) ;"),
        ("# comment\u{2028}REMOVE A ;", "REMOVE A ;"),
        ("REMOVE A (*1* B) (***1 B) (1/ B) (1/1- B) ;", "REMOVE A (*1 B) (**1 B) (1 B) (1/-1 B) ;"),
        ("LIST Targets = c ; LIST If = d ; REMOVE Targets ; REMOVE If ;", "REMOVE (c) ; REMOVE (d) ;"),
        ("LIST C = c ^^a ; REMOVE C ;", "LIST C = c ^a ; REMOVE C ;"),
        ("LIST _S_DELIMITERS_ = c ; LIST _S_DELIMITERS_ += d ;", "DELIMITERS = c d ;"),
        ("WITH A ;", "WITH A { } ;"),
    ] {
        assert_eq!(meaning(&parse(unusual)), meaning(&parse(usual)), "{unusual}");
        assert_eq!(parse(unusual).warnings, []);
    }
}

#[test]
fn a_variable_string_may_name_a_later_set() {
    let syntax = parse("ADD (<{Later}>v) (*) ; LIST Later = a ;");
    assert_eq!(syntax[syntax.tags[0].sets[0]].name, "Later");
    assert!(refusal("ADD (<{Never}>v) (*) ;").contains("no set `Never`"));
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
        assert_eq!(read_source(&data.join(name).join("grammar.cg3"), None).unwrap().rules.len(), rules, "{name}");
    }
    for case in data.join("conformance").read_dir().unwrap() {
        read_source(&case.unwrap().path().join("grammar.cg3"), None).unwrap_or_else(|error| panic!("{error}"));
    }
}
