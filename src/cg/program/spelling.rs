//! Writes a program back in the source language, for a grammar that came without its source.
//!
//! The names of sets are lost, so a short set is written out where it is used, and a long one is named after its number
//! and first tags: `REMOVE (v) IF (-1C S12_det_adj_num) ;`. The text parses to a grammar that does the same.

use std::fmt::Write;
use std::ops::Range;

use super::{AtomId, FeatureId, Program, Rule, Set, SetRef, Subject, TestRef};
use crate::cg::grammar::{
    PositionFlags, RuleFlags, RuleKind, Section, SetOperator, SubReading, TagKind, spell_tag, with_set_names,
};
use crate::cg::ids::Id;

/// A list with at most this many tags, or an expression with this many operands, fits in a rule's line.
const MOST_WRITTEN_OUT: usize = 6;
/// How many of a set's tags its name shows.
const TAGS_IN_NAME: usize = 3;

/// Tests and sets are stored once and written at each use, so a small file could stand for endless text. The largest
/// real grammars come to about 1 MiB.
const MAX_TEXT_BYTES: usize = 16 << 20;
const MAX_DEPTH: usize = 300;

/// The error is why the text cannot be written.
type Spelt<T = ()> = Result<T, &'static str>;

/// Gives each rule its text.
pub(super) fn add_rule_texts(program: &mut Program) -> Spelt {
    let mut speller = Speller::new(program);
    speller.out.clone_from(&program.sources);
    while speller.rule_texts.len() < program.rules.len() {
        speller.rule()?;
    }
    let Speller { out, rule_texts, .. } = speller;
    program.sources = out;
    for (rule, text) in program.rules.iter_mut().zip(rule_texts) {
        rule.text = (text.start as u32, text.end as u32);
    }
    Ok(())
}

/// The source of a whole grammar, with the same rules in the same order. Each set stands before its first use.
pub(super) fn source(program: &Program) -> Spelt<String> {
    let (mut speller, mut source) = (Speller::new(program), String::new());
    speller.statements(&mut source, &Speller::declarations)?;
    for (number, &test) in program.templates.iter().enumerate() {
        speller.statements(&mut source, &|speller| {
            speller.put(&format!("TEMPLATE T{number} = "));
            speller.test(test, PositionFlags::empty()).map(|()| speller.put(" ;"))
        })?;
    }
    let mut anchors = Vec::from_iter(&program.anchors);
    anchors.sort_by_key(|anchor| anchor.1);
    let (mut anchors, mut section, mut numbered) = (anchors.into_iter().peekable(), Section::Before, 0);
    loop {
        let number = speller.rule_texts.len();
        let rule = program.rules.get(number);
        while let Some((name, at)) = anchors.next_if(|anchor| anchor.1 as usize <= number) {
            // A rule's name is an anchor already.
            if program.rules.get(*at as usize).is_none_or(|rule| program.source(rule.name) != name) {
                source += &format!("ANCHOR {name} ;\n");
            }
        }
        let Some(rule) = rule else { return Ok(source) };
        if std::mem::replace(&mut section, rule.section) != rule.section {
            source += &match section {
                Section::Numbered(number) => {
                    "SECTION\n".repeat(number.saturating_sub(std::mem::replace(&mut numbered, number)) as usize)
                }
                Section::Before => "BEFORE-SECTIONS\n".to_owned(),
                Section::After => "AFTER-SECTIONS\n".to_owned(),
                Section::Null => "NULL-SECTION\n".to_owned(),
            };
        }
        speller.statements(&mut source, &Speller::rule)?;
    }
}

struct Speller<'a> {
    program: &'a Program,
    /// All that has been spelt.
    out: String,
    /// Where each rule so far stands in `out`.
    rule_texts: Vec<Range<usize>>,
    /// Where each set was first spelt in `out`. Most are used many times, and copying is quicker.
    set_texts: Vec<Range<usize>>,
    /// The sets that have been named and not yet defined.
    named: Vec<SetRef>,
    is_defined: Vec<bool>,
    depth: usize,
}

impl<'a> Speller<'a> {
    fn new(program: &'a Program) -> Self {
        Self {
            program,
            out: String::new(),
            rule_texts: Vec::with_capacity(program.rules.len()),
            set_texts: vec![0..0; program.sets.len()],
            named: Vec::new(),
            is_defined: vec![false; program.sets.len()],
            depth: 0,
        }
    }

    fn put(&mut self, text: &str) {
        self.out.push_str(text);
    }

    /// Runs `spell` one level deeper, if the limits allow it.
    fn nested(&mut self, spell: impl FnOnce(&mut Self) -> Spelt) -> Spelt {
        if self.depth > MAX_DEPTH || self.out.len() > MAX_TEXT_BYTES {
            return Err("its rules are too large to be written out");
        }
        self.depth += 1;
        spell(self)?;
        self.depth -= 1;
        Ok(())
    }

