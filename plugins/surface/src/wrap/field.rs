//! The function whose level set is wrapped.

use cellwright_core::expression::Expression;
use cellwright_core::{DVec3, Error, Result, ensure};
use cellwright_numerics::Aabb;

/// The least part of a ball's strength at which its gradient stands out from rounding.
const FAINTEST: f64 = 1e-10;

/// A soft object of Wyvill, McPheeters and Wyvill.
#[derive(serde::Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Ball {
    center: DVec3,
    radius: f64,
    strength: f64,
}

impl Default for Ball {
    fn default() -> Self {
        Self { center: DVec3::ZERO, radius: 1.0, strength: 1.0 }
    }
}

impl Ball {
    fn at(&self, point: DVec3) -> f64 {
        let s = (point.distance_squared(self.center) / (self.radius * self.radius)).min(1.0);
        self.strength * (9.0 + s * (-22.0 + s * (17.0 - 4.0 * s))) / 9.0
    }
}

/// Zero on the surface, and once it has been surveyed, positive outside.
pub(super) struct Field {
    formula: Option<Expression>,
    balls: Vec<Ball>,
    iso: f64,
    pub(super) sign: f64,
    /// The length that steps and differences are fractions of.
    pub(super) scale: f64,
}

impl Field {
    pub(super) fn new(formula: Option<Expression>, balls: Vec<Ball>, iso: f64) -> Result<Self> {
        ensure!(formula.is_some() || !balls.is_empty(), "give a `field`, or at least one [[ball]]");
        let is_sound = |b: &Ball| {
            b.center.is_finite() && (b.radius * b.strength).is_finite() && b.radius > 0.0
        };
        ensure!(
            iso.is_finite() && balls.iter().all(is_sound),
            "numbers must be finite, and radii above 0"
        );
        let strongest = balls.iter().map(|ball| ball.strength.abs()).fold(0.0, f64::max);
        if formula.is_none() && iso != 0.0 && iso.abs() < FAINTEST * strongest {
            return Err(Error::usage(format!(
                "an iso of {iso:e} is lost in rounding, where the balls fade out"
            ))
            .hint(format!("give at least {:e}", FAINTEST * strongest)));
        }
        Ok(Self { formula, balls, iso, sign: 1.0, scale: 1.0 })
    }

    /// The box that holds the surface, if the balls alone make it.
    pub(super) fn support(&self) -> Option<[DVec3; 2]> {
        let boxes = self.balls.iter().map(|ball| Aabb::cube(ball.center, ball.radius));
        boxes.fold(Aabb::EMPTY, Aabb::union).corners().filter(|_| self.formula.is_none())
    }

    pub(super) fn at(&self, point: DVec3) -> f64 {
        let formula =
            self.formula.as_ref().map_or(0.0, |formula| formula.evaluate(&point.to_array()));
        self.sign * (formula + self.balls.iter().map(|ball| ball.at(point)).sum::<f64>() - self.iso)
    }

    /// The user's value of the field where [`at`](Self::at) gives `level`.
    pub(super) fn value_at(&self, level: f64) -> f64 {
        self.iso + self.sign * level
    }

    pub(super) fn gradient(&self, point: DVec3) -> DVec3 {
        let step = 1e-6 * self.scale;
        DVec3::AXES
            .map(|axis| {
                (self.at(point + step * axis) - self.at(point - step * axis)) / (2.0 * step)
            })
            .into()
    }

    /// Follows the gradient to where the field has the value `level`, by Newton's steps.
    pub(super) fn project(&self, mut point: DVec3, level: f64) -> DVec3 {
        let (mut longest, mut error) = (0.05 * self.scale, self.at(point) - level);
        for _ in 0..100 {
            let gradient = self.gradient(point);
            let step = (-error / gradient.length_squared() * gradient).clamp_length_max(longest);
            if !step.is_finite() || step.length() < 1e-13 * self.scale {
                break;
            }
            match self.at(point + step) - level {
                next if next.abs() < error.abs() => (point, error) = (point + step, next),
                _ => longest = step.length() / 2.0,
            }
        }
        point
    }
}
