//! The shape of one face.

use crate::Mesh;
use crate::geometry::cyclic_pairs;
use glam::{DVec2, DVec3};

/// A cell is flat if it is thinner than this part of its length.
pub(super) const FLAT: f64 = 1e-12;
/// One side passes through another if it goes beyond it by this part of their length. Less may be
/// the rounding of a file in single precision.
pub(super) const DEPTH: f64 = 1e-6;
/// A side is compared with at most so many others, which bounds the time for a face like a star.
const MOST_RIVALS: usize = 1000;

/// The thickness below which a cell of some length, at some place, is flat.
#[inline]
pub(super) fn least_thickness(length: f64, place: DVec3) -> f64 {
    FLAT * length + 2.0 * f64::EPSILON * place.abs().max_element()
}

/// A face's corners, as seen from its first.
#[inline]
fn corners(mesh: &Mesh, face: usize) -> impl Iterator<Item = DVec3> + Clone {
    let origin = mesh.positions[mesh.faces[face][0] as usize];
    mesh.faces[face].iter().map(move |&vertex| mesh.positions[vertex as usize] - origin)
}

/// Twice the vector area of the largest triangle in the fan from the first corner.
fn widest(mesh: &Mesh, face: usize) -> DVec3 {
    let fan = corners(mesh, face).skip(1).zip(corners(mesh, face).skip(2));
    let larger = |a: DVec3, b: DVec3| if b.length_squared() > a.length_squared() { b } else { a };
    fan.map(|(a, b)| a.cross(b)).fold(DVec3::ZERO, larger)
}

/// Whether a face's corners lie on one line.
pub(super) fn is_flat(mesh: &Mesh, face: usize) -> bool {
    let length = corners(mesh, face).map(DVec3::length_squared).fold(0.0, f64::max).sqrt();
    let place = mesh.positions[mesh.faces[face][0] as usize];
    widest(mesh, face).length() <= length * least_thickness(length, place)
}

/// Whether two sides of a face cross, as seen along its normal.
pub(super) fn is_folded(mesh: &Mesh, face: usize) -> bool {
    if mesh.faces[face].len() < 4 {
        return false;
    }
    if let &[a, b, c, d] = &mesh.faces[face] {
        // Most quadrilaterals are cut by this diagonal into triangles that turn alike.
        let [a, b, c, d] = [a, b, c, d].map(|vertex| mesh.positions[vertex as usize]);
        if (b - a).cross(c - a).dot((c - a).cross(d - a)) >= 0.0 {
            return false;
        }
    }
    // The halves of an even bow tie cancel, and leave no normal.
    let (area, widest) = (mesh.vector_area(face), widest(mesh, face));
    let normal = if area.length() > DEPTH * widest.length() { area } else { widest };
    let Some(normal) = normal.try_normalize() else { return false };
    let (u, v) = normal.any_orthonormal_pair();
    let flat = corners(mesh, face).map(|p| DVec2::new(p.dot(u), p.dot(v)));
    let mut sides: smallvec::SmallVec<[[DVec2; 2]; 16]> = cyclic_pairs(flat).collect();

    // A sweep along the axis on which the sides overlap least.
    let travel: DVec2 = sides.iter().map(|[a, b]| (a - b).abs()).sum();
    let axis = travel.min_position();
    sides.iter_mut().filter(|[a, b]| a[axis] > b[axis]).for_each(|side| side.reverse());
    sides.sort_unstable_by(|a, b| a[0][axis].total_cmp(&b[0][axis]));
    sides.iter().enumerate().any(|(index, side)| {
        let rivals = sides[index + 1..].iter().take(MOST_RIVALS);
        let mut near = rivals.take_while(|rival| rival[0][axis] <= side[1][axis]);
        near.any(|rival| parts(side, rival) && parts(rival, side))
    })
}

/// Whether the line of one side has the ends of another clearly on either hand.
#[inline]
fn parts([a, b]: &[DVec2; 2], [c, d]: &[DVec2; 2]) -> bool {
    let (s, t) = ((b - a).perp_dot(c - a), (b - a).perp_dot(d - a));
    s * t < 0.0 && s.abs().min(t.abs()) > DEPTH * a.distance_squared(*b)
}
