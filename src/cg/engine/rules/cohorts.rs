//! ADDCOHORT, COPYCOHORT and REMCOHORT, and the upkeep of windows that all rules on cohorts share.

use super::{Engine, Match};
use crate::cg::grammar::RuleFlags;
use crate::cg::matcher::{Role, Store, Tag, Tags};
use crate::cg::program::{FeatureId, Rule};
use crate::cg::window::{CohortId, Marks, Reading, State};

impl Engine<'_> {
    /// Puts in a window that has only its `>>>`.
    pub fn open_window(&mut self, number: usize) {
        self.buffer.insert_window(number);
        let (id, line) = (self.buffer.new_cohort(), self.store.line(&[Store::START], None));
        self.buffer[id].form = Store::START;
        self.buffer[id].readings.push(Reading::new(line, 0));
        self.buffer.append(number, id);
    }

    /// Gives `<<<` to a cohort's readings, or takes it from them.
    pub fn mark_end(&mut self, id: CohortId, is_end: bool) {
        for reading in &mut self.buffer[id].readings {
            if self.store.tags(reading.line).contains(&Store::END) != is_end {
                let others = self.store.tags(reading.line).iter().copied().filter(|&tag| tag != Store::END);
                let tags: Tags = others.chain(is_end.then_some(Store::END)).collect();
                reading.line = self.store.line(&tags, self.store.below(reading.line));
            }
        }
    }

    /// Moves the cohorts after `last` into a window of their own.
    pub fn cut_window(&mut self, last: CohortId) {
        let (number, at) = (self.buffer[last].window, self.buffer.index_among_all(last));
        self.open_window(number + 1);
        let mut rest = self.buffer.window_mut(number).all.split_off(at + 1);
        self.buffer.window_mut(number + 1).all.append(&mut rest);
        self.buffer.relist(number);
        self.buffer.relist(number + 1);
        self.buffer.visible(number + 1).to_vec().into_iter().for_each(|id| self.fill_bag(id));
        self.mark_end(last, true);
    }

    /// Edits the cohorts of a window, and then keeps `<<<` on the last.
    pub(super) fn rearrange(&mut self, window: usize, edit: impl FnOnce(&mut Self)) {
        let last =
            |engine: &Self| engine.buffer.visible(window).last().copied().filter(|&id| engine.buffer[id].position > 0);
        let before = last(self);
        edit(self);
        self.buffer.relist(window);
        self.is_rearranged = true;
        if before != last(self) {
            before.filter(|&id| self.buffer[id].is_visible()).into_iter().for_each(|id| self.mark_end(id, false));
            last(self).into_iter().for_each(|id| self.mark_end(id, true));
        }
    }

    /// Puts new cohorts beside one. Nothing goes before `>>>`.
    pub(super) fn insert_cohorts(&mut self, cohorts: &[CohortId], beside: CohortId, is_after: bool) {
        let (window, at) =
            (self.buffer[beside].window, (self.buffer.index_among_all(beside) + usize::from(is_after)).max(1));
        self.rearrange(window, |engine| {
            drop(engine.buffer.window_mut(window).all.splice(at..at, cohorts.iter().copied()))
        });
        cohorts.iter().for_each(|&id| self.fill_bag(id));
    }

    pub(super) fn make_cohort(&mut self, form: Tag) -> CohortId {
        self.count_new_cohort();
        let id = self.buffer.new_cohort();
        self.buffer[id].form = form;
        id
    }

    /// Gives a cohort that has no readings the one that stands in for them.
    pub fn add_magic_reading(&mut self, id: CohortId) {
        if self.buffer[id].readings.is_empty() {
            let form = self.buffer[id].form;
            let lemma = format!("\"{}\"", self.store.bare_name(form));
            let tags = [form, self.store.tag(&lemma)];
            let mut reading = Reading::new(self.store.line(&tags, None), 0);
            reading.marks.insert(Marks::MAGIC);
            self.buffer[id].readings.push(reading);
        }
    }

    /// Makes a cohort from a word form, lemmas and tags. `*` stands for the tags of the target's first reading.
    pub(super) fn cohort_from(&mut self, names: &[impl AsRef<str>], found: &Match) -> Option<CohortId> {
        let mut tags = Tags::new();
        for name in names.iter().map(AsRef::as_ref) {
            if name == "*" {
                let own = self.matched_tags(&Match { cohort: found.cohort, ..Match::default() });
                let lemma = self.lemma(&own);
                tags.extend((1..own.len()).filter(|&at| Some(at) != lemma && own[at] != Store::END).map(|at| own[at]));
            } else {
                tags.push(self.store.tag(name));
            }
        }
        let Some(&form) = tags.first().filter(|&&form| self.store.role(form) == Role::Form) else {
            self.fail("this rule makes a cohort that does not start with a \"<word form>\"");
            return None;
        };
        let id = self.make_cohort(form);
        self.add_readings(id, &tags[1..]);
        self.add_magic_reading(id);
        Some(id)
    }

    /// A cohort, with those of its children that match and all below them, in the order of the text.
    pub(super) fn subtree(&mut self, id: CohortId, children: Option<FeatureId>) -> Vec<CohortId> {
        let Some(feature) = children else { return vec![id] };
        let mut chosen = self.children(id);
        chosen.retain(|&child| self.cohort_matches(child, feature));
        let mut cohorts =
            self.closure(chosen, |engine, other| if other == id { Vec::new() } else { engine.children(other) });
        cohorts.retain(|&other| {
            other != id && self.buffer[other].is_visible() && self.buffer[other].window == self.buffer[id].window
        });
        cohorts.push(id);
        cohorts.sort_by_key(|&id| self.text_order(id));
        cohorts
    }

    /// The last or the first cohort of a [`Self::subtree`].
    fn edge(&mut self, id: CohortId, children: Option<FeatureId>, is_after: bool) -> CohortId {
        let cohorts = self.subtree(id, children);
        cohorts[if is_after { cohorts.len() - 1 } else { 0 }]
    }

    pub(super) fn add_cohort(&mut self, rule: &Rule, found: &Match) -> bool {
        let (names, is_after) = (self.names(rule.tags), rule.flags.contains(RuleFlags::AFTER));
        let Some(id) = self.cohort_from(&names, found) else { return false };
        self.trace_match(found);
        let edge = self.edge(found.cohort, rule.children, is_after);
        self.insert_cohorts(&[id], edge, is_after);
        if self.program.added_cohorts_attach {
            self.set_parent(id, Some(found.cohort));
        }
        true
    }

    pub(super) fn copy_cohort(&mut self, rule: &Rule, found: &Match) -> bool {
        let Some(far) = self.find_far(rule, found.cohort, None).filter(|&far| self.far_tests_hold(rule, far)) else {
            return false;
        };
        let (original, beside) =
            if rule.flags.contains(RuleFlags::REVERSE) { (far, found.cohort) } else { (found.cohort, far) };
        if self.buffer[original].position == 0 {
            return false;
        }
        let (id, added) = (self.make_cohort(self.buffer[original].form), self.new_tags(rule.tags));
        self.buffer[id].static_tags = self.buffer[original].static_tags;
        for reading in self.buffer[original].readings.clone() {
            let (bare, at) = (self.without_excepted(rule, original, reading.line), self.buffer[id].readings.len());
            let below = self
                .store
                .below(bare)
                .map(|below| self.store.with_each_part(below, |tags| tags.extend_from_slice(&added)));
            let mut tags = Tags::from_slice(self.store.tags(bare));
            self.buffer[id].readings.push(reading.copied(self.store.line(&tags, below), reading.number));
            self.buffer[id].readings[at].trace = None;
            self.trace(id, at, 0);
            tags.extend_from_slice(&added);
            self.set_tags((id, at, 0), tags, false);
        }
        self.mark_end(id, false);
        self.trace_match(found);
        let is_after = !rule.flags.contains(RuleFlags::BEFORE);
        let edge = self.edge(beside, rule.far_children.or(rule.children), is_after);
        self.insert_cohorts(&[id], edge, is_after);
        self.buffer[id].parent = Some(edge);
        true
    }

    /// Takes a cohort out of its window. Its children go to `heir`, and relations to it are the caller's concern.
    pub(super) fn retire(&mut self, id: CohortId, heir: Option<CohortId>) {
        self.trace_cohort(id);
        self.buffer[id].readings.clone().into_iter().for_each(|reading| self.blame(id, reading));
        for child in self.children(id) {
            self.buffer[child].parent = heir.filter(|&heir| heir != child);
        }
        let window = self.buffer[id].window;
        self.rearrange(window, |engine| engine.buffer[id].state = State::Removed);
        // A later window with nothing left in it is no window.
        if window > self.current && self.buffer.visible(window).len() == 1 && window + 1 < self.buffer.end() {
            let mut left = self.buffer.window_mut(window).all.split_off(1);
            self.buffer.window_mut(window - 1).all.append(&mut left);
            self.buffer.drop_window(window);
            self.buffer.relist(window - 1);
        }
    }

    pub(super) fn remove_cohorts(&mut self, rule: &Rule, found: &Match) -> bool {
        if self.buffer[found.cohort].position == 0 {
            return false;
        }
        if rule.flags.contains(RuleFlags::IGNORED) {
            for id in self.subtree(found.cohort, rule.children) {
                self.trace_cohort(id);
                self.rearrange(self.buffer[id].window, |engine| engine.buffer[id].state = State::Ignored);
            }
            return true;
        }
        let id = found.cohort;
        let root = self.buffer.visible(self.buffer[id].window).first().copied();
        self.retire(id, self.buffer[id].parent.or(root));
        self.redirect_relations(id, None);
        true
    }
}
