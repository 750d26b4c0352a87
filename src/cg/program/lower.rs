//! From the syntax tree to the program: declarations, rules and tests.

use std::hash::Hash;

use hashbrown::HashMap;
use xxhash_rust::xxh3::Xxh3;

use super::{AtomId, Feature, FeatureId, MAX_SECTIONS, OriginFile, Program, Rule, Set, SetRef, Subject, Test, TestRef};
use crate::cg::grammar::{self, Context, PositionFlags, RuleFlags, RuleKind, SourceFile, SubReading, Syntax};
use crate::{Error, Result};

pub(super) struct Lowering<'a> {
    pub syntax: &'a Syntax,
    pub program: Program,
    /// What the tags and sets of the syntax tree have become.
    pub atom_of: Vec<Option<AtomId>>,
    pub set_of: Vec<Option<SetRef>>,
    pub set_ids: HashMap<Set, u32>,
    feature_ids: HashMap<Feature, u32>,
    test_ids: HashMap<Test, u32>,
}

/// The index of `item` in `items`, to which it is added if it is new.
pub(super) fn share<T: Clone + Eq + Hash>(item: T, items: &mut Vec<T>, ids: &mut HashMap<T, u32>) -> u32 {
    *ids.entry(item).or_insert_with_key(|item| {
        items.push(item.clone());
        items.len() as u32 - 1
    })
}

impl Program {
    pub fn lower(syntax: &Syntax) -> Result<Self> {
        let mut lowering = Lowering {
            syntax,
            program: Self::default(),
            atom_of: vec![None; syntax.tags.len()],
            set_of: vec![None; syntax.sets.len()],
            set_ids: HashMap::new(),
            feature_ids: HashMap::new(),
            test_ids: HashMap::new(),
        };
        lowering.declarations()?;
        for template in &syntax.templates {
            let test = lowering.context(&template.context, PositionFlags::empty())?;
            lowering.program.templates.push(test);
        }
        syntax.rules.iter().try_for_each(|rule| lowering.rule(rule))?;
        Ok(lowering.program)
    }
}

