//! The triangles that stand for a face in contact. They are as fat as can be, since a barrier
//! keeps each corner from its opposite side.

use cellwright_core::DVec3;
use cellwright_core::geometry::{Triangulator, cyclic_pairs, vector_area};
use std::collections::BTreeMap;

/// A quadrilateral's second diagonal counts unless its triangles are this much thinner.
const LEAST_HEIGHT: f64 = 0.25;

/// The least height of a triangle with these sides, by Heron's formula.
pub(crate) fn least_height([p, q, r]: [f64; 3]) -> f64 {
    let heron = (p + q + r) * (q + r - p) * (p + r - q) * (p + q - r);
    heron.max(0.0).sqrt() / (2.0 * p.max(q).max(r)).max(f64::MIN_POSITIVE)
}

/// A triangle's least height, or a segment's length.
pub(crate) fn thickness(corners: [u32; 3], points: &[DVec3]) -> f64 {
    let [a, b, c] = corners.map(|corner| points[corner as usize]);
    let sides = [a.distance(b), b.distance(c), c.distance(a)];
    if corners[1] == corners[2] { sides[0] } else { least_height(sides) }
}

/// A convex quadrilateral gets all four, as it may be drawn with either diagonal once it is bent.
pub(super) fn triangles_of(
    face: &[u32],
    points: &[DVec3],
    triangulator: &mut Triangulator,
) -> Vec<[u32; 3]> {
    let area = |corners: &[u32]| vector_area(corners.iter().map(|&v| points[v as usize]));
    let normal = area(face);
    // A triangle that is turned over has none.
    let least = |triangles: &[[u32; 3]]| {
        let of = |t: &[u32; 3]| if area(t).dot(normal) > 0.0 { thickness(*t, points) } else { 0.0 };
        triangles.iter().map(of).fold(f64::INFINITY, f64::min)
    };
    let cut = triangulator.triangulate(points, face).iter();
    let mut cut: Vec<_> = cut.map(|t| t.map(|corner| face[corner as usize])).collect();
    for _ in 0..face.len() {
        if !flip_diagonals(&mut cut, least) {
            break;
        }
    }
    if let &[a, b, c, d] = face {
        let both = [[a, b, c], [b, c, d], [c, d, a], [d, a, b]];
        if least(&both) > LEAST_HEIGHT * least(&cut) {
            return both.to_vec();
        }
    }
    cut
}

/// Flips the diagonals whose two triangles are the better for it. False if there is none.
fn flip_diagonals(triangles: &mut [[u32; 3]], quality: impl Fn(&[[u32; 3]]) -> f64) -> bool {
    let mut owners = BTreeMap::new();
    for (number, &corners) in triangles.iter().enumerate() {
        owners.extend(
            cyclic_pairs(corners).zip([2, 0, 1]).map(|(side, i)| (side, (number, corners[i]))),
        );
    }
    let mut is_flipped = vec![false; triangles.len()];
    for (&[a, b], &(first, left)) in &owners {
        let Some(&(second, right)) = owners.get(&[b, a]) else { continue };
        let flipped = [[a, right, left], [b, left, right]];
        if !(is_flipped[first] || is_flipped[second])
            && quality(&flipped) > quality(&[triangles[first], triangles[second]])
        {
            [triangles[first], triangles[second]] = flipped;
            (is_flipped[first], is_flipped[second]) = (true, true);
        }
    }
    is_flipped.contains(&true)
}
