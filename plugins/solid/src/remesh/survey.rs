//! How even the new triangles are, and telling the user.

use crate::reshape::adjacency::{Adjacency, next};
use crate::reshape::features::Features;
use crate::reshape::hausdorff::Gap;
use crate::reshape::rounded;
use cellwright_core::text::counted;
use cellwright_core::{Context, DVec3, Scene};

/// A mean edge below this part of the size has missed it.
const MUCH_FINER: f64 = 0.6;
/// A surface that has moved by this part of the size has lost something.
const FAR: f64 = 1.0;
/// A triangle with an angle of fewer degrees is a sliver.
const SLIVER: f64 = 1.0;

/// Figures of all objects together, in the world's lengths.
#[derive(Default)]
pub(super) struct Survey {
    pub(super) triangles: usize,
    edges: usize,
    length: f64,
    slivers: usize,
    /// In degrees, with its place.
    least_angle: Option<(f64, DVec3)>,
    /// With its place.
    error: (f64, DVec3),
    /// The most feature edges of an object, and what most of them are.
    obstacle: (usize, Option<String>),
}

impl Survey {
    pub(super) fn add(
        &mut self,
        new: &Adjacency,
        gap: Option<&Gap>,
        features: &Features,
        unit: f64,
    ) {
        self.triangles += new.faces.len();
        for side in new.sides().filter(|&side| new.leads(side)) {
            self.edges += 1;
            self.length += unit * new.length(side);
        }
        for face in 0..new.faces.len() {
            let sides = 3 * face..3 * face + 3;
            let shortest = sides.min_by(|&a, &b| new.length(a).total_cmp(&new.length(b)));
            let corners = std::iter::successors(shortest, |&side| Some(next(side)));
            let mut points = corners.map(|corner| new.positions[new.vertex(corner) as usize]);
            let [a, b, apex] = std::array::from_fn(|_| points.next().unwrap_or_default());
            let angle =
                (a - apex).cross(b - apex).length().atan2((a - apex).dot(b - apex)).to_degrees();
            self.slivers += usize::from(angle < SLIVER);
            if self.least_angle.is_none_or(|least| angle < least.0) {
                self.least_angle = Some((angle, apex));
            }
        }
        if let Some(gap) = gap.filter(|gap| unit * gap.distance > self.error.0) {
            self.error = (unit * gap.distance, gap.point);
        }
        let feature_edges = features.curves.iter().map(|curve| curve.sides.len()).sum();
        if feature_edges > self.obstacle.0 {
            self.obstacle = (feature_edges, features.main_cause.clone());
        }
    }

    pub(super) fn report(self, scene: &mut Scene, size: f64, context: &Context) {
        let mean = self.length / self.edges.max(1) as f64;
        let ((angle, sharpest), (error, farthest)) =
            (self.least_angle.unwrap_or_default(), self.error);
        context.note(format!(
            "made {} with a mean edge of {} and no angle under {:.1}°; the surface moved by up to {}",
            counted(self.triangles, "triangle"),
            rounded(mean),
            (10.0 * angle).floor() / 10.0,
            rounded(error),
        ));
        if mean < MUCH_FINER * size {
            let cause = self.obstacle.1.map_or(String::new(), |cause| format!(", and the {cause}"));
            let size = rounded(size);
            context.warn(format!(
                "the edges are far shorter than {size}, held back by the shape{cause}"
            ));
        }
        if error > FAR * size {
            let place = farthest.as_vec3();
            context
                .warn(format!("a part at {place} was too thin for this size, and has worn away"));
        }
        if self.slivers > 0 {
            let (count, place) = (counted(self.slivers, "triangle"), sharpest.as_vec3());
            context.warn(format!(
                "left an angle under {SLIVER}° in {count}, as at {place}: features lie close \
 together there, and `weld` may join them"
            ));
        }
        scene.record("triangles", self.triangles);
        scene.record("mean_edge", mean);
        scene.record("least_angle", angle);
        scene.record("error", error);
    }
}
