//! Choosing and renumbering a mesh's cells.

use super::{Attribute, Domain, Facet, Lists, Mesh};

impl Mesh {
    /// The chosen cells, with whatever bounds them, in their old order and with their attributes.
    #[must_use]
    pub fn subset(&self, chosen: impl Fn(usize, usize) -> bool) -> Mesh {
        let top = self.dimension();
        let mut kept: Vec<Vec<bool>> = (0..=top.max(2))
            .map(|dim| (0..self.count(dim)).map(|cell| chosen(dim, cell)).collect())
            .collect();
        let mut rows = vec![Vec::new(); kept.len()];
        for dim in (0..kept.len()).rev() {
            rows[dim] =
                (0..).zip(&kept[dim]).filter(|&(_, &keep)| keep).map(|(cell, _)| cell).collect();
            for cell in rows[dim].iter().map(|&cell| cell as usize) {
                self.visit_boundary(dim, cell, |dim, cells| {
                    cells.iter().for_each(|&cell| kept[dim][cell as usize] = true);
                });
            }
        }
        let renumber = |(dim, rows): (usize, &Vec<u32>)| {
            let mut numbers = vec![None; self.count(dim)];
            (0..).zip(rows).for_each(|(new, &old)| numbers[old as usize] = Some(new));
            numbers
        };
        let numbers: Vec<Vec<Option<u32>>> = rows.iter().enumerate().map(renumber).collect();
        let new = |dim: usize, old: u32| numbers[dim][old as usize].expect("boundaries are kept");
        let points = self.points.iter().filter_map(|&vertex| numbers[0][vertex as usize]).collect();
        Mesh { points, ..self.gather(&rows, new, Attribute::gather) }
    }

    /// Calls `visit` with the dimension and the numbers of the cells that a cell names.
    #[inline]
    pub(super) fn visit_boundary(
        &self,
        dim: usize,
        cell: usize,
        mut visit: impl FnMut(usize, &[u32]),
    ) {
        match dim {
            0 => {}
            1 => visit(0, &self.edges[cell]),
            2 => {
                visit(0, &self.faces[cell]);
                visit(1, self.face_edges.get(self.faces.range(cell)).unwrap_or_default());
            }
            _ => {
                self.solids[dim - 3][cell].iter().for_each(|f| visit(dim - 1, &[f.index() as u32]))
            }
        }
    }

    /// The cells `rows[dim]` of each dimension, which must include their boundaries, and no points.
    /// `new` gives the new number of a cell of some dimension, and `column` an attribute's rows.
    pub(super) fn gather(
        &self,
        rows: &[Vec<u32>],
        new: impl Fn(usize, u32) -> u32 + Copy,
        column: fn(&Attribute, &[u32]) -> Attribute,
    ) -> Mesh {
        let each = |dim: usize| rows[dim].iter().map(|&cell| cell as usize);
        let corners: Vec<u32> =
            each(2).flat_map(|f| self.faces.range(f)).map(|c| c as u32).collect();
        let solid = |dim: usize| -> Lists<Facet> {
            let facet = move |f: &Facet| {
                Facet::new(new(dim - 1, f.index() as u32) as usize, f.is_reversed())
            };
            each(dim).map(|cell| self.solids[dim - 3][cell].iter().map(facet)).collect()
        };
        let sides = corners.iter().filter_map(|&corner| self.face_edges.get(corner as usize));
        let rows_of = |domain| match domain {
            Domain::Corners => corners.as_slice(),
            Domain::Cells(dim) => rows.get(dim).map_or(&[][..], Vec::as_slice),
        };
        Mesh {
            positions: each(0).map(|vertex| self.positions[vertex]).collect(),
            points: Vec::new(),
            edges: each(1).map(|edge| self.edges[edge].map(|v| new(0, v))).collect(),
            faces: each(2).map(|face| self.faces[face].iter().map(|&v| new(0, v))).collect(),
            face_edges: sides.map(|&edge| new(1, edge)).collect(),
            solids: (3..rows.len()).take_while(|&dim| !rows[dim].is_empty()).map(solid).collect(),
            attributes: (self.attributes.iter())
                .filter(|attribute| !rows_of(attribute.domain).is_empty())
                .map(|attribute| column(attribute, rows_of(attribute.domain)))
                .collect(),
        }
    }

    /// Gives every use of vertex `v` the number `numbers[v]`. The new vertex `n` takes its position
    /// and attributes from the old vertex `sources[n]`.
    pub fn renumber_vertices(&mut self, numbers: &[u32], sources: &[u32]) {
        let edges = self.edges.as_flattened_mut();
        for vertex in self.faces.items_mut().iter_mut().chain(edges).chain(&mut self.points) {
            *vertex = numbers[*vertex as usize];
        }
        self.gather_vertices(sources);
    }

    pub(crate) fn gather_vertices(&mut self, sources: &[u32]) {
        self.positions = sources.iter().map(|&vertex| self.positions[vertex as usize]).collect();
        for attribute in self.attributes.iter_mut().filter(|a| a.domain == Domain::VERTICES) {
            *attribute = attribute.gather(sources);
        }
    }
}
