//! SPLITCOHORT and MERGECOHORTS, which keep the dependencies and relations of the cohorts that they replace.

use std::borrow::Cow;

use super::{Engine, Match};
use crate::cg::grammar::{RuleFlags, TagKind};
use crate::cg::program::Rule;
use crate::cg::window::CohortId;

/// The two ends of a tag such as `2->1`, `c->2` or `2->p`.
fn arc(name: &str) -> Option<(&str, &str)> {
    let is_number = |text: &str| text.parse::<usize>().is_ok();
    let ends = name.split_once("->").or_else(|| name.split_once('→'))?;
    ((is_number(ends.0) || ["c", "d"].contains(&ends.0)) && (is_number(ends.1) || ["p", "m"].contains(&ends.1)))
        .then_some(ends)
}

impl Engine<'_> {
    pub(super) fn split_cohort(&mut self, rule: &Rule, found: &Match) -> bool {
        let (old, names) = (found.cohort, self.names(rule.tags));
        let recipes: Vec<_> = names.chunk_by(|_, next| TagKind::of_literal(next) != TagKind::WordForm).collect();
        let mut pieces = Vec::new();
        for recipe in recipes.iter().filter(|_| self.buffer[old].position > 0).collect::<Vec<_>>() {
            let tags: Vec<&Cow<str>> = recipe.iter().filter(|name| arc(name).is_none() && *name != "R:*").collect();
            let Some(piece) = self.cohort_from(&tags, found) else { return false };
            pieces.push(piece);
        }
        let Some(&last) = pieces.last() else { return false };
        self.insert_cohorts(&pieces, old, true);
        // By default the pieces form a chain, whose first has the old parent and whose last has the old children.
        let (mut heir, mut related) = (last, None);
        for (at, recipe) in recipes.iter().enumerate() {
            let (piece, ends) = (pieces[at], recipe.iter().find_map(|name| arc(name)));
            let parent = match ends.map_or(Ok(at), |ends| ends.1.parse::<usize>()) {
                Ok(number @ 1..) => pieces.get(number - 1).copied().filter(|&parent| parent != piece),
                _ => self.buffer[old].parent,
            };
            self.buffer[piece].parent = parent;
            if ends.is_some_and(|ends| ends.0.parse::<usize>().is_err()) {
                heir = piece;
            }
            related = recipe.iter().any(|name| name == "R:*").then_some(piece).or(related);
        }
        let related = related.unwrap_or(heir);
        self.buffer[related].relations = std::mem::take(&mut self.buffer[old].relations);
        self.buffer[related].is_related = self.buffer[old].is_related;
        self.buffer[last].text = std::mem::take(&mut self.buffer[old].text);
        for &piece in &pieces {
            self.buffer[piece].bound_blank = self.buffer[old].bound_blank.clone();
        }
        self.retire(old, Some(heir));
        self.redirect_relations(old, Some(related));
        true
    }

    pub(super) fn merge_cohorts(&mut self, rule: &Rule, found: &Match) -> bool {
        let (mut merged, mut after) = (vec![found.cohort], found.cohort);
        for &test in &rule.far_tests {
            (self.scope.findings.attached, self.scope.findings.mark) = (None, found.cohort);
            if !self.test_holds(test, found.cohort) {
                return false;
            }
            let attached = self.scope.findings.attached.map(|attached| attached.0);
            after = attached.unwrap_or(after);
            merged.extend(self.scope.chosen.or(self.scope.found.filter(|_| attached.is_none())));
        }
        merged.sort_by_key(|&id| (self.text_order(id), id));
        merged.dedup();
        if merged.iter().any(|&id| self.buffer[id].position == 0 || !self.buffer[id].is_visible()) {
            return false;
        }
        let names = self.names(rule.tags);
        let Some(new) = self.cohort_from(&names, found) else { return false };
        self.insert_cohorts(&[new], after, true);
        let parent = merged.iter().find_map(|&id| self.buffer[id].parent.filter(|parent| !merged.contains(parent)));
        self.merge_blanks(&merged, new);
        for &id in &merged {
            let mut relations = self.buffer[id].relations.clone();
            relations
                .retain(|relation| !merged.contains(&relation.1) && !self.buffer[new].relations.contains(relation));
            self.buffer[new].relations.append(&mut relations);
            self.buffer[new].is_related |= self.buffer[id].is_related;
            self.retire(id, Some(new));
            self.redirect_relations(id, Some(new));
        }
        // With no parent of its parts' to take, it hangs from the word before it.
        let before =
            self.buffer.visible(self.buffer[new].window).get(self.buffer[new].position.wrapping_sub(1)).copied();
        let before =
            before.filter(|&before| self.parent(before) != Some(new) && !rule.flags.contains(RuleFlags::DETACH));
        self.buffer[new].parent = parent.or(before);
        true
    }

    /// The text after each old cohort goes after the new one, but for the single spaces between them.
    fn merge_blanks(&mut self, merged: &[CohortId], new: CohortId) {
        for (at, &id) in merged.iter().enumerate() {
            let (text, blank) =
                (std::mem::take(&mut self.buffer[id].text), std::mem::take(&mut self.buffer[id].bound_blank));
            let new = &mut self.buffer[new];
            if text != " " || at + 1 == merged.len() {
                new.text.push_str(&text);
            }
            match (new.bound_blank.strip_suffix("]]"), blank.strip_prefix("[[")) {
                (Some(first), Some(second)) => new.bound_blank = format!("{first}; {second}"),
                _ => new.bound_blank.push_str(&blank),
            }
        }
    }
}
