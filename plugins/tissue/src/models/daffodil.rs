//! A tube whose rim outgrows it, after Smith, *On Vertex-Vertex Systems and Their Use in Geometric
//! and Biological Modelling*.

use super::sheet::{Sheet, grows_in_rows};
use cellwright_core::{Context, DVec3, Input, Random, Result, Scene, Stage};
use std::f64::consts::TAU;

const COLORS: [DVec3; 2] = [DVec3::new(0.93, 0.85, 0.30), DVec3::new(0.99, 0.62, 0.08)];
/// The tube's length along its wall. Its base has radius 1.
const LENGTH: f64 = 2.6;
/// The circumference grows by a factor of e over this much of that length, near the rim.
const FLARE_LENGTH: f64 = 0.28;

/// The corona of a daffodil: rings that grow ever faster, and angular springs that make even waves.
///
/// The report has the largest `strain` of an edge, the `sharpest_fold` in degrees, and the number of
/// faces that cross others, `crossing_cells`.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize, schemars::JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[schemars(extend("x-figures" = {"shape": ["strain", "sharpest_fold", "crossing_cells"]}))]
#[non_exhaustive]
pub struct Daffodil {
    /// The number of rings.
    #[schemars(range(min = 4, max = 200))]
    #[schemars(extend("x-run" = "stop"))]
    pub rows: u32,
    /// The number of vertices in a ring.
    #[schemars(range(min = 12, max = 1000))]
    pub sides: u32,
    /// The rim's circumference against the base's.
    #[schemars(range(min = 1, max = 8))]
    pub flare: f64,
    /// The stiffness of the angular springs; with 0 the rim crumples.
    #[schemars(range(min = 0, max = 1))]
    pub bending: f64,
    /// The seed of the slight unevenness that the waves start from.
    pub seed: u64,
    /// Keep the corona from passing through itself.
    pub contact: bool,
}

impl Default for Daffodil {
    fn default() -> Self {
        Self { rows: 26, sides: 96, flare: 3.0, bending: 0.01, seed: 0, contact: false }
    }
}

impl Daffodil {
    fn first_row(&self, context: &Context) -> Result<Sheet> {
        context.allow_cells(6.0 * f64::from(self.rows * self.sides))?;
        let turn = |i: u32| TAU * f64::from(i) / f64::from(self.sides);
        Sheet::new((0..self.sides).map(|i| DVec3::X.rotate_y(turn(i))), self.contact)
    }

    /// The rest length of the edges round a ring.
    fn side(&self, row: u32) -> f64 {
        let along = f64::from(row) / f64::from(self.rows);
        let widening = 0.15 * along
            + 0.85 * ((along - 1.0) * LENGTH / FLARE_LENGTH).exp() * f64::from(row > 0);
        2.0 * (TAU / 2.0 / f64::from(self.sides)).sin() * (1.0 + (self.flare - 1.0) * widening)
    }

    fn add_row(&self, mut sheet: Sheet, context: &Context) -> Result<Sheet> {
        let (old, height) = (sheet.leading.clone(), LENGTH / f64::from(self.rows));
        let (base, side) = (self.side(sheet.rows), self.side(sheet.rows + 1));
        let slant = height.hypot(base.midpoint(side) / 2.0);
        let (next, mut random) =
            (|i: usize| (i + 1) % old.len(), Random::stream(self.seed, sheet.rows.into()));
        let mut ring = Vec::new();
        for i in 0..old.len() {
            let middle =
                sheet.complex.position(old[i]).midpoint(sheet.complex.position(old[next(i)]));
            // Leaning outward makes the rim flare, and not close in.
            let lean = (side / base - 1.0) * middle.with_y(0.0).normalize_or_zero();
            let onward = (sheet.outward(old[i])? + sheet.outward(old[next(i)])? + 4.0 * lean)
                .normalize_or_zero();
            ring.push(sheet.add_vertex(middle + height * (onward + 0.02 * random.direction())));
        }
        for i in 0..old.len() {
            sheet.add_triangle([old[i], old[next(i)], ring[i]], [base, slant, slant])?;
            sheet.add_triangle([old[next(i)], ring[next(i)], ring[i]], [slant, side, slant])?;
        }
        let done = (f64::from(sheet.rows) / f64::from(self.rows)).powi(3);
        sheet.settle(ring, self.bending, &|| context.progress(done), context).map(|()| sheet)
    }
}

impl Stage for Daffodil {
    const NAME: &str = "daffodil";
    const INPUT: Input = Input::Ignored;
}

grows_in_rows!(Daffodil, COLORS);
