//! The product of a complex and a row of segments.

use cellwright_core::geometry::cyclic_pairs;
use cellwright_core::scene::{Facet, names};
use cellwright_core::{Attribute, DVec3, Domain, Lists, Mesh, Rule};

pub(crate) enum Direction {
    /// How far each vertex moves in all.
    Offsets(Vec<DVec3>),
    NewAxis(f64),
}

/// In each dimension the copies of the old cells come first, level by level, and then the sweeps.
struct Product<'a> {
    base: &'a Mesh,
    steps: usize,
}

impl Product<'_> {
    fn copy(&self, dim: usize, cell: usize, level: usize) -> usize {
        level * self.base.count(dim) + cell
    }

    /// The cell that a `dim`-cell sweeps out from one level to the next.
    fn sweep(&self, dim: usize, cell: usize, level: usize) -> usize {
        (self.steps + 1) * self.base.count(dim + 1) + self.copy(dim, cell, level)
    }

    /// The cells and levels of the copies, or of the sweeps.
    fn each(&self, dim: usize, copies: bool) -> impl Iterator<Item = (usize, usize)> + use<> {
        let count = self.base.count(dim);
        (0..self.steps + usize::from(copies))
            .flat_map(move |level| (0..count).map(move |cell| (cell, level)))
    }

    fn low_cells(&self, mesh: &mut Mesh) {
        let base = self.base;
        let vertex = |v: u32, level| self.copy(0, v as usize, level) as u32;
        let edge = |e: usize, level| self.copy(1, e, level) as u32;
        let upright = |v: u32, level| self.sweep(0, v as usize, level) as u32;
        mesh.edges
            .extend(self.each(1, true).map(|(e, level)| base.edges[e].map(|v| vertex(v, level))));
        mesh.edges
            .extend(self.each(0, false).map(|(v, l)| [l, l + 1].map(|l| vertex(v as u32, l))));
        for (face, level) in self.each(2, true) {
            mesh.faces.push(base.faces[face].iter().map(|&v| vertex(v, level)));
            let sides = &base.face_edges[base.faces.range(face)];
            mesh.face_edges.extend(sides.iter().map(|&side| edge(side as usize, level)));
        }
        for (e, l) in self.each(1, false) {
            let [a, b] = base.edges[e];
            mesh.faces.push([vertex(a, l), vertex(b, l), vertex(b, l + 1), vertex(a, l + 1)]);
            mesh.face_edges.extend([edge(e, l), upright(b, l), edge(e, l + 1), upright(a, l)]);
        }
    }

    /// By ∂(c × I) = ∂c × I ± (c × 1 - c × 0).
    fn solids(&self, dim: usize) -> Lists<Facet> {
        let mut solids = Lists::new();
        for (cell, level) in self.each(dim, true) {
            let copy =
                |f: &Facet| Facet::new(self.copy(dim - 1, f.index(), level), f.is_reversed());
            solids.push(self.base.solids[dim - 3][cell].iter().map(copy));
        }
        let boundaries = self.base.boundaries(dim - 1);
        for (cell, level) in self.each(dim - 1, false) {
            let side =
                |f: &Facet| Facet::new(self.sweep(dim - 2, f.index(), level), f.is_reversed());
            let end =
                |step| Facet::new(self.copy(dim - 1, cell, level + step), (dim + step) % 2 == 1);
            solids.push(boundaries[cell].iter().map(side).chain([end(0), end(1)]));
        }
        solids
    }

    /// The attributes of the top cells go to their sweeps, and all others to the copies.
    fn attributes(&self, mesh: &mut Mesh) {
        let (base, top) = (self.base, self.base.dimension());
        let rows =
            |dim, copies| self.each(dim, copies).map(|(cell, _)| cell as u32).collect::<Vec<_>>();
        for attribute in &base.attributes {
            if attribute.name == names::HYPER && mesh.space() > 3 {
                continue;
            }
            mesh.attributes.push(match attribute.domain {
                Domain::Cells(dim) if dim == top && top > 0 => {
                    let mut moved = attribute.clone();
                    moved.domain = Domain::Cells(top + 1);
                    moved
                }
                Domain::Cells(dim) if attribute.rule == Rule::Share => {
                    let copied = attribute.gather(&rows(dim, true)).values.to_f64();
                    let copies = (self.steps + 1) as f64;
                    attribute.with_values(Vec::from_iter(copied.iter().map(|all| all / copies)))
                }
                Domain::Cells(dim) => attribute.gather(&rows(dim, true)),
                Domain::Corners => attribute.gather(&self.corner_sources()),
            });
        }
        mesh.inherit_attributes(top + 1, &rows(top, false));
        mesh.pad_attributes();
    }

    /// An upright face takes its corners from a face on the edge that swept it.
    fn corner_sources(&self) -> Vec<u32> {
        let base = self.base;
        let mut ends = vec![[0; 2]; base.count(1)];
        for corners in (0..base.count(2)).map(|face| base.faces.range(face)) {
            for [corner, next] in cyclic_pairs(corners) {
                let edge = base.face_edges[corner] as usize;
                let forward = base.edges[edge][0] == base.faces.items()[corner];
                ends[edge] = if forward { [corner, next] } else { [next, corner] };
            }
        }
        let copies = self.each(2, true).flat_map(|(face, _)| base.faces.range(face));
        let sweeps =
            self.each(1, false).flat_map(|(edge, _)| [0, 1, 1, 0].map(|end| ends[edge][end]));
        copies.chain(sweeps).map(|corner| corner as u32).collect()
    }
}

pub(crate) fn extrude(mut base: Mesh, direction: &Direction, steps: usize) -> Mesh {
    base.list_edges();
    base.attributes.retain(|attribute| !attribute.is_empty());
    let product = Product { base: &base, steps };
    let place = |(vertex, level): (usize, usize)| match direction {
        Direction::Offsets(offsets) => {
            base.positions[vertex] + offsets[vertex] * level as f64 / steps as f64
        }
        Direction::NewAxis(_) => base.positions[vertex],
    };
    let mut mesh = Mesh::from_points(product.each(0, true).map(place).collect());
    product.low_cells(&mut mesh);
    mesh.solids.extend((3..=base.dimension() + 1).map(|dim| product.solids(dim)));
    let hyper_before = base.attribute(Domain::VERTICES, names::HYPER);
    if let Direction::NewAxis(distance) = direction {
        let row = |(vertex, level)| {
            let old = hyper_before
                .into_iter()
                .flat_map(move |a| (0..a.width).map(move |i| a.get(vertex, i)));
            old.chain([distance * level as f64 / steps as f64])
        };
        let hyper: Vec<f64> = product.each(0, true).flat_map(row).collect();
        mesh.attributes.push(Attribute::new(
            names::HYPER,
            Domain::VERTICES,
            base.space() - 2,
            hyper,
        ));
    }
    product.attributes(&mut mesh);
    if mesh.dimension() == 3 && mesh.space() == 3 {
        crate::orient::turn_volumes_outward(&mut mesh);
    }
    mesh
}
