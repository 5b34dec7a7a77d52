//! Keeping a surface or a curve from passing through itself, after Li and others, "Incremental
//! Potential Contact": a barrier between near parts, and a test of each move for collisions.

mod pair;
mod parts;
mod triangles;

use super::Energy;
use super::skin::Skin;
use cellwright_core::{Context, DVec3, Error, Result};
use pair::Pair;
use parts::Parts;
use std::cell::RefCell;
pub(crate) use triangles::{least_height, thickness};

/// Parts repel within this fraction of the least height of the triangles at their vertices.
const GAP: f64 = 0.2;
/// Springs may be too long to make a triangle. It then counts as this part of the shortest one high.
pub(crate) const FLATTEST: f64 = 0.25;
/// The barrier's stiffness against that of the material.
const STIFFNESS: f64 = 0.1;
/// A vertex may move by this part of its shortest edge before the near pairs are searched for again.
const LEEWAY: f64 = 0.3;
/// A move of more mean edges than this is refused, as too many pairs would be near its path.
const LONGEST_MOVE: f64 = 3.0;

/// The energy of contact. It remembers where it was last evaluated, and is infinite wherever the
/// points cannot go straight from there without a collision. So no line search can tunnel.
pub(crate) struct Contact {
    parts: Parts,
    /// For each vertex. A pair has the least of its four.
    gaps: Vec<f64>,
    stiffness: f64,
    watch: RefCell<Watch>,
}

/// The pairs that can come within their gap while each vertex stays in a ball: a Verlet list.
#[derive(Default)]
struct Watch {
    centres: Vec<DVec3>,
    radii: Vec<f64>,
    /// The last points that were reached.
    reached: Vec<DVec3>,
    /// How far each vertex has gone since the search.
    travelled: Vec<f64>,
    /// With how far their vertices may go, in sum, before they need another look.
    pairs: Vec<(Pair, f64)>,
}

impl Contact {
    /// For a skin that is at `points`, of a material that is about so stiff. `size` is the
    /// [`thickness`] that a triangle may shrink to.
    pub(crate) fn new(
        skin: &Skin,
        points: &[DVec3],
        size: impl Fn([u32; 3]) -> f64,
        stiffness: f64,
        context: &Context,
    ) -> Result<Self> {
        let refusal = |fault| Error::new(format!("--contact cannot part a model that {fault}"));
        if !skin.crossing(points, context)?.is_empty() {
            return Err(refusal("already passes through itself").hint("`check` shows where"));
        }
        let (parts, mut gaps) = (Parts::of(skin, points), vec![f64::INFINITY; points.len()]);
        for &corners in parts.triangles() {
            let gap = GAP * size(corners);
            corners.iter().for_each(|&v| gaps[v as usize] = gaps[v as usize].min(gap));
        }
        let watch = RefCell::new(Watch { reached: points.to_vec(), ..Watch::default() });
        let contact = Self { parts, gaps, stiffness: STIFFNESS * stiffness, watch };
        if !contact.can_reach(points) {
            return Err(refusal("touches itself, or has a cell of no size")
                .hint("`weld` joins vertices that are at one place"));
        }
        Ok(contact)
    }

    /// Whether the points can go straight there. If so, they are taken to have gone.
    pub(crate) fn can_reach(&self, points: &[DVec3]) -> bool {
        self.evaluate(points, &mut points.to_vec()).is_finite()
    }

    #[inline]
    fn gap(&self, pair: &Pair) -> f64 {
        let [a, b, c, d] = pair.gather(&self.gaps);
        a.min(b).min(c).min(d)
    }

    /// Lists the pairs for balls that hold the whole move to `points`. False if that is too long.
    fn search(&self, watch: &mut Watch, points: &[DVec3]) -> bool {
        let Watch { centres, radii, reached, travelled, pairs } = watch;
        let (shortest, mean) = self.parts.spacing(reached);
        let moves = points.iter().zip(&*reached).map(|(to, from)| to.distance(*from));
        if moves.clone().any(|way| way > LONGEST_MOVE * mean) {
            return false;
        }
        *radii = moves.zip(shortest).map(|(way, edge)| way + LEEWAY * edge).collect();
        centres.clone_from(reached);
        *travelled = vec![0.0; points.len()];
        let padded: Vec<f64> = radii.iter().zip(&self.gaps).map(|(r, gap)| r + gap / 2.0).collect();
        pairs.clear();
        self.parts.near(centres, &padded, |pair| {
            let room = pair.separation(pair.gather(centres)).0.length() - self.gap(&pair);
            if room <= pair.reach(radii) {
                pairs.push((pair, room));
            }
        });
        true
    }
}

impl Energy for Contact {
    fn evaluate(&self, points: &[DVec3], gradient: &mut [DVec3]) -> f64 {
        if !points.iter().all(|point| point.is_finite()) {
            return f64::INFINITY;
        }
        let watch = &mut *self.watch.borrow_mut();
        let has_left = |v: usize| points[v].distance(watch.centres[v]) > watch.radii[v];
        let is_stale = watch.centres.is_empty() || (0..points.len()).any(has_left);
        if is_stale && !self.search(watch, points) {
            return f64::INFINITY;
        }
        let Watch { reached, travelled, pairs, .. } = watch;
        let travel = |travelled: &mut [f64]| {
            (0..points.len()).for_each(|v| travelled[v] += points[v].distance(reached[v]));
        };
        travel(travelled);
        let mut energy = 0.0;
        for (pair, due) in pairs {
            let [a, b, c, d] = pair.gather(travelled);
            if a + b + c + d < *due {
                continue;
            }
            let (corners, gap) = (pair.gather(points), self.gap(pair));
            let separation = pair.separation(corners);
            let distance = separation.0.length();
            if !pair.stays_apart(pair.gather(reached), corners, distance) {
                // The way back counts too, for the pairs that have been measured here.
                travel(travelled);
                return f64::INFINITY;
            }
            *due = a + b + c + d + distance - gap;
            if distance < gap {
                energy += pair.repel(corners, separation, [gap, self.stiffness], gradient);
            }
        }
        reached.copy_from_slice(points);
        energy
    }
}
