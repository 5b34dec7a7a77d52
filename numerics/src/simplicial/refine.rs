//! Local refinement, after Rivara, "Algorithms for Refining Triangular Grids Suitable for Adaptive
//! and Multigrid Techniques".

use super::Simplices;
use crate::simplex::pairs;

/// A limit that so many halvings do not reach is left unmet.
const MOST_HALVINGS: usize = 400;

impl<const N: usize> Simplices<N> {
    pub(crate) fn longest_edge(&self, corners: [u32; N]) -> ([u32; 2], f64) {
        let edges = pairs::<N>().map(|ends| ends.map(|end| corners[end]));
        let measured = edges.map(|[a, b]| ([a, b], self.at(a).distance(self.at(b))));
        measured.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default()
    }

    /// Halves edges, the longest first, until none in the surface at a vertex is longer than `limit`.
    /// It gives up after 400 halvings.
    pub fn refine_at(&mut self, vertex: u32, limit: f64) {
        let length = |mesh: &Self, [a, b]: [u32; 2]| mesh.at(a).distance(mesh.at(b));
        for _ in 0..MOST_HALVINGS {
            let spokes = self.boundary_at(vertex).into_iter().flat_map(|side| side.vertices());
            let Some(mut edge) =
                spokes.map(|end| [vertex, end]).find(|&e| length(self, e) > limit.max(0.0))
            else {
                return;
            };
            // Rivara's rule: an edge is halved only when it is the longest of all its simplices.
            while let Some((longer, _)) = (self.around(&{ edge }))
                .map(|simplex| self.longest_edge(self.corners(simplex)))
                .find(|(_, other)| *other > 1.2 * length(self, edge))
            {
                edge = longer;
            }
            let middle = self.add_vertex(self.at(edge[0]).midpoint(self.at(edge[1])));
            self.apply(&self.bisection(edge, middle));
        }
    }
}
