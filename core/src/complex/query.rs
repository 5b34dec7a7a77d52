//! Questions about a complex.

use super::search::is_shorter;
use super::{Cell, Chain, Complex, Oriented, Result, TopologyError, Tuple};

/// Queries and navigation, for a [`Complex`] and for its [`Dual`](super::Dual).
///
/// Lists of cells hold real cells only. A stale cell is an error.
pub trait CellComplex {
    /// The dimension of the top cells.
    fn dimension(&self) -> usize;

    /// The dimension of a cell; -1 for ⊥, and one above the top for ⊤.
    fn dimension_of(&self, cell: Cell) -> Result<isize>;

    /// The number of cells of a dimension.
    fn count(&self, dim: usize) -> usize;

    /// The cells of a dimension, in the order of their indices.
    fn cells(&self, dim: usize) -> impl Iterator<Item = Cell> + Clone;

    /// The cells one dimension lower that bound a cell, with their relative orientations. In a
    /// [`Complex`], an edge gives `-from, +to`, and a face gives its sides in order.
    fn boundary(&self, cell: Cell) -> Result<impl Iterator<Item = Oriented> + Clone>;

    /// The cells one dimension higher that a cell bounds, with their relative orientations.
    fn coboundary(&self, cell: Cell) -> Result<impl Iterator<Item = Oriented> + Clone>;

    /// The cells of a dimension that are incident to a cell, in the order of their indices.
    fn incident_cells(&self, cell: Cell, dim: usize) -> Result<Vec<Cell>>;

    /// Whether two cells are the same, or one lies in the boundary of the other.
    fn incident(&self, a: Cell, b: Cell) -> Result<bool>;

    /// The highest cell that lies in both, or ⊥.
    fn meet(&self, a: Cell, b: Cell) -> Result<Cell>;

    /// The lowest real cell that both lie in; else ∞ if both are on the border; else ⊤.
    fn join(&self, a: Cell, b: Cell) -> Result<Cell>;

    /// Some tuple that has all the given cells, which may include ∞.
    fn tuple_containing(&self, cells: &[Cell]) -> Result<Tuple<'_>>;

    /// Whether a cell is a cell of this complex now.
    fn contains(&self, cell: Cell) -> bool {
        cell.is_real() && self.dimension_of(cell).is_ok()
    }

    /// Whether a cell lies on the border of the complex, and so in the boundary of ∞.
    fn border(&self, cell: Cell) -> Result<bool> {
        self.incident(cell, Cell::OUTSIDE)
    }

    /// The cells that one flip can put in a cell's place: the vertices at the far ends of a
    /// vertex's edges, the top cells across a top cell's walls, and so on. Each comes once.
    fn neighbours(&self, cell: Cell) -> Result<Vec<Cell>> {
        let dim = self.dimension_of(cell)? as usize;
        let mut found = Vec::new();
        if dim == 0 {
            for edge in self.coboundary(cell)? {
                found.extend(self.boundary(edge.cell)?.map(|end| end.cell));
            }
        }
        let interiors: Vec<Cell> = self.coboundary(cell)?.map(|interior| interior.cell).collect();
        for joint in self.boundary(cell)? {
            for other in self.coboundary(joint.cell)? {
                let mut theirs = self.coboundary(other.cell)?;
                if dim == self.dimension() || theirs.any(|c| interiors.contains(&c.cell)) {
                    found.push(other.cell);
                }
            }
        }
        found.retain(|&other| other != cell);
        found.sort_unstable();
        found.dedup();
        Ok(found)
    }

    /// The vertices of each connected piece, in the order of their indices. In the dual these are
    /// the top cells that hang together through walls.
    fn components(&self) -> Result<Vec<Vec<Cell>>> {
        let limit = self.cells(0).last().map_or(0, |vertex| vertex.index() + 1);
        let mut sets = crate::UnionFind::new(limit);
        for edge in self.cells(1) {
            let mut ends = self.boundary(edge)?;
            if let (Some(from), Some(to)) = (ends.next(), ends.next()) {
                sets.join(from.cell.index(), to.cell.index());
            }
        }
        let (numbers, leaders) = sets.numbering();
        let mut pieces = vec![Vec::new(); leaders.len()];
        self.cells(0).for_each(|vertex| pieces[numbers[vertex.index()] as usize].push(vertex));
        // An index that is not in use made a set of its own.
        pieces.retain(|piece| !piece.is_empty());
        Ok(pieces)
    }

