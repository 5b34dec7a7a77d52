//! The algorithms that serve a complex and its dual alike.

use super::*;

#[test]
fn the_dual_of_a_grid_is_a_grid_cut_off_at_the_border() {
    for sizes in [&[3][..], &[3, 2], &[2, 2, 3], &[2, 1, 1, 2]] {
        let (complex, top) = (grid(sizes), sizes.len());
        let dual = complex.dual();
        for cell in (0..=top).flat_map(|dim| dual.cells(dim)) {
            // It spans the axes that the primal cell does not, and is halved where it meets an end.
            let (mut measure, mut centroid) = (1.0, dual.center(cell).unwrap());
            for (x, &size) in centroid.iter_mut().zip(sizes) {
                if x.abs() < 1e-9 || (*x - size as f64).abs() < 1e-9 {
                    (measure, *x) = (measure / 2.0, x.clamp(0.25, size as f64 - 0.25));
                }
            }
            assert_close(dual.measure(cell).unwrap(), measure);
            assert_close(dual.centroid(cell).unwrap().distance(DVec3::from_slice(&centroid)), 0.0);
        }
        let far = DVec3::from([0, 1, 2].map(|axis| *sizes.get(axis).unwrap_or(&0) as f64));
        for [low, high] in [complex.bounds().unwrap(), dual.bounds().unwrap()] {
            assert_close(low.length() + high.distance(far), 0.0);
        }
    }
}

#[test]
fn each_corner_of_a_triangle_has_a_third_of_it() {
    let (complex, _, corners) = polygon(&[[0.0, 0.0], [6.0, 0.0], [9.0, 2.0]]);
    corners.iter().for_each(|&corner| assert_close(complex.dual().measure(corner).unwrap(), 2.0));
    assert!(complex.dual().measure(Cell::OUTSIDE).is_err());
}

#[test]
fn faces_that_share_only_a_vertex_are_apart_in_the_dual() {
    let (mut complex, first, corners) = polygon(&[[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]]);
    let [a, b, c, alone] =
        [-DVec3::X, -DVec3::Y, DVec3::ONE, DVec3::Z].map(|p| complex.add_vertex(p));
    let pinched = complex.add_polygon(&[corners[0], a, b]).unwrap();
    let joined = complex.add_polygon(&[corners[2], corners[1], c]).unwrap();
    assert_eq!(complex.components().unwrap(), [[&corners[..], &[a, b, c]].concat(), vec![alone]]);
    assert_eq!(complex.dual().components().unwrap(), [vec![first, joined], vec![pinched]]);
    assert!(Complex::new(2).unwrap().dual().components().unwrap().is_empty());
}
