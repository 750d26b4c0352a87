use super::*;
use crate::cg::grammar::RuleId;
use crate::{Format, Grammar};

/// What `cg-comp` 1.3.9 and 1.6.7 make of `grammar.cg3` and `every-rule.cg3` in the same folder.
const OLD: &[u8] = include_bytes!("../../../../tests/samples/grammar-13892.cg3b");
const NEW: &[u8] = include_bytes!("../../../../tests/samples/every-rule-13898.cg3b");

fn traced(bytes: &[u8]) -> Grammar {
    Grammar::read("g.bin", bytes, None, crate::cg::Options { trace: true, ..Default::default() }).unwrap()
}

fn output(grammar: &Grammar) -> String {
    grammar.apply(include_str!("../../../../tests/samples/stream.cg"), Format::Cg).unwrap()
}

#[test]
fn a_binary_does_what_its_source_does_and_so_do_its_rules_written_out() {
    let sources: [&[u8]; 2] = [
        include_bytes!("../../../../tests/samples/grammar.cg3"),
        include_bytes!("../../../../tests/samples/every-rule.cg3"),
    ];
    for (binary, source) in [OLD, NEW].into_iter().zip(sources) {
        let (grammar, expected) = (traced(binary), output(&traced(source)));
        assert!(expected.contains("SETPARENT:"));
        assert_eq!(output(&grammar), expected);
        assert_eq!(output(&traced(&grammar.to_bytes())), expected);
        let written_out = Program::lower(&grammar.program.syntax("g.bin").unwrap()).unwrap();
        assert_eq!(output(&traced(&written_out.to_bytes())), expected);
    }
}

#[test]
fn rules_are_shown_in_source_syntax() {
    let grammar = traced(OLD);
    let rules = (0..grammar.rule_count() as u32).map(|number| grammar.rule(RuleId(number)));
    let rules: String = rules.map(|rule| format!("{}:{} {}\n", rule.file, rule.line, rule.text)).collect();
    let expected = r#"g.bin:9 "<café>" REMOVE (JJ) IF (T:T0) ;
g.bin:10 SELECT:modal (MD) IF (-1C* S10_NNS_NN_sg OR (PRP) - (JJ) BARRIER (VB)) (NOT 1 (MD)) ;
g.bin:11 REMOVE SUB:1 (NN) IF (NEGATE 0 (<W>1>) LINK 1 $$S4_pl_sg) ;
g.bin:12 IFF ("op(.*)"r VB) IF (-1 ("NOT"i)) ;
g.bin:15 MAP (@subj) S10_NNS_NN_sg OR (PRP) - (JJ) IF (1* (MD)) ;
g.bin:16 SUBSTITUTE (PRP) (PRP subj) (PRP) ;
g.bin:17 ADDCOHORT ("<x>" "x" X) AFTER (PRP) IF (NOT 1 (X)) ;
g.bin:18 SETPARENT (DT) TO (1* (NNS) OR (NN) OR (sg "café")) ;
g.bin:19 ADD (VSTR:<$1>) ("(.)an"r) IF (NOT p (*)) ;
"#;
    assert_eq!(rules, expected);
}

#[test]
fn an_unknown_revision_is_named() {
    for revision in [10_297_u32, 13_899] {
        let error = read(&[MAGIC, &revision.to_be_bytes(), &OLD[8..]].concat()).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Compiled);
        assert!(error.to_string().contains(&format!("has revision {revision}, and votetag reads 13145 to 13898")));
    }
}

#[test]
fn a_file_that_is_cut_short_or_goes_on_is_damaged() {
    let longer = [OLD, b"\0"].concat();
    for bytes in (MAGIC.len()..OLD.len()).map(|len| &OLD[..len]).chain([&longer[..]]) {
        let error = Grammar::from_bytes(bytes).unwrap_err();
        assert!(error.kind() == ErrorKind::Compiled && error.to_string().contains("is damaged"), "{error}");
    }
}

/// A file with the tag `a`, the set 1 that holds it, these records of tests, and `SELECT` on set 1 with test 1.
fn with_tests(tests: &[Vec<u32>], rule_flags: &[u8]) -> Vec<u8> {
    let words = |words: &[u32]| Vec::from_iter(words.iter().flat_map(|word| word.to_be_bytes()));
    let header = 1 << TAGS | 1 << SETS | 1 << TESTS | 1 << RULES;
    let flag_bits = if rule_flags.is_empty() { 0 } else { 1 << 3 | 1 << 16 };
    let pieces: [&[u8]; 10] = [
        MAGIC,
        &words(&[13_897, header, 1, 1 << 8, 1]),
        b"a",
        &words(&[2, 0, 1 << 3, 1, 0]),
        &[1],
        &words(&[0, 0, tests.len() as u32]),
        &words(&tests.concat()),
        &words(&[1, 1 << 1 | 1 << 5 | flag_bits, 18]),
        rule_flags,
        &words(&[1, 0, 0, 1, 1]),
    ];
    pieces.concat()
}

#[test]
fn wide_flags_are_read_in_either_byte_order() {
    for flags in [u64::to_be_bytes, u64::to_le_bytes].map(|bytes| bytes(1 << 32 | 1 << 6)) {
        let program = read(&with_tests(&[vec![1 | 1 << 4, 1, 1]], &flags)).unwrap();
        assert_eq!(program.source(program.rules[0].text), "SELECT UNSAFE NOPARENT (a) IF (0 (a)) ;");
    }
}

#[test]
fn tests_without_end_are_refused() {
    let refusal = |tests: &[Vec<u32>]| read(&with_tests(tests, &[])).unwrap_err().to_string();
    assert!(refusal(&[vec![1 | 1 << 4 | 1 << 11, 1, 1, 1]]).contains("links to itself"));
    // Each is the next one twice over, which comes to 2^60 links.
    let doubling = (1..60).map(|key| vec![1 | 1 << 10, key, 2, key + 1, key + 1]);
    assert!(refusal(&Vec::from_iter(doubling.chain([vec![1 | 1 << 4, 60, 1]]))).contains("too large"));
}
