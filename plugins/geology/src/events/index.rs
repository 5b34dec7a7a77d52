//! The buried edges that a sinking surface may reach.

use crate::semantic::Name;
use cellwright_core::DVec2;
use cellwright_numerics::bvh::Bounded;
use cellwright_numerics::{Aabb, Bvh};
use std::collections::BTreeMap;
use std::ops::RangeInclusive;

#[derive(Debug)]
struct Segment {
    /// Left, then right.
    ends: [DVec2; 2],
    edge: Name,
}

impl Segment {
    fn height(&self, x: f64) -> f64 {
        let [a, b] = self.ends;
        a.y + (b.y - a.y) * ((x - a.x) / (b.x - a.x))
    }
}

impl Bounded for Segment {
    fn bounds(&self) -> Aabb {
        Aabb::around(self.ends.map(|end| end.extend(0.0)))
    }
}

/// How low the surface may get, in columns of equal width.
#[derive(Debug, Default)]
pub(crate) struct Reach {
    left: f64,
    width: f64,
    depths: Vec<f64>,
}

impl Reach {
    pub(crate) fn new([left, right]: [f64; 2], columns: usize) -> Self {
        Self { left, width: (right - left) / columns as f64, depths: vec![f64::INFINITY; columns] }
    }

    fn column(&self, x: f64) -> usize {
        (((x - self.left) / self.width) as usize).min(self.depths.len().saturating_sub(1))
    }

    fn columns(&self, from: f64, to: f64) -> RangeInclusive<usize> {
        self.column(from)..=self.column(to)
    }

    /// Says how low the surface may get between two places.
    pub(crate) fn sweep(&mut self, from: f64, to: f64, depth: f64) {
        self.columns(from, to).for_each(|i| self.depths[i] = self.depths[i].min(depth));
    }

    /// Whether the surface may come down to any part of a segment.
    pub(crate) fn may_cross(&self, [a, b]: [DVec2; 2]) -> bool {
        self.columns(a.x.min(b.x), a.x.max(b.x)).any(|i| a.y.max(b.y) >= self.depths[i])
    }
}

#[derive(Debug, Default)]
pub(crate) struct Index {
    reach: Reach,
    segments: Bvh<Segment>,
    /// The edges that segments have been split into, by how far along the segment they start. Such
    /// distances are positive, so their bits sort as they do.
    pieces: BTreeMap<(u32, u64), Name>,
}

impl Index {
    pub(crate) fn new(reach: Reach, edges: Vec<(Name, [DVec2; 2])>) -> Self {
        let segment = |(edge, [a, b]): (Name, [DVec2; 2])| Segment {
            ends: if a.x < b.x { [a, b] } else { [b, a] },
            edge,
        };
        let segments = Bvh::new(edges.into_iter().map(segment).collect());
        Self { reach, segments, pieces: BTreeMap::new() }
    }

    /// The first segment that is met going down from a point, away from its ends, and how far down.
    pub(super) fn first_below(&self, point: DVec2, tolerance: f64) -> Option<(u32, f64)> {
        let depth = *self.reach.depths.get(self.reach.column(point.x))?;
        let least_drop = |Aabb { low, high }: &Aabb| {
            let is_below = low.x < point.x && point.x < high.x && low.y < point.y;
            (is_below && high.y >= depth).then_some(point.y - high.y - tolerance)
        };
        let drop = |_, segment @ Segment { ends: [a, b], .. }: &Segment| {
            let inside = a.x + tolerance < point.x && point.x < b.x - tolerance;
            let drop = (inside && a.y.max(b.y) >= depth).then(|| point.y - segment.height(point.x));
            drop.filter(|&drop| drop > tolerance)
        };
        self.segments.least(least_drop, drop).map(|first| (first.item as u32, first.cost))
    }

    /// The edge that is now a segment's part at `x`, and its point there.
    pub(super) fn piece(&self, id: u32, x: f64) -> (Name, DVec2) {
        let segment = &self.segments.items()[id as usize];
        let piece = self.pieces.range((id, 0)..=self.key(id, x)).next_back();
        (piece.map_or(segment.edge, |(_, &name)| name), DVec2::new(x, segment.height(x)))
    }

    /// Notes that the part at `x` has been split there.
    pub(super) fn split(&mut self, id: u32, x: f64, [left, right]: [Name; 2]) {
        let key = self.key(id, x);
        let start = self.pieces.range((id, 0)..=key).next_back().map_or((id, 0), |(&key, _)| key);
        self.pieces.extend([(start, left), (key, right)]);
    }

    fn key(&self, id: u32, x: f64) -> (u32, u64) {
        (id, (x - self.segments.items()[id as usize].ends[0].x).abs().to_bits())
    }
}
