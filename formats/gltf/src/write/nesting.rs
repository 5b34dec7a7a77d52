//! Cutting extras that would lie too deep in the document to be read again.

use crate::EXTRAS;
use cellwright_common::Dropped;
use cellwright_common::nesting::{MOST_LEVELS, TOO_DEEP, cut, exceeds};
use cellwright_core::Scene;
use cellwright_core::scene::Extras;
use std::borrow::Cow;

/// The levels that are left for a value of glTF's own extras, by its key, on the scene or on an entry.
fn room(key: &str, on_scene: bool) -> usize {
    MOST_LEVELS
        - match key {
            "extras" if on_scene => 1,
            "asset_extras" => 2,
            _ => 3,
        }
}

/// Another format's data on a material lies under `materials[i].extras.cellwright`.
const FOREIGN_ROOM: usize = MOST_LEVELS - 5;

pub(super) fn limit(scene: &mut Cow<Scene>, dropped: &mut Dropped) {
    let entries = (scene.nodes.iter().map(|node| &node.extras))
        .chain(scene.objects.iter().map(|object| &object.extras))
        .chain(scene.materials.iter().map(|material| &material.extras));
    if !entries.chain([&scene.extras]).flat_map(Extras::values).any(|v| exceeds(v, FOREIGN_ROOM)) {
        return;
    }
    let mut shorten = |extras: &mut Extras, on_scene: bool| {
        let mut fit = |value: &mut _, levels| {
            dropped.add_if(exceeds(value, levels), TOO_DEEP);
            cut(value, levels);
        };
        for (format, data) in extras {
            match data.as_object_mut().filter(|_| format == EXTRAS) {
                Some(own) => {
                    own.iter_mut().for_each(|(key, value)| fit(value, room(key, on_scene)))
                }
                None => fit(data, FOREIGN_ROOM),
            }
        }
    };
    let scene = scene.to_mut();
    shorten(&mut scene.extras, true);
    scene.nodes.iter_mut().for_each(|node| shorten(&mut node.extras, false));
    scene.objects.iter_mut().for_each(|object| shorten(&mut object.extras, false));
    scene.materials.iter_mut().for_each(|material| shorten(&mut material.extras, false));
}
