//! The shape of one top cell of three or more dimensions.

use super::polygon::{self, DEPTH, FLAT, least_thickness};
use super::topology::is_open;
use crate::Mesh;
use crate::geometry::measure::{self, Cells};
use crate::geometry::{Triangulator, cyclic_pairs};
use glam::DVec3;

/// The faces of a volume with more triangles than this are not compared with each other.
const MOST_TRIANGLES: usize = 256;

/// A tetrahedron so many times thicker than a flat one needs no closer look.
const PLAINLY: f64 = 100.0;

#[derive(Clone, Copy, Default)]
pub(super) struct Solid {
    /// Signed where the cell fills its space, and 0 if it is open or flat.
    pub(super) measure: f64,
    pub(super) is_flat: bool,
    pub(super) is_folded: bool,
}

impl Solid {
    pub(super) fn of(mesh: &Mesh, dim: usize, space: usize, cell: usize) -> Self {
        match (dim, space) {
            _ if is_open(mesh, dim, cell) => Self::default(),
            (3, 3) => tetrahedron(mesh, cell).unwrap_or_else(|| polyhedron(mesh, cell)),
            _ => {
                let measure = match dim == space {
                    true => measure::signed_content(mesh, dim, cell as u32),
                    false => mesh.measure(dim, cell),
                };
                let is_flat = is_flat_in_space(mesh, dim, cell, measure);
                Self { measure: if is_flat { 0.0 } else { measure }, is_flat, is_folded: false }
            }
        }
    }
}

/// Whether a cell of some measure is flat, in a space of any dimension.
pub(super) fn is_flat_in_space(mesh: &Mesh, dim: usize, cell: usize, measure: f64) -> bool {
    let vertices = mesh.vertices_of(dim, cell);
    let origin = mesh.coordinates(vertices[0]);
    let offsets = vertices.iter().map(|&v| measure::difference(&mesh.coordinates(v), &origin));
    let length = offsets.map(|offset| measure::dot(&offset, &offset)).fold(0.0, f64::max).sqrt();
    measure.abs() <= FLAT * length.powi(dim as i32)
}

/// A short cut for a closed volume that is a tetrahedron, and is plainly not flat.
fn tetrahedron(mesh: &Mesh, volume: usize) -> Option<Solid> {
    let facets: &[_; 4] = mesh.solids[0][volume].try_into().ok()?;
    let faces = facets.map(|facet| &mesh.faces[facet.index()]);
    let base: [u32; 3] = faces[0].try_into().ok()?;
    let apex = faces[1].iter().find(|vertex| !base.contains(vertex))?;
    let origin = mesh.positions[*apex as usize];
    let [a, b, c] = base.map(|vertex| mesh.positions[vertex as usize] - origin);
    let (cone, reach) = (a.dot(b.cross(c)), a.abs().max(b.abs()).max(c.abs()).max_element());
    let is_thick = cone.abs() > PLAINLY * reach * reach * least_thickness(reach, origin);
    let measure = if facets[0].is_reversed() { -cone } else { cone } / 6.0;
    (is_thick && faces.iter().all(|face| face.len() == 3))
        .then(|| Solid { measure, ..Solid::default() })
}

fn polyhedron(mesh: &Mesh, volume: usize) -> Solid {
    let facets = &mesh.solids[0][volume];
    let faces = || facets.iter().map(|facet| &mesh.faces[facet.index()]);
    let origin = mesh.positions[mesh.faces[facets[0].index()][0] as usize];
    let at = |&vertex: &u32| mesh.positions[vertex as usize] - origin;
    let corners: usize = faces().map(<[u32]>::len).sum();
    let center = faces().flatten().map(at).sum::<DVec3>() / corners as f64;

    // Six times the cones from the center, apart by their signs; and about twice the surface.
    let (mut positive, mut negative, mut area, mut reach) = (0.0, 0.0, 0.0, 0.0f64);
    for (facet, face) in facets.iter().zip(faces()) {
        let mut add = |a: DVec3, b: DVec3, c: DVec3| {
            let normal = (b - a).cross(c - a);
            let cone = normal.dot(if facet.is_reversed() { center - a } else { a - center });
            (positive, negative) = (positive + cone.max(0.0), negative + cone.min(0.0));
            (area, reach) = (area + normal.abs().max_element(), reach.max(b.abs().max_element()));
        };
        if let [a, b, c] = face {
            add(at(a), at(b), at(c));
        } else {
            let middle = face.iter().map(at).sum::<DVec3>() / face.len() as f64;
            cyclic_pairs(face).for_each(|[from, to]| add(middle, at(from), at(to)));
        }
    }
    let least = area * least_thickness(reach, origin);
    // A cell whose center sees all of its faces from one side cannot be folded.
    let is_folded = positive > least
        && negative < -least
        && (facets.iter().any(|facet| polygon::is_folded(mesh, facet.index()))
            || corners <= MOST_TRIANGLES + 2 * facets.len() && pierces_itself(mesh, volume));
    let is_flat = (positive + negative).abs() <= least;
    let measure = if is_flat { 0.0 } else { (positive + negative) / 6.0 };
    Solid { measure, is_flat: is_flat && !is_folded, is_folded }
}

/// Whether an edge of a volume passes through a face that has neither of its ends.
fn pierces_itself(mesh: &Mesh, volume: usize) -> bool {
    let faces = || mesh.solids[0][volume].iter().map(|facet| &mesh.faces[facet.index()]);
    let at = |vertex: u32| mesh.positions[vertex as usize];
    let mut edges: Vec<[u32; 2]> =
        faces().flat_map(cyclic_pairs).map(|[&a, &b]| [a.min(b), a.max(b)]).collect();
    edges.sort_unstable();
    edges.dedup();
    let mut triangulator = Triangulator::default();
    faces().any(|face| {
        let triangles = triangulator.triangulate(&mesh.positions, face);
        let mut apart = edges.iter().filter(|ends| !ends.iter().any(|end| face.contains(end)));
        apart.any(|ends| {
            triangles.iter().any(|t| pierces(ends.map(at), t.map(|i| at(face[i as usize]))))
        })
    })
}

/// After Möller and Trumbore, "Fast, Minimum Storage Ray/Triangle Intersection".
fn pierces([from, to]: [DVec3; 2], [a, b, c]: [DVec3; 3]) -> bool {
    let (along, offset, normal) = (to - from, from - a, (b - a).cross(c - a));
    let (determinant, turn) = (-along.dot(normal), offset.cross(along));
    let [t, u, v] =
        [offset.dot(normal), (c - a).dot(turn), (a - b).dot(turn)].map(|x| x / determinant);
    let is_steep = || determinant.abs() > DEPTH * along.length() * normal.length();
    t.min(1.0 - t) > DEPTH && u.min(v).min(1.0 - u - v) >= 0.0 && is_steep()
}
