//! Reads `.votes` files and training templates.

use std::ops::Range;

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::{Element, Feature, Hole, MOST_ELEMENTS, MOST_VOTE, Origin, Pattern, Repeat, Rule, RuleFile, Test, Value};
use crate::text::unicode::compose;
use crate::voting::features::lower_case;
use crate::{Error, Result};

/// The most alternatives in one test or set.
const MOST_VALUES: usize = 100_000;

/// The rules of the model's file number `index`.
pub(crate) fn parse_rules(file: &RuleFile, index: usize) -> Result<Vec<Rule>> {
    Parser::new(&file.name, &file.text, false).rules(index)
}

/// Templates are rules with holes for values and no vote.
pub(crate) fn parse_templates(file: &RuleFile) -> Result<Vec<Rule>> {
    Parser::new(&file.name, &file.text, true).rules(0)
}

/// Reads chosen pieces of a file that is known to parse. It remembers the sets that they define.
#[derive(Debug, Default)]
pub(crate) struct PieceParser(HashMap<String, Vec<Spelt>>);

impl PieceParser {
    /// The rules in a piece, which holds whole rules and sets. Their origins count from the piece's start.
    pub fn parse(&mut self, piece: &str) -> Result<Vec<Rule>> {
        let mut parser = Parser { sets: std::mem::take(&mut self.0), ..Parser::new("", piece, false) };
        let rules = parser.rules(0);
        self.0 = parser.sets;
        rules
    }
}

/// Whether `letter` ends a value that is not quoted.
pub(super) fn ends_value(letter: char) -> bool {
    letter.is_whitespace() || matches!(letter, ',' | '|' | '[' | ']' | '{' | '}' | '"' | ';')
}

/// A value before its feature is known, as in a set.
#[derive(Debug, Clone)]
enum Spelt {
    Text(String),
    Regex { source: String, ignore_case: bool, at: Range<usize> },
    Hole(Hole),
}

struct Parser<'a> {
    file_name: &'a str,
    text: &'a str,
    at: usize,
    templates: bool,
    sets: HashMap<String, Vec<Spelt>>,
}

impl<'a> Parser<'a> {
    fn new(file_name: &'a str, text: &'a str, templates: bool) -> Self {
        Self { file_name, text, at: 0, templates, sets: HashMap::new() }
    }

    fn rules(&mut self, file: usize) -> Result<Vec<Rule>> {
        let (mut rules, mut line, mut counted) = (Vec::new(), 1, 0);
        loop {
            self.skip_comments();
            let start = self.at;
            if self.rest().is_empty() {
                return Ok(rules);
            }
            let name = self.name();
            self.skip_space();
            if name == "SET" && !self.rest().starts_with(':') {
                self.set()?;
                continue;
            }
            if !name.is_empty() && !self.eat(":") {
                let cause = "expected a rule in parentheses, `name:` before one, or `SET name = a|b`";
                return Err(self.fault(start..start + name.len(), cause));
            }
            let (elements, vote, vote_bytes) = self.rule()?;
            line += memchr::memchr_iter(b'\n', &self.text.as_bytes()[counted..start]).count();
            counted = start;
            let name = (!name.is_empty()).then(|| name.to_owned());
            rules.push(Rule {
                elements,
                vote,
                name,
                origin: Origin { file, line, bytes: start..self.at, vote: vote_bytes },
            });
        }
    }

    fn set(&mut self) -> Result<()> {
        let start = self.at;
        let name = self.name();
        if !name.starts_with(char::is_alphabetic) {
            return Err(self.fault_here("expected the set's name, which starts with a letter"));
        }
        if self.sets.contains_key(name) {
            return Err(self.fault(start..self.at, format!("the set {name} is already defined")));
        }
        self.skip_space();
        self.expect("=", "expected `=` after the set's name")?;
        let values = self.values()?;
        self.sets.insert(name.to_owned(), values);
        self.take_while(|letter| letter == ' ' || letter == '\t');
        if self.eat(";") || self.rest().is_empty() || self.rest().starts_with(['\n', '\r', '#']) {
            return Ok(());
        }
        Err(self.fault_here("expected `|` between a set's values"))
    }

