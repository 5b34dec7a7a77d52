//! The edits that change which tetrahedra there are. Each is made only if all that it makes is
//! above a bar, and returns whether it was.

use super::Improver;
use super::cavity::{Apex, Plan, keep};
use super::smooth::{clearance, climb};
use crate::tetrahedra::mesh::{Home, NONE, Side, Tets, edge};
use crate::tetrahedra::quality::{EDGES, edge_range};
use cellwright_core::DVec3;
use smallvec::smallvec;

/// A new vertex must raise the quality by this factor more than other edits.
const WORTH_A_VERTEX: f64 = 1.2;
/// It keeps this part of the sliver's shortest edge away from the others.
const ROOM: f64 = 0.2;
/// The heights over a sliver at which a new vertex is tried, in its longest edge.
const HEIGHTS: [f64; 3] = [0.4, 0.12, 0.03];
/// So many of the places that are tried are worked on.
const FINALISTS: usize = 3;

impl Improver<'_> {
    /// Cones from the corners of a tetrahedron and of its neighbours. These include the 2-3, 3-2
    /// and 4-4 flips, the removal of several faces, and the flip of an edge inside a facet.
    pub(super) fn flip(&mut self, tet: u32, mut bar: f64) -> bool {
        let mut best = None;
        for side in Side::all(tet) {
            if !self.mesh.is_wall(side) {
                let across = self.mesh.across(side);
                for apex in [side, across].map(|side| self.apex(self.mesh.apex(side))) {
                    let plan = self.dig(&[tet, across.tet()], apex, &[], bar);
                    keep(&mut best, &mut bar, plan);
                }
            }
        }
        for ends in self.edges(tet) {
            if ends.iter().any(|&end| self.mesh.homes[end as usize] == Home::Inside)
                || self.mesh.segments.contains_key(&ends)
            {
                continue;
            }
            let ring = self.mesh.around(tet, &ends);
            let walls = self.mesh.walls_at(&ring, &ends).flat_map(|wall| self.mesh.face(wall));
            let mut tips: Tets = walls.filter(|vertex| !ends.contains(vertex)).collect();
            tips.sort_unstable();
            tips.dedup();
            for tip in tips {
                let plan = self.dig(&ring, self.apex(tip), &ends, bar);
                keep(&mut best, &mut bar, plan);
            }
        }
        best.inspect(|plan| self.apply(plan)).is_some()
    }

    /// What an edge lies in. `ring` is the tetrahedra round it.
    pub(super) fn home_of(&self, ends: [u32; 2], ring: &[u32]) -> Home {
        match (self.mesh.segments.get(&ends), self.mesh.walls_at(ring, &ends).next()) {
            (Some(&segment), _) => Home::Segment(segment),
            (None, Some(wall)) => Home::Facet(self.mesh.facet(wall)),
            (None, None) => Home::Inside,
        }
    }

    pub(super) fn edges(&self, tet: u32) -> [[u32; 2]; 6] {
        let corners = self.mesh.corners(tet);
        EDGES.map(|[i, j, ..]| edge(corners[i], corners[j]))
    }

    /// Takes out a vertex that is not the input's, by moving it into a neighbour.
    pub(super) fn collapse(&mut self, vertex: u32, mut bar: f64) -> bool {
        let home = self.mesh.homes[vertex as usize];
        if self.freedom(home).is_empty() {
            return false;
        }
        let (star, mesh) = (self.mesh.star(vertex), &*self.mesh);
        let mut targets: Tets = match home {
            Home::Inside => star.iter().flat_map(|&tet| mesh.corners(tet)).collect(),
            _ => mesh.walls_at(&star, &[vertex]).flat_map(|wall| mesh.face(wall)).collect(),
        };
        targets.sort_unstable();
        targets.dedup();
        targets.retain(|&mut target| match home {
            Home::Segment(_) => mesh.segments.contains_key(&edge(vertex, target)),
            _ => target != vertex,
        });
        let mut best = None;
        for &target in &targets {
            let plan = self.dig(&star, self.apex(target), &[vertex], bar);
            keep(&mut best, &mut bar, plan);
        }
        let Some(plan) = best else { return false };
        if let (Home::Segment(segment), &[a, b]) = (home, &targets[..]) {
            self.mesh.segments.remove(&edge(a, vertex));
            self.mesh.segments.remove(&edge(vertex, b));
            self.mesh.segments.insert(edge(a, b), segment);
        }
        self.apply(&plan);
        (self.mesh.homes[vertex as usize], self.mesh.tet_at[vertex as usize]) = (Home::Gone, NONE);
        true
    }

    /// Adds a vertex in or near a tetrahedron, or on one of its edges.
    pub(super) fn insert(&mut self, tet: u32, bar: f64) -> bool {
        let shape = self.mesh.shape(tet);
        let ([shortest, longest], middle) = (edge_range(&shape), shape.iter().sum::<DVec3>() / 4.0);
        let mut starts = vec![(middle, Home::Inside, None)];
        let normals = Side::all(tet).map(|side| {
            let [a, b, c] = self.mesh.triangle(side);
            (b - a).cross(c - a)
        });
        let larger = |a: DVec3, b: DVec3| if b.dot(b) > a.dot(a) { b } else { a };
        let up = normals.into_iter().fold(DVec3::ZERO, larger).normalize_or_zero() * longest;
        let heights = HEIGHTS.into_iter().flat_map(|height| [height, -height]);
        starts.extend(heights.map(|height| (middle + up * height, Home::Inside, None)));
        for ends @ [a, b] in self.edges(tet) {
            let ring = self.mesh.around(tet, &ends);
            let home = self.home_of(ends, &ring);
            if !self.freedom(home).is_empty() {
                starts.push((self.mesh.at(a).midpoint(self.mesh.at(b)), home, Some((ends, ring))));
            }
        }

        let mut trials = Vec::new();
        for (position, home, split) in starts {
            let (pivot, seed) =
                split.map_or((vec![], smallvec![tet]), |(e, ring)| (e.into(), ring));
            let plan = self.dig(&seed, Apex { vertex: NONE, position }, &pivot, 0.0);
            trials.extend(plan.map(|plan| (plan, home, seed)));
        }
        trials.sort_by(|a, b| b.0.quality.total_cmp(&a.0.quality));
        let (mut best, mut bar) = (None, WORTH_A_VERTEX * bar);
        for (plan, home, seed) in trials.into_iter().take(FINALISTS) {
            if let Some(plan) = self.settle(plan, home, &seed, ROOM * shortest)
                && plan.quality > bar
            {
                (bar, best) = (plan.quality, Some((plan, home)));
            }
        }
        let Some((mut plan, home)) = best else { return false };
        plan.apex.vertex = self.mesh.add_vertex(plan.apex.position, home);
        self.apply(&plan);
        true
    }

    /// Moves a new vertex to the best place in its cavity, and finds the cavity for that, in turn.
    fn settle(&mut self, first: Plan, home: Home, seed: &[u32], room: f64) -> Option<Plan> {
        let (mut next, mut best) = (Some(first), None);
        for round in 0..2 {
            let Some(mut plan) = next.take() else { break };
            self.mesh.mark_only(&plan.cavity);
            let sides = plan.cavity.iter().flat_map(|&tet| Side::all(tet));
            let bases = sides.filter(|&side| self.mesh.is_base(side, &plan.pivot));
            let bases: Vec<_> = bases.map(|side| self.mesh.triangle(side)).collect();
            let axes = self.freedom(home);
            (plan.apex.position, plan.quality) = climb(&bases, plan.apex.position, &axes, room);
            if clearance(&bases, plan.apex.position) < room || !self.is_sound(&plan) {
                break;
            }
            if round == 0 {
                next = self.dig(seed, plan.apex, &plan.pivot, plan.quality);
            }
            best = Some(plan);
        }
        best
    }
}
