//! What `--compress` does before the codec: it rounds the vertices, and puts them and the triangles
//! in the order that compresses best, as Kapoulkine's meshoptimizer recommends.

use super::buffer::Array;
use super::whole::Whole;
use crate::rows::Rows;
use cellwright_core::{Context, DVec3};
use optimesh::{vcacheoptimizer, vertexfilter, vfetchoptimizer};

const DEFAULT_BITS: u32 = 14;
/// An object that is this many times smaller than the largest gets a finer grid of its own.
const SMALL: f64 = 16.0;
/// A quarter of a texel in an image of 4096.
const UV_STEP: f64 = 1.0 / 16384.0;
/// In linear light, less than the darkest step of 8-bit sRGB.
const COLOR_STEP: f64 = 1.0 / 4096.0;
/// For what a morph target adds to a unit vector.
const TURN_STEP: f64 = 1.0 / 256.0;

/// Written coordinates count in `step`s from `origin`, and the mesh's node makes up for that.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Frame {
    pub(super) origin: DVec3,
    pub(super) step: f64,
}

impl Frame {
    pub(super) const SAME: Self = Self { origin: DVec3::ZERO, step: 1.0 };
}

pub(super) struct Rounding {
    /// How many steps the longest side of an object may have. Rounding its ends may add one.
    steps: f64,
    largest: f64,
    /// The step of the object that is being written.
    step: f64,
}

fn longest_side([low, high]: [DVec3; 2]) -> f64 {
    (high - low).max_element()
}

impl Rounding {
    pub(super) fn new(whole: &Whole, bits: Option<u32>) -> Self {
        let sides = whole.objects.iter().filter_map(|p| p.object.mesh.bounds()).map(longest_side);
        let largest = sides.filter(|side| side.is_finite()).fold(0.0, f64::max);
        let steps = f64::from((1 << bits.unwrap_or(DEFAULT_BITS).clamp(8, 16)) - 2);
        Self { steps, largest, step: 1.0 }
    }

    /// Starts an object, and returns the frame of its grid. Objects of like size share a lattice,
    /// so that no cracks open between them.
    pub(super) fn begin(&mut self, bounds: [DVec3; 2]) -> Frame {
        let side = longest_side(bounds);
        let side = if side * SMALL < self.largest { side } else { self.largest.max(side) };
        let step = side / self.steps;
        if !(step as f32).is_normal() {
            self.step = f64::from(f32::MIN_POSITIVE);
            return Frame { origin: bounds[0], step: 1.0 };
        }
        self.step = step;
        Frame { origin: (bounds[0] / step).round() * step, step }
    }

    /// Floats of an attribute of this kind, such as `NORMAL`, or of a morph target's, rounded.
    pub(super) fn round(
        &self,
        kind: &str,
        is_target: bool,
        floats: Vec<f32>,
        width: usize,
    ) -> Array<'static> {
        let step = match kind {
            "NORMAL" | "TANGENT" if !is_target => return octahedral(&floats, width),
            "NORMAL" | "TANGENT" => TURN_STEP,
            "POSITION" => self.step,
            "TEXCOORD" => UV_STEP,
            "COLOR" => COLOR_STEP,
            _ => return Array::new(Rows::new(floats, width)),
        };
        exponential(floats, width, step, kind == "POSITION")
    }

    pub(super) fn report(&self, context: &Context) {
        let step = self.largest / self.steps;
        if step > 0.0 {
            context.note(format!("positions are rounded to steps of at most {step:.2e}"));
        }
    }
}

/// Unit vectors in a byte for each of two coordinates.
fn octahedral(floats: &[f32], width: usize) -> Array<'static> {
    let rows = floats.chunks_exact(width);
    let wide: Vec<f32> = rows.flat_map(|r| [r[0], r[1], r[2], *r.get(3).unwrap_or(&0.0)]).collect();
    let mut coded = vec![0; wide.len()];
    vertexfilter::encode_filter_oct8(&mut coded, 8, &wide);
    let shape = Rows { values: Vec::<i8>::new().into(), width, normalized: true };
    Array::new(shape).filtered("OCTAHEDRAL", coded.into(), 4)
}

/// Floats as multiples of a power of two, unless they are too large for that. The library would
/// choose the power anew for each primitive, and open cracks between them.
fn exponential(mut floats: Vec<f32>, width: usize, step: f64, bounded: bool) -> Array<'static> {
    const MANTISSA: f32 = (1 << 23) as f32;
    let exponent = (step.log2().floor() as i32).clamp(-100, 100);
    let step = 2f32.powi(exponent);
    let fits = floats.iter().all(|number| (number / step).round().abs() < MANTISSA);
    let mut coded = Vec::new();
    for number in floats.iter_mut().filter(|_| fits) {
        let steps = (*number / step).round();
        coded.push((exponent << 24 | steps as i32 & 0xff_ffff) as u32);
        *number = steps * step;
    }
    let array = Array::new(Rows::new(floats, width));
    let array = if bounded { array.with_bounds() } else { array };
    if fits { array.filtered("EXPONENTIAL", coded.into(), 4 * width) } else { array }
}

/// Reorders triangles so that each shares a side with a recent one.
pub(super) fn order_triangles(corners: &[u32]) -> Vec<u32> {
    // Each primitive pays only for the vertices in its own range.
    let (low, high) = corners.iter().fold((u32::MAX, 0), |(l, h), &v| (l.min(v), h.max(v)));
    let local: Vec<u32> = corners.iter().map(|vertex| vertex - low).collect();
    let mut ordered = vec![0; local.len()];
    vcacheoptimizer::optimize_vertex_cache_strip(&mut ordered, &local, (high - low) as usize + 1);
    ordered.iter_mut().for_each(|vertex| *vertex += low);
    ordered
}

/// Numbers the vertices in the order of their first use, and returns the old number of each.
pub(super) fn order_vertices(lists: &mut [&mut Vec<u32>], count: usize) -> Vec<u32> {
    let (mut numbers, mut sources) = (vec![0; count], vec![0; count]);
    let all = lists.iter().map(|list| list.as_slice()).collect::<Vec<_>>().concat();
    let mut unused = vfetchoptimizer::optimize_vertex_fetch_remap(&mut numbers, &all)..;
    for (old, &new) in (0..).zip(&numbers) {
        sources[if new == u32::MAX { unused.next().unwrap_or(0) } else { new as usize }] = old;
    }
    lists.iter_mut().flat_map(|list| list.iter_mut()).for_each(|v| *v = numbers[*v as usize]);
    sources
}
