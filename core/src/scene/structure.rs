//! What plain columns say about their own topology, soups included.

use super::{Facet, Lists, Mesh};
use crate::UnionFind;
use std::borrow::Cow;

/// The topological facts about a mesh.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Structure {
    /// The connected pieces, an unused vertex being one.
    pub components: usize,
    /// Whether no wall has more than two top cells, no cell is degenerate or loose, and the top
    /// cells round each lower cell hang together through walls. Unused vertices do not count.
    pub manifold: bool,
    /// Whether no wall lies in only one top cell.
    pub closed: bool,
    /// Whether the top cells can be oriented so that neighbours agree.
    pub orientable: bool,
    /// Whether they agree as they are.
    pub oriented: bool,
}

impl Mesh {
    /// The boundaries of the cells of dimension `dim`, from 1 up. Here and below, sides that are
    /// not listed as edges have the numbers that [`list_edges`](Self::list_edges) would give them,
    /// and cost that work at each call.
    pub fn boundaries(&self, dim: usize) -> Cow<'_, Lists<Facet>> {
        Cow::Owned(match dim {
            0 | 1 => {
                let ends = |&[from, to]: &[u32; 2]| {
                    [Facet::new(from as usize, true), Facet::new(to as usize, false)]
                };
                Lists::uniform(2, self.edges.iter().flat_map(ends).collect())
            }
            2 => {
                let mesh = self.with_listed_edges();
                let side = |(&edge, &start): (&u32, &u32)| {
                    Facet::new(edge as usize, mesh.edges[edge as usize][0] != start)
                };
                let sides = mesh.face_edges.iter().zip(self.faces.items()).map(side).collect();
                Lists::from_parts(self.faces.offsets().to_vec(), sides).expect("edges are listed")
            }
            _ if dim >= self.solids.len() + 3 => Lists::new(),
            _ => return Cow::Borrowed(&self.solids[dim - 3]),
        })
    }

    /// For each cell of dimension `dim - 1`, the `dim`-cells that it bounds, with the relative
    /// orientations.
    pub fn coboundaries(&self, dim: usize) -> Lists<Facet> {
        let mesh = if dim == 2 { self.with_listed_edges() } else { Cow::Borrowed(self) };
        transposed(&mesh.boundaries(dim), mesh.count(dim - 1))
    }

    /// Which top cells to reverse so that neighbours agree, as sets of cells that hang together
    /// through walls; and whether that succeeds everywhere.
    pub fn orientation(&self) -> (UnionFind, bool) {
        let dim = self.dimension().max(1);
        match_up(&self.coboundaries(dim), self.count(dim))
    }

    /// The topological facts.
    pub fn structure(&self) -> Structure {
        if let Cow::Owned(listed) = self.with_listed_edges() {
            return listed.structure();
        }
        self.structure_with(crate::diagnosis::Diagnosis::new(self).walls())
    }

    /// For a mesh with listed edges, and the top cells at each of its walls.
    pub(crate) fn structure_with(&self, walls: &Lists<Facet>) -> Structure {
        let mut pieces = UnionFind::new(self.count(0));
        self.edges.iter().for_each(|&[a, b]| pieces.join(a as usize, b as usize));
        let (components, dim) = (pieces.count(), self.dimension());
        if dim == 0 {
            return Structure {
                components,
                manifold: true,
                closed: true,
                orientable: true,
                oriented: true,
            };
        }
        let agree =
            |sides: &[Facet]| !matches!(sides, [a, b] if a.is_reversed() == b.is_reversed());
        Structure {
            components,
            manifold: walls.iter().all(|sides| sides.len() <= 2) && self.is_locally_whole(walls),
            closed: walls.iter().all(|sides| sides.len() != 1),
            orientable: match_up(walls, self.count(dim)).1,
            oriented: walls.iter().all(agree),
        }
    }

    /// Whether each cell is sound, and has its cofaces joined into one piece by theirs.
    fn is_locally_whole(&self, walls: &Lists<Facet>) -> bool {
        let top = self.dimension();
        let none_loose = top == 1 || walls.iter().all(|sides| !sides.is_empty());
        none_loose
            && self.edges.iter().all(|[a, b]| a != b)
            && (2..=top).all(|dim| {
                let (cells, facets) = (self.boundaries(dim), self.boundaries(dim - 1));
                // The members are the incidences of joints with facets; each flip joins two.
                let mut round = UnionFind::new(facets.items().len());
                let mut incidences = Vec::new();
                let sound = cells.iter().all(|cell| {
                    incidences.clear();
                    let places = cell.iter().flat_map(|facet| facets.range(facet.index()));
                    incidences.extend(places.map(|place| (facets.items()[place].index(), place)));
                    incidences.sort_unstable();
                    incidences.chunk_by(|a, b| a.0 == b.0).all(|at_joint| {
                        at_joint.windows(2).for_each(|pair| round.join(pair[0].1, pair[1].1));
                        at_joint.len() == 2
                    })
                });
                let mut used = vec![false; self.count(dim - 2)];
                facets.items().iter().for_each(|joint| used[joint.index()] = true);
                let joints = used.iter().filter(|&&used| used).count();
                sound && round.count() == joints && (dim == 2 || joints == used.len())
            })
    }
}

fn transposed(cells: &Lists<Facet>, facets: usize) -> Lists<Facet> {
    let incidences = cells.iter().enumerate().flat_map(|(cell, boundary)| {
        boundary.iter().map(move |f| (f.index() as u32, Facet::new(cell, f.is_reversed())))
    });
    Lists::grouped(facets, incidences)
}

fn match_up(walls: &Lists<Facet>, cells: usize) -> (UnionFind, bool) {
    let (mut sets, mut orientable) = (UnionFind::new(cells), true);
    for sides in walls.iter() {
        if let [a, b] = sides {
            orientable &=
                sets.join_signed(a.index(), b.index(), a.is_reversed() == b.is_reversed());
        }
    }
    (sets, orientable)
}
