//! Surfaces that have one height over each place of the map: the first ground, and the levels.

use super::Block;
use cellwright_core::expression::Expression;
use cellwright_core::{Context, DVec2, DVec3, Result, bail, ensure};
use std::sync::Arc;

/// Farther from the block than any rock comes from, in its sizes.
const FAR: f64 = 1e6;
/// Heights that differ from a plane's by less than this part of the tolerance lie in it.
const PLANAR: f64 = 1e-3;
/// Where a level runs out within so many tolerances of a round height, it has that height.
const TAIL: f64 = 1e3;
/// A formula is first tried at no more steps than these along each side.
const SAMPLES: usize = 512;

/// The part of the block's size by which ground may come from beyond its nodes without a warning.
const MARGIN: f64 = 1e-3;
/// The part of a level's range by which its facets may miss it without a warning.
const MISSED: f64 = 0.1;
/// The part of the block's size by which they always may.
const UNSEEN: f64 = 1e-4;

/// The first and the last node along x, and along z.
pub(super) type Patch = [[usize; 2]; 2];

/// Heights at the nodes of a rectangular grid. Each rectangle is two triangles. Two nodes at one x
/// are a cliff, and the first and the last go on without end.
#[derive(Clone)]
pub(super) struct Lattice {
    /// The nodes' x, and their z.
    pub(super) nodes: [Vec<f64>; 2],
    /// Row by row, with x running fastest.
    heights: Vec<f64>,
}

impl Lattice {
    pub(super) fn flat(height: f64) -> Self {
        Self::new([vec![0.0], vec![0.0]], &[height])
    }

    pub(super) fn profile(points: &[DVec2]) -> Self {
        let (xs, heights): (Vec<f64>, Vec<f64>) = points.iter().map(|p| (p.x, p.y)).unzip();
        Self::new([xs, vec![0.0]], &heights)
    }

    /// Beyond the given nodes the ground is level with the nearest of them.
    pub(super) fn new(nodes: [Vec<f64>; 2], heights: &[f64]) -> Self {
        let counts = nodes.each_ref().map(Vec::len);
        let padded = |count: usize| (0..count + 2).map(move |node| node.clamp(1, count) - 1);
        let rows =
            padded(counts[1]).flat_map(|j| padded(counts[0]).map(move |i| j * counts[0] + i));
        let reach = nodes.iter().flatten().chain(heights).fold(1.0, |far: f64, x| far.max(x.abs()));
        let ends = |nodes: Vec<f64>| [vec![-FAR * reach], nodes, vec![FAR * reach]].concat();
        Self { heights: rows.map(|node| heights[node]).collect(), nodes: nodes.map(ends) }
    }

    /// Refuses heights beyond `largest` times the block's size, and warns if the block is not covered.
    pub(super) fn check(&self, block: &Block, largest: f64, context: &Context) -> Result<()> {
        let [low, high] = self.range(self.whole());
        let reach = low.abs().max(high.abs());
        ensure!(
            reach <= largest * block.scale(),
            "a height of {reach:e} is out of all scale with it"
        );
        for ((nodes, side), axis) in
            self.nodes.iter().zip([block.size.x, block.size.z]).zip(["x", "z"])
        {
            let [_, first, .., last, _] = nodes[..] else { continue };
            let slack = (nodes[2] - first).min(side / 20.0);
            if first > slack || last < side - slack {
                context.warn(format!(
                    "the ground is given for {axis} from {first} to {last}, and is taken to be level in the rest of 0 to {side}"
                ));
            }
        }
        Ok(())
    }

    /// If a point lies on the surface where that only goes on level, the axis and the last node
    /// that was given. What `check` has seen to, within the block, does not count.
    pub(super) fn extrapolated_at(
        &self,
        point: DVec3,
        block: &Block,
    ) -> Option<(&'static str, f64)> {
        let margin = MARGIN * block.scale();
        let edge = [(0, "x"), (1, "z")].into_iter().find_map(|(axis, name)| {
            let [_, first, .., last, _] = self.nodes[axis][..] else { return None };
            let (place, side) = (point[2 * axis], block.size[2 * axis]);
            let before = (place < first.min(0.0) - margin).then_some((name, first));
            before.or((place > last.max(side) + margin).then_some((name, last)))
        })?;
        // Out there the two triangles of a rectangle lie in one plane.
        let patch = self.under(self.whole(), [point; 2], 0.0);
        let [origin, normal] = self.plane(patch, [patch[0][0], patch[1][0]]);
        (normal.dot(point - origin).abs() <= TAIL * block.tolerance()).then_some(edge)
    }

    pub(super) fn is_flat(&self) -> bool {
        self.heights.iter().all(|&height| height == self.heights[0])
    }

    pub(super) fn whole(&self) -> Patch {
        self.nodes.each_ref().map(|nodes| [0, nodes.len() - 1])
    }