    /// Adds to `source` what `spell` writes, after the definitions of the sets that it names.
    fn statements(&mut self, source: &mut String, spell: &dyn Fn(&mut Self) -> Spelt) -> Spelt {
        let start = self.out.len();
        self.nested(spell)?;
        let text = start..self.out.len();
        for set in std::mem::take(&mut self.named) {
            if !std::mem::replace(&mut self.is_defined[set], true) {
                self.nested(|speller| speller.statements(source, &|speller| speller.definition(set)))?;
            }
        }
        source.extend([&self.out[text], "\n"]);
        Ok(())
    }

    fn declarations(&mut self) -> Spelt {
        let program = self.program;
        let words = |keyword: &str, words: &[String]| match words {
            [] => String::new(),
            _ => format!("{keyword} {} ;\n", words.join(" ")),
        };
        let options = [(program.ordered, "ordered"), (program.added_cohorts_attach, "addcohort-attach")];
        let options = Vec::from_iter(options.iter().filter(|option| option.0).map(|option| option.1.to_owned()));
        self.put(&words("OPTIONS +=", &options));
        self.put(&words("CMDARGS +=", &program.arguments));
        self.put(&words("CMDARGS-OVERRIDE +=", &program.overriding_arguments));
        self.put(&words("MAPPING-PREFIX =", &Vec::from_iter(program.mapping_prefix.map(String::from))));
        self.put(if program.left_to_right { "SUBREADINGS = LTR ;\n" } else { "" });
        self.put(&words("STATIC-SETS =", &Vec::from_iter(program.static_sets.iter().map(|named| named.0.clone()))));
        let delimiters = [("_S_DELIMITERS_", program.delimiters), ("_S_SOFT_DELIMITERS_", program.soft_delimiters)];
        let delimiters =
            delimiters.into_iter().filter_map(|(name, feature)| Some((name, program.features[feature?].set)));
        for (name, set) in delimiters.chain(program.static_sets.iter().map(|(name, set)| (name.as_str(), *set))) {
            self.definition_as(name, set).map(|()| self.put("\n"))?;
        }
        let tag_lists =
            [("TEXT-DELIMITERS =", &program.text_delimiters), ("REOPEN-MAPPINGS =", &program.reopened_mappings)];
        for (keyword, atoms) in tag_lists.into_iter().filter(|list| !list.1.is_empty()) {
            self.put(&format!("{keyword} "));
            self.tags(atoms.iter().copied()).map(|()| self.put(" ;\n"))?;
        }
        for &(left, right) in &program.parentheses {
            self.put("PARENTHESES = (");
            self.tags([left, right].into_iter().filter_map(|feature| program.lone_atom(feature)))?;
            self.put(") ;\n");
        }
        Ok(())
    }

    /// Writes tags with blanks between them.
    fn tags(&mut self, atoms: impl IntoIterator<Item = AtomId>) -> Spelt {
        let program = self.program;
        for (at, atom) in atoms.into_iter().enumerate() {
            self.put(if at > 0 { " " } else { "" });
            let mut names = Vec::new();
            for &set in &program.atoms[atom].sets {
                let start = self.out.len();
                self.nested(|speller| speller.name(set))?;
                names.push(self.out.split_off(start));
            }
            self.nested(|speller| {
                spell_tag(&with_set_names(program.name(atom), &names), &mut speller.out);
                Ok(())
            })?;
        }
        Ok(())
    }

    fn member(&mut self, atoms: impl IntoIterator<Item = AtomId>) -> Spelt {
        self.put("(");
        self.tags(atoms).map(|()| self.put(")"))
    }

    /// Writes a set's name, with the `$$` or `&&` of a unifier.
    fn name(&mut self, set: SetRef) -> Spelt {
        let (sign, named, number) = match self.program.sets[set] {
            Set::SameMember(inner, number) => ("$$", inner, number),
            // It has kept only the operands of its set, so its own number goes to a new set of those.
            Set::SameOperand(_, number) => ("&&", set, number),
            _ => ("", set, 0),
        };
        self.put(sign);
        if number > 0 {
            self.put(&format!("{number}:"));
        }
        self.named.push(named);
        self.put(&bare_name(self.program, named));
        Ok(())
    }

    fn definition(&mut self, set: SetRef) -> Spelt {
        self.definition_as(&bare_name(self.program, set), set)
    }

