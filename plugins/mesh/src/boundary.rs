//! The border of a complex.

use crate::{losses, shading};
use cellwright_core::{Context, Operator, Result, Scene, Stage, ensure};

/// Keeps only the border: the outer surface of a solid, or the outline of a surface.
///
/// Each of its cells faces outward, and takes the attributes of the cell that it bounded.
#[derive(Clone, Debug, Default, serde::Serialize, serde::Deserialize, schemars::JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Boundary {}

impl Stage for Boundary {
    const NAME: &str = "boundary";
}

impl Operator for Boundary {
    fn apply(&self, mut scene: Scene, context: &Context) -> Result<Scene> {
        for mesh in scene.meshes_mut() {
            mesh.join_seams();
            mesh.list_edges();
            context.progress(0.5)?;
            let mut border = mesh.boundary();
            if border.dimension() == 2 {
                shading::follow_turned_faces(&mut border, |_| true);
            }
            losses::warn_of_loose_cells(mesh, context);
            losses::warn_of_attributes(mesh, &border, context);
            *mesh = border;
        }
        ensure!(!scene.is_empty(), "the model is closed: it has no border");
        Ok(scene)
    }
}