    /// ρ, the sign with which `facet` bounds `cell`: +1 or -1.
    fn relative_orientation(&self, facet: Cell, cell: Cell) -> Result<f64> {
        let (below, above) = (self.boundary(cell)?, self.coboundary(facet)?);
        let found = super::search::race(
            below.map(|term| (term.cell == facet).then_some(term)),
            above.map(|term| (term.cell == cell).then_some(term)),
        );
        found.map(Oriented::sign).ok_or(TopologyError::NotIncident(facet, cell))
    }

    /// ∂ of a chain, without the terms that cancel.
    fn boundary_of_chain(&self, chain: &[Oriented]) -> Result<Chain> {
        let mut terms = Vec::new();
        for term in chain {
            terms.extend(self.boundary(term.cell)?.map(|facet| facet.reversed_if(term.reversed)));
        }
        Ok(Chain::from_iter(terms).simplified())
    }

    /// One turn round a cell two below the top dimension, such as a vertex of a surface: a tuple for
    /// each wall there. At the border one of them has ∞ as its top cell. Where the complex is
    /// pinched, the turn covers one fan.
    fn around(&self, hinge: Cell) -> Result<impl Iterator<Item = Tuple<'_>>> {
        let top = self.dimension();
        if self.dimension_of(hinge)? + 2 != top as isize || !hinge.is_real() {
            return Err(TopologyError::WrongDimension(hinge, top.saturating_sub(2)));
        }
        Ok(self.tuple_containing(&[hinge])?.rotation(top, top - 1))
    }
}

impl CellComplex for Complex {
    #[inline]
    fn dimension(&self) -> usize {
        self.dimension
    }

    #[inline]
    fn dimension_of(&self, cell: Cell) -> Result<isize> {
        Ok(match cell {
            Cell::BOTTOM => -1,
            Cell::OUTSIDE => self.dimension as isize,
            Cell::TOP => self.dimension as isize + 1,
            _ => self.locate(cell)?.0 as isize,
        })
    }

    fn count(&self, dim: usize) -> usize {
        self.arenas.get(dim).map_or(0, |arena| arena.count())
    }

    fn cells(&self, dim: usize) -> impl Iterator<Item = Cell> + Clone {
        let slots = 0..self.index_limit(dim) as u32;
        slots.filter(move |&slot| self.arenas[dim].holds(slot)).map(move |s| self.cell(dim, s))
    }

    #[inline]
    fn boundary(&self, cell: Cell) -> Result<impl Iterator<Item = Oriented> + Clone> {
        let (dim, slot) = self.locate(cell)?;
        Ok(self.downs(dim, slot).map(move |link| self.facet(dim, link)))
    }

    #[inline]
    fn coboundary(&self, cell: Cell) -> Result<impl Iterator<Item = Oriented> + Clone> {
        let (dim, slot) = self.locate(cell)?;
        Ok(self.ups(dim, slot).map(move |link| {
            self.cell(dim + 1, self.upper(dim + 1, link)).signed(self.is_negative(dim + 1, link))
        }))
    }

    fn incident_cells(&self, cell: Cell, dim: usize) -> Result<Vec<Cell>> {
        if dim > self.dimension {
            return Err(TopologyError::NoSuchDimension(dim));
        }
        if cell == Cell::OUTSIDE {
            return Ok(self.cells(dim).filter(|cell| self.on_border(dim, cell.slot)).collect());
        }
        let (from, slot) = self.locate(cell)?;
        Ok(self.reach(from, slot, dim).iter().map(|&slot| self.cell(dim, slot)).collect())
    }

    fn incident(&self, a: Cell, b: Cell) -> Result<bool> {
        let (low, high) = self.by_dimension(a, b)?;
        Ok(match (low, high) {
            (Cell::BOTTOM, _) | (_, Cell::TOP) => true,
            (Cell::OUTSIDE, _) => high == low,
            (_, Cell::OUTSIDE) => self.on_border(low.dim(), low.slot),
            _ => self.touches((low.dim(), low.slot), (high.dim(), high.slot)),
        })
    }

