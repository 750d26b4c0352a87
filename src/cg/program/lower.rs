//! From the syntax tree to the program: declarations, rules and tests.

use xxhash_rust::xxh3::Xxh3;

use super::lower_sets::Lowering;
use super::{Feature, FeatureId, MAX_SECTIONS, OriginFile, Program, Rule, SetRef, Subject, Test, TestRef};
use crate::cg::grammar::{self, Context, Link, PositionFlags, RuleKind, SourceFile, SubReading, Syntax};
use crate::{Error, Result};

impl Program {
    /// Fails with the tree's own errors and with all that cannot be run, such as a malformed regular expression.
    pub fn lower(syntax: &Syntax) -> Result<Self> {
        let mut lowering = Lowering::new(syntax);
        lowering.declarations();
        for template in &syntax.templates {
            let test = lowering.context(&template.context, PositionFlags::empty(), true);
            lowering.built.program.templates.push(test);
        }
        syntax.rules.iter().for_each(|rule| lowering.rule(rule));
        lowering.resolve_variable_strings();
        syntax.check(lowering.errors).map(|()| lowering.built.program)
    }
}

impl Lowering<'_> {
    fn declarations(&mut self) {
        let (syntax, declared) = (self.syntax, &self.syntax.declarations);
        if syntax.section_count() > MAX_SECTIONS {
            let cause = format!("a grammar may have at most {MAX_SECTIONS} sections");
            self.errors.push(Error::new(cause).in_file(&syntax.files[0].name));
        }
        let mut fingerprint = Xxh3::new();
        syntax.files.iter().for_each(|file| fingerprint.update(file.text.as_bytes()));
        let named_rules = syntax.rules.iter().zip(0..).filter_map(|(rule, at)| Some((rule.name.clone()?, at)));
        let anchors = syntax.anchors.iter().map(|anchor| (anchor.name.clone(), anchor.rule.0)).chain(named_rules);
        let jumps = syntax.rules.iter().any(|rule| rule.kind == RuleKind::Jump);
        let origin_file = |file: &SourceFile| OriginFile { name: file.name.clone(), bytes: file.text.clone().into() };
        self.built.program = Program {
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
        self.built.program.delimiters = self.main_feature(declared.delimiters);
        self.built.program.soft_delimiters = self.main_feature(declared.soft_delimiters);
        if let Some(set) = self.optional_set(declared.text_delimiters) {
            self.built.set_text_delimiters(set);
        }
        self.built.program.parentheses = declared
            .parentheses
            .iter()
            .map(|&(left, right)| (self.tag_feature(left), self.tag_feature(right)))
            .collect();
        self.built.program.reopened_mappings = declared.reopened_mappings.iter().map(|&tag| self.atom(tag)).collect();
        self.built.program.static_sets =
            declared.static_sets.iter().map(|(name, set)| (name.clone(), self.set(*set))).collect();
    }

    fn optional_set(&mut self, set: Option<grammar::SetId>) -> Option<SetRef> {
        set.map(|set| self.set(set))
    }

    fn feature(&mut self, set: grammar::SetId, part: SubReading) -> FeatureId {
        let set = self.set(set);
        self.built.feature(set, part)
    }

    fn main_feature(&mut self, set: Option<grammar::SetId>) -> Option<FeatureId> {
        set.map(|set| self.feature(set, SubReading::MAIN))
    }

    fn tag_feature(&mut self, tag: grammar::TagId) -> FeatureId {
        let atom = self.atom(tag);
        self.built.atom_feature(atom)
    }

    /// Lowers a test from its last link back, and gives the first. `looks` are the flags, such as LOOKDELETED, that the
    /// rule puts on all its links. A test `is_inner` if it is a template or one of some alternatives.
    fn context(&mut self, context: &Context, looks: PositionFlags, is_inner: bool) -> TestRef {
        let mut next = None;
        for (at, link) in context.links.iter().enumerate().rev() {
            let mut test = self.link(link, looks, next);
            if test.position.flags.contains(PositionFlags::FREQUENCY) {
                test.position.flags.remove(PositionFlags::FREQUENCY);
                // CG-3 overlooks an `f` on the first link of an inner test.
                test = if is_inner && at == 0 { test } else { self.branch_on_frequency(test) };
            }
            next = Some(self.built.test(test));
        }
        // Only a tree with errors has a test without links, and its program is thrown away.
        next.unwrap_or_default()
    }

    fn contexts<T: FromIterator<TestRef>>(&mut self, contexts: &[Context], looks: PositionFlags, are_inner: bool) -> T {
        contexts.iter().map(|context| self.context(context, looks, are_inner)).collect()
    }

    fn link(&mut self, link: &Link, looks: PositionFlags, next: Option<TestRef>) -> Test {
        let mut position = link.position;
        position.flags |= looks;
        let subject = match &link.subject {
            grammar::Subject::Set(set) => Subject::Feature(self.feature(*set, position.sub_reading)),
            grammar::Subject::Template(template) => Subject::Template(template.0),
            grammar::Subject::Alternatives(contexts) => Subject::Alternatives(self.contexts(contexts, looks, true)),
        };
        let heeded = |_: &grammar::SetId| position.flags.intersects(PositionFlags::HEEDS_BARRIERS);
        Test {
            position,
            subject,
            relation: link.relation.map(|tag| self.atom(tag)),
            barrier: self.main_feature(link.barrier.filter(heeded)),
            careful_barrier: self.main_feature(link.careful_barrier.filter(heeded)),
            next,
        }
    }

    /// `f`: the test carefully and without its numeric tags, or else as it is written.
    fn branch_on_frequency(&mut self, test: Test) -> Test {
        let Subject::Feature(feature) = test.subject else { return test };
        let Feature { set, part } = self.built.program.features[feature];
        let bare = self.without_numbers(set);
        let mut careful = Test { subject: Subject::Feature(self.built.feature(bare, part)), ..test.clone() };
        careful.position.flags |= PositionFlags::CAREFUL;
        let subject = Subject::Alternatives(vec![self.built.test(careful), self.built.test(test)]);
        Test { position: Default::default(), subject, relation: None, barrier: None, careful_barrier: None, next: None }
    }

    fn rule(&mut self, rule: &grammar::Rule) {
        if let Some(cause) = rule.kind.refusal() {
            self.refuse(rule.place, cause);
        }
        let lowered = Rule {
            kind: rule.kind,
            section: rule.section,
            flags: rule.flags,
            word_form: rule.word_form.map(|tag| self.tag_feature(tag)),
            target: self.feature(rule.target, rule.sub_reading),
            tests: self.contexts(&rule.tests, rule.flags.looks(), false),
            far_tests: self.contexts(&rule.far_tests, rule.flags.looks(), false),
            tags: self.optional_set(rule.tags),
            other_tags: self.optional_set(rule.other_tags),
            beside: self.optional_set(rule.beside),
            children: self.main_feature(rule.children),
            far_children: self.main_feature(rule.far_children),
            parent: rule.parent.map(|parent| parent.0),
            file: rule.place.file,
            line: rule.place.line,
            name: self.built.keep_source(rule.name.as_deref().unwrap_or_default()),
            text: self.built.keep_source(self.syntax.text(rule.place)),
        };
        self.built.program.rules.push(lowered);
    }
}
