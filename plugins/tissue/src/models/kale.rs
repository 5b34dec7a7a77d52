//! A leaf whose margin outgrows the plane, after Prusinkiewicz and Barbier de Reuille, "Constraints
//! of space in plant development".

use super::sheet::{Sheet, grows_in_rows};
use cellwright_core::{Context, DVec3, Input, Result, Scene, Stage};

const COLORS: [DVec3; 2] = [DVec3::new(0.62, 0.76, 0.45), DVec3::new(0.10, 0.42, 0.24)];

/// A kale leaf: each row has twice the cells of the last, so the margin buckles into waves on waves.
///
/// The report has the largest `strain` of an edge, the `sharpest_fold` in degrees, and the number of
/// faces that cross others, `crossing_cells`.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize, schemars::JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[schemars(extend("x-figures" = {"shape": ["strain", "sharpest_fold", "crossing_cells"]}))]
#[non_exhaustive]
pub struct Kale {
    /// The number of rows.
    #[schemars(range(min = 1, max = 16))]
    #[schemars(extend("x-run" = "stop"))]
    pub rows: u32,
    /// The size of a row's cells against those of the last. At 0.5 the leaf is flat.
    #[schemars(range(min = 0.5, max = 0.9))]
    pub ratio: f64,
    /// Keep the leaf from passing through itself.
    pub contact: bool,
}

impl Default for Kale {
    fn default() -> Self {
        Self { rows: 10, ratio: 0.5f64.sqrt(), contact: false }
    }
}

impl Kale {
    fn first_row(&self, context: &Context) -> Result<Sheet> {
        context.allow_cells(20.0 * 2f64.powi(self.rows as i32))?;
        Sheet::new([-1.0, 0.0, 1.0].into_iter().map(|x| x * DVec3::X), self.contact)
    }

    /// Puts three triangles on each leading edge. The middle vertex starts off the sheet, on one
    /// side and the other in turn, so that the margin folds as the dragon curve does.
    fn add_row(&self, mut sheet: Sheet, context: &Context) -> Result<Sheet> {
        let base = self.ratio.powi(sheet.rows as i32);
        let (side, height) = (base * self.ratio, base);
        let diagonal = side.hypot(height);
        let old = sheet.leading.clone();
        let ahead = old.iter().map(|&v| Ok(sheet.complex.position(v) + height * sheet.outward(v)?));
        let ahead = ahead.collect::<Result<Vec<DVec3>>>()?;
        let mut leading = vec![sheet.add_vertex(ahead[0])];
        for i in 1..old.len() {
            let (left, middle) = (leading[leading.len() - 1], ahead[i - 1].midpoint(ahead[i]));
            let normal = (ahead[i] - ahead[i - 1])
                .cross(middle - sheet.complex.position(old[i]))
                .normalize_or_zero();
            let swing = (side * side - base * base / 4.0).max(0.0).sqrt()
                * if i % 2 == 0 { 1.0 } else { -1.0 };
            let (middle, right) =
                (sheet.add_vertex(middle + swing * normal), sheet.add_vertex(ahead[i]));
            sheet.add_triangle([old[i - 1], middle, left], [diagonal, side, height])?;
            sheet.add_triangle([old[i - 1], old[i], middle], [base, diagonal, diagonal])?;
            sheet.add_triangle([old[i], right, middle], [height, side, diagonal])?;
            leading.extend([middle, right]);
        }
        let done = 0.5f64.powi((self.rows - sheet.rows) as i32);
        sheet.settle(leading, 0.0, &|| context.progress(done), context).map(|()| sheet)
    }
}

impl Stage for Kale {
    const NAME: &str = "kale";
    const INPUT: Input = Input::Ignored;
}

grows_in_rows!(Kale, COLORS);
