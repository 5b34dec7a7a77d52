//! Whether a replay has given the model that was stored.

use cellwright_core::{Attribute, Mesh, Scene};

/// Of a column's range. Another system's maths library rounds differently.
const TOLERANCE: f64 = 1e-7;
/// Of a number's own size, for columns whose range is small beside their values.
const ROUNDING: f64 = 1e-13;

/// The first thing of the stored model that the new one does not have. A later version may add
/// attributes, and may report otherwise.
pub(super) fn between(stored: &Scene, new: &Scene) -> Option<String> {
    let meshes = || stored.objects.iter().zip(&new.objects).map(|(a, b)| (&a.mesh, &b.mesh));
    let tree = |scene: &Scene| scene.nodes.iter().map(|n| (n.parent, n.object)).collect::<Vec<_>>();
    let places = |scene: &Scene| -> Vec<f64> {
        scene.nodes.iter().flat_map(|node| node.transform.to_cols_array()).collect()
    };
    let positions =
        |mesh: &Mesh| mesh.positions.iter().flat_map(|p| p.to_array()).collect::<Vec<_>>();
    let what = if stored.objects.len() != new.objects.len() {
        "its objects"
    } else if !meshes().all(|(a, b)| have_same_cells(a, b)) {
        "its cells"
    } else if !meshes().all(|(a, b)| agree(&positions(a), &positions(b))) {
        "its positions"
    } else if tree(stored) != tree(new) || !agree(&places(stored), &places(new)) {
        "its nodes"
    } else if stored.materials != new.materials || stored.images != new.images {
        "its materials"
    } else if !agree(&[stored.time], &[new.time]) {
        "its time"
    } else {
        let lost = meshes().find_map(|(a, b)| a.attributes.iter().find(|column| !has(b, column)));
        return lost.map(|column| format!("attribute `{}`", column.name));
    };
    Some(what.into())
}

fn have_same_cells(a: &Mesh, b: &Mesh) -> bool {
    (a.positions.len(), &a.points, &a.edges, &a.faces, &a.solids)
        == (b.positions.len(), &b.points, &b.edges, &b.faces, &b.solids)
}

fn has(mesh: &Mesh, stored: &Attribute) -> bool {
    mesh.attribute(stored.domain, &stored.name).is_some_and(|new| {
        new.table == stored.table && agree(&stored.values.to_f64(), &new.values.to_f64())
    })
}

fn agree(stored: &[f64], new: &[f64]) -> bool {
    let finite = || stored.iter().copied().filter(|number| number.is_finite());
    let range = finite().fold(f64::MIN, f64::max) - finite().fold(f64::MAX, f64::min);
    let is_near = |(a, b): (&f64, &f64)| {
        let slack = TOLERANCE * range + ROUNDING * a.abs();
        a == b || a.is_nan() && b.is_nan() || a.is_finite() && (a - b).abs() <= slack
    };
    stored.len() == new.len() && stored.iter().zip(new).all(is_near)
}
