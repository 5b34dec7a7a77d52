//! Crossings and closest points, on a lattice so small that most cases are degenerate.

use super::*;
use crate::closest::*;
use crate::crossing::*;
use crate::simplex;
use cellwright_core::geometry::cyclic_pairs;

fn lattice<const N: usize>(random: &mut Random) -> [DVec3; N] {
    [(); N].map(|()| (3.0 * anywhere(random)).floor())
}

/// On the lattice, shapes that are apart are much further apart than this.
const TOUCHING: f64 = 1e-9;

/// The least of a convex function on [0, 1], by ternary search.
fn least(function: impl Fn(f64) -> f64) -> f64 {
    let (mut low, mut high) = (0.0, 1.0);
    for _ in 0..70 {
        let [a, b] = [(2.0 * low + high) / 3.0, (low + 2.0 * high) / 3.0];
        (low, high) = if function(a) < function(b) { (low, b) } else { (a, high) };
    }
    function(low)
}

fn gap([p, q]: [DVec3; 2], triangle: &[DVec3; 3]) -> f64 {
    least(|t| point_on_triangle(p.lerp(q, t), triangle).distance(p.lerp(q, t)))
}

#[test]
fn no_corner_lies_beyond_the_closest_point_of_a_triangle() {
    let mut random = Random::new(1);
    for _ in 0..3000 {
        let (triangle, point) = (lattice::<3>(&mut random), 2.0 * anywhere(&mut random));
        let weights = weights_on_triangle(point, &triangle);
        assert!(weights.iter().all(|&weight| weight >= 0.0));
        assert_near(weights.iter().sum(), 1.0, 1e-12);
        // That is what makes a point of a convex set the closest one.
        let foot = blend(&triangle, weights);
        assert!(triangle.iter().all(|corner| (corner - foot).dot(point - foot) < 1e-12));
        assert_near(point_on_triangle(point, &triangle).distance(foot), 0.0, 1e-12);
    }
}

#[test]
fn segments_meet_where_they_have_no_distance() {
    let (mut random, mut seen) = (Random::new(2), [0; 3]);
    for _ in 0..4000 {
        let [a, b, c, d] = lattice(&mut random);
        let ClosestPair { points: [p, q], fractions } = between_segments([a, b], [c, d]);
        assert_near(p.distance(q), gap([a, b], &[c, d, d]), TOUCHING);
        let (meet, cross) = (segments_meet([a, b], [c, d]), segments_cross([a, b], [c, d]));
        assert_eq!(meet, p.distance(q) < TOUCHING);
        let is_within = fractions.iter().all(|part| (TOUCHING..1.0 - TOUCHING).contains(part));
        assert_eq!(cross, meet && is_within && (b - a).cross(d - c) != DVec3::ZERO);
        seen[usize::from(meet) + usize::from(cross)] += 1;
    }
    assert!(seen.iter().all(|&count| count > 20), "{seen:?}");
}

#[test]
fn triangles_meet_where_they_have_no_distance() {
    let (mut random, mut seen) = (Random::new(3), [0; 3]);
    for flatten in [DVec3::ONE, DVec3::ONE, DVec3::new(1.0, 0.0, 1.0)].repeat(500) {
        let [one, other] = [(); 2].map(|()| lattice::<3>(&mut random).map(|p| p * flatten));
        let (mut meet, mut cross) = (false, false);
        for (triangle @ [a, b, c], sides) in [(one, other), (other, one)] {
            for side in cyclic_pairs(sides) {
                let [from, to] = side.map(|end| simplex::volume(&[a, b, c, end]));
                let touches = gap(side, &triangle) < TOUCHING;
                assert_eq!(segment_meets_triangle(side, triangle), touches);
                assert_eq!(segment_crosses_triangle(side, triangle), touches && from * to < 0.0);
                (meet, cross) = (meet || touches, cross || touches && from * to < 0.0);
            }
        }
        assert_eq!([triangles_meet(one, other), triangles_cross(one, other)], [meet, cross]);
        seen[usize::from(meet) + usize::from(cross)] += 1;
    }
    assert!(seen.iter().all(|&count| count > 100), "{seen:?}");
}

#[test]
fn the_last_bit_decides() {
    let diagonal = [DVec3::splat(-12.0), DVec3::splat(24.0)];
    let from = |x: f64| [DVec3::new(x, 0.5, 0.5), DVec3::new(9.0, 0.5, 0.5)];
    let sides = [0.5f64.next_down(), 0.5, 0.5f64.next_up()].map(from);
    assert_eq!(sides.map(|side| segments_cross(diagonal, side)), [true, false, false]);
    assert_eq!(sides.map(|side| segments_meet(diagonal, side)), [true, true, false]);
}

#[test]
fn a_regular_simplex_has_its_closed_forms() {
    let corners = [[1.0, 1.0, 1.0], [1.0, -1.0, -1.0], [-1.0, -1.0, 1.0], [-1.0, 1.0, -1.0]];
    let tetrahedron = corners.map(DVec3::from);
    assert_near(simplex::volume(&tetrahedron), 8.0 / 3.0, 1e-15);
    assert_near(simplex::quality(&tetrahedron), 1.0, 1e-15);
    assert_near(simplex::gradients(&tetrahedron)[0].distance(DVec3::splat(2.0 / 3.0)), 0.0, 1e-15);
    assert!(simplex::encircles(&tetrahedron, -0.999 * DVec3::ONE));
    assert!(!simplex::encircles(&tetrahedron, -DVec3::ONE));
    assert_near(simplex::regular_volume::<3>(2.0), 3f64.sqrt(), 1e-15);
}
