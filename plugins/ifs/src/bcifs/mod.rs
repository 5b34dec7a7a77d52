//! The stage `bcifs`. The constraints are read twice: by `solver` as equations on the matrices, and
//! by `rule` as statements that two cells are one. Geometry and topology never consult each other.

mod attractor;
mod doo_sabin;
mod explain;
mod file;
mod fit;
mod incoming;
mod level;
mod load;
mod model;
mod output;
mod path;
mod product;
mod reference;
mod rule;
mod shape;
mod solver;

use crate::notation::check_finite;
use cellwright_core::model::{ModelFile, Preset};
use cellwright_core::{Context, Error, Input, Mesh, Operator, Result, Scene, Stage, ensure};
use model::Model;
use solver::Matrices;
use std::path::PathBuf;

/// Solves the constraints of a boundary-controlled iterated function system, and builds its cells.
/// If a mesh comes before it, each face of that gets a patch; the preset `doo-sabin` gives its limit
/// surface.
#[derive(Clone, Debug, Default, serde::Serialize, serde::Deserialize, schemars::JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Bcifs {
    /// The model, in TOML.
    pub file: Option<PathBuf>,
    /// A built-in model.
    pub preset: Option<String>,
    /// Take the topological product with this preset or file.
    pub times: Option<String>,
    /// How many times to subdivide, in place of the file's number.
    #[schemars(range(max = 1000))]
    pub depth: Option<u32>,
    /// Set a free value, as NAME=VALUE.
    pub define: Vec<String>,
    /// How far the free values stray from the smooth reference: 0.3 is rough.
    #[schemars(range(min = 0, max = 10))]
    pub roughness: Option<f64>,
    /// The seed of the roughness.
    pub seed: u64,
    /// Keep the solid cells of a model that asks for only their outer surface.
    pub volumes: bool,
    /// Show the matrices in terms of their free parameters.
    pub explain: bool,
}

impl Bcifs {
    fn load(&self) -> Result<(ModelFile, Model)> {
        let file = ModelFile::choose(self.file.as_deref(), self.preset.as_deref(), Self::PRESETS)?;
        let model = load::Loader::load(&file, self.times.as_deref(), &self.define)?;
        Ok((file, model))
    }
}

impl Stage for Bcifs {
    const NAME: &str = "bcifs";
    const INPUT: Input = Input::Optional;
    const ARGUMENT: Option<&str> = Some("file");
    const PRESETS: &[Preset] = presets!["bcifs":
        "quad-patch", "curve", "c1-curve", "bezier-patch", "sierpinski", "menger", "volume",
        "doo-sabin", "tree"
    ];

    fn check(&self) -> Result<()> {
        self.load().map(drop)
    }
}

impl Operator for Bcifs {
    fn apply(&self, mut input: Scene, context: &Context) -> Result<Scene> {
        let (file, mut model) = self.load()?;
        let in_file = |error: Error| error.at(file.name());
        let has_input = !input.is_empty();
        let mut is_derived = false;
        if has_input {
            context.allow_cells(input.cells_in_world())?;
            let mesh = input.take_merged();
            is_derived = model.scheme.is_some() && !mesh.is_point_cloud();
            incoming::warn_of_losses(&mesh, context);
            let adopt = if is_derived { doo_sabin::adopt } else { incoming::adopt };
            adopt(&mut model, mesh, context).map_err(in_file)?;
        }
        load::check_values(&model)?;
        let roughness = self.roughness.unwrap_or(model.roughness);
        let solution = solver::solve(&model, roughness, self.seed).map_err(in_file)?;
        if self.explain {
            explain::lines(&model, &solution).iter().for_each(|line| context.note(line));
        }
        let depth = match self.depth {
            None if is_derived => doo_sabin::usual_depth(&model, context),
            depth => depth.unwrap_or(model.depth),
        };
        let mut mesh = build(&model, &solution.matrices, depth, context).map_err(in_file)?;
        if model.is_surface && !self.volumes && mesh.dimension() == 3 {
            context.progress(1.0)?;
            mesh = mesh.boundary();
        }
        let mut scene = Scene::of("attractor", mesh);
        (scene.report, scene.time) = (input.report, input.time);
        scene.record("degrees_of_freedom", solution.free.len());
        model.look.apply(&mut scene.look);
        if has_input {
            (scene.look.up, scene.look.view) = (input.look.up, input.look.view);
        }
        Ok(scene)
    }
}

fn build(model: &Model, matrices: &Matrices, depth: u32, context: &Context) -> Result<Mesh> {
    ensure!(!model.net.points.is_empty(), "give the model `points`, or a mesh before it");
    let states = &model.states[..];
    let shapes = &shape::Shapes::of(states)?;
    let rules = &rule::derive(states, shapes)?;
    let mut cells = level::first(&model.net, states, shapes);
    let size = level::foresee(&cells, rules, depth);
    context.allow_cells(size)?;
    ensure!(size < f64::from(1 << 30), "a mesh holds fewer than 2^30 cells");

    let limits = attractor::limits(states, matrices);
    let collapsed = attractor::collapsed(states, shapes, matrices, &limits);
    if !collapsed.is_empty() {
        context.warn(format!(
            "the attractor of `{}` collapses to a point: see that the cells which the constraints \
             join run the same way",
            collapsed.join("`, `")
        ));
    } else if model.dimension() > 0 && model.net.points.iter().all(|p| *p == model.net.points[0]) {
        context.warn("the attractor collapses to a point: all control points are the same");
    }
    if let Some(cycle) = attractor::growing_cycle(states, matrices) {
        context.warn(format!("{cycle}, so deeper levels do not converge"));
    }

    let refiner = level::Refiner { states, shapes, rules, matrices };
    for step in 1..=depth {
        context.progress(cells.iter().map(|cells| cells.count as f64).sum::<f64>() / size)?;
        cells = refiner.next(&cells, step == depth);
    }
    context.progress(1.0)?;
    let mesh = output::mesh(cells, states, shapes, &limits);
    check_finite(&mesh).map(|()| mesh)
}
