//! Bringing an [`Energy`] to rest.

use super::Energy;
use cellwright_core::{Context, DVec3, Result};
use cellwright_numerics::minimize::{Lbfgs, Minimum};

/// How a minimisation ended.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Equilibrium {
    /// The energy that is left.
    pub energy: f64,
    /// The largest force on a point that is free to move.
    pub force: f64,
    /// Whether that force is within the tolerance.
    pub converged: bool,
}

impl Equilibrium {
    /// Warns if the forces did not settle.
    pub fn or_warn(self, context: &Context) -> Self {
        if !self.converged {
            context
                .warn(format!("did not reach equilibrium: a force of {:.1e} remains", self.force));
        }
        self
    }
}

/// Moves the points that are not pinned until no force on them is above `tolerance`, by [`Lbfgs`].
/// No step moves a point further than `stride`, which keeps a mesh from jumping through itself.
///
/// `keep_going` is called between steps. If it reports Ctrl-C the points are as they were.
pub fn minimize(
    energy: &dyn Energy,
    points: &mut [DVec3],
    pinned: &[usize],
    [tolerance, stride]: [f64; 2],
    keep_going: &dyn Fn() -> Result<()>,
) -> Result<Equilibrium> {
    let evaluate = |points: &[DVec3], gradient: &mut [DVec3]| energy.evaluate(points, gradient);
    let Minimum { energy, force, converged, .. } =
        Lbfgs::new(tolerance, stride).minimize(evaluate, points, pinned, keep_going)?;
    Ok(Equilibrium { energy, force, converged })
}
