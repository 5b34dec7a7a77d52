//! A mesh and a complex, seen alike. A mesh may hold what no complex does, such as a hollow volume.

use cellwright_core::complex::{EmbeddedComplex, Oriented};
use cellwright_core::scene::Facet;
use cellwright_core::{Cell, CellComplex, Lists, Mesh, Result, ensure};
use rustc_hash::FxHashMap;
use std::borrow::Cow;

/// Cells that are numbered from 0 in each dimension.
pub(super) trait Cells {
    fn top(&self) -> usize;
    fn count(&self, dim: usize) -> usize;
    fn boundaries(&self, dim: usize) -> Result<Cow<'_, Lists<Facet>>>;
    /// For each wall, the top cells that it bounds.
    fn walls(&self) -> Result<Lists<Facet>>;
    fn measure(&self, dim: usize, cell: usize) -> Result<f64>;
    fn center(&self, dim: usize, cell: usize) -> Result<Vec<f64>>;
}

pub(super) fn listed(mesh: &Mesh) -> Result<Cow<'_, Mesh>> {
    ensure!(mesh.dimension() > 0, "a Laplacian needs cells, and the mesh has only points");
    let mut mesh = Cow::Borrowed(mesh);
    if mesh.face_edges.len() < mesh.faces.items().len() {
        mesh.to_mut().list_edges();
    }
    Ok(mesh)
}

impl Cells for Mesh {
    fn top(&self) -> usize {
        self.dimension()
    }

    fn count(&self, dim: usize) -> usize {
        Mesh::count(self, dim)
    }

    fn boundaries(&self, dim: usize) -> Result<Cow<'_, Lists<Facet>>> {
        Ok(Mesh::boundaries(self, dim))
    }

    fn walls(&self) -> Result<Lists<Facet>> {
        Ok(self.coboundaries(self.dimension()))
    }

    fn measure(&self, dim: usize, cell: usize) -> Result<f64> {
        Ok(Mesh::measure(self, dim, cell))
    }

    fn center(&self, dim: usize, cell: usize) -> Result<Vec<f64>> {
        Ok(self.centroid_coordinates(dim, cell))
    }
}

/// A complex's cells without the gaps that edits leave between their indices.
pub(super) struct Numbered<'a, C> {
    complex: &'a C,
    cells: Vec<Vec<Cell>>,
}

impl<'a, C: CellComplex> Numbered<'a, C> {
    pub(super) fn new(complex: &'a C) -> Self {
        let cells = (0..=complex.dimension()).map(|dim| complex.cells(dim).collect()).collect();
        Self { complex, cells }
    }

    pub(super) fn boundaries(&self, dim: usize) -> Result<Lists<Facet>> {
        self.lists(dim, dim - 1, |cell| Ok(self.complex.boundary(cell)?))
    }

    /// For each cell of dimension `from`, some cells of dimension `to`.
    fn lists<I: Iterator<Item = Oriented>>(
        &self,
        from: usize,
        to: usize,
        incident: impl Fn(Cell) -> Result<I>,
    ) -> Result<Lists<Facet>> {
        let numbers: FxHashMap<Cell, usize> = self.cells[to].iter().copied().zip(0..).collect();
        let facet = |term: Oriented| Facet::new(numbers[&term.cell], term.reversed);
        self.cells[from].iter().map(|&cell| Ok(incident(cell)?.map(facet))).collect()
    }
}

impl<C: EmbeddedComplex> Cells for Numbered<'_, C> {
    fn top(&self) -> usize {
        self.complex.dimension()
    }

    fn count(&self, dim: usize) -> usize {
        self.cells[dim].len()
    }

    fn boundaries(&self, dim: usize) -> Result<Cow<'_, Lists<Facet>>> {
        Numbered::boundaries(self, dim).map(Cow::Owned)
    }

    fn walls(&self) -> Result<Lists<Facet>> {
        self.lists(self.top() - 1, self.top(), |wall| Ok(self.complex.coboundary(wall)?))
    }

    fn measure(&self, dim: usize, cell: usize) -> Result<f64> {
        Ok(self.complex.measure(self.cells[dim][cell])?)
    }

    fn center(&self, dim: usize, cell: usize) -> Result<Vec<f64>> {
        Ok(self.complex.center(self.cells[dim][cell])?.to_vec())
    }
}