    pub(super) fn point(&self, i: usize, j: usize) -> DVec3 {
        DVec3::new(self.nodes[0][i], self.heights[j * self.nodes[0].len() + i], self.nodes[1][j])
    }

    /// The least part of a patch that lies under a box, but for the tolerance.
    pub(super) fn under(&self, patch: Patch, [low, high]: [DVec3; 2], tolerance: f64) -> Patch {
        [0, 1].map(|axis| {
            let ([first, last], nodes) = (patch[axis], &self.nodes[axis]);
            let inner = &nodes[first + 1..last];
            let from = first + inner.partition_point(|&node| node <= low[2 * axis] + tolerance);
            let to = first + 1 + inner.partition_point(|&node| node < high[2 * axis] - tolerance);
            [from, to.max(from + 1)]
        })
    }

    fn points(&self, [[i0, i1], [j0, j1]]: Patch) -> impl Iterator<Item = DVec3> {
        (j0..=j1).flat_map(move |j| (i0..=i1).map(move |i| self.point(i, j)))
    }

    pub(super) fn range(&self, patch: Patch) -> [f64; 2] {
        let heights = self.points(patch).map(|point| point.y);
        heights.fold([f64::MAX, f64::MIN], |[low, high], y| [low.min(y), high.max(y)])
    }

    /// The plane through a corner of a patch and the two corners beside it: a point, and a normal
    /// whose y is 1.
    pub(super) fn plane(&self, patch: Patch, [i, j]: [usize; 2]) -> [DVec3; 2] {
        let [[i0, i1], [j0, j1]] = patch;
        let corner = self.point(i, j);
        let others = [(0, self.point(i0 + i1 - i, j)), (2, self.point(i, j0 + j1 - j))];
        let (mut point, mut normal) = (corner, DVec3::Y);
        for (axis, other) in others {
            if other.y != corner.y && other[axis] != corner[axis] {
                normal[axis] = (corner.y - other.y) / (other[axis] - corner[axis]);
            } else {
                // The corner may be one of the far ones.
                point[axis] = 0.0;
            }
        }
        [point, normal]
    }

    /// The plane that a whole patch lies in, if there is one.
    pub(super) fn common_plane(&self, patch: Patch, tolerance: f64) -> Option<[DVec3; 2]> {
        let [point, normal] = self.plane(patch, [patch[0][0], patch[1][0]]);
        let is_in = |node: DVec3| normal.dot(node - point).abs() <= PLANAR * tolerance;
        self.points(patch).all(is_in).then_some([point, normal])
    }

    /// Whether the heights in a patch change along x (0) or z (1).
    pub(super) fn varies(&self, [[i0, i1], [j0, j1]]: Patch, axis: usize) -> bool {
        let first = |i, j| if axis == 0 { self.point(i0, j) } else { self.point(i, j0) };
        (j0..=j1).any(|j| (i0..=i1).any(|i| self.point(i, j).y != first(i, j).y))
    }
}

/// What a sedimentation fills up to, or an erosion cuts down to.
#[derive(Clone)]
pub(super) struct Level {
    form: Form,
    /// What is added to the heights of a formula or a survey.
    lift: f64,
    /// The least and the greatest height over the block.
    pub(super) range: [f64; 2],
}

#[derive(Clone)]
enum Form {
    Flat,
    Formula(Expression),
    /// A profile or an elevation model.
    Survey(Arc<Lattice>),
}

impl Level {
    pub(super) fn flat(height: f64) -> Self {
        Self { form: Form::Flat, lift: 0.0, range: [height; 2] }
    }

    pub(super) fn survey(surface: Lattice) -> Self {
        let range = surface.range(surface.whole());
        Self { form: Form::Survey(Arc::new(surface)), lift: 0.0, range }
    }

    pub(super) fn is_survey(&self) -> bool {
        matches!(self.form, Form::Survey(_))
    }

    /// A height that it reaches over the block. A survey may go higher between its nodes, or beyond.
    pub(super) fn highest_within(&self, block: &Block) -> f64 {
        let Form::Survey(surface) = &self.form else { return self.range[1] };
        let is_inside = |point: &DVec3| {
            (0.0..=block.size.x).contains(&point.x) && (0.0..=block.size.z).contains(&point.z)
        };
        let heights = surface.points(surface.whole()).filter(is_inside).map(|point| point.y);
        heights.map(|height| height + self.lift).fold(self.range[0], f64::max)
    }

    pub(super) fn raised(&self, by: f64) -> Self {
        Self { lift: self.lift + by, range: self.range.map(|end| end + by), ..self.clone() }
    }

