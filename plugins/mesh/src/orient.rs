//! Turning cells so that they agree.

use cellwright_core::scene::names;
use cellwright_core::{Context, DVec3, Mesh, Operator, Result, Scene, Stage};

/// Turns the top cells so that neighbours agree.
///
/// Closed surfaces and solids then face outward. An open piece turns as most of its cells did.
#[derive(Clone, Debug, Default, serde::Serialize, serde::Deserialize, schemars::JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Orient {
    /// Turn everything the other way.
    pub reverse: bool,
}

impl Stage for Orient {
    const NAME: &str = "orient";
}

impl Operator for Orient {
    fn apply(&self, mut scene: Scene, context: &Context) -> Result<Scene> {
        for mesh in scene.meshes_mut().filter(|mesh| mesh.dimension() > 0) {
            mesh.join_seams();
            mesh.list_edges();
            context.progress(0.3)?;
            if !orient(mesh, self.reverse) {
                context.warn("the model is not orientable, so some neighbours still disagree");
            }
        }
        Ok(scene)
    }
}

fn orient(mesh: &mut Mesh, reverse: bool) -> bool {
    let (top, (mut pieces, orientable)) = (mesh.dimension(), mesh.orientation());
    let signs: Vec<(usize, bool)> =
        (0..mesh.count(top)).map(|cell| pieces.find_signed(cell)).collect();
    let mut is_open = vec![false; signs.len()];
    for sides in mesh.coboundaries(top).iter().filter(|sides| sides.len() != 2) {
        sides.iter().for_each(|side| is_open[signs[side.index()].0] = true);
    }
    let mut votes = vec![0.0; signs.len()];
    for (cell, &(piece, opposite)) in signs.iter().enumerate() {
        let vote = match top {
            2 if !is_open[piece] => {
                let origin = mesh.positions[mesh.faces[piece][0] as usize];
                (mesh.centroid(2, cell) - origin).dot(mesh.vector_area(cell))
            }
            3 if mesh.space() == 3 => mesh.signed_volume(cell),
            _ => 1.0,
        };
        votes[piece] += if opposite { -vote } else { vote };
    }
    mesh.reverse_top_cells(|cell| signs[cell].1 ^ (votes[signs[cell].0] < 0.0) ^ reverse);
    for normals in mesh.attributes.iter_mut().filter(|a| reverse && a.name == names::NORMAL) {
        normals.map_directions(|normal: DVec3| -normal);
    }
    orientable
}

pub(crate) fn turn_volumes_outward(mesh: &mut Mesh) {
    let inverted: Vec<bool> =
        (0..mesh.count(3)).map(|cell| mesh.signed_volume(cell) < 0.0).collect();
    mesh.reverse_top_cells(|cell| inverted[cell]);
}
