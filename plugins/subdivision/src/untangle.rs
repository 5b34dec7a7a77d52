//! Moving inner vertices until no tetrahedron is inside out. Flips take no notice of shape.

use cellwright_core::{DVec3, Lists};

const ROUNDS: usize = 200;
/// A tetrahedron is too flat below this fraction of the mean volume at its vertices.
const FLAT: f64 = 0.1;

pub(crate) fn volume(corners: [u32; 4], positions: &[DVec3]) -> f64 {
    let [a, b, c, d] = corners.map(|vertex| positions[vertex as usize]);
    (b - a).cross(c - a).dot(d - a) / 6.0
}

/// A volume is linear in each corner, so each flat tetrahedron in turn is lifted by the least move.
pub(crate) fn untangle(positions: &mut [DVec3], tetrahedra: &[[u32; 4]], is_free: &[bool]) {
    let uses = tetrahedra.iter().flat_map(|&corners| corners.map(|vertex| (vertex, corners)));
    let stars = Lists::grouped(positions.len(), uses);
    let mean = |star: &[[u32; 4]]| {
        star.iter().map(|&t| volume(t, positions)).sum::<f64>() / star.len() as f64
    };
    let means: Vec<f64> = stars.iter().map(mean).collect();
    let least =
        |corners: [u32; 4]| FLAT * corners.iter().map(|&v| means[v as usize]).sum::<f64>() / 4.0;

    let mut suspects = tetrahedra.to_vec();
    for _ in 0..ROUNDS {
        let mut moved = Vec::new();
        for &corners in &suspects {
            let (now, wanted) = (volume(corners, positions), least(corners));
            if now >= wanted / 2.0 {
                continue;
            }
            let [a, b, c, d] = corners.map(|vertex| positions[vertex as usize]);
            let faces = [[b, d, c], [a, c, d], [a, d, b], [a, b, c]];
            let free =
                corners.into_iter().zip(faces).filter(|(vertex, _)| is_free[*vertex as usize]);
            let slopes = free.map(|(vertex, [p, q, r])| (vertex, (q - p).cross(r - p) / 6.0));
            let step = (wanted - now) / slopes.clone().map(|s| s.1.length_squared()).sum::<f64>();
            for (vertex, slope) in slopes.filter(|_| step.is_finite()) {
                positions[vertex as usize] += step * slope;
                moved.push(vertex);
            }
        }
        moved.sort_unstable();
        moved.dedup();
        suspects = moved.iter().flat_map(|&vertex| &stars[vertex as usize]).copied().collect();
        suspects.sort_unstable();
        suspects.dedup();
    }
}