    pub(super) fn formula(formula: Expression, block: &Block) -> Result<Self> {
        let [xs, zs] = [block.size.x, block.size.z].map(|side| {
            let steps = ((side / block.step()).ceil() as usize).min(SAMPLES);
            (0..=steps).map(move |node| side * node as f64 / steps.max(1) as f64)
        });
        let mut range = [f64::MAX, f64::MIN];
        for [x, z] in zs.flat_map(|z| xs.clone().map(move |x| [x, z])) {
            let height = formula.evaluate(&[x, z]);
            ensure!(height.is_finite(), "its level is {height} at x = {x}, z = {z}");
            range = [range[0].min(height), range[1].max(height)];
        }
        Ok(Self { form: Form::Formula(formula), lift: 0.0, range })
    }

    /// The x and z at which the facets miss the formula most, and by how much, if that is much.
    pub(super) fn unresolved(&self, block: &Block) -> Option<[f32; 3]> {
        let Form::Formula(formula) = &self.form else { return None };
        let sides = DVec2::new(block.size.x, block.size.z);
        let counts = sides.map(|side| block.facets_along(side)).max(DVec2::ONE);
        let height = |node: DVec2| formula.evaluate(&(node / counts * sides).to_array());
        let [columns, rows] = counts.to_array().map(|count| {
            (0..count as usize).step_by((count as usize).div_ceil(SAMPLES)).map(|node| node as f64)
        });
        let mut worst = (0.0, DVec2::ZERO);
        for node in rows.flat_map(|j| columns.clone().map(move |i| DVec2::new(i, j))) {
            let ends = [node, node + 1.0].map(height);
            for share in [0.23, 0.5, 0.81] {
                let gap = (height(node + share) - ends[0] - share * (ends[1] - ends[0])).abs();
                worst = if gap > worst.0 { (gap, node + share) } else { worst };
            }
        }
        let (gap, at) = (worst.0, worst.1 / counts * sides);
        let allowed = (MISSED * (self.range[1] - self.range[0])).max(UNSEEN * block.scale());
        (gap > allowed).then(|| [at.x, at.y, gap].map(|number| number as f32))
    }

    /// The level under and over a box, with `adjust` applied to each height.
    pub(super) fn lattice(
        &self,
        [low, high]: [DVec3; 2],
        adjust: impl Fn(f64) -> f64,
        block: &Block,
        context: &Context,
    ) -> Result<Lattice> {
        let lifted = |height: &f64| adjust(height + self.lift);
        let formula = match &self.form {
            Form::Flat => return Ok(Lattice::flat(adjust(self.range[0]))),
            Form::Survey(surface) => {
                let heights = surface.heights.iter().map(lifted).collect();
                return Ok(Lattice { nodes: surface.nodes.clone(), heights });
            }
            Form::Formula(formula) => formula,
        };
        // The block's sides are nodes.
        let spans = [0, 2].map(|axis| {
            let side = if block.size[axis] > 0.0 { block.size[axis] } else { block.size.x };
            let steps = block.facets_along(side);
            (side, steps, [(low[axis] / side * steps).floor(), (high[axis] / side * steps).ceil()])
        });
        let count: f64 = spans.iter().map(|(.., [first, last])| last - first + 1.0).product();
        context.allow_cells(count).map_err(|error| error.hint("lower the `resolution`"))?;
        let [xs, zs]: [Vec<f64>; 2] = spans.map(|(side, steps, [first, last])| {
            (first as i64..=last as i64).map(|node| side * node as f64 / steps).collect()
        });
        let mut heights = Vec::with_capacity(count as usize);
        for &z in &zs {
            context.progress(0.0)?;
            for &x in &xs {
                // A formula need only hold within the block.
                let inside = [x.clamp(0.0, block.size.x), z.clamp(0.0, block.size.z)];
                let mut tries = [[x, z], inside].into_iter().map(|place| formula.evaluate(&place));
                let height = tries.find(|height| height.abs() < FAR * block.scale());
                let Some(height) = height else {
                    bail!("a level has no value at x = {x}, z = {z}")
                };
                heights.push(height);
            }
        }
        level_tails(&mut heights, xs.len(), block);
        heights.iter_mut().for_each(|height| *height = lifted(height));
        Ok(Lattice::new([xs, zs], &heights))
    }
}

/// The tail of a bell curve would leave a film of no thickness on the bed that it runs out on.
fn level_tails(heights: &mut [f64], width: usize, block: &Block) {
    let grain = 10f64.powf(block.scale().log10().floor() - 4.0);
    let round = |height: &f64| {
        let round = (height / grain).round() * grain;
        ((height - round).abs() <= TAIL * block.tolerance()).then_some(round)
    };
    let rounds: Vec<Option<f64>> = heights.iter().map(round).collect();
    for (node, height) in heights.iter_mut().enumerate() {
        let is_level = |stride: usize| {
            let beside = [node.checked_sub(stride), Some(node + stride)].into_iter().flatten();
            stride == rounds.len()
                || beside.filter_map(|other| rounds.get(other)).any(|other| *other == rounds[node])
        };
        if let Some(round) = rounds[node].filter(|_| is_level(1) && is_level(width)) {
            *height = round;
        }
    }
}
