//! Faults in how cells are joined.

use super::{Diagnosis, balance, scrambled, those, union};
use crate::geometry::{cyclic_pairs, hash_of_sides};
use crate::scene::Facet;
use crate::{Mesh, UnionFind};
use rayon::prelude::*;

impl Diagnosis<'_> {
    /// The vertices that are in no cell, and are not drawn as points.
    pub fn unused_vertices(&self) -> Vec<u32> {
        let used = self.mesh.used_vertices();
        those(used.len(), |vertex| !used[vertex])
    }

    /// The number of connected pieces. An unused vertex is none.
    pub fn pieces(&self) -> usize {
        let mut pieces = UnionFind::new(self.mesh.count(0));
        self.listed().edges.iter().for_each(|&[a, b]| pieces.join(a as usize, b as usize));
        pieces.count() - self.unused_vertices().len()
    }

    /// The walls that lie in only one top cell.
    pub fn border_walls(&self) -> Vec<u32> {
        self.walls_where(|cells| cells.len() == 1)
    }

    /// The number of loops in the border of a surface, its outline among them; else 0.
    pub fn holes(&self) -> usize {
        let border = if self.top == 2 { self.border_walls() } else { Vec::new() };
        if border.is_empty() {
            return 0;
        }
        let ends = |&edge: &u32| self.listed().edges[edge as usize].map(|end| end as usize);
        let (mut rims, mut closing) = (UnionFind::new(self.mesh.count(0)), Vec::new());
        for [a, b] in border.iter().map(ends) {
            if rims.find(a) == rims.find(b) {
                closing.push(a);
            }
            rims.join(a, b);
        }
        // A rim that ends where three faces meet never closes, and is still a hole.
        let mut counted = vec![false; self.mesh.count(0)];
        closing.iter().for_each(|&vertex| counted[rims.find(vertex)] = true);
        let is_new = |[a, _]: &[usize; 2]| !std::mem::replace(&mut counted[rims.find(*a)], true);
        closing.len() + border.iter().map(ends).filter(is_new).count()
    }

    /// The walls between two top cells whose orientations disagree.
    pub fn misoriented_walls(&self) -> Vec<u32> {
        self.walls_where(|cells| cells.len() == 2 && balance(cells) != 0)
    }

    /// Whether the top cells cancel at every wall. A surface then encloses a definite volume, even
    /// where its parts touch along an edge.
    pub fn is_cycle(&self) -> bool {
        self.walls_where(|cells| balance(cells) != 0).is_empty()
    }

    /// An edge from a vertex to itself is the fault of its face, and is left out.
    fn walls_where(&self, test: impl Fn(&[Facet]) -> bool + Sync) -> Vec<u32> {
        let walls = self.walls();
        let mut found = those(walls.len(), |wall| test(&walls[wall]));
        if self.top == 2 {
            let edges = &self.listed().edges;
            found.retain(|&edge| edges[edge as usize][0] != edges[edge as usize][1]);
        }
        found
    }

    /// The cells of a dimension at which the mesh is not a manifold: walls in more than two top
    /// cells, and lower cells at which parts touch that do not hang together there.
    pub fn non_manifold(&self, dim: usize) -> Vec<u32> {
        match dim {
            _ if dim >= self.top => Vec::new(),
            _ if dim + 1 == self.top => self.walls_where(|cells| cells.len() > 2),
            0 if self.top == 3 => {
                // Where two hollows touch, the solid hangs together and its border does not.
                let (mesh, walls) = (self.listed(), self.walls());
                let in_border = pinched_vertices(mesh, |face| walls[face].len() == 1);
                union(pinched_vertices(mesh, |_| true), in_border)
            }
            0 => pinched_vertices(self.listed(), |_| true),
            1 if self.top == 3 => {
                // A single volume can touch itself along an edge, which only its border shows.
                let (mesh, walls) = (self.listed(), self.walls());
                let mut uses = vec![0u8; mesh.count(1)];
                for face in (0..walls.len()).filter(|&face| walls[face].len() == 1) {
                    for &edge in &mesh.face_edges[mesh.faces.range(face)] {
                        uses[edge as usize] = uses[edge as usize].saturating_add(1);
                    }
                }
                let is_loop = |edge: usize| mesh.edges[edge][0] == mesh.edges[edge][1];
                union(
                    pinched_cells(mesh, 1),
                    those(uses.len(), |edge| uses[edge] > 3 && !is_loop(edge)),
                )
            }
            _ => pinched_cells(self.listed(), dim),
        }
    }

    /// The cells of a dimension, from 1 up, that have the same boundary as an earlier one,
    /// whichever way they turn.
    pub fn duplicates(&self, dim: usize) -> Vec<u32> {
        let cells = self.listed().boundaries(dim);
        let facets = |cell: u32| cells[cell as usize].iter().map(|facet| facet.index() as u64);
        let key = |cell: u32| facets(cell).map(scrambled).fold(0, u64::wrapping_add);
        let mut keyed: Vec<(u64, u32)> =
            (0..cells.len() as u32).map(|cell| (key(cell), cell)).collect();
        keyed.par_sort_unstable();
        let repeats = keyed.windows(2).filter(|pair| pair[0].0 == pair[1].0);
        let mut found: Vec<u32> = repeats.map(|pair| pair[1].1).collect();
        found.sort_unstable();
        found
    }

    /// The top cells, of three or more dimensions, whose facets leave a gap or disagree.
    pub fn open_cells(&self) -> Vec<u32> {
        let (mesh, top) = (self.mesh, self.top);
        those(if top < 3 { 0 } else { mesh.count(top) }, |cell| is_open(mesh, top, cell))
    }
}

