//! The tags that SUBSTITUTE takes out, as features.
//!
//! `SUBSTITUTE (Hom1) (*) TARGET (*)` matches every reading and changes only those with `Hom1`. With a feature for that
//! tag, the sieve can keep the rule from all the others.

use hashbrown::HashMap;

use super::{Feature, FeatureId, Program};
use crate::cg::grammar::RuleKind;

impl Program {
    /// For each rule, a feature without which it leaves a reading alone, if it is a SUBSTITUTE and there is one. Those
    /// that the program lacks are added to it.
    pub fn add_removed_features(&mut self) -> Vec<Option<FeatureId>> {
        let Self { rules, sets, features, .. } = self;
        let mut ids = None;
        let removed = rules.iter().map(|rule| {
            let set = rule.other_tags.filter(|_| rule.kind == RuleKind::Substitute)?;
            // Any one of the tags will do for the rule, and a list means the same only if each member is one tag.
            let members = sets[set].members();
            if members.is_empty() || members.iter().any(|member| member.len() > 1) {
                return None;
            }
            let feature = Feature { set, part: features[rule.target].part };
            let ids: &mut HashMap<Feature, FeatureId> =
                ids.get_or_insert_with(|| features.iter().copied().zip((0..).map(FeatureId)).collect());
            Some(*ids.entry(feature).or_insert_with(|| {
                features.push(feature);
                FeatureId(features.len() as u32 - 1)
            }))
        });
        removed.collect()
    }
}
