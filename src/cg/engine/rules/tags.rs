//! The rules that edit and add readings: MAP, ADD, UNMAP, SUBSTITUTE, REPLACE, COPY, APPEND, PROTECT and UNPROTECT.

use super::{Engine, Match};
use crate::cg::grammar::{RuleFlags, RuleKind, TagKind};
use crate::cg::matcher::{LineId, Role, Store, Tag, Tags};
use crate::cg::program::{Rule, SetRef};
use crate::cg::window::{CohortId, Marks, Reading};

impl Engine<'_> {
    pub(super) fn edit_readings(&mut self, rule: &Rule, matches: &[Match]) -> bool {
        let id = matches[0].cohort;
        let (mut changed, count) = (false, self.buffer[id].readings.len());
        let is_alike = self.edits_alike(rule);
        for found in matches {
            let before = self.buffer[id].readings[found.reading];
            if is_alike {
                self.edit_once(found, |engine| _ = engine.edit_reading(rule, found));
            } else {
                self.scope.findings.clone_from(&found.findings);
                changed |= self.edit_reading(rule, found);
            }
            changed |=
                self.store.identity(before.line) != self.store.identity(self.buffer[id].readings[found.reading].line);
        }
        self.note_readings(id);
        changed || self.buffer[id].readings.len() > count
    }

    /// Says whether it has made a change that the reading's tags may not show.
    fn edit_reading(&mut self, rule: &Rule, found: &Match) -> bool {
        match rule.kind {
            RuleKind::Map | RuleKind::Add => self.add(rule, found),
            RuleKind::Substitute => self.substitute(rule, found),
            RuleKind::Replace => self.replace(rule, found),
            RuleKind::Copy => self.copy(rule, found),
            RuleKind::Unmap if self.unmap(found.cohort, found.reading, found.depth) => {
                self.trace_match(found);
                return true;
            }
            RuleKind::Unmap => {}
            _ => {
                self.trace_match(found);
                let marks = &mut self.buffer[found.cohort].readings[found.reading].marks;
                marks.set(Marks::PROTECTED, rule.kind == RuleKind::Protect);
            }
        }
        false
    }

    fn part_line(&self, id: CohortId, at: usize, depth: usize) -> LineId {
        let line = self.buffer[id].readings[at].line;
        self.store.parts(line).nth(depth).unwrap_or(line)
    }

    pub(super) fn matched_tags(&self, found: &Match) -> Tags {
        Tags::from_slice(self.store.tags(self.part_line(found.cohort, found.reading, found.depth)))
    }

    /// The tags that a rule adds. `*` stands for none.
    pub(super) fn new_tags(&mut self, set: Option<SetRef>) -> Tags {
        set.and_then(|set| self.literal_tags(set)).unwrap_or_else(|| self.spelt_tags(set))
    }

    /// As [`Self::new_tags`], from their names.
    pub(in crate::cg::engine) fn spelt_tags(&mut self, set: Option<SetRef>) -> Tags {
        self.names(set)
            .iter()
            .filter(|name| *name != "*" && !name.is_empty())
            .map(|name| self.store.tag(name))
            .collect()
    }

    /// The tags of a line that a rule names, in the rule's order. An expression stands for the first that it matches.
    pub(super) fn named_tags(&mut self, set: Option<SetRef>, id: CohortId, line: LineId) -> Tags {
        if let Some(mut tags) = set.and_then(|set| self.literal_tags(set)) {
            tags.retain(|tag| self.store.tags(line).contains(tag));
            return tags;
        }
        let names = self.names(set);
        names
            .iter()
            .filter(|name| TagKind::of(name).0 != TagKind::Any)
            .filter_map(|name| self.find_tag(name, id, line))
            .collect()
    }

    /// Gives a part of a reading other tags. A reading holds one mapping tag, so each further one gets a copy of it.
    /// If there are new mapping tags, `closes` says whether the readings are closed to more.
    pub(in crate::cg) fn set_tags(&mut self, (id, at, depth): (CohortId, usize, usize), mut tags: Tags, closes: bool) {
        self.check_tag_count(&tags);
        let mut reading = self.buffer[id].readings[at];
        reading.marks.remove(Marks::MAGIC);
        let old = self.store.mapping(self.part_line(id, at, depth)).filter(|old| tags.contains(old));
        let is_mapping = |store: &Store, tag: Tag| store.role(tag) == Role::Mapping;
        let mut mappings = Tags::new();
        tags.iter().filter(|&&tag| is_mapping(&self.store, tag)).for_each(|&tag| mappings.push(tag));
        if mappings.len() > usize::from(old.is_some()) {
            tags.retain(|tag| !is_mapping(&self.store, *tag));
            mappings.retain(|tag| Some(*tag) != old);
            let own = old.or_else(|| mappings.pop()).unwrap_or_default();
            reading.set_mapped(depth, closes);
            let mut copy = reading;
            copy.number = reading.number.saturating_sub(mappings.len() as i32);
            for mapping in mappings.into_iter().filter(|&mapping| mapping != own) {
                self.edits.reaches_further = true;
                tags.push(mapping);
                copy.line = self.store.with_tags(reading.line, depth, &tags);
                tags.pop();
                let identity = self.store.identity(copy.line);
                if !self.buffer[id].readings.iter().any(|other| self.store.identity(other.line) == identity) {
                    self.buffer[id].readings.push(copy);
                    copy.number += 1;
                }
            }
            tags.push(own);
        }
        reading.line = self.store.with_tags(reading.line, depth, &tags);
        self.buffer[id].readings[at] = reading;
    }

    /// Puts a rule's tags among `tags`: before or after those that it names for that, or else at the end.
    fn insert_tags(&mut self, rule: &Rule, tags: &mut Tags) {
        let added = self.new_tags(rule.tags);
        if rule.beside.is_none() {
            return tags.extend_from_slice(&added);
        }
        let beside = self.names(rule.beside);
        let mut matches_at = |start: usize| {
            beside.iter().zip(&tags[start..]).all(|(name, &tag)| {
                let (text, patterns) = self.store.name_and_patterns(tag);
                patterns.matches(name, text, None)
            })
        };
        let start =
            (1..(tags.len() + 1).saturating_sub(beside.len())).find(|&start| !beside.is_empty() && matches_at(start));
        let offset = if rule.flags.contains(RuleFlags::AFTER) { beside.len() } else { 0 };
        tags.insert_from_slice(start.map_or(tags.len(), |start| start + offset), &added);
    }

    fn add(&mut self, rule: &Rule, found: &Match) {
        let (mut tags, closes) = (self.matched_tags(found), rule.kind == RuleKind::Map);
        self.trace_match(found);
        self.insert_tags(rule, &mut tags);
        self.set_tags((found.cohort, found.reading, found.depth), tags, closes);
        if closes {
            self.buffer[found.cohort].readings[found.reading].set_mapped(found.depth, true);
        }
    }

    /// Says whether the reading had a mapping tag or was closed.
    pub(super) fn unmap(&mut self, id: CohortId, at: usize, depth: usize) -> bool {
        let line = self.part_line(id, at, depth);
        let (mapping, was_mapped) = (self.store.mapping(line), self.buffer[id].readings[at].is_mapped(depth));
        if mapping.is_some() {
            let tags = self.store.tags(line).iter().copied().filter(|&tag| Some(tag) != mapping).collect();
            self.set_tags((id, at, depth), tags, false);
        }
        self.buffer[id].readings[at].set_mapped(depth, false);
        mapping.is_some() || was_mapped
    }

    fn substitute(&mut self, rule: &Rule, found: &Match) {
        let (id, old) = (found.cohort, self.matched_tags(found));
        let removed = self.named_tags(rule.other_tags, id, self.part_line(id, found.reading, found.depth));
        // There is seldom more than one, and then `contains` costs more to start than to run.
        let is_removed = |tag: &Tag| if let [only] = &removed[..] { only == tag } else { removed.contains(tag) };
        let last = old.iter().rposition(is_removed);
        let appends = last.is_none() && self.names(rule.other_tags).iter().all(|name| name == "*");
        if last.is_none() && !appends {
            return;
        }
        self.trace_match(found);
        let mut added = self.new_tags(rule.tags);
        let form = added.iter().copied().rfind(|&tag| self.store.role(tag) == Role::Form);
        added.retain(|tag| self.store.role(*tag) != Role::Form);
        let (mut tags, mut done) = (Tags::with_capacity(old.len() + added.len()), 0);
        for at in (0..last.map_or(0, |last| last + 1)).filter(|&at| is_removed(&old[at])) {
            // The word form stays.
            tags.insert_from_slice(tags.len(), &old[done..at.max(1)]);
            done = at + 1;
            // One tag is replaced wherever it stands, and several where the last of them does.
            if removed.len() == 1 || Some(at) == last {
                tags.insert_from_slice(tags.len(), &added);
            }
        }
        tags.insert_from_slice(tags.len(), &old[done..]);
        if appends {
            tags.extend_from_slice(&added);
        }
        // A mapping tag that is taken out and put back is a new one: it goes last, and closes the reading.
        if added.iter().any(|&tag| self.store.role(tag) == Role::Mapping && removed.contains(&tag)) {
            self.unmap(id, found.reading, found.depth);
        }
        self.set_tags((id, found.reading, found.depth), tags, true);
        if let Some(form) = form {
            self.set_form(id, form);
        }
    }

    fn set_form(&mut self, id: CohortId, form: Tag) {
        self.edits.reaches_further = true;
        let (cohort, store) = (&mut self.buffer[id], &mut self.store);
        cohort.form = form;
        let mut rename = |line: &mut LineId| *line = store.with_each_part(*line, |tags| tags[0] = form);
        cohort.static_tags.iter_mut().for_each(&mut rename);
        cohort.all_readings().for_each(|reading| rename(&mut reading.line));
    }

    fn replace(&mut self, rule: &Rule, found: &Match) {
        let old = self.matched_tags(found);
        let kept =
            self.named_tags(rule.other_tags, found.cohort, self.part_line(found.cohort, found.reading, found.depth));
        let mut added = self.new_tags(rule.tags);
        let lemma = self.lemma(&added).map(|at| added.remove(at)).or_else(|| self.lemma(&old).map(|at| old[at]));
        self.trace_match(found);
        let tags = [old[0]].into_iter().chain(lemma).chain(added).chain(kept).collect();
        self.set_tags((found.cohort, found.reading, found.depth), tags, true);
    }

    /// A reading without the tags that follow a rule's EXCEPT.
    pub(super) fn without_excepted(&mut self, rule: &Rule, id: CohortId, line: LineId) -> LineId {
        let parts: Vec<_> = self.store.parts(line).collect();
        let excepted: Tags = parts.into_iter().flat_map(|part| self.named_tags(rule.other_tags, id, part)).collect();
        self.store.with_each_part(line, |tags| {
            let form = tags[0];
            tags.retain(|tag| *tag == form || !excepted.contains(tag));
        })
    }

    fn copy(&mut self, rule: &Rule, found: &Match) {
        let (id, original) = (found.cohort, self.buffer[found.cohort].readings[found.reading]);
        let line = self.without_excepted(rule, id, original.line);
        let copy =
            Match { cohort: id, reading: self.buffer[id].readings.len(), depth: found.depth, ..Match::default() };
        let number = original.number.saturating_add(100);
        self.buffer[id].readings.push(original.copied(line, number));
        self.trace_match(&copy);
        let mut tags = self.matched_tags(&copy);
        self.insert_tags(rule, &mut tags);
        self.set_tags((id, copy.reading, copy.depth), tags, true);
    }

    /// Gives a cohort a reading for each lemma among `tags`, with the tags after it.
    pub(super) fn add_readings(&mut self, id: CohortId, tags: &[Tag]) {
        let starts: Vec<_> = (0..tags.len()).filter(|&at| self.store.role(tags[at]) == Role::Lemma).collect();
        if starts.first() != Some(&0) && !tags.is_empty() {
            return self.fail("this rule makes a reading that does not start with a \"lemma\"");
        }
        for (&start, end) in starts.iter().zip(starts.iter().copied().skip(1).chain([tags.len()])) {
            let (form, at) = (self.buffer[id].form, self.buffer[id].readings.len());
            let line = self.store.line(&[form, tags[start]], None);
            self.buffer[id].readings.push(Reading::new(line, at));
            self.trace(id, at, 0);
            self.set_tags((id, at, 0), [form].iter().chain(&tags[start..end]).copied().collect(), false);
            self.buffer[id].readings[at..].sort_by_key(|reading| reading.number);
        }
    }

    pub(super) fn append(&mut self, rule: &Rule, found: &Match) -> bool {
        let tags = self.new_tags(rule.tags);
        self.trace_match(found);
        self.add_readings(found.cohort, &tags);
        let readings = &mut self.buffer[found.cohort].readings;
        if readings.len() > 1 {
            readings.retain(|reading| !reading.marks.contains(Marks::MAGIC));
        }
        self.note_readings(found.cohort);
        true
    }
}
