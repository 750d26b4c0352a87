//! Rules and their flags.

use super::contexts::sub_reading;
use super::{Cursor, Parser};
use crate::Result;
use crate::cg::grammar::{Rule, RuleFlags as Flags, RuleId, RuleKind as Kind, SetId, SubReading};

/// Takes flags up to the first other word, or up to and with WITHCHILD, which a set follows.
pub(super) fn flags(cursor: &mut Cursor) -> Result<(Flags, SubReading)> {
    let (mut flags, mut sub) = (Flags::empty(), SubReading::MAIN);
    loop {
        let word = &cursor.rest()[..cursor.word_length(0, &['('])];
        let upper = word.to_ascii_uppercase();
        let flag = Flags::from_name(&upper);
        if let Some(number) = upper.strip_prefix("SUB:") {
            // Grammars in use write `SUB:1:name`. CG-3 reads the number and gives the rule no name.
            let number = number.split(':').next().unwrap_or(number);
            sub = sub_reading(number).ok_or_else(|| cursor.error("expected a number or * after SUB:"))?;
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

/// Takes BEFORE or AFTER.
fn side(cursor: &mut Cursor, rule: &mut Rule) -> bool {
    let found =
        [("BEFORE", Flags::BEFORE), ("AFTER", Flags::AFTER)].into_iter().find(|side| cursor.eat_keyword(side.0));
    found.inspect(|side| rule.flags |= side.1).is_some()
}

impl Parser<'_> {
    pub(super) fn rule(&mut self, cursor: &mut Cursor, parent: Option<RuleId>) -> Result<()> {
        let start = cursor.here();
        let word_form = if cursor.peek() == Some(b'"') { Some(self.tag(cursor, &[])?) } else { None };
        let keyword = cursor.peek_keyword();
        let kind = Kind::from_keyword(&keyword.to_ascii_uppercase()).ok_or_else(|| cursor.error("expected a rule"))?;
        cursor.advance(keyword.len());
        let mut name = None;
        if cursor.peek() == Some(b':') {
            let word = cursor.advance(cursor.word_length(0, &['(']));
            name = Some(word[1..].to_owned()).filter(|name| !name.is_empty());
        }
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
        if !cursor.eat_keyword("TARGET") && cursor.at_keyword("IF") {
            return Err(cursor.error("expected the rule's target before IF"));
        }
        if cursor.eat_keyword("WITHCHILD") {
            rule.children = Some(self.expression(cursor)?);
        }
        rule.target = self.expression(cursor)?;
        rule.tests = self.contexts(cursor)?;
        self.far_tests(cursor, &mut rule)?;

        let id = self.syntax.rules.len();
        self.syntax.rules.push(rule);
        if kind == Kind::With {
            cursor.expect("{", "before the rules of WITH")?;
            while !cursor.eat("}") {
                self.nested(cursor, |parser, cursor| parser.rule(cursor, Some(RuleId(id as u32))))?;
            }
        }
        if !cursor.eat(";") {
            if cursor.on_same_line() && cursor.peek() != Some(b'}') {
                return Err(cursor.error("expected a test in parentheses or the rule's `;`"));
            }
            self.syntax.warnings.push((cursor.since(start), "this rule has no `;`".to_owned()));
        }
        self.syntax.rules[id].place = cursor.since(start);
        if self.is_static {
            self.syntax.rules.truncate(id);
        }
        Ok(())
    }

    fn rule_flags(&mut self, cursor: &mut Cursor, rule: &mut Rule) -> Result<()> {
        let (mut inherited, sub) = self.section_flags;
        rule.sub_reading = sub;
        loop {
            let (flags, sub) = flags(cursor)?;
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
    fn rule_tags(&mut self, cursor: &mut Cursor, rule: &mut Rule) -> Result<()> {
        let kind = rule.kind;
        let takes_two = kind.is_two_way_relation() || matches!(kind, Kind::SetVariable | Kind::Execute);
        let places_tags = matches!(kind, Kind::Add | Kind::Map | Kind::Copy | Kind::Substitute);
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
        );
        if kind == Kind::Substitute {
            rule.other_tags = Some(self.tag_set(cursor)?);
        }
        if takes_one || takes_two || places_tags || places_cohort || kind.is_relation() {
            rule.tags = Some(self.tag_set(cursor)?);
        }
        if takes_two || (matches!(kind, Kind::Copy | Kind::CopyCohort | Kind::Replace) && cursor.eat_keyword("EXCEPT"))
        {
            rule.other_tags = Some(self.tag_set(cursor)?);
        }
        if places_tags && side(cursor, rule) {
            rule.beside = Some(self.tag_set(cursor)?);
        }
        if places_cohort {
            side(cursor, rule);
            if kind == Kind::AddCohort && !rule.flags.intersects(Flags::BEFORE | Flags::AFTER) {
                return Err(cursor.error("expected BEFORE or AFTER"));
            }
            rule.children = self.children(cursor)?.or(rule.children);
        }
        Ok(())
    }

    fn children(&mut self, cursor: &mut Cursor) -> Result<Option<SetId>> {
        if cursor.eat_keyword("WITHCHILD") {
            return self.expression(cursor).map(Some);
        }
        cursor.eat_keyword("NOCHILD");
        Ok(None)
    }

    /// Takes the part that finds the rule's other cohort, if its kind has one.
    fn far_tests(&mut self, cursor: &mut Cursor, rule: &mut Rule) -> Result<()> {
        let (found, expected) = match rule.kind {
            Kind::Move => (side(cursor, rule), "BEFORE or AFTER"),
            Kind::Switch | Kind::MergeCohorts => (cursor.eat_keyword("WITH"), "WITH"),
            kind if kind.is_relation() || matches!(kind, Kind::SetParent | Kind::SetChild | Kind::CopyCohort) => {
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
            side(cursor, rule);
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
