//! The shape of one tetrahedron.

use cellwright_core::DVec3;

/// A volume below this part of the product of the edges at a corner may be rounding.
const FLAT: f64 = 1e-13;
/// For each edge: its ends, and the corners opposite the two faces there.
pub(super) const EDGES: [[usize; 4]; 6] =
    [[0, 1, 2, 3], [0, 2, 1, 3], [0, 3, 1, 2], [1, 2, 0, 3], [1, 3, 0, 2], [2, 3, 0, 1]];

/// The inward normal opposite each corner, twice as long as the face is large.
#[inline(always)]
fn normals(p: &[DVec3; 4]) -> [DVec3; 4] {
    let (u, v, w) = (p[1] - p[0], p[2] - p[0], p[3] - p[0]);
    [(p[3] - p[1]).cross(p[2] - p[1]), v.cross(w), w.cross(u), u.cross(v)]
}

/// The least squared sine of a dihedral angle, which is small for angles near 0° and near 180°.
/// It is not positive for a tetrahedron that is flat or inverted.
#[inline]
pub(super) fn quality(p: &[DVec3; 4]) -> f64 {
    let n = normals(p);
    let (u, v, w) = (p[1] - p[0], p[2] - p[0], p[3] - p[0]);
    let (volume, [uu, vv, ww]) = (n[3].dot(w), [u.dot(u), v.dot(v), w.dot(w)]);
    let [a, b, c, d] = [n[0].dot(n[0]), n[1].dot(n[1]), n[2].dot(n[2]), n[3].dot(n[3])];
    if volume * volume <= FLAT * FLAT * uu * vv * ww {
        return 0.0;
    }
    let less = |x: f64, y: f64| if x < y { x } else { y };
    let near = less(less(uu * a * b, vv * a * c), ww * a * d);
    let far = less(p[1].distance_squared(p[2]) * b * c, p[1].distance_squared(p[3]) * b * d);
    let least = less(less(near, far), p[2].distance_squared(p[3]) * c * d);
    volume * volume.abs() * least / (a * b * c * d)
}

/// The [`quality`] of a tetrahedron whose worst angle has so many degrees, to a part in a thousand.
pub(super) const fn of_degrees(degrees: f64) -> f64 {
    let x = degrees.to_radians();
    let sine = x - x * x * x / 6.0;
    sine * sine
}

/// The cosines of a tetrahedron's dihedral angles, at the edges 01, 02, 03, 12, 13 and 23.
pub fn dihedral_cosines(corners: &[DVec3; 4]) -> [f64; 6] {
    let n = normals(corners).map(DVec3::normalize_or_zero);
    EDGES.map(|[_, _, k, l]| (-n[k].dot(n[l])).clamp(-1.0, 1.0))
}

/// The centre of the sphere through the corners. Not finite if they lie in a plane.
#[inline]
pub(super) fn circumcenter(p: &[DVec3; 4]) -> DVec3 {
    let (u, v, w) = (p[1] - p[0], p[2] - p[0], p[3] - p[0]);
    let sum = v.cross(w) * u.dot(u) + w.cross(u) * v.dot(v) + u.cross(v) * w.dot(w);
    p[0] + sum / (2.0 * u.cross(v).dot(w))
}

/// The lengths of the shortest edge and of the longest.
pub(super) fn edge_range(p: &[DVec3; 4]) -> [f64; 2] {
    let lengths = EDGES.iter().map(|&[i, j, ..]| p[i].distance_squared(p[j]));
    lengths.fold([f64::MAX, 0.0], |[low, high], x| [low.min(x), high.max(x)]).map(f64::sqrt)
}
