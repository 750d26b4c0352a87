//! The dependencies and relations that come with the input: `#2->1`, `ID:2` and `R:name:2`.

use hashbrown::HashMap;

use crate::cg::engine::Engine;
use crate::cg::window::GivenLinks;
use crate::text::stream::Link;

/// Adds a link to those that a cohort came with.
pub(super) fn add_link(link: Link, given: &mut GivenLinks) {
    match link {
        Link::Dependency { node, parent } => given.nodes = Some((node, parent)),
        Link::Id(id) => given.id = Some(id),
        Link::Relation { name, target } => {
            let relation = (name.to_owned(), target);
            if !given.relations.contains(&relation) {
                given.relations.push(relation);
            }
        }
    }
}

/// Turns the input's numbers into links between the cohorts of the buffer, as far as they have come.
pub(super) fn resolve(engine: &mut Engine) {
    let (mut nodes, mut ids, mut cohorts) = (HashMap::new(), HashMap::new(), Vec::new());
    for id in engine.buffer.ids() {
        let Some(given) = &engine.buffer[id].given else { continue };
        nodes.extend(given.nodes.map(|(node, _)| ((given.tree, node), id)));
        ids.extend(given.id.map(|number| (number, id)));
        cohorts.push(id);
    }
    for id in cohorts {
        let Some(mut given) = engine.buffer[id].given.take() else { continue };
        if let Some((node, parent)) = given.nodes.filter(|(node, parent)| node != parent) {
            let root = engine.buffer.visible(engine.buffer[id].window).first();
            if let Some(&parent) = if parent == 0 { root } else { nodes.get(&(given.tree, parent)) } {
                engine.set_parent(id, Some(parent));
                // Rules may change the parent from here on.
                given.nodes = Some((node, node));
            }
        }
        let relations = &mut engine.buffer[id].relations;
        given
            .relations
            .retain(|(name, number)| ids.get(number).map(|&other| relations.push((name.clone(), other))).is_none());
        engine.buffer[id].given = Some(given);
    }
}
