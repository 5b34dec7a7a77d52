//! Halving the long edges round the slivers that no single edit mends. In a thin cell that first
//! makes things worse, and only then leaves room for better tetrahedra.

use super::Improver;
use super::cavity::Apex;
use crate::tetrahedra::SLIVER;
use crate::tetrahedra::mesh::NONE;
use crate::tetrahedra::quality::{edge_range, of_degrees};
use cellwright_core::{Context, Result};

const ROUNDS: usize = 8;
/// They end after so many in a row that brought nothing.
const PATIENCE: usize = 3;
/// An edge is halved if it is longer than this part of the sliver's longest.
const LONG: f64 = 0.6;
/// Where more tetrahedra than this, and one in so many, are slivers, the facets must be refined.
const MOST_SLIVERS: [usize; 2] = [20, 200];

impl Improver<'_> {
    /// Keeps the mesh of the round that has the best worst tetrahedron.
    pub(super) fn bisect_at_slivers(&mut self, context: &Context) -> Result<()> {
        let mut slivers = self.slivers();
        if !self.are_few(&slivers) {
            return Ok(());
        }
        let (mut best, mut bar, mut failures) = (self.mesh.clone(), self.worst(&slivers), 0);
        let mut fewest = slivers.len();
        for _ in 0..ROUNDS {
            if !self.are_few(&slivers) || failures == PATIENCE {
                break;
            }
            self.changed.clear();
            for (_, ends) in self.long_edges(&slivers) {
                context.progress(1.0)?;
                self.bisect(ends);
            }
            self.tries = 0;
            self.mend_changed(context)?;
            slivers = self.slivers();
            let worst = self.worst(&slivers);
            failures = if slivers.len() < fewest || worst > bar { 0 } else { failures + 1 };
            fewest = fewest.min(slivers.len());
            if worst > super::bar(bar) || slivers.is_empty() {
                (best, bar) = (self.mesh.clone(), worst);
            }
        }
        *self.mesh = best;
        Ok(())
    }

    /// Whether there are some, and not too many.
    fn are_few(&self, slivers: &[u32]) -> bool {
        (1..=MOST_SLIVERS[0] + self.mesh.count() / MOST_SLIVERS[1]).contains(&slivers.len())
    }

    fn slivers(&self) -> Vec<u32> {
        self.mesh.live().filter(|&tet| self.quality(tet) < of_degrees(SLIVER)).collect()
    }

    /// Of the tetrahedra that share an edge with a sliver, with their lengths, the longest first.
    fn long_edges(&mut self, slivers: &[u32]) -> Vec<(f64, [u32; 2])> {
        let mut long = Vec::new();
        for &sliver in slivers {
            let least = LONG * edge_range(&self.mesh.shape(sliver))[1];
            for own in self.edges(sliver) {
                for tet in self.mesh.around(sliver, &own) {
                    let length = |[a, b]: [u32; 2]| self.mesh.at(a).distance(self.mesh.at(b));
                    let edges = self.edges(tet).map(|ends| (length(ends), ends));
                    long.extend(edges.into_iter().filter(|edge| edge.0 > least));
                }
            }
        }
        long.sort_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
        long.dedup();
        long
    }

    fn bisect(&mut self, ends @ [a, b]: [u32; 2]) {
        let star = self.mesh.star(a);
        let Some(tet) = star.into_iter().find(|tet| self.mesh.corners(*tet).contains(&b)) else {
            return;
        };
        let ring = self.mesh.around(tet, &ends);
        let home = self.home_of(ends, &ring);
        let apex = Apex { vertex: NONE, position: self.mesh.at(a).midpoint(self.mesh.at(b)) };
        if let Some(mut plan) =
            self.dig(&ring, apex, &ends, 0.0).filter(|_| !self.freedom(home).is_empty())
        {
            plan.apex.vertex = self.mesh.add_vertex(apex.position, home);
            self.apply(&plan);
        }
    }
}
