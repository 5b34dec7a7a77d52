//! The compartments of a user's mesh, and what conducts between them.

use cellwright_core::text::counted;
use cellwright_core::{Context, Domain, Mesh, Result, ensure};
use cellwright_numerics::{Laplacian, Link};

/// A compartment has at least this part of the mean size, or the system would be singular.
const LEAST_SIZE: f64 = 1e-12;
/// Walls that lean by more degrees than this, on average, get a note.
const NOTABLE_LEAN: f64 = 10.0;

/// The Laplacian between the cells of one dimension, through those of another: vertices and edges,
/// or top cells and walls. The mesh must have its edges listed.
pub(super) fn of(
    mesh: &Mesh,
    dims: [usize; 2],
    diffusivity: f64,
    context: &Context,
) -> Result<Laplacian> {
    let [in_cells, in_walls] = dims.map(|dim| mesh.attribute(Domain::Cells(dim), "diffusivity"));
    let factor = |wall: usize, ends: [usize; 2]| {
        let of_cells = in_cells
            .map_or(1.0, |a| 2.0 / ends.iter().map(|&end| a.get(end, 0).recip()).sum::<f64>());
        diffusivity * of_cells * in_walls.map_or(1.0, |a| a.get(wall, 0))
    };
    let mut laplacian = match dims[0] {
        0 => between_vertices(mesh, factor, context)?,
        _ => between_cells(mesh, factor, context)?,
    };
    let volumes = &mut laplacian.masses;
    let least = LEAST_SIZE * volumes.iter().sum::<f64>() / volumes.len() as f64;
    ensure!(least > 0.0, "the cells have no size");
    volumes.iter_mut().for_each(|volume| *volume = volume.max(least));
    Ok(laplacian)
}

fn between_vertices(
    mesh: &Mesh,
    factor: impl Fn(usize, [usize; 2]) -> f64,
    context: &Context,
) -> Result<Laplacian> {
    let assembly = Laplacian::finite_element(mesh, |edge| {
        factor(edge, mesh.edges[edge].map(|end| end as usize))
    })?;
    if assembly.rough_cells > 0 {
        context.warn(format!(
            "the rate is rough in {}, which can conduct only along edges: it has over 512 vertices, \
             or is no box and lies in more than three dimensions",
            counted(assembly.rough_cells, "cell")
        ));
    }
    if assembly.laplacian.links.len() > mesh.count(1) {
        context.note("some of the flow runs across cells, and `flux` has only that along edges");
    }
    Ok(assembly.laplacian)
}

fn between_cells(
    mesh: &Mesh,
    factor: impl Fn(usize, [usize; 2]) -> f64,
    context: &Context,
) -> Result<Laplacian> {
    let mut laplacian = Laplacian::finite_volume_of_mesh(mesh)?;
    for (&wall, Link { ends, conductance }) in laplacian.link_cells.iter().zip(&mut laplacian.links)
    {
        let factor = factor(wall, *ends);
        ensure!(
            factor >= 0.0 && factor.is_finite(),
            "`diffusivity` must be a finite number of 0 or more"
        );
        *conductance = if conductance.is_finite() { factor * *conductance } else { 0.0 };
    }
    if let Some(lean) = mean_lean(mesh, &laplacian).filter(|&lean| lean > NOTABLE_LEAN) {
        context.note(format!(
            "walls are not square to the lines between cells, by {lean:.0}° on average, so the rate is \
             that of mixed compartments; on vertices it is that of the heat equation"
        ));
    }
    Ok(laplacian)
}

/// The mean angle, in degrees, by which the line between two cells misses their wall's normal.
fn mean_lean(mesh: &Mesh, laplacian: &Laplacian) -> Option<f64> {
    let top = Some(mesh.dimension()).filter(|top| (2..=3).contains(top) && mesh.space() == 3)?;
    let centers: Vec<_> = (0..mesh.count(top)).map(|cell| mesh.centroid(top, cell)).collect();
    let (mut sum, mut sizes) = (0.0, 0.0);
    for (&wall, &Link { ends: [a, b], .. }) in laplacian.link_cells.iter().zip(&laplacian.links) {
        let way = centers[b] - centers[a];
        let (size, lean) = if top == 2 {
            let [from, to] = mesh.edges[wall].map(|end| mesh.positions[end as usize]);
            (from.distance(to), way.dot(to - from).abs().atan2(way.cross(to - from).length()))
        } else {
            let area = mesh.vector_area(wall);
            (area.length(), way.cross(area).length().atan2(way.dot(area).abs()))
        };
        (sum, sizes) = (sum + size * lean, sizes + size);
    }
    Some((sum / sizes).to_degrees())
}