    fn definition_as(&mut self, name: &str, set: SetRef) -> Spelt {
        let body = &self.program.sets[set];
        let is_list = matches!(body, Set::List(_)) || body.operands().next().is_none();
        self.put(&format!("{} {name} = ", if is_list { "LIST" } else { "SET" }));
        match body {
            // The language has no empty list, but a list of only fail-fast tags matches nothing too.
            _ if is_list && body.members().is_empty() => self.put("^*"),
            Set::List(members) => members.iter().enumerate().try_for_each(|(at, member)| {
                self.put(if at > 0 { " " } else { "" });
                if member.len() == 1 { self.tags([member[0]]) } else { self.member(member.iter().copied()) }
            })?,
            Set::Expression(terms) => self.terms(terms.iter().copied())?,
            Set::SameMember(..) => self.name(set)?,
            // `&&` heeds no operator. With `OR` the operands might be folded into a list.
            Set::SameOperand(operands, _) => {
                let operands = operands.iter().cycle().take(operands.len().max(2));
                self.terms(operands.map(|&operand| (SetOperator::Both, operand)))?;
            }
        }
        self.put(" ;");
        Ok(())
    }

    /// Writes operands with their operators, but for the first one's.
    fn terms(&mut self, terms: impl Iterator<Item = (SetOperator, SetRef)>) -> Spelt {
        for (at, (operator, operand)) in terms.enumerate() {
            if at > 0 {
                self.out.extend([" ", operator.spelling(), " "]);
            }
            self.nested(|speller| match speller.program.sets[operand].members() {
                [member] => speller.member(member.iter().copied()),
                _ => speller.name(operand),
            })?;
        }
        Ok(())
    }

    /// Writes a blank and a set, as it stands in a target or a test.
    fn set(&mut self, set: SetRef) -> Spelt {
        self.put(" ");
        if !self.set_texts[set].is_empty() {
            return self.nested(|speller| {
                speller.out.extend_from_within(speller.set_texts[set].clone());
                Ok(())
            });
        }
        let start = self.out.len();
        match &self.program.sets[set] {
            Set::List(members) if (1..=MOST_WRITTEN_OUT).contains(&members.iter().flatten().count()) => {
                for (at, member) in members.iter().enumerate() {
                    self.put(if at > 0 { " OR " } else { "" });
                    self.member(member.iter().copied())?;
                }
            }
            Set::Expression(terms) if terms.len() <= MOST_WRITTEN_OUT => self.terms(terms.iter().copied())?,
            _ => self.terms([(SetOperator::Or, set)].into_iter())?,
        }
        self.set_texts[set] = start..self.out.len();
        Ok(())
    }

    /// Writes a keyword and the set of a feature, if there is one.
    fn feature_after(&mut self, keyword: &str, feature: Option<FeatureId>) -> Spelt {
        let Some(feature) = feature else { return Ok(()) };
        self.put(keyword);
        self.set(self.program.features[feature].set)
    }

    /// Writes a keyword and the tags that a rule adds or names, if it has them. One pair of parentheses keeps their
    /// order, which a list would not.
    fn tags_after(&mut self, keyword: &str, set: Option<SetRef>) -> Spelt {
        let Some(set) = set else { return Ok(()) };
        self.put(keyword);
        if self.program.sets[set].members().is_empty() {
            return self.set(set);
        }
        self.put(" ");
        self.member(self.program.sets[set].listed_atoms())
    }

    /// Writes a test without its parentheses. `looks` are the flags that its rule gives to every link.
    fn test(&mut self, first: TestRef, looks: PositionFlags) -> Spelt {
        let (program, mut next) = (self.program, Some(first));
        while let Some(link) = next.map(|test| &program.tests[test]) {
            self.nested(|speller| {
                let mut position = link.position;
                position.flags -= looks;
                position.spell_keywords(&mut speller.out);
                if matches!(link.subject, Subject::Feature(_)) || position.flags.contains(PositionFlags::OVERRIDE) {
                    position.spell_letters(&mut speller.out);
                    speller.tags(link.relation)?;
                    speller.put(if matches!(link.subject, Subject::Feature(_)) { "" } else { " " });
                }
                match &link.subject {
                    Subject::Feature(feature) => speller.feature_after("", Some(*feature))?,
                    Subject::Template(number) => speller.put(&format!("T:T{number}")),
                    Subject::Alternatives(tests) => speller.tests(tests, " OR ", looks)?,
                }
                speller.feature_after(" CBARRIER", link.careful_barrier)?;
                speller.feature_after(" BARRIER", link.barrier)
            })?;
            next = link.next;
            self.put(if next.is_some() { " LINK " } else { "" });
        }
        Ok(())
    }

    /// Writes tests in parentheses, with `between` between them.
    fn tests(&mut self, tests: &[TestRef], between: &str, looks: PositionFlags) -> Spelt {
        for (at, &test) in tests.iter().enumerate() {
            self.out.extend([if at > 0 { between } else { "" }, "("]);
            self.test(test, looks)?;
            self.put(")");
        }
        Ok(())
    }

