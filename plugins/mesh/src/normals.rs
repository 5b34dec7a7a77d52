//! Normals for shading.

use crate::shading;
use cellwright_core::diagnosis::Diagnosis;
use cellwright_core::scene::Measures;
use cellwright_core::text::counted;
use cellwright_core::{Context, Operator, Result, Scene, Stage};

/// Computes normals from the faces, in place of any that the model had.
#[derive(Clone, Debug, Default, serde::Serialize, serde::Deserialize, schemars::JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Normals {
    /// Keep an edge sharp where its faces turn by more degrees than this; 0 gives flat shading.
    #[schemars(range(min = 0, max = 180))]
    pub crease_angle: Option<f64>,
}

impl Stage for Normals {
    const NAME: &str = "normals";
}

impl Operator for Normals {
    fn apply(&self, mut scene: Scene, context: &Context) -> Result<Scene> {
        let has_faces = scene.objects.iter().any(|object| !object.mesh.faces.is_empty());
        cellwright_core::ensure!(has_faces, "normals need faces, and the model has none");
        scene.edit_in_world(Measures::Angles, context, |mesh, _| {
            if mesh.faces.is_empty() {
                return Ok(());
            }
            mesh.join_seams();
            context.progress(0.0)?;
            shading::compute_normals(mesh, self.crease_angle);
            context.progress(0.5)?;
            let seams = if mesh.dimension() == 2 {
                Diagnosis::new(mesh).misoriented_walls().len()
            } else {
                0
            };
            if seams > 0 {
                let count = counted(seams, "edge");
                context.warn(format!(
                    "faces disagree at {count}, and so do their normals; `orient` turns them"
                ));
            }
            Ok(())
        })?;
        Ok(scene)
    }
}
