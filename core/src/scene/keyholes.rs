//! Faces with holes, each joined to the border by a doubled edge or at a vertex.

use super::manifold::{repeated, simple_loops};
use super::{Lists, Mesh};
use crate::geometry::{Triangulator, vector_area};
use glam::DVec3;
use rustc_hash::FxHashMap;

/// An area below this part of a face's is rounding, and so is an angle with a sine below it.
const FLAT: f64 = 1e-9;

impl Mesh {
    /// Cuts each face with a hole into convex parts, and returns how many it cut.
    pub(super) fn split_keyholes(&mut self) -> usize {
        let faces = (0..self.count(2)).filter(|&face| repeated(&self.faces[face]).is_some());
        let cut: FxHashMap<usize, Lists> =
            faces.filter_map(|face| Some((face, self.round_holes(face)?))).collect();
        if cut.is_empty() {
            return 0;
        }
        let (mut parts, mut parents) = (Lists::new(), Vec::new());
        for (face, corners) in self.faces.iter().enumerate() {
            match cut.get(&face) {
                Some(convex) => parts.extend(convex.iter().map(|part| part.iter().copied())),
                None => parts.push(0..corners.len() as u32),
            }
            parents.resize(parts.len(), face as u32);
        }
        self.split_faces(parts, &parents);
        cut.len()
    }

    /// The convex parts of a face, as positions in it, if it has a hole.
    fn round_holes(&self, face: usize) -> Option<Lists> {
        let (corners, normal) = (&self.faces[face], self.vector_area(face));
        let at = |corner: u32| self.positions[corners[corner as usize] as usize];
        // The face is judged as the triangulator sees it, along an axis.
        let axis = normal.abs().max_position();
        let turns_back =
            |part: &[u32]| vector_area(part.iter().map(|&i| at(i)))[axis] / normal[axis] < -FLAT;
        if !simple_loops(corners).iter().any(turns_back) {
            return None;
        }
        // A loop that turns back outside the rest is no hole, and no triangles cover it.
        let mut triangulator = Triangulator::default();
        let triangles = triangulator.triangulate(&self.positions, corners);
        let is_covered = !triangles.iter().any(|triangle| turns_back(triangle));
        is_covered.then(|| convex_parts(triangles, at, normal.normalize_or_zero()))
    }
}

/// Takes out each diagonal that leaves both of its ends convex. After Hertel and Mehlhorn, "Fast
/// Triangulation of Simple Polygons".
fn convex_parts(triangles: &[[u32; 3]], at: impl Fn(u32) -> DVec3, normal: DVec3) -> Lists {
    // Rings of sides. Each has the number of the triangle's corner that it starts from.
    let starts = triangles.as_flattened();
    let ring = |step| Vec::from_iter((0..starts.len()).map(|s| s - s % 3 + (s + step) % 3));
    let (mut next, mut previous, mut is_done) = (ring(1), ring(2), vec![false; starts.len()]);
    let mut waiting = FxHashMap::default();
    for side in 0..starts.len() {
        let ends = [starts[side], starts[next[side]]];
        let Some(twin) = waiting.remove(&[ends[1], ends[0]]) else {
            waiting.insert(ends, side);
            continue;
        };
        let joints = [[previous[side], next[twin]], [previous[twin], next[side]]];
        let is_convex = |[inward, outward]: [usize; 2]| {
            let [a, b, c] = [inward, outward, next[outward]].map(|side| at(starts[side]));
            (b - a).cross(c - b).dot(normal) > FLAT * a.distance(b) * b.distance(c)
        };
        if joints.into_iter().all(is_convex) {
            for [inward, outward] in joints {
                (next[inward], previous[outward]) = (outward, inward);
            }
            (is_done[side], is_done[twin]) = (true, true);
        }
    }
    let mut parts = Lists::new();
    for first in 0..starts.len() {
        if !is_done[first] {
            let sides = std::iter::successors(Some(first), |&side| Some(next[side]));
            let sides = sides.take_while(|&side| !std::mem::replace(&mut is_done[side], true));
            parts.push(sides.map(|side| starts[side]));
        }
    }
    parts
}
