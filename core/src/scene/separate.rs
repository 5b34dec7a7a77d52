//! Giving top cells their own copies of the cells that they share.

use super::{Domain, Facet, Lists, Mesh};
use crate::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};

/// For each cell of one dimension of the result: the old cell, and a top cell that has it, if any.
type Sources = Vec<(u32, Option<usize>)>;

/// The uses of the cells of one dimension: one for each top cell that has the cell in it.
struct Uses {
    /// For each top cell, its cells in order. A use is a position in the items.
    by_top: Lists,
    sets: UnionFind,
}

impl Uses {
    fn find(&self, top: usize, cell: u32) -> usize {
        self.by_top.range(top).start + self.by_top[top].partition_point(|&other| other < cell)
    }
}

impl Mesh {
    /// Gives every top cell a boundary of its own, which it shares with no other.
    pub fn detach_cells(&mut self) {
        self.list_edges();
        if self.dimension() > 0 {
            self.separate(false);
        }
    }

    /// Copies shared cells, but with `keep_walls` not those that hang together through walls with
    /// two sides. The first copy keeps the cell's number. Returns the cells that were copied.
    pub(super) fn separate(&mut self, keep_walls: bool) -> Vec<Vec<u32>> {
        let top = self.dimension();
        let boundaries: Vec<Lists<Facet>> =
            (0..=top).map(|dim| self.boundaries(dim).into_owned()).collect();
        let closure = |dim: usize, cell: usize| {
            let mut cells = vec![Vec::new(); dim];
            cells.push(vec![cell as u32]);
            for dim in (0..dim).rev() {
                let facets = cells[dim + 1].iter().flat_map(|&c| &boundaries[dim + 1][c as usize]);
                let mut facets: Vec<u32> = facets.map(|facet| facet.index() as u32).collect();
                facets.sort_unstable();
                facets.dedup();
                cells[dim] = facets;
            }
            cells
        };
        let mut lists = vec![Lists::new(); top];
        for cell in 0..self.count(top) {
            lists.iter_mut().zip(closure(top, cell)).for_each(|(lists, cells)| lists.push(cells));
        }
        let with_sets = |by_top: Lists| Uses { sets: UnionFind::new(by_top.items().len()), by_top };
        let mut uses: Vec<Uses> = lists.into_iter().map(with_sets).collect();
        if keep_walls {
            join_through_walls(&mut uses, &self.coboundaries(top), |wall| closure(top - 1, wall));
        }
        self.copy_shared(&mut uses, &boundaries)
    }

    fn copy_shared(&mut self, uses: &mut [Uses], boundaries: &[Lists<Facet>]) -> Vec<Vec<u32>> {
        let top = uses.len();
        let mut sources: Vec<Sources> = (0..=top.max(2))
            .map(|dim| {
                (0..self.count(dim)).map(|c| (c as u32, (dim == top).then_some(c))).collect()
            })
            .collect();
        let mut numbers = vec![Vec::new(); top];
        for (dim, Uses { by_top, sets }) in uses.iter_mut().enumerate() {
            for (owner, cell) in
                by_top.iter().enumerate().flat_map(|(t, c)| c.iter().map(move |&c| (t, c)))
            {
                let leader = sets.find(numbers[dim].len());
                let number = numbers[dim].get(leader).copied().unwrap_or_else(|| {
                    if sources[dim][cell as usize].1.is_none() {
                        sources[dim][cell as usize].1 = Some(owner);
                        return cell;
                    }
                    sources[dim].push((cell, Some(owner)));
                    sources[dim].len() as u32 - 1
                });
                numbers[dim].push(number);
            }
        }
        let owned = |dim: usize, owner: usize, cell: u32| numbers[dim][uses[dim].find(owner, cell)];
        let spares = copy_for_loose_cells(&mut sources, boundaries, owned);
        let new = |dim: usize, owner: Option<usize>, cell: u32| match owner {
            Some(owner) => owned(dim, owner, cell),
            None => spares.get(&(dim, cell)).copied().unwrap_or(cell),
        };
        let each = |dim: usize| sources[dim].iter().map(|&(cell, owner)| (cell as usize, owner));
        let corners =
            || each(2).flat_map(|(f, owner)| self.faces.range(f).map(move |c| (c, owner)));
        let solids = |dim: usize| -> Lists<Facet> {
            let facet = move |owner, f: &Facet| {
                Facet::new(new(dim - 1, owner, f.index() as u32) as usize, f.is_reversed())
            };
            let facets =
                |(cell, owner)| self.solids[dim - 3][cell].iter().map(move |f| facet(owner, f));
            each(dim).map(facets).collect()
        };
        let rows = |domain| -> Vec<u32> {
            match domain {
                Domain::Corners => corners().map(|(corner, _)| corner as u32).collect(),
                Domain::Cells(dim) if dim < sources.len() => {
                    each(dim).map(|c| c.0 as u32).collect()
                }
                Domain::Cells(_) => Vec::new(),
            }
        };
        let copied = |dim: usize| {
            let mut cells = rows(Domain::Cells(dim)).split_off(self.count(dim));
            cells.sort_unstable();
            cells.dedup();
            cells
        };
        let copied = (0..top).map(copied).collect();
        *self = Mesh {
            positions: each(0).map(|(vertex, _)| self.positions[vertex]).collect(),
            points: self.points.clone(),
            edges: each(1).map(|(e, owner)| self.edges[e].map(|v| new(0, owner, v))).collect(),
            faces: (each(2))
                .map(|(face, owner)| self.faces[face].iter().map(move |&v| new(0, owner, v)))
                .collect(),
            face_edges: corners().map(|(c, owner)| new(1, owner, self.face_edges[c])).collect(),
            solids: (3..=top).map(solids).collect(),
            attributes: self.attributes.iter().map(|a| a.gather(&rows(a.domain))).collect(),
        };
        copied
    }
}

