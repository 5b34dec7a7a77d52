use super::*;
use crate::Random;
use crate::diagnosis::Diagnosis;

/// Splits all top cells, checks what must always hold, and returns the measure below.
#[track_caller]
fn split(complex: &mut Complex, mut field: impl FnMut(DVec3) -> f64) -> (Slice, f64) {
    let (top, whole) = (complex.dimension(), total_measure(complex));
    let (cells, euler): (Vec<Cell>, _) =
        (complex.cells(top).collect(), complex.euler_characteristic());
    let mass = complex.column::<f64>("mass", top, Rule::Share).unwrap();
    for &cell in &cells {
        complex.set(mass, cell, complex.measure(cell).unwrap());
    }
    let mut values: Vec<f64> = complex.positions().iter().map(|&p| field(p)).collect();
    let slice = complex.slice_by_field(&cells, &mut values, |_| Ok(())).unwrap();

    complex.validate().unwrap();
    assert_eq!(complex.euler_characteristic(), euler);
    assert_eq!(slice.above.len() + slice.below.len() + slice.crossed.len(), complex.count(top));
    assert_close(complex.cells(top).map(|cell| complex.get(mass, cell)).sum(), whole);
    for (side, sign) in [(&slice.above, 1.0), (&slice.below, -1.0)] {
        let vertices = side.iter().flat_map(|&cell| complex.incident_cells(cell, 0).unwrap());
        vertices.for_each(|vertex| assert!(sign * values[vertex.index()] >= 0.0));
    }
    assert_close(total_measure(complex), whole);
    let mesh = complex.to_mesh();
    let found = Diagnosis::new(&mesh);
    let faults = [found.degenerate(top), found.inverted_cells(), found.folded_cells()];
    assert_eq!(faults, [[]; 3].map(Vec::<u32>::from));
    let below = slice.below.iter().map(|&cell| complex.measure(cell).unwrap()).sum();
    (slice, below)
}

#[test]
fn noise_with_saddles_and_zeros_leaves_sound_cells() {
    for sizes in [&[9][..], &[12, 12], &[6, 6, 6], &[2, 2, 2, 1]] {
        for seed in 0..6 {
            let (mut complex, mut random) = (grid(sizes), Random::new(seed));
            // Every other field has only -2 to 2, so ties and zeros are everywhere.
            let noise = |_| match 5.0 * random.unit() - 2.5 {
                value if seed % 2 == 0 => value.round(),
                value => value,
            };
            assert_eq!(split(&mut complex, noise).0.crossed, [], "{sizes:?}, seed {seed}");
        }
    }
}

#[test]
fn a_linear_field_cuts_as_its_plane_does() {
    let (mut by_field, mut by_plane) = (grid(&[3, 3, 3]), grid(&[3, 3, 3]));
    assert_close(split(&mut by_field, |p| p.element_sum() - 3.0).1, 4.5);
    let cells: Vec<Cell> = by_plane.cells(3).collect();
    by_plane.slice(&cells, &Hyperplane::through(DVec3::ONE, DVec3::ONE).unwrap()).unwrap();
    assert_eq!(counts(&by_field), counts(&by_plane));
}

#[test]
fn a_concave_face_is_cut_within_itself() {
    let corners = [[0, 0], [3, 0], [3, 3], [2, 3], [2, 1], [1, 1], [1, 3], [0, 3]];
    let mut complex = polygon(&corners.map(|corner| corner.map(f64::from))).0;
    let (slice, below) = split(&mut complex, |p| if p.y > 2.0 { -1.0 } else { 1.0 + p.x });
    assert_eq!([slice.above.len(), slice.below.len()], [1, 2]);
    assert!(below > 0.5 && below < 3.0);
}

#[test]
fn a_cell_with_a_tunnel_comes_in_pieces() {
    let mut cube = grid(&[1, 1, 1]);
    for z in [0.0, 1.0] {
        cube.star(at(&cube, 2, [0.5, 0.5, z])).unwrap();
    }
    let (slice, below) = split(&mut cube, |p| if p.x == 0.5 { -9.0 } else { 1.0 });
    assert!(slice.crossed.is_empty() && slice.above.len() > 1 && below > 0.0);
}

#[test]
fn rounding_makes_no_slivers_and_bad_values_change_nothing() {
    let mut strip = grid(&[4, 1]);
    split(&mut strip, |p| (p.x * std::f64::consts::FRAC_PI_2).cos());
    assert_eq!(counts(&strip), [10, 13, 4]);

    let cells: Vec<Cell> = strip.cells(2).collect();
    let mut values: Vec<f64> = strip.positions().iter().map(|p| 1.0 / (p.x - 3.0)).collect();
    let error = strip.slice_by_field(&cells, &mut values, |_| Ok(())).unwrap_err();
    assert_eq!(error.message(), "the field is inf at [3, 0, 0]");
    assert!(strip.slice_by_field(&cells, &mut vec![1.0], |_| Ok(())).is_err());
    assert_eq!(counts(&strip), [10, 13, 4]);
}
