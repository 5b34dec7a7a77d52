//! Splitting the edges of the surface until all their pieces are Delaunay edges. Then the
//! constrained Delaunay mesh exists: Shewchuk, "A Condition Guaranteeing the Existence of
//! Higher-Dimensional Constrained Delaunay Triangulations".

use super::Fault;
use super::mesh::{Home, TetMesh, edge};
use super::points::STEP;
use super::surface::Surface;
use cellwright_core::{Context, Lists, Random};
use rustc_hash::FxHashMap;

/// The most points that are added, for each edge and in any case. Only walls that nearly touch
/// along a stretch need more.
const MOST_POINTS: [usize; 2] = [20, 300_000];
/// A new point is off its place by up to this part of the distance to its neighbours.
const JITTER: f64 = 1e-3;
/// How often the edges inside facets are flipped towards those of the mesh.
const FLIP_ROUNDS: usize = 4;

/// The vertices inside each edge that was split, from its lesser end on.
pub(super) type Splits = FxHashMap<[u32; 2], Vec<u32>>;

/// A part of an edge of the surface.
#[derive(Clone, Copy)]
struct Piece {
    ends: [u32; 2],
    whole: [u32; 2],
    places: [f64; 2],
    home: Home,
}

impl TetMesh {
    /// The positions, in a list of edges, of those that the mesh lacks.
    fn missing(&mut self, edges: impl Iterator<Item = (usize, [u32; 2])>) -> Vec<usize> {
        let mut edges: Vec<_> = edges.map(|(index, [a, b])| (edge(a, b), index)).collect();
        edges.sort_unstable();
        let (mut missing, mut seen_from) = (Vec::new(), vec![u32::MAX; self.homes.len()]);
        for fan in edges.chunk_by(|a, b| a.0[0] == b.0[0]) {
            let from = fan[0].0[0];
            for tet in self.star(from) {
                self.corners(tet).iter().for_each(|&to| seen_from[to as usize] = from);
            }
            let lacking = fan.iter().filter(|([_, to], _)| seen_from[*to as usize] != from);
            missing.extend(lacking.map(|&(_, index)| index));
        }
        missing
    }

    fn has_edge(&mut self, [a, b]: [u32; 2]) -> bool {
        self.star(a).iter().any(|&tet| self.corners(tet).contains(&b))
    }

    /// Where four vertices of a facet lie on a circle, gives the surface the mesh's diagonal.
    pub(super) fn agree_on_diagonals(&mut self, surface: &mut Surface) {
        let mut diagonals = surface.diagonals();
        for _ in 0..FLIP_ROUNDS {
            let missing = self.missing(diagonals.iter().map(|d| d.1).enumerate());
            diagonals = missing.into_iter().map(|index| diagonals[index]).collect();
            for &(facet, ends) in &diagonals {
                if surface.other_diagonal(facet, ends).is_some_and(|other| self.has_edge(other)) {
                    surface.flip(facet, ends);
                }
            }
        }
    }

