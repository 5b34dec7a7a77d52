//! The border of a complex.

use cellwright_core::{Context, Domain, Mesh, Operator, Result, Scene, Stage, ensure};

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
    fn apply(&self, mut scene: Scene, _: &Context) -> Result<Scene> {
        for mesh in scene.meshes_mut() {
            mesh.join_seams();
            mesh.list_edges();
            *mesh = if mesh.dimension() > 0 { boundary(mesh) } else { Mesh::default() };
        }
        ensure!(!scene.is_empty(), "the model is closed: it has no border");
        Ok(scene)
    }
}

fn boundary(mesh: &Mesh) -> Mesh {
    let top = mesh.dimension();
    let walls = mesh.coboundaries(top);
    let mut border = mesh.subset(|dim, cell| dim + 1 == top && walls[cell].len() == 1);
    let owners: Vec<_> =
        walls.iter().filter(|sides| sides.len() == 1).map(|sides| sides[0]).collect();
    if top > 1 {
        crate::orient::reverse_cells(&mut border, top - 1, |wall| owners[wall].is_reversed());
    }
    let rows: Vec<u32> = owners.iter().map(|owner| owner.index() as u32).collect();
    for attribute in mesh.attributes.iter().filter(|a| a.domain == Domain::Cells(top)) {
        if border.attribute(Domain::Cells(top - 1), &attribute.name).is_none() {
            let mut moved = attribute.gather(&rows);
            moved.domain = Domain::Cells(top - 1);
            border.attributes.push(moved);
        }
    }
    border
}
