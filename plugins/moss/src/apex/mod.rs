//! The shoot apex: one apical cell that cuts off leaf initials in a spiral.

mod dome;
mod growth;
mod leaves;

use cellwright_core::complex::{Hyperplane, Labels};
use cellwright_core::scene::names;
use cellwright_core::{
    Attribute, Cell, CellComplex, Complex, Context, DVec3, Domain, Error, Input, Result, Scene,
    Simulator, Stage, ensure,
};
use cellwright_tissue::division::Lineage;
use growth::Growth;

/// How much the apical cell's width grows between divisions, or without growth, shrinks. Below 1.47
/// a wall would outlive three divisions, and the cell would have a fourth side.
const WIDENING: f64 = 1.52;
/// How far from the top of the dome a wall meets its tangent plane.
const REACH: f64 = 0.3;
/// Without growth, the first wall is this many times further out.
const FIRST_REACH: f64 = 3.0;
/// Without growth, the apical cell is a billion times narrower after so many divisions.
const MOST_WITHOUT_GROWTH: u32 = 50;

const APICAL: &str = "apical";
const INITIAL: &str = "initial";
const LEAF: &str = "leaf";

/// A moss shoot in three dimensions: inclined planes cut wedges off a three-sided apical cell.
///
/// Cells have `kind` (apical, initial or leaf), `birth` and their lineage. The report has the
/// `dome_volume` at the start, and the `apical_volume`.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize, schemars::JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[schemars(extend("x-figures" = {"shape": ["dome_volume", "apical_volume"]}))]
#[non_exhaustive]
pub struct MossApex {
    /// How many times the apical cell divides.
    #[schemars(range(max = 5000))]
    #[schemars(extend("x-run" = "stop"))]
    pub divisions: u32,
    /// The degrees from one wall to the next, round the axis.
    #[schemars(range(min = 100, max = 170))]
    pub angle: f64,
    /// The degrees by which the walls lean from the vertical.
    #[schemars(range(min = 10, max = 45))]
    pub incline: f64,
    /// How fast the stem lengthens, while the apical cell keeps its size. With 0 nothing grows.
    #[schemars(range(min = 0, max = 4))]
    pub growth: f64,
    /// Let the initials bulge into young leaves, divided as herringbones.
    pub leaves: bool,
}

impl Default for MossApex {
    fn default() -> Self {
        Self { divisions: 12, angle: 137.5, incline: 25.0, growth: 1.0, leaves: false }
    }
}

pub struct Shoot {
    /// Only the apical cell's positions are kept up, and those are in the space where growth is scaling.
    complex: Complex,
    growth: Option<Growth>,
    apical: Cell,
    kind: Labels,
    lineage: Lineage,
    divisions: u32,
    dome_volume: f64,
}

impl MossApex {
    fn azimuth(&self, division: u32) -> DVec3 {
        DVec3::X.rotate_y((self.angle * f64::from(division)).to_radians())
    }

    fn divide(&self, shoot: &mut Shoot) -> Result<()> {
        let mut reach = REACH;
        match shoot.growth {
            Some(growth) => growth.enlarge(&mut shoot.complex, shoot.apical, shoot.divisions)?,
            None => reach *= FIRST_REACH / WIDENING.powi(shoot.divisions as i32),
        }
        let (outward, (sin, cos)) =
            (self.azimuth(shoot.divisions), self.incline.to_radians().sin_cos());
        let plane = Hyperplane::through(reach * outward, cos * outward - sin * DVec3::Y)?;
        let slice = shoot.complex.slice(&[shoot.apical], &plane)?;
        let (&[initial], &[apical]) = (&slice.above[..], &slice.below[..]) else {
            let message =
                format!("wall {} does not cut the apical cell in two", shoot.divisions + 1);
            return Err(Error::new(message).hint("try another --angle or --incline"));
        };
        if let Some(growth) = shoot.growth {
            growth.settle(&mut shoot.complex, &[initial, apical], shoot.divisions)?;
        }
        shoot.divisions += 1;
        shoot.apical = apical;
        shoot.complex.set_label(shoot.kind, initial, INITIAL);
        shoot.lineage.record(&mut shoot.complex, &[apical, initial], shoot.divisions.into());
        Ok(())
    }
}

