//! Finding the cavity whose cone from a given apex is best.

use super::Improver;
use crate::tetrahedra::mesh::{Side, Tets, edge};
use crate::tetrahedra::quality::quality;
use cellwright_core::DVec3;
use smallvec::SmallVec;

/// A cavity stops growing after so many tetrahedra that brought nothing.
const PATIENCE: usize = 6;
const MOST_GROWTH: usize = 40;

/// A vertex, or with the number `NONE` a point that may become one.
#[derive(Clone, Copy)]
pub(super) struct Apex {
    pub(super) vertex: u32,
    pub(super) position: DVec3,
}

/// An edit that can be made, and the worst quality that it would give.
pub(super) struct Plan {
    pub(super) quality: f64,
    pub(super) apex: Apex,
    pub(super) cavity: Tets,
    pub(super) pivot: SmallVec<[u32; 3]>,
}

impl Improver<'_> {
    pub(super) fn apex(&self, vertex: u32) -> Apex {
        Apex { vertex, position: self.mesh.at(vertex) }
    }

    /// Grows a cavity through its worst base, again and again, and takes the best on the way if
    /// that is above the bar. The seed must have every tetrahedron at the pivot.
    pub(super) fn dig(
        &mut self,
        seed: &[u32],
        apex: Apex,
        pivot: &[u32],
        bar: f64,
    ) -> Option<Plan> {
        let mesh = &mut *self.mesh;
        let (mut cavity, mut bases) = (Tets::from_slice(seed), SmallVec::<[_; 64]>::new());
        let (mut best, mut length, mut judged) = (bar, 0, 0);
        mesh.mark_only(seed);
        while cavity.len() <= length.max(seed.len()) + PATIENCE
            && cavity.len() <= seed.len() + MOST_GROWTH
        {
            for side in cavity[judged..].iter().flat_map(|&tet| Side::all(tet)) {
                if mesh.is_base(side, pivot) && !mesh.face(side).contains(&apex.vertex) {
                    let [a, b, c] = mesh.triangle(side);
                    bases.push((quality(&[a, b, c, apex.position]), side));
                }
            }
            judged = cavity.len();
            let worse = |a: (f64, Side), b: (f64, Side)| if b.0 < a.0 { b } else { a };
            let (worst, side) = bases.iter().copied().reduce(worse).unwrap_or((1.0, Side::OUTSIDE));
            if worst > best {
                (best, length) = (worst, cavity.len());
            }
            // A wall stays, and so does its quality.
            if side == Side::OUTSIDE || bases.iter().any(|b| b.0 <= best && mesh.is_wall(b.1)) {
                break;
            }
            let next = mesh.across(side);
            if mesh.is_wall(side) || next == Side::OUTSIDE {
                break;
            }
            mesh.mark(next.tet());
            cavity.push(next.tet());
            bases.retain(|base| mesh.across(base.1).tet() != next.tet() || mesh.is_wall(base.1));
        }
        cavity.truncate(length);
        let plan = Plan { quality: best, apex, cavity, pivot: pivot.into() };
        (length > 0 && self.is_sound(&plan)).then_some(plan)
    }

    /// Whether an edit keeps every vertex, and covers each facet once as before.
    pub(super) fn is_sound(&mut self, Plan { apex, cavity, pivot, .. }: &Plan) -> bool {
        let mesh = &mut *self.mesh;
        let is_good = |&([u, v], wall): &([u32; 2], Side)| {
            let [a, b, c] = mesh.triangle(wall);
            let facing = self.normals[mesh.facet(wall) as usize];
            let normal = (mesh.at(u) - apex.position).cross(mesh.at(v) - apex.position);
            normal.dot(facing) * (b - a).cross(c - a).dot(facing) > 0.0
                && mesh.walls_at(cavity, &[apex.vertex, u, v]).next().is_none()
        };
        mesh.new_walls(cavity, apex.vertex, pivot).iter().all(is_good)
            && !mesh.swallows(cavity, apex.vertex, pivot)
    }

    pub(super) fn apply(&mut self, plan: &Plan) {
        if let [a, b] = plan.pivot[..]
            && let Some(segment) = self.mesh.segments.remove(&edge(a, b))
        {
            self.mesh.segments.extend([a, b].map(|end| (edge(end, plan.apex.vertex), segment)));
        }
        self.mesh.cone(&plan.cavity, plan.apex.vertex, &plan.pivot);
        self.is_settled.resize(self.mesh.homes.len(), false);
        for index in 0..self.mesh.fresh.len() {
            self.touch(self.mesh.fresh[index]);
        }
    }
}

/// Keeps the better of two plans, and raises the bar to it.
pub(super) fn keep(best: &mut Option<Plan>, bar: &mut f64, plan: Option<Plan>) {
    if let Some(plan) = plan.filter(|plan| plan.quality > *bar) {
        *bar = plan.quality;
        *best = Some(plan);
    }
}
