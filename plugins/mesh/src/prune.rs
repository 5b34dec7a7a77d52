//! Dropping what is not shown.

use cellwright_core::text::counted;
use cellwright_core::{Context, Operator, Result, Scene, Stage};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// Drops unused materials, images, nodes and vertices, and shares equal images.
///
/// The vertices of a point cloud and listed points are in use. The report says how many of each went.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Prune {}

impl Stage for Prune {
    const NAME: &str = "prune";
    const YIELDS: bool = true;
}

impl Operator for Prune {
    fn apply(&self, mut scene: Scene, context: &Context) -> Result<Scene> {
        let pruned = scene.prune();
        let mut dropped = Vec::new();
        for (key, kind, noun, count) in [
            ("pruned_vertices", "unused", "vertex", pruned.vertices),
            ("pruned_objects", "empty", "object", pruned.objects),
            ("pruned_nodes", "unused", "node", pruned.nodes),
            ("pruned_materials", "unused", "material", pruned.materials),
            ("pruned_images", "unused", "image", pruned.images),
            ("shared_images", "duplicate", "image", pruned.duplicate_images),
        ] {
            scene.record(key, count);
            if count > 0 {
                dropped.push(counted(count, noun).replacen(' ', &format!(" {kind} "), 1));
            }
        }
        if !dropped.is_empty() {
            context.note(format!("dropped {}", dropped.join(", ")));
        }
        Ok(scene)
    }
}
