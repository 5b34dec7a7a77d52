//! Stellar subdivision: a cell becomes the cones from a new vertex over its facets.

use super::add::Facets;
use crate::Domain;
use crate::complex::{Cell, Complex, Result};
use crate::scene::Facet;
use rustc_hash::FxHashMap;

/// What is left in a cell's place.
pub(in crate::complex) struct Star {
    pub(in crate::complex) apex: Cell,
    /// The cells between the parts, by rising dimension.
    pub(in crate::complex) inner: Vec<Cell>,
    pub(in crate::complex) parts: Vec<Cell>,
}

impl Complex {
    /// The apex is the mean of the vertices of the cell, which has two dimensions or more. New faces
    /// get no corner attributes.
    pub(in crate::complex) fn star(&mut self, cell: Cell) -> Result<Star> {
        let (top, parent) = self.locate(cell)?;
        let (vertices, apex) = (self.reach(top, parent, 0), self.allocate(0));
        self.positions[apex as usize] = self.positions[vertices[0] as usize];
        for (&vertex, count) in vertices.iter().zip(1..) {
            let share = 1.0 / f64::from(count);
            let step = self.positions[vertex as usize] - self.positions[apex as usize];
            self.positions[apex as usize] += share * step;
            self.interpolate(Domain::VERTICES, apex, [apex, vertex], share);
        }

        let mut cones: FxHashMap<u32, u32> =
            vertices.iter().map(|&vertex| (vertex, self.new_edge(apex, vertex))).collect();
        let mut inner: Vec<Cell> = vertices.iter().map(|v| self.cell(1, cones[v])).collect();
        for dim in 1..top - 1 {
            let mut higher = FxHashMap::default();
            for base in self.reach(top, parent, dim) {
                let cone = self.cone(dim, Facet::new(base as usize, false), &cones)?;
                higher.insert(base, cone);
                inner.push(self.cell(dim + 1, cone));
            }
            cones = higher;
        }
        let bases = self.facets_of(top, parent).into_iter();
        let slots: Vec<u32> =
            bases.map(|base| self.cone(top - 1, base, &cones)).collect::<Result<_>>()?;
        slots.iter().for_each(|&part| self.share_cofaces(top, parent, part));
        self.inherit(Domain::Cells(top), parent, slots[0], 1.0);
        self.share_among(top, &slots);
        self.withdraw(top, parent);
        self.release(top, parent);
        let parts = slots.into_iter().map(|slot| self.cell(top, slot)).collect();
        Ok(Star { apex: self.cell(0, apex), inner, parts })
    }

    /// Adds the cell that is bounded by a `dim`-cell, less the cones over that one's boundary.
    fn cone(&mut self, dim: usize, base: Facet, cones: &FxHashMap<u32, u32>) -> Result<u32> {
        let side = |joint: Facet| {
            let cone = cones[&(joint.index() as u32)];
            Facet::new(cone as usize, joint.is_reversed() == base.is_reversed())
        };
        let sides = self.facets_of(dim, base.index() as u32).into_iter().map(side);
        let facets: Facets = [base].into_iter().chain(sides).collect();
        Ok(self.new_cell(dim + 1, &self.checked_facets(dim + 1, facets)?))
    }
}
