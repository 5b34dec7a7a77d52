//! `diffuse` on cells that are not boxes.

use super::*;
use crate::Diffuse;

/// A sheared grid with a bell of `c` in its middle.
fn bell(mut mesh: Mesh, shear: f64, dim: usize) -> Mesh {
    let middle = mesh.bounds().unwrap()[1] / 2.0;
    for point in &mut mesh.positions {
        *point = (*point - middle) / 4.0;
        point.x += shear * point.y;
    }
    let height = |cell| (-4.0 * mesh.centroid(dim, cell).length_squared()).exp();
    let heights: Vec<f64> = (0..mesh.count(dim)).map(height).collect();
    mesh.set_attribute(Attribute::new("c", Domain::Cells(dim), 1, heights));
    mesh
}

fn diffused(mesh: Mesh, time: f64) -> (Scene, Recorder) {
    let stage = Diffuse { attribute: "c".into(), time: Some(time), ..Default::default() };
    let recorder = Recorder::default();
    (simulate(&stage, Scene::of("", mesh), 1, &recorder.context()).unwrap(), recorder)
}

/// The heat equation adds 2 D t to the variance along each axis, and no covariance.
#[test]
fn a_drop_spreads_alike_in_all_directions_on_sheared_cells() {
    let (mut triangles, mut tetrahedra) = (grid(&[48, 32]), grid(&[16, 16, 16]));
    triangles.triangulate();
    tetrahedra.tetrahedralize();
    for (start, shear, time) in
        [(triangles, 2.0, 0.2), (grid(&[48, 32]), 2.0, 0.2), (tetrahedra, 0.5, 0.01)]
    {
        let start = bell(start, shear, 0);
        let masses = cellwright_numerics::Laplacian::cotangent_of_mesh(&start).unwrap().masses;
        let moment = |scene: &Scene, [i, j]: [usize; 2]| {
            let amounts =
                Vec::from_iter(column(scene, 0, "c").iter().zip(&masses).map(|(c, m)| c * m));
            let places = mesh(scene).positions.iter().zip(&amounts);
            places.map(|(p, amount)| amount * p[i] * p[j]).sum::<f64>()
                / amounts.iter().sum::<f64>()
        };
        let (before, after) = (Scene::of("", start.clone()), diffused(start, time).0);
        for axes in [[0, 0], [1, 1], [0, 1]] {
            let gain = (moment(&after, axes) - moment(&before, axes)) / (2.0 * time);
            assert_near(gain, f64::from(axes[0] == axes[1]), 0.01);
        }
    }
}

#[test]
fn doubts_are_voiced() {
    let said =
        |mesh, word: &str| diffused(mesh, 0.01).1.messages().iter().any(|m| m.1.contains(word));
    assert!(said(bell(grid(&[8, 8]), 1.0, 2), "not square"));
    assert!(!said(bell(grid(&[8, 8]), 0.0, 2), ""));
    assert!(said(bell(grid(&[2, 2, 1, 1]), 1.0, 0), "only along"));
    assert!(!said(bell(grid(&[2, 2, 1, 1]), 0.0, 0), ""));
    let mut spike = bell(grid(&[8, 8]), 2.0, 0);
    let one: Vec<f64> = (0..81).map(|vertex| f64::from(vertex == 40)).collect();
    spike.set_attribute(Attribute::new("c", Domain::VERTICES, 1, one));
    assert!(said(spike, "range"));
}
