//! Giving cells values, and moving vertices, by formulas.

mod assignment;

use crate::formulas::{Scope, Setting, doubt_measures, enter_world, prepare, split};
use crate::shading;
use assignment::Assignment;
use cellwright_core::diagnosis::warn_of_broken_cells;
use cellwright_core::expression::Expression;
use cellwright_core::text::counted;
use cellwright_core::{Context, DVec3, Domain, Operator, Result, Rule, Scene, Stage, bail, ensure};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// Gives cells attributes, or moves vertices, by formulas.
///
/// For example `size = measure`, `color = x, y, 0.5`, `kind = if(y > 0, 'tip', 'base')` or
/// `z = sin(x); height = z`. The formulas are those of `select`.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Set {
    /// `NAME = FORMULA`, with commas between the numbers of a vector and `;` between assignments.
    pub assignments: String,
    /// What gets the values: 0 for vertices, 1 for edges, 2 for faces, 3 for volumes. Give it for the
    /// cells of a tissue: without it the vertices get them, unless the assignment names `measure` or an
    /// attribute of the top cells, and moves no vertex.
    #[schemars(range(max = 8))]
    pub dim: Option<usize>,
    /// The values are amounts, which the parts of a cell share when it is split.
    pub amount: bool,
    /// Chooses the numbers of `random`.
    pub seed: u64,
}

impl Default for Set {
    fn default() -> Self {
        Self { assignments: "height = y".into(), dim: None, amount: false, seed: 0 }
    }
}

impl Stage for Set {
    const NAME: &str = "set";
    const ARGUMENT: Option<&str> = Some("assignments");

    fn check(&self) -> Result<()> {
        self.assignments().map(drop)
    }
}

impl Operator for Set {
    fn apply(&self, mut scene: Scene, context: &Context) -> Result<Scene> {
        context.allow_cells(scene.cells_in_world())?;
        let (names, assignments) = (enter_world(&mut scene, context), self.assignments()?);
        let words = Vec::from_iter(assignments.iter().flat_map(|a| a.variables.clone()));
        doubt_measures(&words, &scene, context);
        let space = scene.objects.iter().map(|object| object.mesh.space()).max().unwrap_or(3);
        let moves = |assignment: &Assignment| assignment.axis(space).is_some();
        // Moves in a row are one change of shape, and all see the normals from before it.
        for run in assignments.chunk_by(|a, b| moves(a) && moves(b)) {
            let mut shapes = Vec::new();
            if moves(&run[0]) {
                let words: Vec<String> = run.iter().flat_map(|a| a.variables.clone()).collect();
                scene.meshes_mut().for_each(|mesh| prepare(mesh, 0, &words));
                shapes.extend(scene.meshes_mut().map(|mesh| mesh.positions.clone()));
            }
            for assignment in run {
                self.assign(assignment, &mut scene, &names, &shapes, context)?;
            }
            for (mesh, before) in scene.meshes_mut().zip(&shapes) {
                shading::follow_moved_vertices(mesh, before, context);
            }
        }
        if assignments.iter().any(moves) {
            warn_of_broken_cells(&scene, context);
        }
        Ok(scene)
    }
}

impl Set {
    fn assignments(&self) -> Result<Vec<Assignment<'_>>> {
        let statements = split(&self.assignments, ';').into_iter().filter(|s| !s.trim().is_empty());
        statements.enumerate().map(|(number, text)| Assignment::parse(number, text)).collect()
    }

    /// Carries out one assignment in every object.
    fn assign(
        &self,
        assignment: &Assignment,
        scene: &mut Scene,
        names: &[String],
        shapes: &[Vec<DVec3>],
        context: &Context,
    ) -> Result<()> {
        let (setting, name) = (Setting::of(scene, self.seed), assignment.name);
        let rule = if self.amount { Rule::Share } else { Rule::Interpolate };
        if let Some(dim) = self.dim.filter(|_| !scene.is_empty()) {
            let has_cells = scene.objects.iter().any(|object| object.mesh.dimension() >= dim);
            ensure!(has_cells, "the model has no {}", Domain::Cells(dim));
        }
        let (purpose, mut skipped) = (format!("{} {name}", assignment.number), 0);
        for (number, mesh) in
            scene.meshes_mut().enumerate().filter(|(_, m)| !m.positions.is_empty())
        {
            context.progress(0.0)?;
            let dim = self.dim.unwrap_or_else(|| assignment.natural_dimension(mesh));
            // A run of moves has been prepared as a whole, so that its vertices keep their numbers.
            if shapes.is_empty() {
                prepare(mesh, dim, &assignment.variables);
            }
            if mesh.count(dim) == 0 {
                context
                    .warn(format!("some objects have no {} to get `{name}`", Domain::Cells(dim)));
                continue;
            }
            let mut scope = Scope::new(mesh, dim, &setting, (number, &names[number]), &purpose);
            scope.shape = shapes.get(number).map(Vec::as_slice);
            let formulas = assignment.formulas.iter().map(|text| scope.parse(text));
            let formulas = formulas.collect::<Result<Vec<_>>>()?;
            let columns: Vec<Vec<f64>> = formulas.iter().map(|f| scope.values(f)).collect();

            let is_finite = |cell: usize| columns.iter().all(|values| values[cell].is_finite());
            let cells = || 0..mesh.count(dim);
            if let Some(cell) = cells().find(|&cell| !is_finite(cell) && !scope.has_gap(cell)) {
                bail!("`{name}` is not a finite number at {}", mesh.centroid(dim, cell).as_vec3());
            }
            let known: Vec<usize> = cells().filter(|&cell| is_finite(cell)).collect();
            skipped += mesh.count(dim) - known.len();
            if matches!(&formulas[..], [only] if only.is_text())
                && assignment.axis(mesh.space()).is_none()
            {
                let texts = columns[0].iter().map(|&value| scope.text(value));
                let labels = cellwright_core::Attribute::labels(name, Domain::Cells(dim), texts);
                assignment.replace(mesh, labels, context);
            } else if !known.is_empty() {
                if formulas.iter().any(Expression::is_text) {
                    context.warn(format!("`{name}` takes numbers, so each text became its index"));
                }
                assignment.store(mesh, dim, &columns, &known, rule, context)?;
            }
        }
        if skipped > 0 {
            context.warn(format!(
                "`{name}` was not set in {}, where a name in its formula has no value",
                counted(skipped, "cell")
            ));
        }
        Ok(())
    }
}
