//! Rays and planes against the control mesh.

use super::{Brep, Half};
use cellwright_core::glam::DQuat;
use cellwright_core::{DVec3, Result, bail};
use cellwright_numerics::closest::point_on_segment;

/// Where a ray meets a face.
#[derive(Clone, Copy)]
pub(crate) struct Hit {
    pub(crate) point: DVec3,
    /// The face's half-edge that is nearest to the point.
    pub(crate) half: Half,
    /// In lengths of the ray's direction.
    pub(crate) distance: f64,
}

impl Brep {
    /// The half-edges of all the loops of a face.
    pub(crate) fn sides(&self, face: Half) -> impl Iterator<Item = Half> {
        self.borders(face).flat_map(|start| self.along(start))
    }

    pub(crate) fn ends(&self, half: Half) -> [DVec3; 2] {
        [self.position(half), self.position(half.mate())]
    }

    /// The mean of a loop's vertices.
    pub(crate) fn midpoint(&self, half: Half) -> DVec3 {
        let polygon = self.polygon(half);
        polygon.iter().sum::<DVec3>() / polygon.len() as f64
    }

    /// Where the sides of a face pass through the plane of points x with `normal · x = offset`.
    pub(crate) fn crossings(&self, face: Half, normal: DVec3, offset: f64) -> Vec<(DVec3, Half)> {
        let crossing = |half: Half| {
            let [a, b] = self.ends(half);
            let (from, to) = (normal.dot(a) - offset, normal.dot(b) - offset);
            ((from > 0.0) != (to > 0.0)).then(|| (a.lerp(b, from / (from - to)), half))
        };
        self.sides(face).filter_map(crossing).collect()
    }

    pub(crate) fn hit_face(&self, face: Half, origin: DVec3, direction: DVec3) -> Option<Hit> {
        let normal = self.normal(face)?;
        let distance = normal.dot(self.midpoint(face) - origin) / normal.dot(direction);
        if !(distance.is_finite() && distance >= 0.0) {
            return None;
        }
        let point = origin + distance * direction;
        let gap = |half: Half| point.distance(point_on_segment(point, self.ends(half)));
        let (gap, half) =
            self.sides(face).map(|h| (gap(h), h)).min_by(|a, b| a.0.total_cmp(&b.0))?;
        let (across, along) = normal.any_orthonormal_pair();
        let crossings = self.crossings(face, across, across.dot(point));
        let ahead = crossings.iter().filter(|(at, _)| along.dot(*at - point) > 0.0).count();
        let [a, b] = self.ends(half);
        (ahead % 2 == 1 || gap <= 1e-9 * a.distance(b)).then_some(Hit { point, half, distance })
    }

    /// The first hit. Of two faces back to back, it is on the one that faces the ray.
    pub(crate) fn hit(&self, origin: DVec3, direction: DVec3) -> Option<Hit> {
        let rank = |hit: &Hit| {
            let is_behind = self.normal(hit.half).is_some_and(|n| n.dot(direction) > 0.0);
            hit.distance * if is_behind { 1.0 + 1e-9 } else { 1.0 }
        };
        let hits = self.faces().filter_map(|face| self.hit_face(face, origin, direction));
        hits.min_by(|a, b| rank(a).total_cmp(&rank(b)))
    }

    /// Walks straight on from a point in a face, as if the faces were unfolded. Returns the start,
    /// the point on each edge crossed and the end, each with a half-edge of the face that follows.
    pub(crate) fn follow(
        &self,
        mut face: Half,
        mut point: DVec3,
        mut direction: DVec3,
        mut length: f64,
    ) -> Result<Vec<(DVec3, Half)>> {
        const MOST_EDGES: usize = 100_000;
        let mut path = vec![(point, face)];
        while path.len() <= MOST_EDGES {
            let Some(normal) = self.normal(face) else {
                bail!("the ray meets a face with no area")
            };
            let Some(ahead) = direction.reject_from_normalized(normal).try_normalize() else {
                bail!("the direction is perpendicular to the face")
            };
            let left = normal.cross(ahead);
            let exits =
                self.crossings(face, left, left.dot(point)).into_iter().filter_map(|exit| {
                    let ([a, b], distance) = (self.ends(exit.1), ahead.dot(exit.0 - point));
                    (left.dot(b - a) > 0.0 && distance > -1e-9 * a.distance(b))
                        .then_some((distance, exit))
                });
            let Some((distance, (exit, side))) = exits.min_by(|a, b| a.0.total_cmp(&b.0)) else {
                bail!("the ray is off the face at {point}")
            };
            if distance >= length {
                path.push((point + length * ahead, face));
                return Ok(path);
            }
            (face, point, length) = (side.mate(), exit, length - distance);
            let ([a, b], beyond) = (self.ends(side), self.normal(face).unwrap_or(normal));
            let hinge = (b - a).normalize();
            let fold = hinge.dot(normal.cross(beyond)).atan2(normal.dot(beyond));
            direction = DQuat::from_axis_angle(hinge, fold) * ahead;
            path.push((point, face));
        }
        bail!("the ray crosses more than {MOST_EDGES} edges")
    }
}
