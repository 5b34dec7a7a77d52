//! Mass-spring equilibrium on a user's mesh.

use super::apart::{contact, resize, uncross};
use super::attributes::{given, is_pinned};
use super::skin::report_crossing_fans;
use super::turgor::{self, Load, Yielding};
use super::{
    Contact, Corner, Energy, Equilibrium, Hinge, Spring, Term, crossing_cells, hinges, minimize,
    minimize_large, report_crossing,
};
use cellwright_core::scene::Facet;
use cellwright_core::text::counted;
use cellwright_core::{
    Complex, Context, DVec3, Domain, Error, Mesh, Operator, Random, Result, Scene, Stage, ensure,
};

/// The strain that the forces left at rest would cause in the stiffest spring.
const AT_REST: f64 = 1e-7;

/// Brings linear and angular springs to rest, in cells that may have turgor and walls that may yield.
///
/// It reads `rest_length` and `stiffness` from the edges, `pin` from the vertices, and `rest_angle`
/// (radians, 0 for flat) from the edges of a surface or the vertices of a curve. Without
/// `rest_length`, every edge seeks the mean length, or under turgor its own. The report has `energy`, `converged`, and the
/// number of outer faces, or of a curve's edges, that cross others, `crossing_cells`.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize, schemars::JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[schemars(extend("x-figures" = {"shape": ["energy", "crossing_cells"]}))]
#[non_exhaustive]
pub struct Relax {
    /// A factor on every rest length.
    #[schemars(range(min = 0, max = 1000))]
    pub scale: f64,
    /// The angular springs' stiffness: 0, or 0.1 of the mean length squared if there is `rest_angle`.
    #[schemars(range(min = 0))]
    pub bending: Option<f64>,
    /// Also hold the border still.
    pub pin_border: bool,
    /// First shake the vertices by this fraction of the mean length, so that a flat sheet can buckle.
    #[schemars(range(min = 0, max = 1))]
    pub jitter: f64,
    /// The seed of that shaking.
    pub seed: u64,
    /// Keep the model from passing through itself.
    pub contact: bool,
    /// Bring a large, firm model to rest by multigrid. It is far quicker, and the last digits differ.
    pub multigrid: bool,
    /// The turgor of every cell, or with --turgor a factor on it.
    #[schemars(range(min = -1e12, max = 1e12))]
    pub pressure: Option<f64>,
    /// The cells' attribute that has their turgor.
    pub turgor: Option<String>,
    /// The strain above which walls yield, by Lockhart's law.
    #[schemars(range(min = 0))]
    pub threshold: Option<f64>,
    /// How fast they yield for each unit of strain beyond that, times the edges' `extensibility`.
    #[schemars(range(min = 0))]
    pub extensibility: f64,
    /// For how long they yield.
    #[schemars(range(min = 0))]
    pub time: f64,
}

impl Default for Relax {
    fn default() -> Self {
        Self {
            scale: 1.0,
            bending: None,
            pin_border: false,
            jitter: 0.0,
            seed: 0,
            contact: false,
            multigrid: false,
            pressure: None,
            turgor: None,
            threshold: None,
            extensibility: 1.0,
            time: 1.0,
        }
    }
}

impl Stage for Relax {
    const NAME: &str = "relax";

    fn check(&self) -> Result<()> {
        match self.threshold.is_none() && (self.time != 1.0 || self.extensibility != 1.0) {
            true => Err(Error::usage("--time and --extensibility are for walls that yield")
                .hint("give a --threshold")),
            false => Ok(()),
        }
    }
}