impl Stage for MossApex {
    const NAME: &str = "moss-apex";
    const INPUT: Input = Input::Ignored;

    fn check(&self) -> Result<()> {
        if self.growth == 0.0 && self.divisions > MOST_WITHOUT_GROWTH {
            return Err(Error::usage(format!(
                "without growth the apical cell can divide {MOST_WITHOUT_GROWTH} times at most"
            )));
        }
        Ok(())
    }
}

impl Simulator for MossApex {
    type State = Shoot;

    fn start(&self, _: Scene, context: &Context) -> Result<Shoot> {
        context.allow_cells(2000.0 * f64::from(self.divisions))?;
        let mut complex = Complex::from_mesh(dome::dome(context)?)?;
        let cells: Vec<Cell> = complex.cells(3).collect();
        let (apical, kind, dome_volume) =
            (cells[0], complex.labels("kind", 3)?, complex.measure(cells[0])?);
        complex.set_label(kind, apical, APICAL);
        let growth =
            (self.growth > 0.0).then(|| Growth::begin(&mut complex, self.growth)).transpose()?;
        let lineage = Lineage::of(&mut complex, &cells)?;
        Ok(Shoot { complex, growth, apical, kind, lineage, divisions: 0, dome_volume })
    }

    fn span(&self, shoot: &Shoot) -> (f64, f64) {
        (shoot.divisions.into(), self.divisions.into())
    }

    fn advance(&self, shoot: &mut Shoot, divisions: f64, context: &Context) -> Result<()> {
        while f64::from(shoot.divisions) < divisions.round() {
            context.progress(f64::from(shoot.divisions) / f64::from(self.divisions))?;
            self.divide(shoot)?;
        }
        Ok(())
    }

    fn snapshot(&self, shoot: &Shoot, _: &Context) -> Result<Scene> {
        let (mut complex, mut lineage) = (shoot.complex.clone(), shoot.lineage);
        if let Some(growth) = shoot.growth {
            growth.place(&mut complex, shoot.divisions.saturating_sub(1));
        }
        let apical_volume = complex.measure(shoot.apical)?;
        for initial in
            complex.cells(3).filter(|&cell| self.leaves && cell != shoot.apical).collect::<Vec<_>>()
        {
            let age = f64::from(shoot.divisions) - lineage.birth(&complex, initial);
            for cell in leaves::sprout(&mut complex, initial, age, &mut lineage)? {
                complex.set_label(shoot.kind, cell, LEAF);
            }
        }
        for cell in complex.cells(3) {
            ensure!(
                complex.signed_volume(cell)? > 0.0,
                "a cell has turned inside out: try a higher --growth"
            );
        }
        let colors: Vec<f32> = (complex.cells(3))
            .flat_map(|cell| color(complex.label(shoot.kind, cell), cell.index()))
            .collect();
        let mut mesh = complex.to_mesh();
        mesh.remove_attribute(Domain::VERTICES, growth::ORIGIN);
        mesh.set_attribute(Attribute::new(names::COLOR, Domain::VOLUMES, 3, colors));
        // The shoot stands on the ground.
        let ground = mesh.bounds().unwrap_or_default()[0].y;
        mesh.positions.iter_mut().for_each(|position| position.y -= ground);

        let mut scene = Scene::of(Self::NAME, mesh);
        scene.time = shoot.divisions.into();
        scene.record("dome_volume", shoot.dome_volume);
        scene.record("apical_volume", apical_volume);
        (scene.look.edges, scene.look.view) = (Some(false), Some([0.6, 0.9, 0.9]));
        Ok(scene)
    }
}

/// The apical cell is red, and the others are greens that differ from their neighbours'.
fn color(kind: &str, index: usize) -> [f32; 3] {
    let shade = (index as f64 * 0.29).fract();
    let [dark, light] = match kind {
        APICAL => return [0.85, 0.22, 0.2],
        LEAF => [DVec3::new(0.12, 0.45, 0.2), DVec3::new(0.55, 0.82, 0.35)],
        _ => [DVec3::new(0.3, 0.55, 0.35), DVec3::new(0.87, 0.9, 0.58)],
    };
    dark.lerp(light, shade).as_vec3().to_array()
}
