//! The two edits that keep a surface of triangles one: the edge flip, and the split at a point.

use super::Split;
use crate::complex::search::Slots;
use crate::complex::store::NONE;
use crate::complex::{Cell, Complex, Result, TopologyError};
use crate::geometry::measure;
use crate::scene::Facet;
use crate::{Domain, Rule};
use glam::DVec3;

impl Complex {
    /// Replaces the edge between two triangles by the other diagonal of their quadrilateral, which
    /// is the result's `membrane`. Attributes follow as in a merge and then a split.
    ///
    /// Only topology is judged: across a concave quadrilateral, the new triangles overlap.
    ///
    /// ```text
    ///     /|\           / \
    ///    < | >   =>    <--->
    ///     \|/           \ /
    /// ```
    pub fn flip_edge(&mut self, edge: Cell) -> Result<Split> {
        let sides: Slots = self.ups(1, self.slot(edge, 1)?).take(3).collect();
        let &[first, second] = sides.as_slice() else {
            return Err(TopologyError::NotMembrane(edge));
        };
        let apex = |side: u32| {
            self.triangle_sides(self.upper(2, side))?;
            Ok(self.cell(0, self.corner_vertex(self.link(2, side).previous)))
        };
        let (from, to) = (apex(first)?, apex(second)?);
        if let Some(diagonal) = self.edge_between(from, to)? {
            return Err(TopologyError::AlreadyJoined(diagonal.cell));
        }
        let quadrilateral = self.merge_cells(edge)?;
        self.split_cell(quadrilateral, to - from)
    }

    /// Replaces a triangle by three round a new vertex, which is returned. The vertex and its
    /// corners take their values by the barycentric coordinates of `position`, none below zero.
    pub fn split_triangle(&mut self, triangle: Cell, position: DVec3) -> Result<Cell> {
        let parent = self.slot(triangle, 2)?;
        let sides = self.triangle_sides(parent)?;
        let corners = sides.map(|side| self.corner_vertex(side));
        let weights = barycentric(corners.map(|corner| self.positions[corner as usize]), position);
        let vertex = self.add_vertex(position);
        self.blend(Domain::VERTICES, vertex.slot, corners, weights);

        // The parent keeps its first side, and each other side goes to a new face.
        let spokes = corners.map(|corner| self.new_edge(vertex.slot, corner) as usize);
        let faces = [parent, self.allocate(2), self.allocate(2)];
        for (&side, &face) in sides.iter().zip(&faces).skip(1) {
            self.detach_upper(2, side);
            self.attach_upper(2, side, face, NONE);
            self.share_cofaces(2, parent, face);
        }
        for (i, face) in faces.into_iter().enumerate() {
            let next = (i + 1) % 3;
            let inward = self.add_link(2, Facet::new(spokes[next], true), face, NONE);
            self.inherit(Domain::Corners, sides[next], inward, 0.5);
            let outward = self.add_link(2, Facet::new(spokes[i], false), face, NONE);
            self.blend(Domain::Corners, outward, sides, weights);
        }

        let shares = self.has_rule(2, Rule::Share);
        let area = |face| if shares { measure::mass(self, 2, face).measure.abs() } else { 1.0 };
        // The least area lets the children of a flat triangle share alike.
        let [a, b, c] = faces.map(|face| area(face).max(f64::MIN_POSITIVE));
        self.inherit(Domain::FACES, parent, faces[1], b / (a + b + c));
        self.inherit(Domain::FACES, parent, faces[2], c / (a + c));
        self.arenas[2].renew(parent);
        Ok(vertex)
    }

    fn triangle_sides(&self, face: u32) -> Result<[u32; 3]> {
        let sides: Slots = self.downs(2, face).take(4).collect();
        sides.as_slice().try_into().map_err(|_| TopologyError::NotTriangle(self.cell(2, face)))
    }
}

/// The weights of the corners at a point's foot in their plane, kept from going negative.
fn barycentric([a, b, c]: [DVec3; 3], point: DVec3) -> [f64; 3] {
    let normal = (b - a).cross(c - a);
    let areas = [(b, c), (c, a), (a, b)]
        .map(|(from, to)| (from - point).cross(to - point).dot(normal).max(0.0));
    let total: f64 = areas.iter().sum();
    areas.map(|area| if total.is_normal() { area / total } else { 1.0 / 3.0 })
}