impl Lowering<'_> {
    fn declarations(&mut self) -> Result<()> {
        let (syntax, declared) = (self.syntax, &self.syntax.declarations);
        if syntax.section_count() > MAX_SECTIONS {
            let cause = format!("a grammar may have at most {MAX_SECTIONS} sections");
            return Err(Error::new(cause).in_file(&syntax.files[0].name));
        }
        let mut fingerprint = Xxh3::new();
        syntax.files.iter().for_each(|file| fingerprint.update(file.text.as_bytes()));
        let named_rules = syntax.rules.iter().zip(0..).filter_map(|(rule, at)| Some((rule.name.clone()?, at)));
        let anchors = syntax.anchors.iter().map(|anchor| (anchor.name.clone(), anchor.rule.0)).chain(named_rules);
        let jumps = syntax.rules.iter().any(|rule| rule.kind == RuleKind::Jump);
        let origin_file = |file: &SourceFile| OriginFile { name: file.name.clone(), bytes: file.text.clone().into() };
        self.program = Program {
            anchors: if jumps { anchors.collect() } else { Vec::new() },
            section_count: syntax.section_count(),
            mapping_prefix: declared.mapping_prefix,
            left_to_right: declared.left_to_right,
            added_cohorts_attach: declared.added_cohorts_attach,
            ordered: declared.ordered,
            arguments: declared.arguments.clone(),
            overriding_arguments: declared.overriding_arguments.clone(),
            files: syntax.files.iter().map(|file| file.name.clone()).collect(),
            fingerprint: fingerprint.digest(),
            origin: syntax.files.iter().map(origin_file).collect(),
            ..Program::default()
        };
        self.program.delimiters = self.main_feature(declared.delimiters)?;
        self.program.soft_delimiters = self.main_feature(declared.soft_delimiters)?;
        if let Some(set) = declared.text_delimiters {
            let set = self.set(set)?;
            self.program.text_delimiters = self.program.sets[set].members().iter().flatten().copied().collect();
        }
        for &(left, right) in &declared.parentheses {
            let pair = (self.tag_feature(left)?, self.tag_feature(right)?);
            self.program.parentheses.push(pair);
        }
        for &tag in &declared.reopened_mappings {
            let atom = self.atom(tag)?;
            self.program.reopened_mappings.push(atom);
        }
        for (name, set) in &declared.static_sets {
            let set = self.set(*set)?;
            self.program.static_sets.push((name.clone(), set));
        }
        Ok(())
    }

    pub fn feature(&mut self, set: SetRef, part: SubReading) -> FeatureId {
        FeatureId(share(Feature { set, part }, &mut self.program.features, &mut self.feature_ids))
    }

    fn optional_set(&mut self, set: Option<grammar::SetId>) -> Result<Option<SetRef>> {
        set.map(|set| self.set(set)).transpose()
    }

    fn main_feature(&mut self, set: Option<grammar::SetId>) -> Result<Option<FeatureId>> {
        Ok(self.optional_set(set)?.map(|set| self.feature(set, SubReading::MAIN)))
    }

    fn tag_feature(&mut self, tag: grammar::TagId) -> Result<FeatureId> {
        let member = [self.atom(tag)?].into_iter().collect();
        let set = self.push_set(Set::List(vec![member]));
        Ok(self.feature(set, SubReading::MAIN))
    }

    fn push_test(&mut self, test: Test) -> TestRef {
        TestRef(share(test, &mut self.program.tests, &mut self.test_ids))
    }

    /// Lowers a test from its last link back, and gives the first. `looks` are the flags, such as LOOKDELETED, that the
    /// rule puts on all its links.
    fn context(&mut self, context: &Context, looks: PositionFlags) -> Result<TestRef> {
        let mut next = None;
        for link in context.links.iter().rev() {
            let mut position = link.position;
            position.flags |= looks;
            let subject = match &link.subject {
                grammar::Subject::Set(set) => {
                    let set = self.set(*set)?;
                    Subject::Feature(self.feature(set, position.sub_reading))
                }
                grammar::Subject::Template(template) => Subject::Template(template.0),
                grammar::Subject::Alternatives(contexts) => Subject::Alternatives(self.contexts(contexts, looks)?),
            };
            let test = Test {
                position,
                subject,
                relation: link.relation.map(|tag| self.atom(tag)).transpose()?,
                barrier: self.main_feature(link.barrier)?,
                careful_barrier: self.main_feature(link.careful_barrier)?,
                next,
            };
            let test = self.branch_on_frequency(test);
            next = Some(self.push_test(test));
        }
        next.ok_or_else(|| self.syntax.error(context.place, "this test is empty"))
    }

    fn contexts<T: FromIterator<TestRef>>(&mut self, contexts: &[Context], looks: PositionFlags) -> Result<T> {
        contexts.iter().map(|context| self.context(context, looks)).collect()
    }

    /// `f`: the test as written, or else carefully and without its numeric tags.
    fn branch_on_frequency(&mut self, mut test: Test) -> Test {
        let (Subject::Feature(feature), true) = (&test.subject, test.position.flags.contains(PositionFlags::FREQUENCY))
        else {
            return test;
        };
        let Feature { set, part } = self.program.features[*feature];
        let bare = self.without_numbers(set);
        test.position.flags.remove(PositionFlags::FREQUENCY);
        let mut careful = Test { subject: Subject::Feature(self.feature(bare, part)), ..test.clone() };
        careful.position.flags |= PositionFlags::CAREFUL;
        let subject = Subject::Alternatives(vec![self.push_test(careful), self.push_test(test)]);
        Test { position: Default::default(), subject, relation: None, barrier: None, careful_barrier: None, next: None }
    }

    fn keep_source(&mut self, text: &str) -> (u32, u32) {
        let start = self.program.sources.len();
        self.program.sources.push_str(text);
        (start as u32, self.program.sources.len() as u32)
    }

    fn rule(&mut self, rule: &grammar::Rule) -> Result<()> {
        let refusal = match rule.kind {
            RuleKind::External => Some("EXTERNAL is refused: votetag never lets a grammar start a program"),
            RuleKind::Execute => Some("EXECUTE is not supported: CG-3 reserves the word and gives it no meaning"),
            _ => None,
        };
        if let Some(cause) = refusal {
            return Err(self.syntax.error(rule.place, cause));
        }
        let mut looks = PositionFlags::empty();
        looks.set(PositionFlags::LOOK_DELETED, rule.flags.contains(RuleFlags::LOOKDELETED));
        looks.set(PositionFlags::LOOK_DELAYED, rule.flags.contains(RuleFlags::LOOKDELAYED));
        looks.set(PositionFlags::LOOK_IGNORED, rule.flags.contains(RuleFlags::LOOKIGNORED));
        let target = self.set(rule.target)?;
        let lowered = Rule {
            kind: rule.kind,
            section: rule.section,
            flags: rule.flags,
            word_form: rule.word_form.map(|tag| self.tag_feature(tag)).transpose()?,
            target: self.feature(target, rule.sub_reading),
            tests: self.contexts(&rule.tests, looks)?,
            far_tests: self.contexts(&rule.far_tests, looks)?,
            tags: self.optional_set(rule.tags)?,
            other_tags: self.optional_set(rule.other_tags)?,
            beside: self.optional_set(rule.beside)?,
            children: self.main_feature(rule.children)?,
            far_children: self.main_feature(rule.far_children)?,
            parent: rule.parent.map(|parent| parent.0),
            file: rule.place.file,
            line: rule.place.line,
            name: self.keep_source(rule.name.as_deref().unwrap_or_default()),
            text: self.keep_source(self.syntax.text(rule.place)),
        };
        self.check_recipe(rule, &lowered)?;
        self.program.rules.push(lowered);
        Ok(())
    }

    /// Refuses a rule that makes readings or cohorts from tags that plainly cannot make one.
    fn check_recipe(&self, rule: &grammar::Rule, lowered: &Rule) -> Result<()> {
        use grammar::TagKind::{Lemma, WordForm};
        let (expected, what) = match rule.kind {
            RuleKind::Append => (Lemma, "a \"lemma\""),
            RuleKind::AddCohort | RuleKind::SplitCohort | RuleKind::MergeCohorts => (WordForm, "a \"<word form>\""),
            _ => return Ok(()),
        };
        let members = lowered.tags.map_or(&[][..], |set| self.program.sets[set].members());
        match members.first().map(|member| self.program.atoms[member[0]].kind) {
            Some(kind) if kind.is_literal() && kind != expected => Err(self
                .syntax
                .error(rule.place, format!("the tags of {} must start with {what}", rule.kind.keyword()))),
            _ => Ok(()),
        }
    }
}
