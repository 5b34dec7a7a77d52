//! The vertices, edges and triangles that can touch, and the search for those that are near.

use super::pair::Pair;
use super::triangles::triangles_of;
use crate::mechanics::skin::Skin;
use cellwright_core::DVec3;
use cellwright_core::geometry::{Triangulator, cyclic_pairs};
use cellwright_numerics::{Aabb, Bvh};

pub(super) struct Parts {
    vertices: Vec<u32>,
    /// With the face that each is a diagonal of, if it is.
    edges: Vec<([u32; 2], Option<usize>)>,
    /// A loose segment is here too, with its end repeated.
    triangles: Vec<[u32; 3]>,
}

impl Parts {
    pub(super) fn of(skin: &Skin, points: &[DVec3]) -> Self {
        let mut triangles: Vec<_> = skin.segments.iter().map(|&[a, b]| [a, b, b]).collect();
        let mut edges: Vec<_> = skin.segments.iter().map(|&ends| (ends, None)).collect();
        let mut triangulator = Triangulator::default();
        for (number, face) in skin.faces.iter().enumerate() {
            let cut = triangles_of(face, points, &mut triangulator);
            for [a, b] in cut.iter().flat_map(|&corners| cyclic_pairs(corners)) {
                let is_side =
                    cyclic_pairs(face.iter().copied()).any(|s| s == [a, b] || s == [b, a]);
                edges.push(([a.min(b), a.max(b)], (!is_side).then_some(number)));
            }
            triangles.extend(cut);
        }
        edges.sort_unstable();
        edges.dedup();
        let mut vertices: Vec<u32> = triangles.iter().flatten().copied().collect();
        vertices.sort_unstable();
        vertices.dedup();
        Self { vertices, edges, triangles }
    }

    pub(super) fn triangles(&self) -> &[[u32; 3]] {
        &self.triangles
    }

    /// The length of the shortest edge at each vertex, and that of the mean edge.
    pub(super) fn spacing(&self, points: &[DVec3]) -> (Vec<f64>, f64) {
        let (mut shortest, mut total) = (vec![f64::INFINITY; points.len()], 0.0);
        for ends in self.edges.iter().map(|(ends, _)| ends.map(|end| end as usize)) {
            let length = points[ends[0]].distance(points[ends[1]]);
            ends.into_iter().for_each(|end| shortest[end] = shortest[end].min(length));
            total += length;
        }
        (shortest, total / self.edges.len() as f64)
    }

    /// Visits the pairs without a common vertex whose boxes meet, if each point is a ball.
    pub(super) fn near(&self, points: &[DVec3], radii: &[f64], mut visit: impl FnMut(Pair)) {
        let balls: Vec<Aabb> = points.iter().zip(radii).map(|(&p, &r)| Aabb::cube(p, r)).collect();
        let around = |vertices: &[u32]| {
            vertices.iter().fold(Aabb::EMPTY, |all, &vertex| all.union(balls[vertex as usize]))
        };
        let triangles = Bvh::new(self.triangles.iter().map(|corners| around(corners)).collect());
        for &vertex in &self.vertices {
            let own = balls[vertex as usize];
            triangles.candidates(own, |triangle, bounds| {
                let [a, b, c] = self.triangles[triangle];
                if bounds.meets(&own) && a != vertex && b != vertex && c != vertex {
                    visit(Pair { vertices: [vertex, a, b, c], is_edges: false });
                }
            });
        }
        let edges = Bvh::new(self.edges.iter().map(|(ends, _)| around(ends)).collect());
        for (first, (&([a, b], face), own)) in self.edges.iter().zip(edges.items()).enumerate() {
            edges.candidates(*own, |second, bounds| {
                if first < second && bounds.meets(own) {
                    let ([c, d], other) = self.edges[second];
                    if a != c && a != d && b != c && b != d && (face.is_none() || face != other) {
                        visit(Pair { vertices: [a, b, c, d], is_edges: true });
                    }
                }
            });
        }
    }
}
