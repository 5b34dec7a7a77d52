//! Refining the facets until most of their edges are Delaunay edges.
//!
//! An edge inside a facet is only a choice, but recovery must keep it, and splitting it starts a
//! cascade among long, close edges. Here each new vertex lets its facets choose again.

use super::edges::{Piece, Splits};
use super::mesh::{Home, TetMesh};
use super::surface::Surface;
use super::{Fault, Walls};
use cellwright_core::Context;

/// How often vertices are added inside facets.
const ROUNDS: usize = 16;
/// So many of the vertices in an edge's way are tried.
const RIVALS: usize = 4;
/// The most vertices that are added, for each that there is and in any case.
const MOST_POINTS: [usize; 2] = [4, 20_000];
/// No piece is made shorter than this part of its segment.
const SHORTEST: f64 = 1e-7;
/// How often the edges inside facets are flipped towards those of the mesh.
const FLIP_ROUNDS: usize = 4;

/// A Delaunay mesh that has all edges of a surface, in pieces.
pub(super) struct Edges {
    pub(super) mesh: TetMesh,
    pub(super) surface: Surface,
    pub(super) splits: Splits,
}

impl Edges {
    /// Only splits the edges, unless refining the facets first takes far fewer vertices.
    pub(super) fn recover(
        delaunay: TetMesh,
        surface: &Surface,
        walls: &Walls,
        context: &Context,
    ) -> Result<Self, Fault> {
        let by = |conforms: bool, most: usize| {
            let (mut mesh, mut surface) = (delaunay.clone(), surface.clone());
            match conforms {
                true => mesh.conform(&mut surface, &walls.segments, context)?,
                false => _ = mesh.agree_on_diagonals(&mut surface),
            }
            let splits = mesh.recover_edges(&surface.edges(), most, context)?;
            Ok(Self { mesh, surface, splits })
        };
        let few = delaunay.homes.len() + delaunay.homes.len() / 2;
        let conformed = match by(false, few) {
            Err(Fault::Touches(_)) => by(true, usize::MAX),
            done => return done,
        };
        let most = match &conformed {
            Ok(edges) => edges.mesh.homes.len(),
            Err(Fault::Touches(_)) => usize::MAX,
            Err(_) => return conformed,
        };
        match by(false, most) {
            Err(Fault::Touches(_)) => conformed,
            done => done,
        }
    }
}

impl TetMesh {
    /// Adds the same vertices to a surface and to its Delaunay mesh.
    fn conform(
        &mut self,
        surface: &mut Surface,
        segments: &[[u32; 2]],
        context: &Context,
    ) -> Result<(), Fault> {
        surface.skip_to(self.homes.len());
        let most = (1 + MOST_POINTS[0]) * self.homes.len() + MOST_POINTS[1];
        let is_chosen = surface.segments_beside_diagonals();
        let mut were_missing = usize::MAX;
        for round in (0..=ROUNDS).rev() {
            self.conform_pieces(surface, surface.pieces_of(&is_chosen), segments, most, context)?;
            let (missing, before) = (self.agree_on_diagonals(surface), self.homes.len());
            // Between facets at a sharp angle, each vertex calls for another.
            if missing.len() >= std::mem::replace(&mut were_missing, missing.len()) {
                break;
            }
            // Under a vertex that is in the way, the facet gets one too.
            for (facet, ends) in missing.into_iter().filter(|_| round > 0) {
                context.progress(0.3)?;
                let rivals = self.rivals(ends).into_iter().flatten().take(RIVALS);
                for rival in rivals {
                    if self.homes.len() < most && surface.add_under(facet, ends, self.at(rival)) {
                        self.follow(surface, rival, context)?;
                        break;
                    }
                }
            }
            if self.homes.len() == before {
                break;
            }
        }
        Ok(())
    }

    /// Splits pieces of segments until they are edges, or there are `most` vertices.
    fn conform_pieces(
        &mut self,
        surface: &mut Surface,
        mut pieces: Vec<[u32; 2]>,
        segments: &[[u32; 2]],
        most: usize,
        context: &Context,
    ) -> Result<(), Fault> {
        let mut is_touched = vec![true; self.homes.len()];
        while is_touched.contains(&true) {
            let mut missing = self.lost(pieces.iter().copied(), &mut is_touched);
            while let Some(index) = missing.pop().filter(|_| self.homes.len() < most) {
                context.progress(0.3)?;
                let [a, b] = pieces[index];
                if let Some(new) = self.split_in(surface, [a, b], segments) {
                    self.follow(surface, a, context)?;
                    self.touch_fresh(&mut is_touched);
                    missing.extend([index, pieces.len()]);
                    pieces[index] = [a, new];
                    pieces.push([new, b]);
                }
            }
        }
        Ok(())
    }

    /// Splits a piece of a segment in the surface, unless the mesh has it or it is too short.
    fn split_in(
        &mut self,
        surface: &mut Surface,
        mut ends: [u32; 2],
        segments: &[[u32; 2]],
    ) -> Option<u32> {
        let segment = surface.segment(ends)?;
        let whole = segments[segment as usize];
        let [from, to] = whole.map(|end| self.at(end));
        let mut places = ends.map(|end| self.at(end).distance(from) / to.distance(from));
        if places[0] > places[1] {
            ends.reverse();
            places.reverse();
        }
        let (rival, [low, high]) = (self.rival(ends)?, places);
        let its_ends = match self.homes[rival as usize] {
            Home::Segment(other) => Some(segments[other as usize]),
            _ => None,
        };
        let piece = Piece { ends, whole, places, home: Home::Segment(segment) };
        let place = self.place_to_split(&piece, rival, its_ends);
        ((place - low).min(high - place) > SHORTEST)
            .then(|| surface.split_piece(ends, segment, (place - low) / (high - low)))
    }

    /// Inserts the last vertex of the surface, which is near another.
    fn follow(&mut self, surface: &Surface, near: u32, context: &Context) -> Result<(), Fault> {
        super::allow_tets(self.count() as f64, context)?;
        let last = self.homes.len();
        let vertex = self.add_vertex(surface.positions[last], surface.homes[last]);
        self.insert(vertex, self.tet_at[near as usize])
    }

    /// Where four vertices of a facet lie on a circle, gives the surface the mesh's diagonal.
    /// Returns those that the mesh still lacks.
    fn agree_on_diagonals(&mut self, surface: &mut Surface) -> Vec<(u32, [u32; 2])> {
        let mut diagonals = surface.diagonals();
        for _ in 0..FLIP_ROUNDS {
            let missing = self.missing(diagonals.iter().map(|d| d.1).enumerate());
            diagonals = missing.into_iter().map(|index| diagonals[index]).collect();
            diagonals.retain(|&(facet, ends)| {
                let other = surface.other_diagonal(facet, ends);
                let flips = other.is_some_and(|other| self.rival(other).is_none());
                if flips {
                    surface.flip(facet, ends);
                }
                !flips
            });
        }
        diagonals
    }
}
