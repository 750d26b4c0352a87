//! Rules and their flags.

use super::cursor::{Cursor, Parsed};
use super::keywords::Keyword;
use super::state::Parser;
use crate::cg::grammar::id::{RuleId, SetId, TagId};
use crate::cg::grammar::place::Place;
use crate::cg::grammar::position::SubReading;
use crate::cg::grammar::rule::{Rule, RuleFlags as Flags, RuleKind as Kind};
use crate::cg::grammar::set::{SetBody, SetOrigin};
use crate::cg::grammar::tag::TagKind;
use crate::text::stream::apertium::unescape;

impl Parser<'_> {
    /// Passes over a quoted tag between statements. A rule looks back for its word form, and any other tag is stray.
    pub(super) fn quoted_before_rule(&mut self, cursor: &mut Cursor) -> Parsed<()> {
        let start = cursor.here();
        cursor.tag(&[])?;
        if !(cursor.on_same_line() && matches!(Keyword::at(cursor), Some(Keyword::Rule(_)))) {
            let cause = "this tag is skipped: a rule's word form stands alone before the keyword, on its line";
            self.forgive(cursor.error_since(start, cause));
        }
        Ok(())
    }

    /// The word form of the rule whose keyword is next, and where the rule starts.
    ///
    /// CG-3 takes the first word on the line, or after the line's last `;`, whatever that word is. So in
    /// `SELECT A REMOVE B ;` the second rule is for the word form `SELECT`, and never applies.
    fn word_form(&mut self, keyword: &Cursor) -> Parsed<(Option<TagId>, Place)> {
        let mut cursor = keyword.back_to_line_start();
        let start = cursor.here();
        if start.start == keyword.here().start {
            return Ok((None, start));
        }
        if cursor.peek() != Some(b'"') || cursor.peek_tag(&[]).is_err() {
            let word = cursor.word(&[], "a word form")?;
            let cause = format!("this rule never applies, since the `{word}` before it is read as its word form");
            self.forgive(keyword.error(cause + "; is a `;` missing, or not written `\\;` in a tag?"));
            return Ok((Some(self.intern_tag(cursor.since(start), &unescape(word))?), keyword.here()));
        }
        let tag = self.tag(&mut cursor, &[])?;
        if !self.syntax[tag].may_be_word_form() {
            let cause = "this rule never applies, since the tag before it is compared with the word form only";
            self.forgive(cursor.error_since(start, cause));
        }
        let is_beside_keyword = cursor.here().start == keyword.here().start;
        Ok((Some(tag), if is_beside_keyword { start } else { keyword.here() }))
    }

    /// Takes `:name`.
    fn rule_name(&mut self, cursor: &mut Cursor) -> Option<String> {
        let word = Some(cursor.peek_word(&['('])).filter(|word| word.starts_with(':'))?;
        if word == ":" {
            self.forgive(cursor.error("there is no name after this `:`"));
        }
        Some(cursor.advance(word.len())[1..].to_owned()).filter(|name| !name.is_empty())
    }

    /// Takes a rule of this `kind`, from its keyword on. `parent` is the WITH that it stands in.
    pub(super) fn rule(&mut self, cursor: &mut Cursor, kind: Kind, parent: Option<RuleId>) -> Parsed<()> {
        let (word_form, start) = self.word_form(cursor)?;
        self.keyword(cursor, kind.keyword());
        let name = self.rule_name(cursor);
        let mut rule = Rule {
            place: start,
            kind,
            name,
            section: self.section,
            flags: Flags::empty(),
            sub_reading: SubReading::MAIN,
            word_form,
            tags: None,
            other_tags: None,
            beside: None,
            children: None,
            far_children: None,
            target: SetId(0),
            tests: Vec::new(),
            far_tests: Vec::new(),
            parent,
        };
        if kind == Kind::External {
            if !(cursor.eat_keyword("ONCE") || cursor.eat_keyword("ALWAYS")) {
                return Err(cursor.error("expected ONCE or ALWAYS"));
            }
            cursor.tag(&[])?;
        }
        self.rule_flags(cursor, &mut rule)?;
        self.rule_tags(cursor, &mut rule)?;
        if !self.keyword_or_set(cursor, "TARGET") && cursor.at_keyword("IF") && !self.at_set(cursor) {
            return Err(cursor.error("expected the rule's target before IF"));
        }
        if self.keyword_or_set(cursor, "WITHCHILD") {
            rule.children = Some(self.expression(cursor)?);
        }
        rule.target = self.expression(cursor)?;
        rule.tests = self.contexts(cursor)?;
        self.far_tests(cursor, &mut rule)?;
        self.check_rule(&rule, cursor.since(start));

        let id = self.syntax.rules.len();
        self.syntax.rules.push(rule);
        let ended = self.inner_rules(cursor, RuleId(id as u32)).and_then(|()| self.rule_end(cursor, start));
        self.syntax.rules[id].place = cursor.since(start);
        if self.is_static {
            self.syntax.rules.truncate(id);
        }
        ended
    }

    /// Takes the braces of a WITH and the rules in them.
    fn inner_rules(&mut self, cursor: &mut Cursor, with: RuleId) -> Parsed<()> {
        if self.syntax[with].kind != Kind::With || !cursor.eat("{") {
            return Ok(());
        }
        self.nested(cursor, |parser, cursor| {
            while !matches!(cursor.peek(), Some(b'}') | None) && !parser.has_given_up {
                parser.or_skip(cursor, |parser, cursor| match Keyword::at(cursor) {
                    Some(Keyword::Rule(kind)) => parser.rule(cursor, kind, Some(with)),
                    _ if cursor.peek() == Some(b'"') => parser.quoted_before_rule(cursor),
                    _ => Err(cursor.error("expected a rule, or the `}` of WITH")),
                });
            }
            cursor.expect("}", "after the rules of WITH")
        })
    }

    /// Takes the `;`, which may be missing if a statement follows.
    fn rule_end(&mut self, cursor: &mut Cursor, start: Place) -> Parsed<()> {
        if !cursor.eat(";") {
            let is_statement = matches!(cursor.peek(), Some(b'}' | b'"')) || Keyword::at(cursor).is_some();
            if cursor.on_same_line() && !is_statement && !cursor.at_keyword("END") {
                return Err(cursor.error("expected a test in parentheses or the rule's `;`"));
            }
            self.forgive(cursor.error_since(start, "this rule has no `;`"));
        }
        Ok(())
    }

    /// Notes what is wrong with a rule that is well formed.
    fn check_rule(&mut self, rule: &Rule, place: Place) {
        let keyword = rule.kind.keyword();
        let first_tag = rule.tags.map(|set| &self.syntax[set]).and_then(|set| match &set.body {
            SetBody::List(members) if set.origin == SetOrigin::Inline => Some(self.syntax[members[0][0]].kind),
            _ => None,
        });
        let lacks = |wanted: TagKind| first_tag.is_some_and(|kind| kind.is_literal() && kind != wanted);
        let stops = |what| place.fault(format!("the grammar stops if this {keyword} applies: {what} must come first"));
        match rule.kind {
            Kind::Map | Kind::Add | Kind::Replace | Kind::Substitute | Kind::Copy
                if rule.sub_reading == SubReading::Any =>
            {
                self.report(place.fault(format!("{keyword} changes one sub-reading, so it cannot have SUB:*")));
            }
            Kind::Append if lacks(TagKind::Lemma) => self.forgive(stops("a \"lemma\"")),
            Kind::AddCohort | Kind::SplitCohort | Kind::MergeCohorts if lacks(TagKind::WordForm) => {
                self.forgive(stops("a \"<word form>\""));
            }
            Kind::Execute => self.forgive(place.fault("EXECUTE does nothing")),
            _ => {}
        }
    }

    fn at_set(&self, cursor: &Cursor) -> bool {
        self.defined_set(cursor.peek_word(&[')'])).is_some()
    }

    /// Takes a keyword where a set may stand instead. `TARGETNoun` has the keyword, but the set `Targets` has not.
    fn keyword_or_set(&mut self, cursor: &mut Cursor, keyword: &str) -> bool {
        if !cursor.starts_with_keyword(keyword) {
            return false;
        }
        let after = &cursor.peek_word(&[')'])[keyword.len()..];
        let is_only_a_set = !after.is_empty() && self.at_set(cursor) && self.defined_set(after).is_none();
        !is_only_a_set && self.keyword(cursor, keyword)
    }

    /// Takes BEFORE or AFTER, and says whether there was one.
    fn side(&mut self, cursor: &mut Cursor, rule: &mut Rule) -> bool {
        let mut sides = [("BEFORE", Flags::BEFORE), ("AFTER", Flags::AFTER)].into_iter();
        sides.find(|side| self.keyword_or_set(cursor, side.0)).inspect(|side| rule.flags |= side.1).is_some()
    }

    /// Takes flags up to the first other word, or up to and with WITHCHILD, which a set follows.
    pub(super) fn flags(&mut self, cursor: &mut Cursor) -> Parsed<(Flags, SubReading)> {
        let (mut flags, mut sub) = (Flags::empty(), SubReading::MAIN);
        loop {
            let word = cursor.peek_word(&['(']);
            let upper = word.to_ascii_uppercase();
            let flag = Flags::from_name(&upper);
            if let Some(number) = upper.strip_prefix("SUB:") {
                sub = self.sub_reading_flag(cursor, number);
            } else if let Some(flag) = flag {
                let rivals = Flags::RIVALS.into_iter().filter(|group| group.contains(flag)).collect::<Flags>();
                if let Some((rival, _)) = (flags & rivals.difference(flag)).iter_names().next() {
                    return Err(cursor.error(format!("a rule cannot have both {rival} and {upper}")));
                }
                flags |= flag;
            } else {
                return Ok((flags, sub));
            }
            cursor.advance(word.len());
            if flag == Some(Flags::WITHCHILD) {
                return Ok((flags, sub));
            }
        }
    }

    /// Reads what follows `SUB:`. CG-3 reads as much of a number as there is: grammars in use write `SUB:1:name`.
    fn sub_reading_flag(&mut self, cursor: &Cursor, text: &str) -> SubReading {
        let sign = usize::from(text.starts_with(['-', '+']));
        let (number, sub) = if text.starts_with('*') {
            ("*", SubReading::Any)
        } else {
            let number = &text[..sign + text[sign..].bytes().take_while(u8::is_ascii_digit).count()];
            number.parse().map_or(("0", SubReading::MAIN), |depth| (number, SubReading::At(depth)))
        };
        if number != text {
            self.forgive(cursor.error(format!("this is read as SUB:{number}")));
        }
        sub
    }

    /// Takes a rule's flags, and adds those of its section that they do not contradict.
    fn rule_flags(&mut self, cursor: &mut Cursor, rule: &mut Rule) -> Parsed<()> {
        let (mut inherited, sub) = self.section_flags;
        rule.sub_reading = sub;
        loop {
            let (flags, sub) = self.flags(cursor)?;
            rule.flags |= flags;
            if sub != SubReading::MAIN {
                rule.sub_reading = sub;
            }
            if !flags.contains(Flags::WITHCHILD) {
                break;
            }
            rule.children = Some(self.expression(cursor)?);
        }
        if rule.kind == Kind::SetParent && self.options.contains("safe-setparent") {
            inherited |= Flags::SAFE;
        }
        let overridden = Flags::RIVALS.into_iter().filter(|group| group.intersects(rule.flags)).collect();
        rule.flags |= inherited.difference(overridden);
        Ok(())
    }

    /// Takes what stands between the flags and the target.
    fn rule_tags(&mut self, cursor: &mut Cursor, rule: &mut Rule) -> Parsed<()> {
        let kind = rule.kind;
        let takes_two = kind.is_two_way_relation() || kind == Kind::SetVariable;
        let places_tags = kind.places_tags();
        let places_cohort = matches!(kind, Kind::AddCohort | Kind::CopyCohort);
        let takes_one = matches!(
            kind,
            Kind::Replace
                | Kind::Append
                | Kind::Restore
                | Kind::SplitCohort
                | Kind::MergeCohorts
                | Kind::RemVariable
                | Kind::Jump
                | Kind::Execute
        );
        if kind == Kind::Substitute {
            rule.other_tags = Some(self.tag_set(cursor)?);
        }
        if takes_one || takes_two || places_tags || places_cohort || kind.is_relation() {
            rule.tags = Some(self.tag_set(cursor)?);
        }
        if takes_two || (kind.takes_except() && self.keyword_or_set(cursor, "EXCEPT")) {
            rule.other_tags = Some(self.tag_set(cursor)?);
        }
        if places_tags && self.side(cursor, rule) {
            rule.beside = Some(self.tag_set(cursor)?);
        }
        if places_cohort {
            self.side(cursor, rule);
            if kind == Kind::AddCohort && !rule.flags.intersects(Flags::BEFORE | Flags::AFTER) {
                return Err(cursor.error("expected BEFORE or AFTER"));
            }
            rule.children = self.children(cursor)?.or(rule.children);
        }
        Ok(())
    }

    /// Takes `WITHCHILD set` or `NOCHILD`.
    fn children(&mut self, cursor: &mut Cursor) -> Parsed<Option<SetId>> {
        if self.keyword_or_set(cursor, "WITHCHILD") {
            return self.expression(cursor).map(Some);
        }
        self.keyword_or_set(cursor, "NOCHILD");
        Ok(None)
    }

    /// Takes the part that finds the rule's other cohort, if its kind has one.
    fn far_tests(&mut self, cursor: &mut Cursor, rule: &mut Rule) -> Parsed<()> {
        let (found, expected) = match rule.kind {
            Kind::Move => (self.side(cursor, rule), "BEFORE or AFTER"),
            Kind::Switch | Kind::MergeCohorts => (cursor.eat_keyword("WITH"), "WITH"),
            kind if kind.takes_to() => {
                let from = cursor.eat_keyword("FROM");
                if from {
                    rule.flags |= Flags::REVERSE;
                }
                (from || cursor.eat_keyword("TO"), "TO or FROM")
            }
            _ => return Ok(()),
        };
        if !found {
            return Err(cursor.error(format!("expected {expected}")));
        }
        if rule.kind == Kind::CopyCohort {
            self.side(cursor, rule);
        }
        if matches!(rule.kind, Kind::Move | Kind::CopyCohort) {
            rule.far_children = self.children(cursor)?;
        }
        rule.far_tests = self.contexts(cursor)?;
        if rule.far_tests.is_empty() {
            return Err(cursor.error("expected a test that finds the other cohort"));
        }
        Ok(())
    }
}
