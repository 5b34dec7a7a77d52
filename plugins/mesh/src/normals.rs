//! Normals for shading.

use cellwright_core::scene::names;
use cellwright_core::{Attribute, Context, DVec3, Domain, Operator, Result, Scene, Stage};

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
        for mesh in scene.meshes_mut().filter(|mesh| !mesh.faces.is_empty()) {
            mesh.join_seams();
            context.progress(0.0)?;
            let (domain, normals) = match self.crease_angle {
                Some(angle) => {
                    mesh.list_edges();
                    let turns = mesh.edge_angles();
                    context.progress(0.5)?;
                    (
                        Domain::Corners,
                        mesh.corner_normals(|edge| turns[edge] > angle.to_radians() + 1e-7),
                    )
                }
                None => (Domain::VERTICES, mesh.vertex_normals()),
            };
            let numbers: Vec<f64> = normals.iter().flat_map(DVec3::to_array).collect();
            mesh.attributes.retain(|attribute| attribute.name != names::NORMAL);
            mesh.attributes.push(Attribute::new(names::NORMAL, domain, 3, numbers));
        }
        Ok(scene)
    }
}
