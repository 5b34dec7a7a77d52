//! Adding vertices inside the cells, at the centres of spheres that are too large. After Shewchuk,
//! "Tetrahedral Mesh Generation by Delaunay Refinement"; but the walls are left as they are.

use super::mesh::{Home, NONE, Side, TetMesh, Tets};
use super::quality::{circumcenter, of_degrees, quality};
use crate::simplex::encircles;
use cellwright_core::geometry::cyclic_pairs;
use cellwright_core::{Context, DVec3, Result};
use rustc_hash::FxHashSet;
use std::collections::VecDeque;

/// The greatest circumradius, in sizes. It gives edges of one size on average.
const RADIUS: f64 = 0.77;
/// How fast the size grows with the distance from the walls.
const GRADING: f64 = 0.35;
/// A new vertex keeps this many sizes away from the others,
const ROOM: f64 = 0.6;
/// and this many from the walls.
const CLEARANCE: f64 = 0.3;
/// Of the centres in a box of at most this many sizes, only the first is tried.
const SAME_PLACE: f64 = 0.25;
/// No tetrahedron is made that is flatter than this.
const FLAT: f64 = of_degrees(1e-4);

impl TetMesh {
    /// For each vertex, the geometric mean of the edges of its walls, but no more than `size`.
    fn sizes_at_walls(&self, size: f64) -> Vec<f64> {
        let mut sums = vec![(0.0, 0.0f64); self.homes.len()];
        for side in self.live().flat_map(Side::all).filter(|&side| self.is_wall(side)) {
            for [a, b] in cyclic_pairs(self.face(side)) {
                let (count, sum) = &mut sums[a as usize];
                (*count, *sum) = (*count + 1.0, *sum + self.at(a).distance(self.at(b)).ln());
            }
        }
        sums.into_iter().map(|(count, sum)| size.min((sum / count).exp())).collect()
    }

    /// Refines to the size of the walls near them, and to `size` far from them.
    pub(super) fn refine(&mut self, size: f64, context: &Context) -> Result<()> {
        let mut sizes = self.sizes_at_walls(size);
        let mut tried = FxHashSet::default();
        let mut pending: VecDeque<_> = self.live().map(|tet| (tet, self.corners(tet))).collect();
        while let Some((tet, corners)) = pending.pop_front() {
            if self.corners(tet) != corners {
                continue;
            }
            let center = circumcenter(&self.shape(tet));
            let radius = center.distance(self.at(corners[0]));
            let mean = corners.iter().map(|&v| sizes[v as usize]).sum::<f64>() / 4.0;
            let wanted = size.min(mean + GRADING * radius);
            if !radius.is_finite() || radius <= RADIUS * wanted {
                continue;
            }
            // Thousands of tetrahedra can have nearly one sphere, and each try would visit all.
            let step = f64::from_bits((SAME_PLACE * wanted).to_bits() >> 52 << 52);
            let is_new = tried.insert((step.to_bits(), (center / step).floor().as_i64vec3()));
            context.progress(0.5)?;
            if is_new && self.add_inside(tet, center, wanted) {
                let neighbours = self.fresh.iter().flat_map(|&tet| self.face(Side::new(tet, 3)));
                let grown = |v: u32| sizes[v as usize] + GRADING * self.at(v).distance(center);
                sizes.push(neighbours.map(grown).fold(wanted, f64::min));
                pending.extend(self.fresh.iter().map(|&tet| (tet, self.corners(tet))));
                super::allow_tets(self.count() as f64, context)?;
            }
        }
        Ok(())
    }

    /// Inserts a point that is in a tetrahedron's sphere, unless it is behind a wall or lacks room.
    fn add_inside(&mut self, tet: u32, point: DVec3, size: f64) -> bool {
        let is_beyond = |face: [u32; 3]| {
            let [a, b, c] = face.map(|vertex| self.at(vertex));
            (b - a).cross(c - a).dot(point - a) < 0.0
        };
        let Ok(tet) = self.locate(tet, true, is_beyond) else { return false };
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
        let mut cavity = self.flood(tet, |mesh, side| {
            let next = mesh.across(side).tet();
            let is_taken = fits && !mesh.is_wall(side) && encircles(&mesh.shape(next), point);
            fits &= !is_taken || has_room(mesh, next);
            is_taken
        });
        if !fits {
            return false;
        }
        // Next to walls and slivers, the point may not see all of the cavity.
        loop {
            let is_hidden = |side| {
                self.is_base(side, &[]) && {
                    let [a, b, c] = self.triangle(side);
                    quality(&[a, b, c, point]) <= FLAT
                }
            };
            let (hidden, seen): (Tets, Tets) =
                cavity.iter().copied().partition(|&tet| Side::all(tet).into_iter().any(is_hidden));
            if hidden.is_empty() {
                break;
            }
            if hidden[0] == tet {
                return false;
            }
            cavity = seen;
            self.mark_only(&cavity);
        }
        if self.swallows(&cavity, NONE, &[]) {
            return false;
        }
        let vertex = self.add_vertex(point, Home::Inside);
        self.cone(&cavity, vertex, &[]);
        true
    }
}
