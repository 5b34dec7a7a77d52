//! Whether segments and triangles in space cross or meet.
//!
//! Shapes *meet* if they share a point. They *cross* if one passes right through the other, which
//! the neighbours in a sound mesh never do. Shapes may be degenerate.
//!
//! The answers are exact, since they rest only on the signs of Shewchuk's "Adaptive Precision
//! Floating-Point Arithmetic and Fast Robust Geometric Predicates". That needs each coordinate to
//! be 0, or from 1e-50 to 1e50 in size.

use crate::Aabb;
use crate::simplex::orientation;
use cellwright_core::DVec3;

#[inline]
fn are_opposite(a: f64, b: f64) -> bool {
    a < 0.0 && b > 0.0 || a > 0.0 && b < 0.0
}

#[inline]
fn sides([a, b, c]: [DVec3; 3]) -> [[DVec3; 2]; 3] {
    [[a, b], [b, c], [c, a]]
}

/// Points as seen along each axis. A plane is seen truly in at least one of the three views, so
/// shapes in one plane meet if they do so in all views.
fn views<const N: usize>(points: [DVec3; N]) -> impl Iterator<Item = [DVec3; N]> {
    (0..3).map(move |axis| points.map(|p| DVec3::new(p[axis], p[(axis + 1) % 3], 0.0)))
}

fn cross_in_view([a, b, c, d]: [DVec3; 4]) -> bool {
    let parts = |u, v, s, t| are_opposite(orientation(&[u, v, s]), orientation(&[u, v, t]));
    parts(a, b, c, d) && parts(c, d, a, b)
}

fn meet_in_view(ends @ [a, b, c, d]: [DVec3; 4]) -> bool {
    let lies_on = |[point, from, to]: [DVec3; 3]| {
        Aabb::around([from, to]).meets(&Aabb::around([point]))
            && orientation(&[from, to, point]) == 0.0
    };
    cross_in_view(ends) || [[a, c, d], [b, c, d], [c, a, b], [d, a, b]].into_iter().any(lies_on)
}

/// Whether two segments share exactly one point, which is an end of neither.
pub fn segments_cross([a, b]: [DVec3; 2], [c, d]: [DVec3; 2]) -> bool {
    views([a, b, c, d]).any(cross_in_view) && orientation(&[a, b, c, d]) == 0.0
}

/// Whether two segments share a point.
pub fn segments_meet([a, b]: [DVec3; 2], [c, d]: [DVec3; 2]) -> bool {
    views([a, b, c, d]).all(meet_in_view) && orientation(&[a, b, c, d]) == 0.0
}

/// Whether a line that does not lie in a triangle's plane has a point in the triangle.
fn line_hits([p, q]: [DVec3; 2], triangle: [DVec3; 3]) -> bool {
    let turns = sides(triangle).map(|[u, v]| orientation(&[p, q, u, v]));
    turns.iter().all(|&turn| turn >= 0.0) || turns.iter().all(|&turn| turn <= 0.0)
}

/// Whether a segment passes through a triangle, from strictly one side to strictly the other. The
/// triangle's rim counts, so that a segment cannot slip between two triangles of a surface.
pub fn segment_crosses_triangle(segment @ [p, q]: [DVec3; 2], [a, b, c]: [DVec3; 3]) -> bool {
    // A shared corner is the commonest case in a mesh, and the slowest for the predicates.
    ![a, b, c].iter().any(|&corner| corner == p || corner == q)
        && are_opposite(orientation(&[a, b, c, p]), orientation(&[a, b, c, q]))
        && line_hits(segment, [a, b, c])
}

/// Whether a segment and a triangle share a point.
pub fn segment_meets_triangle(segment: [DVec3; 2], triangle @ [a, b, c]: [DVec3; 3]) -> bool {
    let [from, to] = segment.map(|end| orientation(&[a, b, c, end]));
    if from != 0.0 || to != 0.0 {
        return from.min(to) <= 0.0 && from.max(to) >= 0.0 && line_hits(segment, triangle);
    }
    // All lie in one plane, or the triangle has no area.
    let is_inside = |[a, b, c, p]: [DVec3; 4]| {
        let turns = sides([a, b, c]).map(|[u, v]| orientation(&[u, v, p]));
        turns.iter().all(|&turn| turn > 0.0) || turns.iter().all(|&turn| turn < 0.0)
    };
    sides(triangle).into_iter().any(|side| segments_meet(segment, side))
        || views([a, b, c, segment[0]]).any(is_inside)
}

fn any_side(a: [DVec3; 3], b: [DVec3; 3], test: fn([DVec3; 2], [DVec3; 3]) -> bool) -> bool {
    let of = |one, other| sides(one).into_iter().any(|side| test(side, other));
    Aabb::around(a).meets(&Aabb::around(b)) && (of(a, b) || of(b, a))
}

/// Whether a side of either triangle [crosses](segment_crosses_triangle) the other. Triangles in
/// one plane never do.
pub fn triangles_cross(a: [DVec3; 3], b: [DVec3; 3]) -> bool {
    any_side(a, b, segment_crosses_triangle)
}

/// Whether two triangles share a point.
pub fn triangles_meet(a: [DVec3; 3], b: [DVec3; 3]) -> bool {
    any_side(a, b, segment_meets_triangle)
}
