//! Finding the surface, and its topology, from samples on a grid.

use super::field::Field;
use cellwright_core::text::counted;
use cellwright_core::{DVec3, Error, Result, UnionFind};
use cellwright_numerics::Aabb;

/// Samples along each axis. An odd number puts one at the origin.
const SIDE: usize = 49;

struct Samples {
    bounds: [DVec3; 2],
    values: Vec<f64>,
}

fn place(index: usize) -> [usize; 3] {
    [index % SIDE, index / SIDE % SIDE, index / (SIDE * SIDE)]
}

/// From a sample to the corner of its cube that the three bits name.
fn offset(bits: usize) -> usize {
    (bits & 1) + (bits >> 1 & 1) * SIDE + (bits >> 2) * SIDE * SIDE
}

impl Samples {
    fn new(field: &Field, bounds: [DVec3; 2]) -> Self {
        let mut samples = Self { bounds, values: Vec::new() };
        samples.values = (0..SIDE.pow(3)).map(|index| field.at(samples.point(index))).collect();
        samples
    }

    fn spacing(&self) -> DVec3 {
        (self.bounds[1] - self.bounds[0]) / (SIDE - 1) as f64
    }

    fn point(&self, index: usize) -> DVec3 {
        self.bounds[0] + self.spacing() * DVec3::from(place(index).map(|i| i as f64))
    }

    fn outermost(&self) -> impl Iterator<Item = f64> {
        let is_outer = |&index: &usize| place(index).iter().any(|&i| i == 0 || i == SIDE - 1);
        (0..self.values.len()).filter(is_outer).map(|index| self.values[index])
    }

    /// The box of what is inside.
    fn inside(&self) -> Option<[DVec3; 2]> {
        let inside = (0..self.values.len()).filter(|&index| self.values[index] < 0.0);
        Aabb::around(inside.map(|index| self.point(index))).corners()
    }

    /// The pieces and the handles of a level set, with each cube cut in six along its diagonal.
    fn topology(&self, level: f64) -> (usize, i64) {
        let is_inside = |index: usize| self.values[index] < level;
        let (mut regions, mut euler) = (UnionFind::new(self.values.len()), 0);
        for index in 0..self.values.len() {
            let fits = |bits: usize| {
                (0..3).all(|axis| bits >> axis & 1 == 0 || place(index)[axis] + 1 < SIDE)
            };
            let alike =
                |bits: usize| fits(bits) && is_inside(index + offset(bits)) == is_inside(index);
            let corners: [bool; 8] = std::array::from_fn(alike);
            (1..8)
                .filter(|&bits| corners[bits])
                .for_each(|bits| regions.join(index, index + offset(bits)));
            euler += if is_inside(index) { simplices_from(0, &corners) } else { 0 };
        }
        let pieces = regions.count() - 1;
        (pieces, pieces as i64 - euler)
    }
}

/// The alternating count of the simplices that start at a corner. Each adds bits as it goes.
fn simplices_from(corner: usize, present: &[bool; 8]) -> i64 {
    let later = (corner + 1..8).filter(|&next| next & corner == corner && present[next]);
    1 - later.map(|next| simplices_from(next, present)).sum::<i64>()
}

/// Where wrapping starts.
pub(super) struct Survey {
    pub(super) bounds: [DVec3; 2],
    /// A point inside, near the middle.
    pub(super) centre: DVec3,
    /// A value of the field whose surface lies outside the wanted one, and is a sphere too.
    pub(super) first_level: f64,
}

impl Survey {
    /// Also sets the field's sign and scale.
    pub(super) fn of(field: &mut Field, extent: Option<f64>) -> Result<Self> {
        let mut samples = find(field, extent)?;
        let mut bounds = samples.bounds;
        for _ in 0..8 {
            let Some([low, high]) = samples.inside() else { break };
            let (spacing, margin) = (samples.spacing(), 0.2 * (high - low).max_element());
            bounds = [low - spacing / 2.0, high + spacing / 2.0];
            let closer = Samples::new(field, [low - spacing - margin, high + spacing + margin]);
            if closer.outermost().any(|value| value < 0.0) || closer.inside().is_none() {
                break;
            }
            samples = closer;
            if (samples.spacing() / spacing).min_element() > 0.8 {
                break;
            }
        }
        field.scale = bounds[0].distance(bounds[1]);
        let fault = match samples.topology(0.0) {
            (1, 0) => None,
            (1, handles) => Some(counted(handles.unsigned_abs() as usize, "handle")),
            (pieces, _) => Some(format!("{pieces} separate pieces")),
        };
        if let Some(fault) = fault {
            let message = format!(
                "the surface has {fault}, and only one that is a sphere topologically can be wrapped"
            );
            return Err(Error::new(message).hint("try another --iso"));
        }
        let outermost = samples.outermost().fold(f64::INFINITY, f64::min);
        let levels = (1..=4).map(|step| 0.15 * f64::from(step) * outermost);
        let first_level =
            levels.take_while(|&level| samples.topology(level) == (1, 0)).last().unwrap_or(0.0);
        let middle = bounds[0].midpoint(bounds[1]);
        let inside = (0..samples.values.len())
            .filter(|&i| samples.values[i] < 0.0)
            .map(|i| samples.point(i));
        let centre = inside
            .min_by(|a, b| a.distance(middle).total_cmp(&b.distance(middle)))
            .unwrap_or(middle);
        Ok(Self { bounds: samples.bounds, centre, first_level })
    }

    pub(super) fn size(&self) -> f64 {
        self.bounds[0].distance(self.bounds[1]) / 1.5
    }
}

/// The first of ever larger boxes that has the surface inside it, and not through its sides.
fn find(field: &mut Field, extent: Option<f64>) -> Result<Samples> {
    let cube = |half: f64| [DVec3::splat(-half), DVec3::splat(half)];
    let boxes = match extent.map(cube).or(field.support()) {
        Some(given) => vec![given],
        None => (0..7).map(|power| cube(4.1 * 4f64.powi(power))).collect(),
    };
    let mut is_open = false;
    for bounds in boxes {
        field.sign = 1.0;
        field.sign = if field.at(bounds[1]) < 0.0 { -1.0 } else { 1.0 };
        let samples = Samples::new(field, bounds);
        if samples.outermost().any(|value| value < 0.0) {
            is_open = true;
        } else if samples.inside().is_some() {
            return Ok(samples);
        }
    }
    Err(match is_open {
        true => Error::new(
            "the surface is not closed, and only one that is a sphere topologically can be wrapped",
        ),
        false => Error::new("found no point where the field has that value")
            .hint("try another --iso, or --extent"),
    })
}