/// A loose cell stays on the old vertices. Where one of its facets has gone with a top cell to new
/// ones, it gets a copy of that facet. Returns the copies' numbers, by dimension and old number.
fn copy_for_loose_cells(
    sources: &mut [Sources],
    boundaries: &[Lists<Facet>],
    owned: impl Fn(usize, usize, u32) -> u32,
) -> FxHashMap<(usize, u32), u32> {
    let top = boundaries.len() - 1;
    let facets =
        |dim: usize, cell: u32| boundaries[dim][cell as usize].iter().map(|f| f.index() as u32);
    let (mut moved, mut copies) = (FxHashSet::default(), FxHashMap::default());
    for dim in 1..top.saturating_sub(1) {
        for &(cell, owner) in &sources[dim][..boundaries[dim].len()] {
            let Some(owner) = owner else { continue };
            if facets(dim, cell)
                .any(|f| owned(dim - 1, owner, f) != f || moved.contains(&(dim - 1, f)))
            {
                moved.insert((dim, cell));
            }
        }
    }
    for dim in (2..top).rev() {
        let (below, cells) = sources.split_at_mut(dim);
        let loose = cells[0].iter().filter(|(_, owner)| owner.is_none());
        for facet in loose.flat_map(|&(cell, _)| facets(dim, cell)) {
            if moved.remove(&(dim - 1, facet)) {
                copies.insert((dim - 1, facet), below[dim - 1].len() as u32);
                below[dim - 1].push((facet, None));
            }
        }
    }
    copies
}

fn join_through_walls(
    uses: &mut [Uses],
    walls: &Lists<Facet>,
    closure: impl Fn(usize) -> Vec<Vec<u32>>,
) {
    for (wall, sides) in walls.iter().enumerate() {
        let [a, b] = sides else { continue };
        for (uses, cells) in uses.iter_mut().zip(closure(wall)) {
            for cell in cells {
                uses.sets.join(uses.find(a.index(), cell), uses.find(b.index(), cell));
            }
        }
    }
    // Of a crowded wall's copies, two with the same boundary are a slit in one piece. Close it.
    let Some((of_walls, lower)) = uses.split_last_mut().filter(|(_, lower)| !lower.is_empty())
    else {
        return;
    };
    for (wall, sides) in walls.iter().enumerate().filter(|(_, sides)| sides.len() > 2) {
        let cells = closure(wall);
        let mut rim = |top: usize| -> Vec<usize> {
            let uses = lower.iter_mut().zip(&cells);
            uses.flat_map(|(u, cells)| cells.iter().map(|&c| u.sets.find(u.find(top, c)))).collect()
        };
        let mut copies: Vec<_> = sides.iter().map(|top| (rim(top.index()), top.index())).collect();
        copies.sort_unstable();
        for pair in copies.chunk_by(|a, b| a.0 == b.0).flat_map(|alike| alike.chunks_exact(2)) {
            let [a, b] = [pair[0].1, pair[1].1].map(|top| of_walls.find(top, wall as u32));
            of_walls.sets.join(a, b);
        }
    }
}