    fn meet(&self, a: Cell, b: Cell) -> Result<Cell> {
        let (low, high) = self.by_dimension(a, b)?;
        if self.incident(low, high)? {
            return Ok(low);
        }
        let facets = |cell: Cell| self.downs(cell.dim(), cell.slot);
        let walk_low =
            high.dim() > self.dimension || low.is_real() && is_shorter(facets(low), facets(high));
        let (small, large) = if walk_low { (low, high) } else { (high, low) };
        let dims = (0..small.dim().min(low.dim())).rev();
        Ok(self.first_shared(small, large, dims).unwrap_or(Cell::BOTTOM))
    }

    fn join(&self, a: Cell, b: Cell) -> Result<Cell> {
        let (low, high) = self.by_dimension(a, b)?;
        if self.incident(low, high)? {
            return Ok(high);
        }
        if !low.is_real() || !high.is_real() {
            return Ok(Cell::TOP);
        }
        let cofaces = |cell: Cell| self.ups(cell.dim(), cell.slot);
        let (small, large) = if is_shorter(cofaces(a), cofaces(b)) { (a, b) } else { (b, a) };
        Ok(match self.first_shared(small, large, high.dim() + 1..=self.dimension) {
            Some(cell) => cell,
            None if self.border(small)? && self.border(large)? => Cell::OUTSIDE,
            None => Cell::TOP,
        })
    }

    #[inline(always)]
    fn tuple_containing(&self, cells: &[Cell]) -> Result<Tuple<'_>> {
        Tuple::containing(self, cells)
    }
}

impl Complex {
    /// For a vertex, each edge and the vertex at its far end. For a top cell, each inner wall and
    /// the cell across it. This is [`neighbours`](CellComplex::neighbours) without a list.
    #[inline]
    pub fn adjacent(&self, cell: Cell) -> Result<impl Iterator<Item = (Cell, Cell)> + Clone> {
        let (dim, slot) = self.locate(cell)?;
        if dim != 0 && dim != self.dimension {
            return Err(TopologyError::WrongDimension(cell, self.dimension));
        }
        let ends = self.ups(0, if dim == 0 { slot } else { super::store::NONE });
        let along = ends.map(|end| (self.cell(1, end >> 1), self.cell(0, self.lower(1, end ^ 1))));
        let across = self.downs(dim, slot).filter_map(move |link| {
            let (wall, other) = (self.lower(dim, link), self.next_above(dim, link));
            (other != link)
                .then(|| (self.cell(dim - 1, wall), self.cell(dim, self.upper(dim, other))))
        });
        Ok(along.chain(across))
    }

    /// An edge's vertices: from, to.
    #[inline]
    pub fn ends(&self, edge: Cell) -> Result<[Cell; 2]> {
        let edge = self.slot(edge, 1)?;
        Ok([2 * edge, 2 * edge + 1].map(|end| self.cell(0, self.lower(1, end))))
    }

    /// A face's vertices in order. Each is where the matching term of its boundary starts.
    #[inline]
    pub fn corners(&self, face: Cell) -> Result<impl Iterator<Item = Cell> + Clone> {
        Ok(self.downs(2, self.slot(face, 2)?).map(|side| self.cell(0, self.corner_vertex(side))))
    }

    /// An edge between two vertices, signed so that it runs from the first to the second.
    pub fn edge_between(&self, from: Cell, to: Cell) -> Result<Option<Oriented>> {
        let end = self.end_towards(self.slot(from, 0)?, self.slot(to, 0)?);
        Ok(end.map(|end| self.cell(1, end >> 1).signed(end & 1 == 1)))
    }

    fn by_dimension(&self, a: Cell, b: Cell) -> Result<(Cell, Cell)> {
        Ok(if self.dimension_of(a)? <= self.dimension_of(b)? { (a, b) } else { (b, a) })
    }

    fn first_shared(&self, a: Cell, b: Cell, dims: impl Iterator<Item = usize>) -> Option<Cell> {
        let of_a =
            |dim| self.reach(a.dim(), a.slot, dim).into_iter().map(move |s| self.cell(dim, s));
        dims.flat_map(of_a).find(|&cell| self.incident(cell, b) == Ok(true))
    }
}
