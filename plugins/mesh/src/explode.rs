//! Taking cells apart.

use crate::world::{extent, middle, place_in_world, points, set_points};
use cellwright_core::{Attribute, Context, Domain, Mesh, Operator, Result, Rule, Scene, Stage};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// Takes the top cells apart, so that each can be seen.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Explode {
    /// How far each cell moves outward, as a fraction of its distance from the middle.
    #[schemars(range(min = 0))]
    pub gap: f64,
    /// The factor by which each cell is scaled about its own centroid.
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub scale: f64,
}

impl Default for Explode {
    fn default() -> Self {
        Self { gap: 0.4, scale: 1.0 }
    }
}

impl Stage for Explode {
    const NAME: &str = "explode";
}

impl Operator for Explode {
    fn apply(&self, mut scene: Scene, context: &Context) -> Result<Scene> {
        place_in_world(&mut scene, context)?;
        let middle = extent(&scene, &scene.instances()).map(middle).unwrap_or_default();
        for mesh in scene.meshes_mut() {
            let (top, space) = (mesh.dimension(), mesh.space());
            context.allow_cells(mesh.count(top) as f64 * 3f64.powi(top as i32))?;
            detach_cells(mesh);
            let mut points: Vec<_> = points(mesh).collect();
            for cell in 0..mesh.count(top) {
                if cell % 1024 == 0 {
                    context.progress(cell as f64 / mesh.count(top) as f64)?;
                }
                let centre = mesh.centroid_coordinates(top, cell);
                let mut vertices = mesh.vertices_of(top, cell);
                vertices.sort_unstable();
                vertices.dedup();
                for vertex in vertices {
                    for ((x, centre), middle) in
                        points[vertex as usize].iter_mut().zip(&centre).zip(middle)
                    {
                        *x = centre + self.gap * (centre - middle) + self.scale * (*x - centre);
                    }
                }
            }
            set_points(mesh, &points, space);
        }
        Ok(scene)
    }
}

/// The copies of a cell share its amounts evenly.
fn detach_cells(mesh: &mut Mesh) {
    mesh.list_edges();
    let (own, top) = (mesh.attributes.len(), Domain::Cells(mesh.dimension()));
    let is_amount = |&index: &usize| {
        mesh.attributes[index].rule == Rule::Share && mesh.attributes[index].domain != top
    };
    let amounts: Vec<usize> = (0..own).filter(is_amount).collect();
    for &index in &amounts {
        let Attribute { domain, .. } = mesh.attributes[index];
        let numbers = Vec::from_iter(0..mesh.rows(domain) as u32);
        mesh.attributes.push(Attribute::new("source", domain, 1, numbers));
    }
    mesh.detach_cells();
    for (index, sources) in amounts.into_iter().zip(mesh.attributes.split_off(own)) {
        let (sources, amount) = (sources.values.to_f64(), &mut mesh.attributes[index]);
        let mut copies = vec![0.0; sources.len()];
        sources.iter().for_each(|&source| copies[source as usize] += 1.0);
        let share = |i: usize| amount.values.get(i) / copies[sources[i / amount.width] as usize];
        amount.values = Vec::from_iter((0..amount.values.len()).map(share)).into();
    }
}
