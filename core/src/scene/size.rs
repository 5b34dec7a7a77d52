//! How large a scene becomes once its instances are copies.

use super::{Mesh, Scene};

impl Scene {
    /// The listed cells of all instances together, which is what [`bake`](Self::bake) makes. A small
    /// file can ask for very many, so give this to [`allow_cells`](crate::Context::allow_cells) first.
    pub fn cells_in_world(&self) -> f64 {
        let cells =
            |mesh: &Mesh| (0..=mesh.dimension()).map(|dim| mesh.count(dim) as f64).sum::<f64>();
        self.instances().iter().map(|instance| cells(&self.objects[instance.object].mesh)).sum()
    }
}