impl Operator for Relax {
    fn apply(&self, mut scene: Scene, context: &Context) -> Result<Scene> {
        ensure!(
            scene.objects.iter().any(|o| o.mesh.dimension() > 0),
            "springs need edges, and the model has none"
        );
        context.allow_cells(scene.cells_in_world())?;
        scene.place_in_world();
        let (mut energy, mut converged) = (0.0, true);
        let mut before = Vec::new();
        for mesh in scene.meshes_mut() {
            if mesh.dimension() == 0 {
                before.extend(&mesh.positions);
                continue;
            }
            ensure!(mesh.space() == 3, "springs work in three dimensions, and no more");
            if mesh.dimension() == 2 {
                mesh.make_manifold(context);
                ensure!(mesh.dimension() > 0, "springs need edges, and every face is degenerate");
            }
            before.extend(&mesh.positions);
            let outcome = self.settle(mesh, context)?;
            converged &= outcome.or_warn(context).converged;
            energy += outcome.energy;
            mesh.drop_directions(false, context);
        }
        scene.record("energy", energy);
        scene.record("converged", converged);
        let report = if self.has_turgor() { report_crossing_fans } else { report_crossing };
        report(&mut scene, &before, self.contact, context).map(|()| scene)
    }
}

impl Relax {
    fn settle(&self, mesh: &mut Mesh, context: &Context) -> Result<Equilibrium> {
        mesh.list_edges();
        let mean = (0..mesh.count(1)).map(|edge| mesh.measure(1, edge)).sum::<f64>()
            / mesh.count(1) as f64;
        if self.has_turgor() {
            ensure!(mesh.dimension() <= 3, "turgor works in three dimensions, and no more");
            turgor::take_as_rest(mesh, mean);
        } else if let Some(name) = ["pressure", "turgor"]
            .into_iter()
            .find(|name| mesh.attribute(Domain::Cells(mesh.dimension()), name).is_some())
        {
            context.note(format!("the cells' `{name}` acts only with `--turgor {name}`"));
        }
        let (springs, pinned) = (self.springs(mesh, mean)?, self.pinned(mesh));
        let stiffest = springs.iter().map(|spring| spring.stiffness).fold(0.0, f64::max);
        let angular = self.angular_springs(mesh, mean)?;

        if self.contact && pinned.is_empty() {
            resize(&mut mesh.positions, &springs, mean);
        }
        let contact = self.contact.then(|| contact(mesh, &springs, stiffest, context));
        let contact = contact.transpose()?;
        self.shake(&mut mesh.positions, &pinned, mean, contact.as_ref());
        if self.has_turgor() {
            return self.swell(mesh, springs, (&pinned, &angular), context);
        }
        let (system, mut points) = (((Term(&springs), angular), contact), mesh.positions.clone());
        let limits = [AT_REST * stiffest * mean, mean * self.scale.max(1.0)];
        let minimize = if !self.multigrid || self.contact { minimize } else { minimize_large };
        let mut outcome =
            minimize(&system, &mut points, &pinned, limits, &|| context.progress(0.0))?;
        if !self.contact && matches!(mesh.dimension(), 2 | 3) {
            let held = uncross(mesh, &mut points, (&springs, &system), (&pinned, limits), context)?;
            outcome = held.unwrap_or(outcome);
        }
        mesh.positions = points;
        Ok(outcome)
    }

    fn has_turgor(&self) -> bool {
        self.pressure.is_some() || self.turgor.is_some() || self.threshold.is_some()
    }

    fn swell(
        &self,
        mesh: &mut Mesh,
        springs: Vec<Spring>,
        (pinned, angular): (&[usize], &dyn Energy),
        context: &Context,
    ) -> Result<Equilibrium> {
        let load = Load {
            pressures: turgor::pressures(mesh, self.turgor.as_deref(), self.pressure)?,
            pinned,
            angular: self.has_angular_springs(mesh).then_some(angular),
            has_contact: self.contact,
            context,
        };
        let Self { extensibility, time, .. } = *self;
        let yielding = self.threshold.map(|threshold| Yielding { threshold, extensibility, time });
        let before = mesh.positions.clone();
        let outcome = load.swell(mesh, springs, yielding)?;
        // The report counts only outer faces, and the inner walls of a solid can cross too.
        let crossing = if mesh.dimension() == 3 { crossing_cells(mesh, context)?.len() } else { 0 };
        if crossing > 0 {
            let mut first = mesh.clone();
            first.positions = before;
            if crossing > crossing_cells(&first, context)?.len() {
                context.warn(format!("walls cross at {}", counted(crossing, "face")));
            }
        }
        Ok(outcome)
    }

