//! The dependencies and relations that come with the input: `#2->1`, `ID:2` and `R:name:2`.

use hashbrown::HashMap;

use crate::cg::engine::Engine;
use crate::cg::window::GivenLinks;

/// Says whether a tag is one of those, and if so notes it.
#[inline]
pub(super) fn take_link(tag: &str, given: &mut Option<Box<GivenLinks>>) -> bool {
    let mut take = || {
        match tag.as_bytes() {
            [b'#', b'0'..=b'9', ..] => {
                let (node, parent) = tag[1..].split_once("->").or_else(|| tag[1..].split_once('→'))?;
                let nodes = (node.parse().ok().filter(|&node| node > 0)?, parent.parse().ok()?);
                given.get_or_insert_default().nodes = Some(nodes);
            }
            [b'I', b'D', b':', ..] => {
                let id = tag[3..].parse().ok()?;
                given.get_or_insert_default().id = Some(id);
            }
            [b'R', b':', ..] => {
                let (name, id) = tag[2..].rsplit_once(':')?;
                let relation = (name.to_owned(), id.parse().ok()?);
                let relations = &mut given.get_or_insert_default().relations;
                if !relations.contains(&relation) {
                    relations.push(relation);
                }
            }
            _ => return None,
        }
        Some(())
    };
    take().is_some()
}

/// Whether a stretch of a stream may have such a tag. It errs towards yes.
pub(super) fn may_have_links(text: &str) -> bool {
    let has_before_digit = |mark: &str| {
        memchr::memmem::find_iter(text.as_bytes(), mark)
            .any(|at| text.as_bytes().get(at + mark.len()).is_some_and(u8::is_ascii_digit))
    };
    ["->", "-\\>", "→", "ID:"].into_iter().any(has_before_digit) || text.contains(" R:") || text.contains("<R:")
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