    fn rule(&mut self) -> Result<(Vec<Element>, i32, Range<usize>)> {
        self.skip_comments();
        let start = self.at;
        self.expect("(", "expected `(` to start a rule")?;
        let mut elements = Vec::<Element>::with_capacity(2);
        let mut end_of_last = self.at;
        loop {
            self.skip_comments();
            if !self.rest().starts_with(['[', '{']) {
                break;
            }
            let from = self.at;
            let element = self.element()?;
            let repeats = |element: &Element| element.repeat != Repeat::Once;
            if repeats(&element) && elements.iter().any(|other| repeats(other) && other.voted != element.voted) {
                return Err(
                    self.fault(from..self.at, "one rule may not put `?`, `*` or `+` on both brackets and braces")
                );
            }
            if elements.len() == MOST_ELEMENTS {
                return Err(self.fault(from..self.at, format!("a rule may have at most {MOST_ELEMENTS} elements")));
            }
            elements.push(element);
            end_of_last = self.at;
            self.skip_comments();
            self.eat(",");
        }
        if elements.is_empty() {
            return Err(self.fault_here("expected an element, such as `[TAG=NN]`"));
        }
        let (vote_start, vote) = if self.templates {
            (self.at, 0)
        } else if self.eat(";") {
            self.skip_comments();
            (self.at, self.vote()?)
        } else {
            let at = if self.text[end_of_last..self.at].contains('\n') { end_of_last } else { self.at };
            return Err(self.fault(at..at + 1, "expected another element, or `;` and the rule's vote"));
        };
        let end = self.at;
        self.skip_comments();
        if !self.eat(")") {
            let cause =
                if self.templates { "expected `)`; a template has no vote" } else { "expected `)` to end the rule" };
            return Err(self.fault(end..end + 1, cause));
        }
        if !elements.iter().any(|element| element.voted) {
            return Err(self.fault(start..self.at, "no element is in brackets, so nothing would take the vote"));
        }
        Ok((elements, vote, vote_start..end))
    }

    fn vote(&mut self) -> Result<i32> {
        let start = self.at;
        let digits = self.take_while(|letter| !letter.is_whitespace() && !matches!(letter, ')' | '#'));
        let vote = digits.parse::<i32>().ok().filter(|vote| (-MOST_VOTE..=MOST_VOTE).contains(vote));
        vote.ok_or_else(|| {
            self.fault(start..self.at, format!("a vote is a whole number from -{MOST_VOTE} to {MOST_VOTE}"))
        })
    }

    fn element(&mut self) -> Result<Element> {
        let voted = self.rest().starts_with('[');
        let close = if voted { "]" } else { "}" };
        self.at += 1;
        let mut tests = Vec::with_capacity(2);
        self.skip_comments();
        while !self.eat(close) {
            if !tests.is_empty() && !self.eat(",") {
                let cause = format!("expected `,` or `{close}`; quote a value that holds spaces or punctuation");
                return Err(self.fault_here(cause));
            }
            self.skip_comments();
            tests.push(self.test()?);
            self.skip_comments();
        }
        let end = self.at;
        self.skip_space();
        let marks = [("?", Repeat::Optional), ("*", Repeat::Star), ("+", Repeat::Plus)];
        let repeat = marks.into_iter().find(|(mark, _)| self.eat(mark)).map_or(Repeat::Once, |(_, repeat)| repeat);
        if repeat == Repeat::Once {
            self.at = end;
        }
        Ok(Element { tests, voted, repeat })
    }

    fn test(&mut self) -> Result<Test> {
        let start = self.at;
        let name = self.name();
        let Some(&(_, feature)) = Feature::NAMED.iter().find(|(known, _)| *known == name) else {
            let known = Feature::NAMED.map(|(name, _)| name).join(", ");
            return Err(self.fault(start..self.at.max(start + 1), format!("expected a feature: one of {known}")));
        };
        self.skip_space();
        let negated = self.eat("!");
        self.expect("=", "expected `=` or `!=`")?;
        let from = self.at;
        let mut values = SmallVec::new();
        for spelt in self.values()? {
            values.push(match spelt {
                Spelt::Text(text) if text.is_empty() && feature.is_affix() => {
                    return Err(self.fault(from..self.at, "an affix cannot be empty"));
                }
                Spelt::Text(text) if feature.ignores_case() => Value::Literal(lower_case(&text)),
                Spelt::Text(text) => Value::Literal(text),
                Spelt::Hole(hole) => Value::Hole(hole),
                Spelt::Regex { source, ignore_case, at } => Value::Pattern(
                    Pattern::try_from((source, ignore_case, feature))
                        .map_err(|error| self.fault(at, error.to_string()))?,
                ),
            });
        }
        Ok(Test { feature, negated, values })
    }