    fn has_angular_springs(&self, mesh: &Mesh) -> bool {
        self.bending.is_some()
            || mesh.attributes.iter().any(|attribute| attribute.name == "rest_angle")
    }

    /// Under contact, the shaking is halved until it causes no collision.
    fn shake(&self, points: &mut [DVec3], pinned: &[usize], mean: f64, contact: Option<&Contact>) {
        let (start, mut amount) = (points.to_vec(), self.jitter * mean);
        loop {
            let mut random = Random::new(self.seed);
            for vertex in (0..points.len()).filter(|v| pinned.binary_search(v).is_err()) {
                points[vertex] = start[vertex] + amount * random.direction();
            }
            if !amount.is_normal() || contact.is_none_or(|contact| contact.can_reach(points)) {
                return;
            }
            amount /= 2.0;
        }
    }

    fn springs(&self, mesh: &Mesh, mean: f64) -> Result<Vec<Spring>> {
        let spring = |(edge, ends): (usize, &[u32; 2])| {
            let rest = self.scale * given(mesh, "rest_length", 1, edge).unwrap_or(mean);
            let stiffness = given(mesh, "stiffness", 1, edge).unwrap_or(1.0);
            ensure!(
                rest >= 0.0 && stiffness >= 0.0,
                "edge {edge} needs a rest length and a stiffness of 0 or more"
            );
            Ok(Spring { ends: ends.map(|end| end as usize), rest, stiffness })
        };
        mesh.edges.iter().enumerate().map(spring).collect()
    }

    fn pinned(&self, mesh: &Mesh) -> Vec<usize> {
        let mut is_pinned: Vec<bool> =
            (0..mesh.count(0)).map(|vertex| is_pinned(mesh, vertex)).collect();
        if self.pin_border {
            let top = mesh.dimension();
            for (wall, _) in
                mesh.coboundaries(top).iter().enumerate().filter(|(_, sides)| sides.len() == 1)
            {
                mesh.vertices_of(top - 1, wall)
                    .into_iter()
                    .for_each(|v| is_pinned[v as usize] = true);
            }
        }
        (0..is_pinned.len()).filter(|&vertex| is_pinned[vertex]).collect()
    }

    fn angular_springs(&self, mesh: &Mesh, mean: f64) -> Result<(Vec<Hinge>, Vec<Corner>)> {
        let has_angles = self.has_angular_springs(mesh);
        let stiffness = self.bending.unwrap_or(if has_angles { 0.1 * mean * mean } else { 0.0 });
        let rest = |dim, cell| given(mesh, "rest_angle", dim, cell).unwrap_or(0.0);
        Ok(match mesh.dimension() {
            _ if stiffness == 0.0 => Default::default(),
            1 => {
                let is_planar =
                    mesh.positions.iter().all(|position| position.z == mesh.positions[0].z);
                let corner = |(vertex, edges): (usize, &[Facet])| {
                    let &[a, b] = edges else { return None };
                    let far = |edge: Facet| {
                        mesh.edges[edge.index()][usize::from(edge.is_reversed())] as usize
                    };
                    let points = if a.is_reversed() {
                        [far(b), vertex, far(a)]
                    } else {
                        [far(a), vertex, far(b)]
                    };
                    Some(Corner {
                        points,
                        rest: rest(0, vertex),
                        stiffness,
                        is_planar: is_planar && self.jitter == 0.0,
                    })
                };
                (Vec::new(), mesh.coboundaries(1).iter().enumerate().filter_map(corner).collect())
            }
            2 => {
                let hinges = hinges(&Complex::from_mesh(mesh.clone())?, stiffness)?.into_iter();
                (
                    hinges
                        .map(|(edge, hinge)| Hinge { rest: rest(1, edge.index()), ..hinge })
                        .collect(),
                    Vec::new(),
                )
            }
            _ => cellwright_core::bail!(
                "angular springs are for curves and surfaces, and the model is a solid"
            ),
        })
    }
}
