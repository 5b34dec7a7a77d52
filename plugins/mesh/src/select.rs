//! Choosing cells, and giving them values, by formulas.

use crate::formulas::{Scope, split, variables};
use cellwright_core::scene::names;
use cellwright_core::{
    Attribute, Context, Domain, Error, Mesh, Operator, Result, Rule, Scene, Stage, ensure,
};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// Keeps the cells for which a formula holds, with their boundaries.
///
/// It may use the centroid's `x`, `y`, `z` and `w`, `measure`, `id`, `sides`, `border`, and attributes
/// such as `mass`, `color.r` or `kind == 'leaf'`.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Select {
    /// The formula.
    pub condition: String,
    /// The dimension of the cells to choose from; the top one unless given.
    #[schemars(range(max = 8))]
    pub dim: Option<usize>,
}

impl Default for Select {
    fn default() -> Self {
        Self { condition: "x >= 0".into(), dim: None }
    }
}

impl Stage for Select {
    const NAME: &str = "select";
    const ARGUMENT: Option<&str> = Some("condition");

    fn check(&self) -> Result<()> {
        variables(&self.condition).map(drop)
    }
}

impl Operator for Select {
    fn apply(&self, mut scene: Scene, context: &Context) -> Result<Scene> {
        context.allow_cells(scene.cells_in_world())?;
        scene.place_in_world();
        for mesh in scene.meshes_mut().filter(|mesh| !mesh.positions.is_empty()) {
            let chosen = self.dim.unwrap_or(mesh.dimension());
            prepare(mesh, chosen, &variables(&self.condition)?);
            context.progress(0.0)?;
            let mut scope = Scope::new(mesh, chosen);
            let condition = scope.parse(&self.condition)?;
            let holds = scope.values(&condition);
            context.progress(0.7)?;
            *mesh = mesh.subset(|dim, cell| dim == chosen && holds[cell].abs() > 0.0);
        }
        ensure!(!scene.is_empty(), "`{}` holds for no cell", self.condition);
        Ok(scene)
    }
}

/// Lists the edges, where the formula needs them.
fn prepare(mesh: &mut Mesh, dim: usize, variables: &[String]) {
    if dim == 1 || variables.iter().any(|word| word == "border" || word == "sides") {
        mesh.join_seams();
        mesh.list_edges();
    }
}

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
    /// The dimension of the cells. Unless given it is 0, or the top one if the assignment names
    /// `measure` or an attribute of the top cells.
    #[schemars(range(max = 8))]
    pub dim: Option<usize>,
    /// The values are amounts, which the parts of a cell share when it is split.
    pub amount: bool,
}

impl Default for Set {
    fn default() -> Self {
        Self { assignments: "height = y".into(), dim: None, amount: false }
    }
}

struct Assignment<'a> {
    name: &'a str,
    formulas: Vec<&'a str>,
    variables: Vec<String>,
}

impl Set {
    fn assignments(&self) -> Result<Vec<Assignment<'_>>> {
        let statements = split(&self.assignments, ';').into_iter().filter(|s| !s.trim().is_empty());
        statements.map(Assignment::parse).collect()
    }
}

impl<'a> Assignment<'a> {
    fn parse(text: &'a str) -> Result<Self> {
        let parts = text.split_once('=').map(|(name, rest)| (name.trim().trim_matches('`'), rest));
        let Some((name, rest)) = parts.filter(|(name, _)| !name.is_empty()) else {
            return Err(Error::usage(format!("`{}` is not an assignment", text.trim()))
                .hint("write NAME = FORMULA"));
        };
        if ["measure", "id", names::HYPER].contains(&name) {
            return Err(Error::usage(format!("`{name}` cannot be set")));
        }
        let formulas = split(rest, ',');
        let variables =
            formulas.iter().map(|formula| variables(formula)).collect::<Result<Vec<_>>>()?;
        Ok(Self { name, formulas, variables: variables.concat() })
    }

    fn natural_dimension(&self, mesh: &Mesh) -> usize {
        let top = Domain::Cells(mesh.dimension());
        let stem = |word: &'_ str| word.split('.').next().unwrap_or_default().to_owned();
        let mut words = self.variables.iter().map(|word| stem(word)).chain([self.name.into()]);
        let on_top = words.any(|word| word == "measure" || mesh.attribute(top, &word).is_some());
        if on_top { mesh.dimension() } else { 0 }
    }

    fn apply(&self, mesh: &mut Mesh, dim: usize, amount: bool) -> Result<()> {
        prepare(mesh, dim, &self.variables);
        ensure!(mesh.count(dim) > 0, "the model has no {}", Domain::Cells(dim));
        let mut scope = Scope::new(mesh, dim);
        let formulas =
            self.formulas.iter().map(|text| scope.parse(text)).collect::<Result<Vec<_>>>()?;
        let columns: Vec<Vec<f64>> = formulas.iter().map(|formula| scope.values(formula)).collect();
        let rows: Vec<f64> =
            (0..mesh.count(dim)).flat_map(|c| columns.iter().map(move |v| v[c])).collect();
        if let Some(number) = rows.iter().position(|value| !value.is_finite()) {
            let cell = number / columns.len();
            cellwright_core::bail!(
                "`{}` is not a finite number at {}",
                self.name,
                mesh.centroid(dim, cell).as_vec3()
            );
        }
        let domain = Domain::Cells(dim);
        if let Some(axis) = ["x", "y", "z"].iter().position(|&axis| axis == self.name) {
            ensure!(
                dim == 0 && columns.len() == 1,
                "`{}` takes one number for each vertex",
                self.name
            );
            mesh.positions
                .iter_mut()
                .zip(rows)
                .for_each(|(position, value)| position[axis] = value);
            mesh.attributes.retain(|attribute| attribute.name != names::NORMAL);
        } else if matches!(&formulas[..], [only] if only.is_text()) {
            let text = |&number: &f64| scope.texts.get(number as usize).map_or("", String::as_str);
            let labels = Attribute::labels(self.name, domain, rows.iter().map(text));
            mesh.set_attribute(labels);
        } else {
            let rule = if amount { Rule::Share } else { Rule::Interpolate };
            mesh.set_attribute(
                Attribute::new(self.name, domain, columns.len(), rows).with_rule(rule),
            );
        }
        Ok(())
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
        scene.place_in_world();
        for assignment in self.assignments()? {
            for mesh in scene.meshes_mut().filter(|mesh| !mesh.positions.is_empty()) {
                let dim = self.dim.unwrap_or(assignment.natural_dimension(mesh));
                context.progress(0.0)?;
                assignment.apply(mesh, dim, self.amount)?;
            }
        }
        Ok(scene)
    }
}
