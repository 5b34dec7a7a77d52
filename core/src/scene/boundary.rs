//! The boundary of a mesh, as a mesh.

use super::{Domain, Facet, Lists, Mesh};

impl Mesh {
    /// The walls that lie in exactly one top cell: the surface of a solid, the outline of a surface
    /// or the ends of a curve. Each faces outward, and takes those attributes of the cell that it
    /// bounded which it does not have itself. Empty for a closed mesh, and for points.
    #[must_use]
    pub fn boundary(&self) -> Mesh {
        let top = self.dimension();
        if top == 0 {
            return Mesh::default();
        }
        if top == 2 && self.face_edges.is_empty() {
            let mut listed = self.clone();
            listed.list_edges();
            return listed.boundary();
        }
        let walls = self.coboundaries(top);
        let mut boundary = self.outward_walls(top, &walls, |cells| cells == 1);
        let outer = walls.iter().filter(|cells| cells.len() == 1);
        let owners: Vec<u32> = outer.map(|cells| cells[0].index() as u32).collect();
        let own = boundary.names_on(Domain::Cells(top - 1));
        for attribute in self.attributes.iter().filter(|a| a.domain == Domain::Cells(top)) {
            if !own.contains(&attribute.name) {
                let mut moved = attribute.gather(&owners);
                moved.domain = Domain::Cells(top - 1);
                boundary.attributes.push(moved);
            }
        }
        boundary
    }

    /// The faces that do not lie between volumes: those that bound one, facing out of it, and those
    /// that bound none. They keep their own attributes only.
    #[must_use]
    pub fn outer_surface(&self) -> Mesh {
        match self.count(3) {
            0 => self.subset(|dim, _| dim == 2),
            _ => self.outward_walls(3, &self.coboundaries(3), |volumes| volumes < 2),
        }
    }

    /// The walls of the `dim`-cells, chosen by how many of those they lie in.
    fn outward_walls(&self, dim: usize, walls: &Lists<Facet>, chosen: fn(usize) -> bool) -> Mesh {
        let mut kept = self.subset(|of, wall| of + 1 == dim && chosen(walls[wall].len()));
        let faces_in = |cells: &[Facet]| matches!(cells, [only] if only.is_reversed());
        let inward: Vec<bool> = walls.iter().filter(|c| chosen(c.len())).map(faces_in).collect();
        kept.reverse_top_cells(|wall| inward[wall]);
        kept
    }

    /// Reverses the orientation of chosen cells of the highest dimension. Points have none.
    pub fn reverse_top_cells(&mut self, chosen: impl Fn(usize) -> bool) {
        let top = self.dimension();
        let cells = (0..self.count(top)).filter(|&cell| chosen(cell));
        match top {
            0 => {}
            1 => cells.for_each(|edge| self.edges[edge].reverse()),
            2 => self.reverse_faces(chosen),
            _ => cells.for_each(|cell| {
                self.solids[top - 3][cell].iter_mut().for_each(|facet| *facet = -*facet);
            }),
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::{Attribute, DVec3, Domain, Mesh};

    /// By the divergence theorem.
    fn enclosed(surface: &Mesh) -> f64 {
        (0..surface.count(2))
            .map(|f| surface.vector_area(f).dot(surface.centroid(2, f)) / 3.0)
            .sum()
    }

    #[test]
    fn a_solid_has_an_outward_boundary_and_shows_its_loose_faces_too() {
        let corners = vec![DVec3::ZERO, DVec3::X, DVec3::Y, 2.0 * DVec3::Z, -4.0 * DVec3::Z];
        let mut solid = Mesh::from_tetrahedra(corners, &[[0, 1, 2, 3], [0, 2, 1, 4]]);
        solid.reverse_faces(|face| face % 2 == 0);
        let facets = solid.solids[0].items_mut().iter_mut();
        facets.filter(|facet| facet.index() % 2 == 0).for_each(|facet| *facet = -*facet);
        solid.faces.push([3, 4, 1]);
        solid.set_attribute(Attribute::new("cell", Domain::VOLUMES, 1, vec![7.0, 8.0]));

        let (boundary, surface) = (solid.boundary(), solid.outer_surface());
        assert_eq!([boundary.count(2), surface.count(2)], [6, 7]);
        assert!([&boundary, &surface].iter().all(|mesh| (enclosed(mesh) - 1.0).abs() < 1e-12));
        let cells = boundary.attribute(Domain::FACES, "cell").unwrap().values.to_f64();
        assert_eq!(cells, [7.0, 7.0, 7.0, 8.0, 8.0, 8.0]);
        assert_eq!(boundary.boundary().count(0), 0);
    }

    #[test]
    fn a_surface_as_it_is_read_has_an_outline() {
        let corners = vec![DVec3::ZERO, DVec3::X, DVec3::Y, DVec3::ONE];
        let square = Mesh::from_faces(corners, [[0, 1, 2], [2, 1, 3]].into_iter().collect());
        assert_eq!(square.boundary().edges, [[0, 1], [2, 0], [1, 3], [3, 2]]);
        assert_eq!(square.outer_surface(), square);
        assert_eq!(Mesh::from_points(vec![DVec3::X]).boundary(), Mesh::default());
    }
}