    /// Writes the next rule, with the rules in its braces.
    fn rule(&mut self) -> Spelt {
        let (rules, number, start) = (&self.program.rules, self.rule_texts.len(), self.out.len());
        let rule = &rules[number];
        self.rule_texts.push(0..0);
        self.rule_head(rule)?;
        self.rule_tags(rule)?;
        self.feature_after("", Some(rule.target))?;
        self.put(if rule.tests.is_empty() { "" } else { " IF " });
        self.tests(&rule.tests, " ", rule.flags.looks())?;
        self.far_tests(rule)?;
        if rule.kind == RuleKind::With {
            self.put(" {");
            while rules.get(self.rule_texts.len()).is_some_and(|next| next.parent == Some(number as u32)) {
                self.put("\n");
                self.nested(Self::rule)?;
            }
            self.put("\n}");
        }
        self.put(" ;");
        self.rule_texts[number] = start..self.out.len();
        Ok(())
    }

    /// Writes the word form, the keyword, the name and the flags.
    fn rule_head(&mut self, rule: &Rule) -> Spelt {
        let program = self.program;
        if let Some(form) = rule.word_form.and_then(|feature| program.lone_atom(feature)) {
            // Only a quoted tag may stand here. Any other never matches, and neither does a lemma.
            match program.atoms[form].kind != TagKind::Plain && program.name(form).starts_with('"') {
                true => self.tags([form])?,
                false => spell_tag(&format!("\"{}\"", program.name(form)), &mut self.out),
            }
            self.put(" ");
        }
        let name = program.source(rule.name);
        self.out.extend([rule.kind.keyword(), if name.is_empty() { "" } else { ":" }, name]);
        // These are written where they take effect.
        let placed = RuleFlags::BEFORE | RuleFlags::AFTER | RuleFlags::WITHCHILD;
        let placed =
            if rule.far_tests.is_empty() || !rule.kind.takes_to() { placed } else { placed | RuleFlags::REVERSE };
        if !(rule.flags - placed).is_empty() {
            self.out.extend((rule.flags - placed).iter_names().flat_map(|(name, _)| [" ", name]));
        }
        match program.features[rule.target].part {
            SubReading::MAIN => {}
            part => drop(write!(self.out, " SUB:{part}")),
        }
        Ok(())
    }

    /// Writes what stands between the flags and the target.
    fn rule_tags(&mut self, rule: &Rule) -> Spelt {
        match rule.kind {
            RuleKind::Restore => rule.tags.map_or(Ok(()), |set| self.set(set))?,
            RuleKind::Substitute => {
                self.tags_after("", rule.other_tags).and_then(|()| self.tags_after("", rule.tags))?
            }
            kind => {
                self.tags_after("", rule.tags)?;
                self.tags_after(if kind.takes_except() { " EXCEPT" } else { "" }, rule.other_tags)?;
            }
        }
        self.tags_after(side(rule), rule.beside)?;
        self.put(if rule.kind == RuleKind::AddCohort { side(rule) } else { "" });
        self.feature_after(" WITHCHILD", rule.children)
    }

    fn far_tests(&mut self, rule: &Rule) -> Spelt {
        if rule.far_tests.is_empty() {
            return Ok(());
        }
        if rule.kind.takes_to() {
            self.put(if rule.flags.contains(RuleFlags::REVERSE) { " FROM" } else { " TO" });
        }
        self.put(match rule.kind {
            RuleKind::Move | RuleKind::CopyCohort => side(rule),
            RuleKind::Switch | RuleKind::MergeCohorts => " WITH",
            _ => "",
        });
        self.feature_after(" WITHCHILD", rule.far_children)?;
        self.put(" ");
        self.tests(&rule.far_tests, " ", rule.flags.looks())
    }
}

fn side(rule: &Rule) -> &'static str {
    if rule.flags.contains(RuleFlags::BEFORE) { " BEFORE" } else { " AFTER" }
}

/// `S12_det_adj_num`: a set's number, and the letters of the first tags of the first list in it.
fn bare_name(program: &Program, set: SetRef) -> String {
    // Operands come before their set, so this ends.
    let first_operands = std::iter::successors(Some(set), |&set| program.sets[set].operands().next());
    let list = &program.sets[first_operands.last().unwrap_or(set)];
    let mut name = format!("S{}", set.index());
    for &atom in list.members().iter().flatten().take(TAGS_IN_NAME) {
        let mut letters =
            TagKind::of(program.name(atom)).1.chars().filter(|letter| letter.is_alphanumeric()).peekable();
        name.extend(letters.peek().map(|_| '_').into_iter().chain(letters.take(12)));
    }
    name
}