/// Whether the boundary of a cell's boundary is not zero, for a dimension from 3 up.
pub(super) fn is_open(mesh: &Mesh, dim: usize, cell: usize) -> bool {
    let signed =
        |facet: &Facet, sum: u64| if facet.is_reversed() { sum.wrapping_neg() } else { sum };
    let rim = |facet: usize| match dim {
        3 => hash_of_sides(mesh.faces[facet].iter().copied()),
        _ => (mesh.solids[dim - 4][facet].iter())
            .map(|ridge| signed(ridge, scrambled(ridge.index() as u64)))
            .fold(0, u64::wrapping_add),
    };
    let facets = mesh.solids[dim - 3][cell].iter();
    facets.map(|facet| signed(facet, rim(facet.index()))).fold(0, u64::wrapping_add) != 0
}

/// The vertices round which the chosen faces make more than one fan.
fn pinched_vertices(mesh: &Mesh, chosen: impl Fn(usize) -> bool) -> Vec<u32> {
    // The members are the ends of edges, and each corner joins two.
    let mut fans = UnionFind::new(2 * mesh.count(1));
    let mut used = vec![false; 2 * mesh.count(1)];
    let is_proper = |&corner: &usize| {
        let [from, to] = mesh.edges[mesh.face_edges[corner] as usize];
        from != to
    };
    for face in (0..mesh.count(2)).filter(|&face| chosen(face)) {
        for [before, corner] in cyclic_pairs(mesh.faces.range(face).filter(is_proper)) {
            let ends = [before, corner].map(|side| {
                let edge = mesh.face_edges[side] as usize;
                2 * edge + usize::from(mesh.edges[edge][0] != mesh.faces.items()[corner])
            });
            fans.join(ends[0], ends[1]);
            ends.iter().for_each(|&end| used[end] = true);
        }
    }
    let leaders = (0..used.len()).filter(|&end| used[end] && fans.find(end) == end);
    repeated(leaders.map(|end| mesh.edges.as_flattened()[end] as usize), mesh.count(0))
}

/// The cells of a dimension whose cofaces are not joined into one piece by theirs.
fn pinched_cells(mesh: &Mesh, dim: usize) -> Vec<u32> {
    let (cells, facets) = (mesh.boundaries(dim + 2), mesh.boundaries(dim + 1));
    let mut rounds = UnionFind::new(facets.items().len());
    let (mut used, mut incidences) = (vec![false; facets.items().len()], Vec::new());
    for cell in cells.iter() {
        incidences.clear();
        let places = cell.iter().flat_map(|facet| facets.range(facet.index()));
        incidences.extend(places.map(|place| (facets.items()[place].index(), place)));
        incidences.sort_unstable();
        incidences.iter().for_each(|&(_, place)| used[place] = true);
        for pair in incidences.windows(2).filter(|pair| pair[0].0 == pair[1].0) {
            rounds.join(pair[0].1, pair[1].1);
        }
    }
    let leaders = (0..used.len()).filter(|&place| used[place] && rounds.find(place) == place);
    repeated(leaders.map(|place| facets.items()[place].index()), mesh.count(dim))
}

/// The numbers below a count that come more than once.
fn repeated(numbers: impl Iterator<Item = usize>, count: usize) -> Vec<u32> {
    let mut times = vec![0u8; count];
    numbers.for_each(|number| times[number] = times[number].saturating_add(1));
    those(count, |number| times[number] > 1)
}
