//! Fingerprints that are equal for sets and rules that say the same, whatever names they use.

use std::hash::Hash;

use xxhash_rust::xxh3::Xxh3;

use crate::cg::grammar::{Context, Rule, SetBody, SetId, Subject, Syntax, TagId, TagKind};
use crate::workbench::cg::logic::{members_of, tags_in, without_case};

fn fingerprint(value: impl Hash) -> u128 {
    let mut hasher = Xxh3::new();
    value.hash(&mut hasher);
    hasher.digest128()
}

pub(super) struct Likeness<'a> {
    syntax: &'a Syntax,
    tags: Vec<u128>,
    sets: Vec<u128>,
}

impl<'a> Likeness<'a> {
    /// With `caseless`, word forms that differ only in case count as the same.
    pub fn new(syntax: &'a Syntax, caseless: bool) -> Self {
        let tags = syntax.tags.iter().map(|tag| match tag.kind {
            TagKind::WordForm if caseless => fingerprint((without_case(&tag.name), tag.fail_fast)),
            _ => fingerprint((&tag.name, tag.fail_fast, &tag.sets)),
        });
        let mut likeness = Self { syntax, tags: tags.collect(), sets: Vec::new() };
        for (id, set) in (0..).map(SetId).zip(&syntax.sets) {
            let members = members_of(syntax, id).filter(|all| !all.iter().flatten().any(|&tag| syntax[tag].fail_fast));
            let print = match (&set.body, &members) {
                (_, Some(members)) | (SetBody::List(members), None) => {
                    let sum =
                        |member: &Vec<TagId>| member.iter().fold(0, |sum, &tag| likeness.tag(tag).wrapping_add(sum));
                    let mut members = Vec::from_iter(members.iter().map(sum));
                    members.sort_unstable();
                    fingerprint(members)
                }
                (SetBody::Expression { first, rest }, _) if rest.is_empty() => likeness.set(*first),
                (SetBody::Expression { first, rest }, _) => {
                    let rest = Vec::from_iter(rest.iter().map(|&(operator, set)| (operator, likeness.set(set))));
                    fingerprint((likeness.set(*first), rest))
                }
                // Unified sets go by their names.
                _ => fingerprint(id),
            };
            likeness.sets.push(print);
        }
        likeness
    }

    fn tag(&self, tag: TagId) -> u128 {
        self.tags[tag.0 as usize]
    }

    pub fn set(&self, set: SetId) -> u128 {
        self.sets[set.0 as usize]
    }

    fn tests(&self, tests: &[Context]) -> u128 {
        let each = tests.iter().map(|test| {
            Vec::from_iter(test.links.iter().map(|link| {
                let subject = match &link.subject {
                    Subject::Set(set) => self.set(*set),
                    Subject::Template(template) => fingerprint(("template", template)),
                    Subject::Alternatives(alternatives) => self.tests(alternatives),
                };
                let barriers = [link.barrier, link.careful_barrier].map(|set| set.map(|set| self.set(set)));
                (link.position, link.relation, subject, barriers)
            }))
        });
        fingerprint(Vec::from_iter(each))
    }

    pub fn rule(&self, rule: &Rule) -> u128 {
        // The order of the tags that a rule writes matters.
        let written = [rule.tags, rule.other_tags, rule.beside].map(|set| tags_in(self.syntax, set));
        let sets = [Some(rule.target), rule.tags, rule.other_tags, rule.beside, rule.children, rule.far_children];
        let head = (rule.kind, rule.flags, rule.sub_reading, rule.word_form.map(|form| self.tag(form)), rule.parent);
        let sets = sets.map(|set| set.map(|set| self.set(set)));
        fingerprint((head, written, sets, self.tests(&rule.tests), self.tests(&rule.far_tests)))
    }
}
