//! A complex seen upside down.

use super::{Cell, CellComplex, Complex, EmbeddedComplex, Oriented, Result, Tuple};

/// The dual of a complex, without a copy: the same cells, with each k-cell taken as an
/// (n - k)-cell. Boundaries are coboundaries, meets are joins, ⊥ is ⊤, and ∞ is a vertex.
/// Its geometry is that of [`EmbeddedComplex`].
#[derive(Clone, Copy, Debug)]
pub struct Dual<'a>(&'a Complex);

impl Complex {
    /// The dual view.
    pub fn dual(&self) -> Dual<'_> {
        Dual(self)
    }
}

impl Dual<'_> {
    /// A dimension above the top stays one that has no cells.
    fn primal(&self, dim: usize) -> usize {
        self.0.dimension.checked_sub(dim).unwrap_or(dim)
    }
}

fn mirrored(cell: Cell) -> Cell {
    match cell {
        Cell::BOTTOM => Cell::TOP,
        Cell::TOP => Cell::BOTTOM,
        _ => cell,
    }
}

impl CellComplex for Dual<'_> {
    fn dimension(&self) -> usize {
        self.0.dimension
    }

    fn dimension_of(&self, cell: Cell) -> Result<isize> {
        Ok(self.0.dimension as isize - self.0.dimension_of(mirrored(cell))?)
    }

    fn count(&self, dim: usize) -> usize {
        self.0.count(self.primal(dim))
    }

    fn cells(&self, dim: usize) -> impl Iterator<Item = Cell> + Clone {
        self.0.cells(self.primal(dim))
    }

    fn boundary(&self, cell: Cell) -> Result<impl Iterator<Item = Oriented> + Clone> {
        self.0.coboundary(cell)
    }

    fn coboundary(&self, cell: Cell) -> Result<impl Iterator<Item = Oriented> + Clone> {
        self.0.boundary(cell)
    }

    fn incident_cells(&self, cell: Cell, dim: usize) -> Result<Vec<Cell>> {
        self.0.incident_cells(cell, self.primal(dim))
    }

    fn incident(&self, a: Cell, b: Cell) -> Result<bool> {
        self.0.incident(mirrored(a), mirrored(b))
    }

    fn meet(&self, a: Cell, b: Cell) -> Result<Cell> {
        self.0.join(mirrored(a), mirrored(b)).map(mirrored)
    }

    fn join(&self, a: Cell, b: Cell) -> Result<Cell> {
        self.0.meet(mirrored(a), mirrored(b)).map(mirrored)
    }

    fn tuple_containing(&self, cells: &[Cell]) -> Result<Tuple<'_>> {
        self.0.tuple_containing(cells).map(Tuple::dual)
    }
}

impl EmbeddedComplex for Dual<'_> {
    fn center(&self, cell: Cell) -> Result<[f64; crate::MAX_DIMENSION]> {
        self.0.center(cell)
    }
}