    fn values(&mut self) -> Result<Vec<Spelt>> {
        let mut values = Vec::with_capacity(1);
        loop {
            self.skip_space();
            let start = self.at;
            self.value(&mut values)?;
            let end = self.at;
            if values.len() > MOST_VALUES {
                return Err(self.fault(start..end, format!("a test or set may have at most {MOST_VALUES} values")));
            }
            self.skip_comments();
            if !self.eat("|") {
                self.at = end;
                return Ok(values);
            }
        }
    }

    fn value(&mut self, values: &mut Vec<Spelt>) -> Result<()> {
        let start = self.at;
        if self.eat("\"") {
            values.push(Spelt::Text(self.until('"')?));
            return Ok(());
        }
        let mut ahead = self.rest().chars();
        let (first, second) = (ahead.next(), ahead.next());
        if first == Some('/') && second.is_some_and(|letter| !matches!(letter, ']' | '}' | ',' | '|' | '\n')) {
            self.at += 1;
            let source = self.until('/')?;
            let ignore_case = self.eat("i");
            values.push(Spelt::Regex { source, ignore_case, at: start..self.at });
            return Ok(());
        }
        let text = self.take_while(|letter| !ends_value(letter));
        if text.is_empty() {
            return Err(self.fault_here("expected a value; put punctuation in double quotes, as in `TAG=\",\"`"));
        } else if first == Some('$') && second.is_some_and(char::is_alphabetic) {
            let unknown = || format!("no set {} is defined above; quote the value if it is a word", &text[1..]);
            values.extend_from_slice(self.sets.get(&text[1..]).ok_or_else(|| self.fault(start..self.at, unknown()))?);
        } else if first == Some('?') && self.templates {
            let bad = |_| self.fault(start..self.at, "a hole is `?`, `?same`, or for an affix `?` and a length");
            values.push(Spelt::Hole(match &text[1..] {
                "" => Hole::Any(0),
                "same" => Hole::Same,
                letters => Hole::Any(letters.parse().map_err(bad)?),
            }));
        } else {
            values.push(Spelt::Text(compose(text).into_owned()));
        }
        Ok(())
    }