    /// Recovers the edges, and lists the pieces of the segments among them.
    pub(super) fn recover_edges(
        &mut self,
        edges: &[([u32; 2], Home)],
        context: &Context,
    ) -> Result<Splits, Fault> {
        let whole = |&(ends, home)| Piece { ends, whole: ends, places: [0.0, 1.0], home };
        let mut pieces: Vec<Piece> = edges.iter().map(whole).collect();
        let (mut is_touched, mut added) = (vec![true; self.homes.len()], Vec::new());
        loop {
            // An insertion only takes edges between the neighbours of the new vertex.
            let ends = pieces.iter().map(|piece| piece.ends).enumerate();
            let doubtful = ends.filter(|(_, ends)| ends.iter().all(|&v| is_touched[v as usize]));
            let mut missing = self.missing(doubtful);
            if missing.is_empty() {
                break;
            }
            is_touched.fill(false);
            while let Some(index) = missing.pop() {
                context.progress(0.3)?;
                let piece = pieces[index];
                let Some(place) = self.place_to_split(&piece) else { continue };
                let is_apart = piece.places[0] < place && place < piece.places[1];
                if !is_apart || added.len() > MOST_POINTS[0] * edges.len() + MOST_POINTS[1] {
                    return Err(Fault::Touches(self.at(piece.ends[0])));
                }
                super::allow_tets(self.count() as f64, context)?;
                let vertex = self.points.add_implicit(piece.whole, place);
                self.register(piece.home);
                self.insert(vertex, self.tet_at[piece.ends[0] as usize])?;
                is_touched.push(true);
                let neighbours = self.fresh.iter().flat_map(|&tet| self.corners(tet));
                neighbours.for_each(|neighbour| is_touched[neighbour as usize] = true);

                added.push((piece.whole, place, vertex));
                let (mut first, mut second) = (piece, piece);
                (first.ends[1], first.places[1]) = (vertex, place);
                (second.ends[0], second.places[0]) = (vertex, place);
                pieces[index] = first;
                missing.extend([index, pieces.len()]);
                pieces.push(second);
            }
        }
        for Piece { ends: [a, b], home, .. } in pieces {
            if let Home::Segment(segment) = home {
                self.segments.insert(edge(a, b), segment);
            }
        }
        added.sort_unstable_by(|a, b| a.1.total_cmp(&b.1));
        let mut splits = Splits::default();
        added.iter().for_each(|&(whole, _, vertex)| splits.entry(whole).or_default().push(vertex));
        Ok(splits)
    }

    /// None if the piece is an edge. Else the place abreast of the vertex that is most in its way,
    /// so that close edges are split alike and leave each other in peace; after Si and Gärtner,
    /// "Meshing Piecewise Linear Complexes by Constrained Delaunay Tetrahedralizations".
    fn place_to_split(&mut self, piece: &Piece) -> Option<f64> {
        let ([a, b], [low, high]) = (piece.ends, piece.places);
        let star = self.star(a);
        if star.iter().any(|&tet| self.corners(tet).contains(&b)) {
            return None;
        }
        let cosine = |vertex: u32| {
            let [to_a, to_b] = [a, b].map(|end| self.at(end) - self.at(vertex));
            to_a.normalize_or_zero().dot(to_b.normalize_or_zero())
        };
        let neighbours = star.iter().flat_map(|&tet| self.corners(tet)).filter(|&v| v != a);
        let (_, rival) = neighbours.map(|v| (cosine(v), v)).min_by(|a, b| a.0.total_cmp(&b.0))?;

        let ([from, to], point) = (piece.whole.map(|end| self.at(end)), self.at(rival));
        let length = from.distance(to);
        // Edges from one vertex are split on the same spheres round it.
        let shares = |end| self.points.segment_of(rival).is_some_and(|ends| ends.contains(&end));
        let abreast = match piece.whole.map(shares) {
            [true, false] => point.distance(from) / length,
            [false, true] => 1.0 - point.distance(to) / length,
            _ => (point - from).dot(to - from) / (length * length),
        };
        let gap = point.distance(from.lerp(to, abreast)) / length;
        let room = (abreast - low).min(high - abreast);
        let place = if room > (0.5 * gap).max(STEP) { abreast } else { low.midpoint(high) };
        // Points exactly abreast lie on one circle, and only exact arithmetic could order them.
        let jitter = Random::new(self.homes.len() as u64).between(-JITTER, JITTER);
        let place = place + jitter * gap.min(high - place).min(place - low);
        Some((place / STEP).round() * STEP)
    }
}

/// The vertices round each triangle, its corners first.
pub(super) fn outlines(triangles: &[(u32, [u32; 3])], splits: &Splits) -> Lists {
    let outline = |&(_, corners @ [a, b, c]): &(u32, [u32; 3])| {
        let inner = [edge(a, b), edge(b, c), edge(c, a)].into_iter().filter_map(|e| splits.get(&e));
        corners.into_iter().chain(inner.flatten().copied())
    };
    triangles.iter().map(outline).collect()
}
