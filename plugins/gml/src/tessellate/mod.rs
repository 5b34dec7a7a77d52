//! From a combined B-rep to an ordinary mesh, without cracks.
//!
//! The smooth faces and the curved edges are subdivided together. Every face then takes the points
//! along its edges from that one mesh, so neighbours cannot disagree.

mod control;
mod flat;
mod patches;

use crate::brep::{Brep, Half};
use cellwright_core::scene::{Material, Table, names};
use cellwright_core::text::counted;
use cellwright_core::{Attribute, Context, DVec3, Domain, Lists, Mesh, Result};
use control::Control;
use patches::Patches;
use rustc_hash::FxHashSet;

/// The `crease` of an edge or a vertex that stays sharp at every level.
const FOR_EVER: f64 = 10.0;

#[derive(Clone, Copy)]
pub(crate) struct Tolerance {
    pub(crate) error: f64,
    /// If there is one, the error is a share of the distance from it.
    pub(crate) camera: Option<DVec3>,
    /// Whether what looks away from the camera stays at the first level.
    pub(crate) coarse_backfaces: bool,
}

#[derive(Clone, Copy)]
pub(crate) enum Quality {
    Control,
    Surface { levels: usize, tolerance: Option<Tolerance> },
}

/// The faces made so far, on the vertices of the patches.
#[derive(Default)]
struct Output {
    faces: Lists,
    /// For each face, 0 or one more than its material's index.
    materials: Vec<u32>,
    lines: Vec<[u32; 2]>,
}

pub(crate) fn mesh(
    brep: &Brep,
    quality: Quality,
    materials: &[Material],
    context: &Context,
) -> Result<Mesh> {
    let control = Control::of(brep);
    let patches = match quality {
        Quality::Control => Patches::new(&control, 0, None, context)?,
        Quality::Surface { levels, tolerance } => {
            Patches::new(&control, levels, tolerance, context)?
        }
    };
    let (mut output, mut tangled) = (Output::default(), Vec::new());
    for (number, face) in brep.faces().enumerate() {
        if number % 64 == 0 {
            context.progress(1.0)?;
        }
        if !patches.add_face(face, &mut output) && !add_flat(brep, face, &patches, &mut output) {
            tangled.push(brep.midpoint(face));
        }
        let material = brep.material_of(face).map_or(0, |index| index + 1);
        output.materials.resize(output.faces.len(), material);
    }
    if let Some(place) = tangled.first() {
        let count = counted(tangled.len(), "face");
        context
            .warn(format!("the borders cross or touch in {count}, such as the one at {place:.3}"));
    }

    let creases = patches.creases();
    let mut mesh = Mesh::from_faces(patches.into_positions(), output.faces);
    mesh.edges = output.lines;
    context.allow_cells((mesh.count(0) + mesh.count(2) + mesh.faces.items().len() / 2) as f64)?;
    if output.materials.iter().any(|&material| material != 0) {
        let labels = std::iter::once(String::new()).chain(materials.iter().map(|m| m.name.clone()));
        let column = Attribute::new(names::MATERIAL, Domain::FACES, 1, output.materials);
        mesh.set_attribute(column.with_table(Table::Labels(labels.collect())));
    }
    creases.into_iter().for_each(|creases| add_normals(&mut mesh, &creases));
    match quality {
        Quality::Control => control.mark_creases(&mut mesh),
        Quality::Surface { .. } => drop_unused_vertices(&mut mesh),
    }
    Ok(mesh)
}

/// Adds a polygonal or a sharp face, and returns whether its borders allowed that to be done well.
fn add_flat(brep: &Brep, face: Half, patches: &Patches, output: &mut Output) -> bool {
    let outline = |start: Half| {
        let mut vertices = Vec::new();
        brep.along(start).for_each(|half| patches.trace(half, &mut vertices));
        vertices
    };
    let borders: Vec<Vec<u32>> = brep.borders(face).map(outline).collect();
    flat::add(&borders, patches.positions(), output)
}

fn sorted([a, b]: [u32; 2]) -> [u32; 2] {
    [a.min(b), a.max(b)]
}

fn add_normals(mesh: &mut Mesh, creases: &FxHashSet<[u32; 2]>) {
    mesh.list_edges();
    let is_sharp: Vec<bool> =
        mesh.edges.iter().map(|&ends| creases.contains(&sorted(ends))).collect();
    let normals = mesh.corner_normals(|edge| is_sharp[edge]);
    mesh.unlist_edges();
    let numbers: Vec<f32> = normals.iter().flat_map(|normal| normal.as_vec3().to_array()).collect();
    mesh.set_attribute(Attribute::new(names::NORMAL, Domain::Corners, 3, numbers));
}

fn drop_unused_vertices(mesh: &mut Mesh) {
    let mut is_used = vec![false; mesh.positions.len()];
    let uses = mesh.faces.items().iter().chain(mesh.edges.as_flattened());
    uses.for_each(|&vertex| is_used[vertex as usize] = true);
    let (mut numbers, mut kept) = (Vec::with_capacity(is_used.len()), 0);
    for (vertex, is_used) in is_used.into_iter().enumerate() {
        numbers.push(kept as u32);
        mesh.positions[kept] = mesh.positions[vertex];
        kept += usize::from(is_used);
    }
    mesh.positions.truncate(kept);
    let uses = mesh.faces.items_mut().iter_mut().chain(mesh.edges.as_flattened_mut());
    uses.for_each(|vertex| *vertex = numbers[*vertex as usize]);
}
