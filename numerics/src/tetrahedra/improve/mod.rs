//! Removing slivers by flips, smoothing, collapses and insertions, after Klingner and Shewchuk,
//! "Aggressive Tetrahedral Mesh Improvement". Every edit raises the worst quality that it touches.

mod bisect;
mod cavity;
mod edits;
mod smooth;

use super::mesh::{Home, NONE, Side, TetMesh};
use super::quality::{of_degrees, quality};
use cellwright_core::{Context, DVec3, Result};

/// Tetrahedra below this are flipped and smoothed,
const FAIR: f64 = of_degrees(20.0);
/// and below this, vertices are added and taken away too.
const POOR: f64 = of_degrees(10.0);
/// Below this they are nearly slivers.
const URGENT: f64 = of_degrees(1.5);
/// Adding and taking is tried below each quality so many times, and once more for so many tetrahedra.
const EFFORT: [(f64, usize, usize); 3] =
    [(POOR, 500, 100), (of_degrees(4.0), 1000, 30), (URGENT, 2000, 10)];
const PASSES: usize = 12;
/// Those below this get more passes, with so many tries, and one more for so many tetrahedra.
const LAST: f64 = of_degrees(1.2);
const LAST_TRIES: (usize, usize) = (500, 50);
/// An edit must raise the quality by this factor, or the passes would never settle.
const GAIN: f64 = 1.02;

/// The quality that an edit must pass, to be worth making.
fn bar(quality: f64) -> f64 {
    (GAIN * quality).max(0.0)
}

pub(super) struct Improver<'a> {
    mesh: &'a mut TetMesh,
    /// Of each facet.
    normals: &'a [DVec3],
    /// Of each segment. Zero for one that must be left as it is.
    directions: Vec<DVec3>,
    /// The tetrahedra that were made or changed in this pass.
    changed: Vec<u32>,
    /// For each vertex, whether nothing has changed round it since it was smoothed.
    is_settled: Vec<bool>,
    /// How often collapses and insertions have been tried.
    tries: usize,
}

impl<'a> Improver<'a> {
    pub(super) fn new(mesh: &'a mut TetMesh, normals: &'a [DVec3], directions: Vec<DVec3>) -> Self {
        Self { mesh, normals, directions, changed: Vec::new(), is_settled: Vec::new(), tries: 0 }
    }

    fn touch(&mut self, tet: u32) {
        self.changed.push(tet);
        self.mesh.corners(tet).iter().for_each(|&v| self.is_settled[v as usize] = false);
    }

    fn quality(&self, tet: u32) -> f64 {
        quality(&self.mesh.shape(tet))
    }

    fn worst(&self, tets: &[u32]) -> f64 {
        tets.iter().map(|&tet| self.quality(tet)).fold(1.0, f64::min)
    }

    /// Takes out the vertices from `first` on, which only recovery needed, where that does no harm.
    pub(super) fn coarsen(&mut self, first: u32, context: &Context) -> Result<()> {
        for vertex in (first..self.mesh.homes.len() as u32).rev() {
            context.progress(0.4)?;
            if self.mesh.tet_at[vertex as usize] != NONE {
                let star = self.mesh.star(vertex);
                self.collapse(vertex, self.worst(&star).min(FAIR));
            }
        }
        Ok(())
    }

    pub(super) fn refine(&mut self, size: f64, context: &Context) -> Result<()> {
        self.mesh.refine(size, context)
    }

    pub(super) fn improve(&mut self, context: &Context) -> Result<()> {
        self.is_settled = vec![false; self.mesh.homes.len()];
        for vertex in 0..self.mesh.homes.len() as u32 {
            if self.mesh.homes[vertex as usize] == Home::Inside {
                context.progress(0.6)?;
                self.center(vertex);
            }
        }
        self.changed = self.mesh.live().collect();
        self.mend_changed(context)?;
        self.bisect_at_slivers(context)
    }

