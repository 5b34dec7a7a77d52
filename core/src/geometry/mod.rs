//! Measures, centroids, normals and triangulation, for plain columns and for the flip table alike.

mod ears;
mod hull;
pub(crate) mod measure;
mod normals;
mod polygon;
mod triangulation;

pub use hull::AffineHull;
pub(crate) use polygon::hash_of_sides;
pub use polygon::{Triangulator, cyclic_pairs, vector_area};
pub use triangulation::Triangulation;

use crate::scene::{Attribute, Domain, Facet, Mesh, names};
use glam::DVec3;
use measure::Cells;

pub(crate) fn hyper(attributes: &[Attribute]) -> (&[f64], usize) {
    let hyper = attributes.iter().find(|a| a.domain == Domain::VERTICES && a.name == names::HYPER);
    hyper.and_then(|a| Some((a.values.as_slice()?, a.width))).unwrap_or((&[], 0))
}

/// The angle from one direction to another, anticlockwise about a unit normal: from 0 to 2π.
pub fn corner_angle(from: DVec3, to: DVec3, normal: DVec3) -> f64 {
    from.cross(to).dot(normal).atan2(from.dot(to)).rem_euclid(std::f64::consts::TAU)
}

impl Cells for Mesh {
    fn positions(&self) -> &[DVec3] {
        &self.positions
    }

    fn hyper(&self) -> (&[f64], usize) {
        hyper(&self.attributes)
    }

    fn ends(&self, edge: u32) -> [u32; 2] {
        self.edges[edge as usize]
    }

    fn corners(&self, face: u32) -> impl Iterator<Item = u32> + Clone {
        self.faces[face as usize].iter().copied()
    }

    fn facets(&self, dim: usize, cell: u32) -> impl Iterator<Item = Facet> {
        self.solids[dim - 3][cell as usize].iter().copied()
    }
}

impl Mesh {
    /// The length, area, volume or higher measure of a cell; 1 for a vertex.
    pub fn measure(&self, dim: usize, cell: usize) -> f64 {
        measure::mass(self, dim, cell as u32).measure.abs()
    }

    /// The volume of a 3-cell, negative if its faces point inward.
    pub fn signed_volume(&self, volume: usize) -> f64 {
        measure::mass(self, 3, volume as u32).measure
    }

    /// The x, y and z of a cell's centre of mass.
    pub fn centroid(&self, dim: usize, cell: usize) -> DVec3 {
        DVec3::from_slice(&measure::mass(self, dim, cell as u32).centroid)
    }

    /// All [`space`](Self::space) coordinates of a cell's centre of mass.
    pub fn centroid_coordinates(&self, dim: usize, cell: usize) -> Vec<f64> {
        measure::mass(self, dim, cell as u32).centroid[..self.space()].to_vec()
    }

    /// A face's normal, as long as its area.
    pub fn vector_area(&self, face: usize) -> DVec3 {
        vector_area(self.faces[face].iter().map(|&vertex| self.positions[vertex as usize]))
    }
}
