//! What a simulator shows beside its model, such as the rock that an organism grows over.
//!
//! It travels in the simulator's memo, which the next stage erases, so it is never out of place.

use cellwright_core::scene::Object;
use cellwright_core::{Context, DVec3, Mesh, Scene};
use serde::Deserialize;

#[derive(Default, Deserialize)]
#[serde(default)]
struct Prop {
    name: String,
    positions: Vec<[f64; 3]>,
    faces: Vec<Vec<u32>>,
    edges: Vec<[u32; 2]>,
}

impl Prop {
    fn object(self) -> Option<Object> {
        let positions = self.positions.into_iter().map(DVec3::from).collect();
        let mesh = match self.faces.is_empty() {
            true => Mesh::from_edges(positions, self.edges),
            false => Mesh::from_faces(positions, self.faces.into_iter().collect()),
        };
        mesh.check().is_ok().then(|| Object::new(self.name, mesh))
    }
}

/// The objects of a scene's scenery, in the world's coordinates.
pub(crate) fn of(scene: &Scene, context: &Context) -> Vec<Object> {
    let lists = scene.memo.values().filter_map(|memo| memo.get("scenery")?.as_array());
    let objects = lists.flatten().map(|prop| Prop::deserialize(prop).ok()?.object());
    objects.collect::<Option<_>>().unwrap_or_else(|| {
        context.warn("the picture leaves out the simulator's scenery, which is no list of meshes");
        Vec::new()
    })
}