    fn mend_changed(&mut self, context: &Context) -> Result<()> {
        let count = self.mesh.count();
        for pass in 0..PASSES {
            let mut changed = std::mem::take(&mut self.changed);
            changed.sort_unstable();
            changed.dedup();
            // The last passes are for the worst alone.
            let goal = if pass < PASSES / 3 { FAIR } else { POOR };
            let live = changed.into_iter().filter(|&tet| self.mesh.is_live(tet));
            let judged = live.map(|tet| (self.quality(tet), tet, self.mesh.corners(tet)));
            let mut bad: Vec<_> = judged.filter(|tet| tet.0 < goal).collect();
            bad.sort_by(|a, b| a.0.total_cmp(&b.0));
            // Each pass takes fewer, but every sliver.
            let most = (1000 + (count >> pass) / 4).max(bad.partition_point(|tet| tet.0 < URGENT));
            self.changed.extend(bad.drain(most.min(bad.len())..).map(|tet| tet.1));
            for (_, tet, corners) in bad {
                context.progress(0.7 + 0.3 * pass as f64 / PASSES as f64)?;
                if self.mesh.corners(tet) == corners && self.quality(tet) < goal {
                    self.mend(tet, pass, count);
                }
            }
            super::allow_tets(self.mesh.count() as f64, context)?;
        }
        self.mend_slivers(context)
    }

    /// Gives each of the last slivers every edit, and its neighbours too, which may make way.
    fn mend_slivers(&mut self, context: &Context) -> Result<()> {
        let is_sliver = |&tet: &u32| self.quality(tet) < LAST;
        let mut slivers = Vec::from_iter(self.mesh.live().filter(is_sliver));
        let mut tries = LAST_TRIES.0 + self.mesh.count() / LAST_TRIES.1;
        for _ in 0..PASSES {
            let Some(left) = tries.checked_sub(slivers.len()) else { break };
            tries = left;
            self.changed.clone_from(&slivers);
            for tet in slivers {
                context.progress(1.0)?;
                if self.mesh.is_live(tet) && self.quality(tet) < LAST && !self.rebuild(tet) {
                    for across in Side::all(tet).map(|side| self.mesh.across(side)) {
                        if across != Side::OUTSIDE && self.mesh.is_live(across.tet()) {
                            self.rebuild(across.tet());
                        }
                    }
                }
            }
            slivers = std::mem::take(&mut self.changed);
            slivers.sort_unstable();
            slivers.dedup();
            slivers.retain(|&tet| self.mesh.is_live(tet) && self.quality(tet) < LAST);
        }
        Ok(())
    }

    /// Tries every edit, the boldest first. Returns whether the tetrahedron is gone.
    fn rebuild(&mut self, tet: u32) -> bool {
        let corners = self.mesh.corners(tet);
        corners.into_iter().for_each(|vertex| _ = self.smooth(vertex));
        let bar = bar(self.quality(tet));
        corners.into_iter().any(|vertex| self.collapse(vertex, bar))
            || self.insert(tet, bar)
            || self.flip(tet, bar)
    }

    /// Tries the edits, the cheapest first.
    fn mend(&mut self, tet: u32, pass: usize, count: usize) {
        if self.flip(tet, bar(self.quality(tet))) {
            return;
        }
        let corners = self.mesh.corners(tet);
        for vertex in corners {
            if self.smooth(vertex) && self.quality(tet) >= FAIR {
                return;
            }
        }
        let quality = self.quality(tet);
        // In a thin layer all tetrahedra are poor, and trying each would take long for nothing.
        let is_worth = |&(limit, least, share): &(f64, usize, usize)| {
            quality < limit && self.tries < least + count / share
        };
        if !EFFORT.iter().any(is_worth) {
            return;
        }
        if pass == 0 {
            return self.changed.push(tet);
        }
        self.tries += 1;
        if !corners.into_iter().any(|vertex| self.collapse(vertex, bar(quality)))
            && !self.insert(tet, bar(quality))
            && pass % 3 == 1
        {
            // Its neighbours may have changed by then.
            self.changed.push(tet);
        }
    }
}
