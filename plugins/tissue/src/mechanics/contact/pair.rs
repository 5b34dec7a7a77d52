//! Two parts of a surface that must not meet, and the barrier between them.

use cellwright_core::DVec3;
use cellwright_numerics::closest::{between_segments, weights_on_triangle};

/// Below this squared sine of their angle, the barrier between two edges fades out.
const PARALLEL: f64 = 0.03;
/// A move that cannot be shown to be clear in so many halvings counts as a collision.
const HALVINGS: u32 = 10;

/// A vertex and a triangle, or two edges. A triangle that repeats a corner is a segment.
#[derive(Clone, Copy)]
pub(super) struct Pair {
    pub(super) vertices: [u32; 4],
    pub(super) is_edges: bool,
}

impl Pair {
    #[inline]
    pub(super) fn gather<T: Copy>(&self, values: &[T]) -> [T; 4] {
        let [a, b, c, d] = self.vertices;
        [values[a as usize], values[b as usize], values[c as usize], values[d as usize]]
    }

    /// The greatest of some values on the first part, plus the greatest on the second.
    #[inline]
    pub(super) fn reach(&self, values: &[f64]) -> f64 {
        let [a, b, c, d] = self.gather(values);
        if self.is_edges { a.max(b) + c.max(d) } else { a + b.max(c).max(d) }
    }

    /// The shortest vector between the parts, and each vertex's weight in it.
    #[inline]
    pub(super) fn separation(&self, [a, b, c, d]: [DVec3; 4]) -> (DVec3, [f64; 4]) {
        if self.is_edges {
            let closest = between_segments([a, b], [c, d]);
            let [s, t] = closest.fractions;
            return (closest.points[0] - closest.points[1], [1.0 - s, s, t - 1.0, -t]);
        }
        let [u, v, w] = weights_on_triangle(a, &[b, c, d]);
        (u * (a - b) + v * (a - c) + w * (a - d), [1.0, -u, -v, -w])
    }

    /// Whether the parts stay apart while their vertices go straight from one place to another, at
    /// which they are `distance` apart.
    pub(super) fn stays_apart(&self, from: [DVec3; 4], to: [DVec3; 4], distance: f64) -> bool {
        let split = if self.is_edges { 2 } else { 1 };
        let mut fastest: f64 = 0.0;
        for i in 0..split {
            for j in split..4 {
                fastest = fastest.max((to[i] - from[i]).distance_squared(to[j] - from[j]));
            }
        }
        let closing = fastest.sqrt();
        let at = |t: f64| self.separation([0, 1, 2, 3].map(|i| from[i].lerp(to[i], t))).0.length();
        distance > closing
            || distance > 0.0 && is_clear(&at, closing, [(0.0, at(0.0)), (1.0, distance)], HALVINGS)
    }

    /// The energy k (g - d)² g / d at a distance d below the gap g. Adds its gradient.
    pub(super) fn repel(
        &self,
        corners: [DVec3; 4],
        (apart, weights): (DVec3, [f64; 4]),
        [gap, stiffness]: [f64; 2],
        gradient: &mut [DVec3],
    ) -> f64 {
        let distance = apart.length();
        let energy = stiffness * (gap - distance).powi(2) * gap / distance;
        let slope = stiffness * gap * (1.0 - (gap / distance).powi(2)) / distance * apart;
        let (fade, turning) = self.mollifier(corners);
        for i in 0..4 {
            gradient[self.vertices[i] as usize] += fade * weights[i] * slope + energy * turning[i];
        }
        fade * energy
    }

    /// The distance of parallel edges has a kink, at which no force would settle. So their barrier
    /// gives way to those of their ends. This is its factor, and the gradient of that.
    fn mollifier(&self, [a, b, c, d]: [DVec3; 4]) -> (f64, [DVec3; 4]) {
        let (u, v) = (b - a, d - c);
        let (uu, uv, vv) = (u.dot(u), u.dot(v), v.dot(v));
        let part = (1.0 - uv * uv / (uu * vv)) / PARALLEL;
        if !self.is_edges || part >= 1.0 {
            return (1.0, [DVec3::ZERO; 4]);
        }
        let rate = -4.0 * (1.0 - part) / PARALLEL * uv / (uu * vv);
        let (by_u, by_v) = (rate * (v - uv / uu * u), rate * (u - uv / vv * v));
        (part * (2.0 - part), [-by_u, by_u, -by_v, by_v])
    }
}

/// Whether a distance, known at two times and changing no faster than `closing`, stays above 0.
fn is_clear(at: &impl Fn(f64) -> f64, closing: f64, [a, b]: [(f64, f64); 2], depth: u32) -> bool {
    // Half is spare, so that rounding cannot pass a move that just touches.
    if a.1 + b.1 > 2.0 * closing * (b.0 - a.0) {
        return true;
    }
    let time = a.0.midpoint(b.0);
    let middle = (time, at(time));
    depth > 0
        && [[a, middle], [middle, b]].iter().all(|&half| is_clear(at, closing, half, depth - 1))
}