    /// The text up to a closing quote or slash.
    fn until(&mut self, close: char) -> Result<String> {
        let start = self.at;
        let mut text = String::new();
        let mut letters = self.rest().char_indices().take_while(|&(_, letter)| letter != '\n');
        while let Some((at, letter)) = letters.next() {
            if letter == close {
                self.at += at + 1;
                return Ok(compose(&text).into_owned());
            } else if letter != '\\' {
                text.push(letter);
                continue;
            }
            match letters.next().map(|(_, escaped)| escaped) {
                Some(escaped) if escaped == close => text.push(close),
                Some(escaped) if close == '/' => text.extend(['\\', escaped]),
                Some('\\') => text.push('\\'),
                Some('n') => text.push('\n'),
                Some('r') => text.push('\r'),
                Some('t') => text.push('\t'),
                _ => return Err(self.fault(start + at..start + at + 2, r#"the escapes are \", \\, \n, \r and \t"#)),
            }
        }
        Err(self.fault(start - 1..self.text.len(), format!("this `{close}` is not closed on its line")))
    }

    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn eat(&mut self, mark: &str) -> bool {
        let found = self.rest().starts_with(mark);
        self.at += if found { mark.len() } else { 0 };
        found
    }

    fn expect(&mut self, mark: &str, cause: &str) -> Result<()> {
        if self.eat(mark) { Ok(()) } else { Err(self.fault_here(cause)) }
    }

    fn take_while(&mut self, keep: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let taken = &rest[..rest.find(|letter| !keep(letter)).unwrap_or(rest.len())];
        self.at += taken.len();
        taken
    }

    fn name(&mut self) -> &'a str {
        self.take_while(|letter| letter.is_alphanumeric() || matches!(letter, '_' | '-'))
    }

    fn skip_space(&mut self) {
        self.take_while(char::is_whitespace);
    }

    fn skip_comments(&mut self) {
        self.skip_space();
        while self.eat("#") {
            self.take_while(|letter| letter != '\n');
            self.skip_space();
        }
    }

    fn fault(&self, bytes: Range<usize>, cause: impl Into<String>) -> Error {
        Error::quoting(self.file_name, self.text, bytes, cause)
    }

    fn fault_here(&self, cause: impl Into<String>) -> Error {
        // At the end of the file, the fault is with the last line that has something on it.
        let at = self.at.min(self.text.trim_end().len());
        self.fault(at..at + self.rest().chars().next().map_or(0, char::len_utf8), cause)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str) -> Result<Vec<Rule>> {
        parse_rules(&RuleFile { name: "t.votes".into(), text: text.into() }, 0)
    }

    #[test]
    fn the_whole_language_reads_and_prints() {
        let rules = parse(concat!(
            "# the paper's notation\n([TAG=MD],[TAG=RB]*, [TAG=VB] ;100)\n",
            "SET BE = is|Was\n  | /^be/i  # forms\nSET ALL = $BE|am;\n",
            "passive: ({LOWER=$ALL}\n [TAG=VBN|PRP$|$|#, SUFFIX!=ING]+; -35) ([TAG=<BS>] [TAG!=\",\"] []?; +5)"
        ));
        let printed: Vec<_> = rules.unwrap().iter().map(|rule| (rule.origin.line, rule.to_string())).collect();
        let passive = "passive: ({LOWER=is|was|/^be/i|am} [TAG=VBN|PRP$|$|\"#\", SUFFIX!=ing]+; -35)";
        let expected =
            [(2, "([TAG=MD] [TAG=RB]* [TAG=VB]; 100)"), (6, passive), (7, "([TAG=<BS>] [TAG!=\",\"] []?; 5)")];
        assert_eq!(printed, expected.map(|(line, text)| (line, text.to_owned())));
    }

    #[test]
    fn errors_point_at_the_fault() {
        for (text, place, cause) in [
            ("([TAG=A] [TGA=B]; 1)", "1:11", "expected a feature"),
            ("\n([TAG=A]\n([TAG=B]; 1)", "2:9", "`;` and the rule's vote"),
            ("([TAG=A]; 1.5)", "1:11", "whole number"),
            ("([TAG=A]; 1000001)", "1:11", "whole number"),
            ("([TAG=A]; 1\n", "1:12", "expected `)`"),
            ("([TAG=A]* {TAG=B}?; 1)", "1:11", "both brackets and braces"),
            ("({TAG=A}; 1)", "1:1", "no element is in brackets"),
            ("([TAG=,]; 1)", "1:7", "double quotes"),
            ("([LEX=\"a]; 1)", "1:7", "not closed"),
            ("([LEX=/(a/]; 1)", "1:7", "bad regular expression"),
            ("([LEX=$NONE]; 1)", "1:7", "no set NONE"),
            ("SET A = a b", "1:11", "expected `|`"),
            ("SELECT x;", "1:1", "expected a rule"),
            (&format!("({}; 1)", "[]".repeat(64)), "1:128", "at most 63 elements"),
        ] {
            let error = parse(text).unwrap_err().to_string();
            assert!(error.starts_with(&format!("t.votes:{place}: ")) && error.contains(cause), "{text}: {error}");
        }
    }

    #[test]
    fn sets_cannot_multiply_without_bound() {
        let text: String = (0..40).map(|n| format!("SET S{} = $S{n}|$S{n}\n", n + 1)).collect();
        assert!(parse(&format!("SET S0 = a\n{text}")).unwrap_err().to_string().contains("at most 100000 values"));
    }

    #[test]
    fn any_word_survives_printing() {
        let mut random = fastrand::Rng::with_seed(1);
        let letters: Vec<char> = "a\"\\/|$#?;,[]{}()= \n\r\t\u{a0}é".chars().collect();
        for _ in 0..2000 {
            let word: String = (0..random.usize(0..4)).map(|_| letters[random.usize(..letters.len())]).collect();
            let element =
                Element { tests: vec![Test::literal(Feature::Lex, &word)], voted: true, repeat: Repeat::Once };
            let rule = Rule { elements: vec![element], ..Rule::default() };
            assert_eq!(parse(&rule.to_string()).unwrap()[0].elements, rule.elements);
        }
    }
}
