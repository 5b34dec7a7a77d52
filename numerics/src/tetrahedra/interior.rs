//! Adding vertices inside the cells, at the centres of spheres that are too large. After Shewchuk,
//! "Tetrahedral Mesh Generation by Delaunay Refinement"; but the walls are left as they are.

use super::mesh::{Home, Side, TetMesh};
use super::quality::{circumcenter, of_degrees, quality};
use crate::simplex::encircles;
use cellwright_core::geometry::cyclic_pairs;
use cellwright_core::{Context, DVec3, Result};

/// The greatest circumradius, in sizes. It gives edges of one size on average.
const RADIUS: f64 = 0.77;
/// How fast the size grows with the distance from the walls.
const GRADING: f64 = 0.35;
/// A new vertex keeps this many sizes away from the others,
const ROOM: f64 = 0.6;
/// and this many from the walls.
const CLEARANCE: f64 = 0.3;
/// No tetrahedron is made that is flatter than this.
const FLAT: f64 = of_degrees(1e-4);

impl TetMesh {
    /// For each vertex, the harmonic mean of the edges of its walls, but no more than `size`.
    fn sizes_at_walls(&self, size: f64) -> Vec<f64> {
        let mut sums = vec![(0.0, 0.0); self.homes.len()];
        for side in self.live().flat_map(Side::all).filter(|&side| self.is_wall(side)) {
            for [a, b] in cyclic_pairs(self.face(side)) {
                let (count, sum) = &mut sums[a as usize];
                (*count, *sum) = (*count + 1.0, *sum + self.at(a).distance(self.at(b)).recip());
            }
        }
        sums.into_iter().map(|(count, sum)| size.min(count / sum)).collect()
    }

    /// Refines to the size of the walls near them, and to `size` far from them.
    pub(super) fn refine(&mut self, size: f64, context: &Context) -> Result<()> {
        let mut sizes = self.sizes_at_walls(size);
        let mut pending: std::collections::VecDeque<_> =
            self.live().map(|tet| (tet, self.corners(tet))).collect();
        while let Some((tet, corners)) = pending.pop_front() {
            if self.corners(tet) != corners {
                continue;
            }
            let center = circumcenter(&self.shape(tet));
            let radius = center.distance(self.at(corners[0]));
            let mean = corners.iter().map(|&v| sizes[v as usize]).sum::<f64>() / 4.0;
            let wanted = size.min(mean + GRADING * radius);
            if radius.is_finite() && radius > RADIUS * wanted && self.add_inside(tet, center, wanted)
            {
                let neighbours = self.fresh.iter().flat_map(|&tet| self.face(Side::new(tet, 3)));
                let grown = |v: u32| sizes[v as usize] + GRADING * self.at(v).distance(center);
                sizes.push(neighbours.map(grown).fold(wanted, f64::min));
                pending.extend(self.fresh.iter().map(|&tet| (tet, self.corners(tet))));
                if sizes.len() % 64 == 0 {
                    context.progress(0.5)?;
                    super::allow_tets(self.count() as f64, context)?;
                }
            }
        }
        Ok(())
    }

    /// Inserts a point that is in a tetrahedron's sphere, unless it is behind a wall or lacks room.
    fn add_inside(&mut self, tet: u32, point: DVec3, size: f64) -> bool {
        let is_clear = |mesh: &Self, wall: Side| {
            let [a, b, c] = mesh.triangle(wall);
            let normal = (b - a).cross(c - a);
            normal.dot(point - a) > CLEARANCE * normal.length() * size.min(normal.length().sqrt())
        };
        let has_room = |mesh: &Self, tet: u32| {
            Side::all(tet).into_iter().all(|side| !mesh.is_wall(side) || is_clear(mesh, side))
                && mesh.shape(tet).iter().all(|p| p.distance_squared(point) > (ROOM * size).powi(2))
        };
        let mut fits = has_room(self, tet);
        let cavity = self.flood(tet, |mesh, side| {
            let next = mesh.across(side).tet();
            let is_taken = fits && !mesh.is_wall(side) && encircles(&mesh.shape(next), point);
            fits &= !is_taken || has_room(mesh, next);
            is_taken
        });
        if !fits {
            return false;
        }
        let mut bases = cavity.iter().flat_map(|&tet| Side::all(tet));
        let is_seen = |side| {
            let [a, b, c] = self.triangle(side);
            quality(&[a, b, c, point]) > FLAT
        };
        if !bases.all(|side| !self.is_base(side, &[]) || is_seen(side))
            || self.swallows(&cavity, u32::MAX, &[])
        {
            return false;
        }
        let vertex = self.add_vertex(point, Home::Inside);
        self.cone(&cavity, vertex, &[]);
        true
    }
}
