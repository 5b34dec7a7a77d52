//! The Delaunay tetrahedra of the vertices, by Bowyer and Watson's insertion.

use super::Fault;
use super::mesh::{Home, NONE, Side, TetMesh};
use crate::Aabb;
use cellwright_core::{Context, DVec3, Random};

/// The corners of the tetrahedron that encloses everything, in diagonals of the model's box.
const FAR: [[f64; 3]; 4] =
    [[20.0, 22.0, 20.0], [24.0, -20.0, -20.0], [-20.0, -20.0, 26.0], [-20.0, 20.0, -22.0]];

/// A point's place along Morton's curve through a box.
pub(super) fn morton(point: DVec3, bounds: &Aabb) -> u64 {
    let cell = ((point - bounds.low) / bounds.size().max_element() * 65535.0).as_u64vec3();
    let spread = |mut bits: u64| {
        bits = (bits | bits << 16) & 0x0000_FF00_00FF;
        bits = (bits | bits << 8) & 0x00F0_0F00_F00F;
        bits = (bits | bits << 4) & 0x0C30_C30C_30C3;
        (bits | bits << 2) & 0x2492_4924_9249
    };
    spread(cell.x) | spread(cell.y) << 1 | spread(cell.z) << 2
}

impl TetMesh {
    /// Joins all vertices that are not gone, and four new ones far round them.
    pub(super) fn triangulate(&mut self, context: &Context) -> Result<(), Fault> {
        let is_used = |&vertex: &u32| self.homes[vertex as usize] != Home::Gone;
        let vertices = (0..self.homes.len() as u32).filter(is_used);
        let bounds = Aabb::around(vertices.clone().map(|vertex| self.at(vertex)));

        // Random rounds of growing size keep cavities small, and the curve keeps walks short:
        // Amenta, Choi and Rote, "Incremental Constructions con BRIO".
        let mut random = Random::new(0);
        let mut key = |vertex| {
            let round = u64::from(63 - random.bits().leading_zeros() / 3);
            round << 48 | morton(self.at(vertex), &bounds)
        };
        let mut order: Vec<_> = vertices.map(|vertex| (key(vertex), vertex)).collect();
        order.sort_unstable();

        let far = FAR.map(|far| bounds.center() + DVec3::from(far) * bounds.size().length());
        let corners = far.map(|far| self.add_vertex(far, Home::Gone));
        let mut near = self.add_tet(corners, NONE);
        for (done, &(_, vertex)) in order.iter().enumerate() {
            if done % 256 == 0 {
                context.progress(0.1 + 0.2 * done as f64 / order.len() as f64)?;
                super::allow_tets(self.count() as f64, context)?;
            }
            self.insert(vertex, near)?;
            near = self.tet_at[vertex as usize];
        }
        Ok(())
    }

    /// Walks from a tetrahedron to the one that holds a point, or else says where it got stuck.
    /// `is_beyond` says whether the point is strictly behind a face. The random choice of a face
    /// keeps the walk from going round.
    pub(super) fn locate(
        &self,
        mut tet: u32,
        stops_at_walls: bool,
        is_beyond: impl Fn([u32; 3]) -> bool,
    ) -> Result<u32, u32> {
        let (mut random, mut entry) = (Random::new(0), Side::OUTSIDE);
        for _ in 0..64 + self.tets.len() {
            let first = (random.bits() >> 62) as usize;
            let mut sides = (0..4).map(|i| Side::new(tet, (first + i) % 4));
            let Some(exit) = sides.find(|&side| side != entry && is_beyond(self.face(side))) else {
                return Ok(tet);
            };
            entry = self.across(exit);
            if entry == Side::OUTSIDE || stops_at_walls && self.is_wall(exit) {
                break;
            }
            tet = entry.tet();
        }
        Err(tet)
    }

    /// Joins a vertex to a Delaunay mesh. Fails if another is in its place.
    pub(super) fn insert(&mut self, vertex: u32, near: u32) -> Result<(), Fault> {
        let is_beyond = |[a, b, c]: [u32; 3]| self.points.orient([a, b, c, vertex]) < 0.0;
        let first = match self.locate(near, false, is_beyond) {
            Ok(first) if !self.shape(first).contains(&self.at(vertex)) => first,
            _ => return Err(Fault::Touches(self.at(vertex))),
        };
        let cavity = self.flood(first, |mesh, side| {
            mesh.points.encloses(mesh.corners(mesh.across(side).tet()), vertex)
        });
        self.cone(&cavity, vertex, &[]);
        Ok(())
    }
}
