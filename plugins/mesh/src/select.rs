//! Choosing cells by a formula.

use crate::formulas::{Scope, Setting, doubt_measures, enter_world, prepare, variables};
use crate::losses::{count_loose, loose_noun};
use cellwright_core::expression::component;
use cellwright_core::text::counted;
use cellwright_core::{Context, Domain, Error, Mesh, Operator, Result, Scene, Stage};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// Keeps the cells for which a formula holds, with their boundaries.
///
/// It may use the centroid's `x`, `y`, `z` and `w`, `measure`, `id`, `sides`, `border`, `normal.x`,
/// `object`, `random`, and attributes such as `mass`, `color.r`, `mass.mean` or `kind == 'leaf'`.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Select {
    /// The formula.
    pub condition: String,
    /// The dimension of the cells to choose from; the top one unless given.
    #[schemars(range(max = 8))]
    pub dim: Option<usize>,
    /// Chooses the numbers of `random`.
    pub seed: u64,
}

impl Default for Select {
    fn default() -> Self {
        Self { condition: "x >= 0".into(), dim: None, seed: 0 }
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
        let (names, words) = (enter_world(&mut scene, context), variables(&self.condition)?);
        doubt_measures(&words, &scene, context);
        let (setting, mut undefined, mut loose) = (Setting::of(&scene, self.seed), 0, [0; 3]);
        let mut hint = None;
        for (number, mesh) in
            scene.meshes_mut().enumerate().filter(|(_, m)| !m.positions.is_empty())
        {
            let chosen = self.dim.unwrap_or(mesh.dimension());
            prepare(mesh, chosen, &words);
            context.progress(0.0)?;
            let mut scope = Scope::new(mesh, chosen, &setting, (number, &names[number]), "");
            let condition = scope.parse(&self.condition)?;
            let values = scope.values(&condition);
            for word in &scope.absent {
                context.note(format!("some objects have no `{word}`, which there equals nothing"));
            }
            undefined +=
                (0..values.len()).filter(|&c| !values[c].is_finite() && !scope.has_gap(c)).count();
            context.progress(0.7)?;

            hint = hint.or_else(|| hint_at_vertices(mesh, chosen, &words));
            let mut kept = mesh.subset(|dim, cell| dim == chosen && values[cell].abs() > 0.0);
            if chosen == 0 {
                // Or else only those that were points before would be drawn.
                kept.points.clear();
            }
            // These could not be chosen. A point stays if its vertex does.
            for (dim, count) in loose.iter_mut().enumerate().take(chosen) {
                *count += count_loose(mesh, dim) - if dim == 0 { count_loose(&kept, 0) } else { 0 };
            }
            warn_of_attributes(mesh, &kept, chosen, context);
            *mesh = kept;
        }
        if undefined > 0 {
            let cells = counted(undefined, "cell");
            context.warn(format!("`{}` is not a finite number in {cells}", self.condition));
        }
        if scene.is_empty() {
            let error = Error::new(format!("`{}` holds for no cell", self.condition));
            return Err(hint.into_iter().fold(error, Error::hint));
        }
        for (dim, count) in loose.into_iter().enumerate().filter(|&(_, count)| count > 0) {
            let cells = counted(count, loose_noun(dim));
            context.warn(format!(
                "left out {cells} of a lower dimension than the cells to choose from"
            ));
        }
        Ok(scene)
    }
}

/// A hint, if one of the words is an attribute of the vertices and not of the chosen cells.
fn hint_at_vertices(mesh: &Mesh, chosen: usize, words: &[String]) -> Option<String> {
    let on = |dim: usize, word: &str| {
        let mut columns = mesh.attributes.iter().filter(|a| a.domain == Domain::Cells(dim));
        columns.find(|column| component(column, word).is_some())
    };
    let name =
        &words.iter().find_map(|word| on(0, word).filter(|_| on(chosen, word).is_none()))?.name;
    Some(format!(
        "`{name}` is on the vertices, so a cell sees only their mean or first label; \
         `set '{name} = ...' --dim {chosen}` sets it on the {}",
        Domain::Cells(chosen)
    ))
}

/// Names the attributes that went with the cells above those that were chosen.
fn warn_of_attributes(mesh: &Mesh, kept: &Mesh, chosen: usize, context: &Context) {
    let is_above = |domain| match domain {
        Domain::Cells(dim) => dim > chosen,
        Domain::Corners => chosen < 2,
    };
    let lost = mesh.attributes.iter().filter(|a| is_above(a.domain) && !a.is_empty());
    let lost: Vec<String> = lost.map(|a| format!("`{}` on {}", a.name, a.domain)).collect();
    if !lost.is_empty() && !kept.positions.is_empty() {
        let lost = lost.join(", ");
        context.warn(format!("left out {lost}; `set --dim {chosen}` can copy values down first"));
    }
}
