//! Smoothing the lines of a mesh.

use super::{STEPS, umbrella};
use crate::reshape::curves::turn;
use cellwright_core::{DVec3, Lists, Mesh, UnionFind};

pub(super) struct Lines {
    neighbours: Lists,
    /// The vertices that join two lines and nothing else, and are no corners.
    free: Vec<usize>,
    /// The loops that nothing holds: their vertices, and the root of their moment of inertia.
    loops: Vec<(Vec<usize>, f64)>,
}

impl Lines {
    /// A turn of more than `sharp` radians is a corner.
    pub(super) fn new(mesh: &Mesh, sharp: f64) -> Self {
        let lines: Vec<[u32; 2]> = mesh.lines().iter().map(|&e| mesh.edges[e as usize]).collect();
        let ends = lines.iter().flat_map(|&[a, b]| [(a, b), (b, a)]);
        let neighbours = Lists::grouped(mesh.count(0), ends);
        let is_smooth = |(vertex, others): (u32, &[u32])| match *others {
            [a, b] => a != b && turn(&[a, vertex, b].map(|v| mesh.positions[v as usize])) <= sharp,
            _ => false,
        };
        let mut is_free: Vec<bool> = (0..).zip(neighbours.iter()).map(is_smooth).collect();
        mesh.faces.items().iter().for_each(|&vertex| is_free[vertex as usize] = false);

        let mut joined = UnionFind::new(mesh.count(0));
        lines.iter().for_each(|&[a, b]| joined.join(a as usize, b as usize));
        let (pieces, leaders) = joined.numbering();
        let pieces = Lists::grouped(leaders.len(), pieces.iter().copied().zip(0usize..));
        let loops = pieces.iter().filter(|piece| piece.iter().all(|&vertex| is_free[vertex]));
        let loops = loops.map(|piece| (piece.to_vec(), spread(piece, &mesh.positions).1)).collect();
        Self { neighbours, free: (0..is_free.len()).filter(|&v| is_free[v]).collect(), loops }
    }

    pub(super) fn has_free_vertex(&self) -> bool {
        !self.free.is_empty()
    }

    /// One round.
    pub(super) fn smooth(&self, positions: &mut [DVec3]) {
        for step in STEPS {
            let moves =
                Vec::from_iter(self.free.iter().map(|&v| umbrella(&self.neighbours, positions, v)));
            self.free.iter().zip(moves).for_each(|(&vertex, by)| positions[vertex] += step * by);
        }
        for (vertices, size) in &self.loops {
            let (center, now) = spread(vertices, positions);
            let growth = Some(size / now).filter(|growth| growth.is_finite()).unwrap_or(1.0);
            vertices.iter().for_each(|&v| positions[v] = center + growth * (positions[v] - center));
        }
    }
}

/// The mean of some vertices, and the root of their moment of inertia about it.
fn spread(vertices: &[usize], positions: &[DVec3]) -> (DVec3, f64) {
    let points = || vertices.iter().map(|&vertex| positions[vertex]);
    let center = points().sum::<DVec3>() / vertices.len() as f64;
    (center, points().map(|point| point.distance_squared(center)).sum::<f64>().sqrt())
}
