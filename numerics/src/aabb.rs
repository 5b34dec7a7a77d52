//! Boxes.

use cellwright_core::DVec3;

/// An axis-aligned bounding box, its faces included. A coordinate that is NaN never widens one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Aabb {
    /// The least x, y and z.
    pub low: DVec3,
    /// The greatest x, y and z.
    pub high: DVec3,
}

impl Aabb {
    /// The box of nothing.
    pub const EMPTY: Self = Self { low: DVec3::INFINITY, high: DVec3::NEG_INFINITY };

    /// The least box that holds the points.
    #[inline]
    pub fn around(points: impl IntoIterator<Item = DVec3>) -> Self {
        points.into_iter().fold(Self::EMPTY, |all, p| all.union(Self { low: p, high: p }))
    }

    /// The cube that reaches so far from a point along each axis.
    #[inline]
    pub fn cube(center: DVec3, reach: f64) -> Self {
        Self { low: center - reach, high: center + reach }
    }

    /// The least box that holds both.
    #[inline]
    #[must_use]
    pub fn union(self, other: Self) -> Self {
        // Of a number and a NaN, `min` and `max` give their argument.
        Self { low: other.low.min(self.low), high: other.high.max(self.high) }
    }

    /// Whether it holds no point.
    #[inline]
    pub fn is_empty(&self) -> bool {
        !self.low.cmple(self.high).all()
    }

    /// The least and the greatest corner, unless it is empty, as `Mesh::bounds` gives them.
    pub fn corners(&self) -> Option<[DVec3; 2]> {
        (!self.is_empty()).then_some([self.low, self.high])
    }

    /// The middle of a box that is not empty.
    #[inline]
    pub fn center(&self) -> DVec3 {
        self.low.midpoint(self.high)
    }

    /// The length along each axis of a box that is not empty.
    #[inline]
    pub fn size(&self) -> DVec3 {
        self.high - self.low
    }

    /// Whether two boxes that are not empty share a point.
    #[inline]
    pub fn meets(&self, other: &Self) -> bool {
        (0..3).all(|i| self.low[i] <= other.high[i] && other.low[i] <= self.high[i])
    }

    /// How far a point is from it: 0 inside, and infinite from [`EMPTY`](Self::EMPTY).
    #[inline]
    pub fn distance(&self, point: DVec3) -> f64 {
        (self.low - point).max(point - self.high).max(DVec3::ZERO).length()
    }
}
