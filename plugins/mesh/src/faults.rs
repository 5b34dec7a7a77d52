//! Saying where the cells that a stage has made are not valid.

use crate::skin::Skin;
use crate::world::vertex_mean;
use cellwright_core::diagnosis::{Diagnosis, cell_noun};
use cellwright_core::text::counted;
use cellwright_core::{Context, Mesh, Result, Scene};

/// A search for crossings may try so many pairs of triangles for each face,
const PAIRS_PER_FACE: f64 = 100.0;
/// and so many besides, which take about a second.
const SPARE_PAIRS: f64 = 2e7;

/// Warns of the top cells that have no size, or else of such faces. They came `from` something.
pub(crate) fn warn_of_flat_cells(mesh: &Mesh, from: &str, context: &Context) {
    let (diagnosis, top) = (Diagnosis::new(mesh), mesh.dimension());
    let dims = [top].into_iter().chain((top > 2).then_some(2));
    let mut counts = dims.map(|dim| (dim, diagnosis.degenerate(dim).len()));
    if let Some((dim, flat)) = counts.find(|&(_, flat)| flat > 0) {
        let count = counted(flat, &format!("flat {}", cell_noun(dim)));
        context.warn(format!("made {count}, from {from}"));
    }
}

/// Warns of the faces and volumes that cross others, in a scene that is in world coordinates.
/// Sound objects that only meet each other get a note.
pub(crate) fn warn_of_crossings(scene: &Scene, context: &Context) -> Result<()> {
    let mut skin = Skin::default();
    for (object, number) in scene.objects.iter().zip(0..) {
        skin.add(&object.mesh, &Diagnosis::new(&object.mesh), number, &[]);
    }
    let surface = skin.surface();
    if surface.estimated_pairs() > PAIRS_PER_FACE * skin.faces.len() as f64 + SPARE_PAIRS {
        context.note("did not look for crossings, which is slow among long faces; `check` does");
        return Ok(());
    }
    let faces = surface.crossing_faces(context)?;
    let mut cells = Vec::from_iter(faces.iter().map(|&face| skin.face_owners[face as usize]));
    cells.sort_unstable();
    cells.dedup();
    if let Some(first) = cells.first() {
        let mesh = &scene.objects[first.instance as usize].mesh;
        let place = vertex_mean(mesh, mesh.dimension(), first.cell as usize).as_vec3();
        let message = format!(
            "made {} crossing or touching another, such as at {place}; `check` marks them, and \
             `repair` makes a sound surface",
            counted(cells.len(), "cell")
        );
        match scene.objects.len() == 1 || skin.cross_within(&faces, |object| object, context)? {
            true => context.warn(message),
            false => context.note(message),
        }
    }
    Ok(())
}
