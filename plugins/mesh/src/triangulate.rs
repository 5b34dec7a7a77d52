//! Cutting cells into simplices.

use crate::shading;
use cellwright_core::diagnosis::Diagnosis;
use cellwright_core::geometry::Triangulation;
use cellwright_core::scene::Measures;
use cellwright_core::text::counted;
use cellwright_core::{Context, Mesh, Operator, Result, Scene, Stage};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// Cuts faces into triangles, concave ones too.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Triangulate {
    /// Also fill each volume with tetrahedra from its centroid, which must see all its faces.
    pub volumes: bool,
}

impl Stage for Triangulate {
    const NAME: &str = "triangulate";
}

impl Operator for Triangulate {
    fn apply(&self, mut scene: Scene, context: &Context) -> Result<Scene> {
        scene.edit_in_world(Measures::Angles, context, |mesh, _| {
            context.progress(0.0)?;
            warn_of_faces(mesh, context);
            mesh.triangulate();
            context.progress(0.5)?;
            let vertices = mesh.count(0);
            if self.volumes && mesh.dimension() == 3 && mesh.tetrahedralize() > 0 {
                shading::mend_after_split(mesh, vertices);
                let inverted = (0..mesh.count(3)).filter(|&v| mesh.signed_volume(v) < 0.0).count();
                if inverted > 0 {
                    context.warn(format!(
                        "{inverted} of the tetrahedra are inside out: some volumes are too \
                         concave; `tetrahedralize` fills any volume"
                    ));
                }
            }
            Ok(())
        })?;
        Ok(scene)
    }
}

/// Names the faces that no triangles can stand for.
fn warn_of_faces(mesh: &Mesh, context: &Context) {
    let folded = if mesh.dimension() == 2 { Diagnosis::new(mesh).folded_cells() } else { vec![] };
    if let Some(first) = folded.first() {
        let count = counted(folded.len(), "folded face");
        context.warn(format!("the triangles of {count} overlap or leave gaps, as in face {first}"));
    }
    let clashes = Triangulation::new(mesh).clashes();
    if clashes > 0 {
        let count = counted(clashes, "diagonal");
        context.warn(format!("{count} had to lie on another edge: the faces there are concave"));
    }
}
