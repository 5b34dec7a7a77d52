//! How far, and which way, each vertex moves in a sweep by 1.

use cellwright_core::geometry::corner_angle;
use cellwright_core::glam::DMat3;
use cellwright_core::text::counted;
use cellwright_core::{Context, DVec3, Error, Mesh, Result};

/// The farthest that a corner moves, in thicknesses of the wall.
const MITRE_LIMIT: f64 = 10.0;
/// A wall that is off by more than this part of its thickness is not even.
const UNEVEN: f64 = 0.05;
/// The weight that holds a vertex back along directions which its cells do not fix.
const DAMPING: f64 = 1e-3;
const ITERATIONS: usize = 12;
/// A curve is plane if it leaves its plane by less than this part of its size.
const PLANE: f64 = 1e-6;

/// The unit normal of a cell at one of its vertices.
pub(super) struct Wall {
    pub(super) vertex: usize,
    pub(super) normal: DVec3,
    weight: f64,
}

/// One for each corner, weighted by its angle.
pub(super) fn of_faces(mesh: &Mesh) -> Vec<Wall> {
    let mut walls = Vec::with_capacity(mesh.faces.items().len());
    for (face, corners) in mesh.faces.iter().enumerate() {
        let normal = mesh.vector_area(face).normalize_or_zero();
        let at = |corner: usize| mesh.positions[corners[corner % corners.len()] as usize];
        walls.extend((0..corners.len()).map(|i| {
            let weight = corner_angle(at(i + 1) - at(i), at(i + corners.len() - 1) - at(i), normal);
            Wall { vertex: corners[i] as usize, normal, weight }
        }));
    }
    walls
}

/// One for each end of an edge, in the curve's plane: to its right, and so out of a closed curve.
pub(super) fn of_curve(mesh: &Mesh) -> Result<Vec<Wall>> {
    let (up, mut walls) = (plane_of(mesh)?, Vec::new());
    for &edge in &mesh.edges {
        let [from, to] = edge.map(|vertex| mesh.positions[vertex as usize]);
        let normal = (to - from).cross(up).normalize_or_zero();
        walls.extend(edge.map(|vertex| Wall { vertex: vertex as usize, normal, weight: 1.0 }));
    }
    Ok(walls)
}

/// The normal that closed curves turn about; for others, the one that is nearest to a positive axis.
fn plane_of(mesh: &Mesh) -> Result<DVec3> {
    let at =
        |vertex: u32| mesh.positions[vertex as usize] - mesh.positions[mesh.edges[0][0] as usize];
    let places = || mesh.edges.as_flattened().iter().map(|&vertex| at(vertex));
    let longer = |a: DVec3, b: DVec3| if b.length_squared() > a.length_squared() { b } else { a };
    let along = places().fold(DVec3::ZERO, longer);
    let across = places().map(|place| along.cross(place)).fold(DVec3::ZERO, longer);
    let up = if across.length() > PLANE * along.length_squared() {
        across.normalize()
    } else {
        // A straight line lies in many planes.
        DVec3::Z.reject_from(along).try_normalize().unwrap_or(DVec3::Y)
    };
    if mesh.space() > 3 || places().any(|place| place.dot(up).abs() > PLANE * along.length()) {
        return Err(Error::new(
            "--even widens a curve within its plane, and this one lies in none",
        )
        .hint("leave out --even, or give --by"));
    }
    let is_closed = mesh.coboundaries(1).iter().all(|edges| edges.len() != 1);
    let area: f64 = mesh.edges.iter().map(|&[a, b]| at(a).cross(at(b)).dot(up)).sum();
    Ok(up * if is_closed && area != 0.0 { area } else { up[up.abs().max_position()] }.signum())
}

/// The mean normal of each vertex, or zero.
pub(super) fn mean(walls: &[Wall], vertices: usize) -> Vec<DVec3> {
    let mut sums = vec![DVec3::ZERO; vertices];
    walls.iter().for_each(|wall| sums[wall.vertex] += wall.weight * wall.normal);
    sums.into_iter().map(DVec3::normalize_or_zero).collect()
}

/// Moves each vertex to where its walls meet once each has moved by 1: the least point of their
/// quadric, as in Garland and Heckbert, "Surface Simplification Using Quadric Error Metrics".
pub(super) fn mitred(walls: &[Wall], vertices: usize, context: &Context) -> Vec<DVec3> {
    let mut quadrics = vec![(DMat3::ZERO, DVec3::ZERO); vertices];
    for &Wall { vertex, normal, weight } in walls {
        let [x, y, z] = normal.to_array().map(|part| weight * part * normal);
        quadrics[vertex].0 += DMat3::from_cols(x, y, z);
        quadrics[vertex].1 += weight * normal;
    }
    let solve = |(matrix, sum): (DMat3, DVec3)| {
        let Some(normal) = sum.try_normalize() else { return DVec3::ZERO };
        // Iterated Tikhonov regularisation, from the best point along the mean normal.
        let trace = matrix.x_axis.x + matrix.y_axis.y + matrix.z_axis.z;
        let damped = (matrix + DMat3::IDENTITY * (DAMPING * trace)).inverse();
        let start = normal * normal.dot(sum) / normal.dot(matrix * normal);
        let best = (0..ITERATIONS).fold(start, |at, _| at + damped * (sum - matrix * at));
        best.clamp_length_max(MITRE_LIMIT)
    };
    let offsets: Vec<DVec3> = quadrics.into_iter().map(solve).collect();
    let is_off = |wall: &&Wall| {
        wall.normal != DVec3::ZERO && (offsets[wall.vertex].dot(wall.normal) - 1.0).abs() > UNEVEN
    };
    let mut uneven: Vec<usize> = walls.iter().filter(is_off).map(|wall| wall.vertex).collect();
    uneven.sort_unstable();
    uneven.dedup();
    if !uneven.is_empty() {
        context.warn(format!(
            "the wall is off by over {}% at {}, where it is too sharp or its faces meet in no point",
            100.0 * UNEVEN,
            counted(uneven.len(), "vertex")
        ));
    }
    offsets
}
