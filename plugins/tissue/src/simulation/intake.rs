//! A user's mesh as a tissue, and what the user should know before a model runs in it.

use super::model::Model;
use super::model::columns::{Place, Source};
use super::model::rules::Action;
use super::output;
use crate::division::{Lineage, rest};
use cellwright_core::{
    Attribute, Cell, CellComplex, Complex, Context, Domain, Mesh, Result, Rule, ensure,
};

/// What `measure` gives to cells, which holds only for the shapes that they had then.
const MEASURES: [&str; 4] = ["perimeter", "neighbours", "elongation", "axis"];
/// A solid with more faces than this, in all and for each cell, grows slowly enough for a note.
const MANY_FACES: usize = 5000;
const MANY_FACES_A_CELL: usize = 100;

/// A complex whose cells have their lineage, and the last id in that.
pub(super) fn prepare(mut mesh: Mesh, context: &Context) -> Result<(Mesh, u32)> {
    ensure!(
        mesh.space() == 3 && mesh.dimension() <= 3,
        "a tissue has three dimensions, and no more"
    );
    rest::prepare(&mut mesh);
    let top = mesh.dimension();
    let mut complex = Complex::repaired(mesh, context)?;
    ensure!(complex.dimension() == top && complex.count(top) > 0, "every cell is degenerate");
    let cells: Vec<Cell> = complex.cells(top).collect();
    let last_id = Lineage::of(&mut complex, &cells)?.last_id();
    let mut mesh = complex.to_mesh();
    if mesh.attribute(Domain::Cells(top), "birth_size").is_none() {
        mesh.set_attributes(births(&mesh));
    }
    Ok((mesh, last_id))
}

/// The attributes of cells that have just been born.
fn births(mesh: &Mesh) -> [Attribute; 2] {
    let top = mesh.dimension();
    let sizes = Vec::from_iter((0..mesh.count(top)).map(|cell| mesh.measure(top, cell)));
    [("birth", vec![0.0; sizes.len()]), ("birth_size", sizes)].map(|(name, values)| {
        Attribute::new(name, Domain::Cells(top), 1, values).with_rule(Rule::Copy)
    })
}

/// A run has a clock of its own, and the tissue may have been scaled since its cells were born. So
/// for a model that divides cells or asks their age, they are born anew.
pub(super) fn restart_births(model: &Model, mesh: &mut Mesh, context: &Context) {
    let mut actions = model.rules.iter().flat_map(|rule| &rule.actions);
    let asks = |source: &Source| match source {
        Source::Attribute(_, name, _) => name.starts_with("birth"),
        source => matches!(source, Source::Age),
    };
    let is_asked = model.columns.iter().any(|column| asks(&column.source));
    let fresh = births(mesh);
    let is_new =
        |a: &Attribute| mesh.attribute(a.domain, &a.name).is_none_or(|old| old.values != a.values);
    if (is_asked || actions.any(|(_, action)| matches!(action, Action::Divide(..))))
        && fresh.iter().any(is_new)
    {
        context
            .note("each cell counts as born now, so `age`, `birth` and `birth_size` start again");
        mesh.set_attributes(fresh);
    }
}

/// Says what the model will replace or leave stale, and where it does not fit the tissue.
pub(super) fn review(model: &Model, mesh: &Mesh, context: &Context) {
    let top = mesh.dimension();
    let listed =
        |names: Vec<&str>| Some(format!("`{}`", names.join("`, `"))).filter(|_| !names.is_empty());
    let set = model.quantities.iter().filter(|quantity| quantity.has_initial);
    let set: Vec<_> = set.flat_map(|quantity| output::names(model, quantity.column, top)).collect();
    let replaced = set.iter().filter(|(domain, name)| mesh.attribute(*domain, name).is_some());
    if let Some(names) = listed(replaced.map(|(_, name)| name.as_str()).collect()) {
        context.note(format!("the model gives new values to {names}"));
    }
    let stale =
        MEASURES.into_iter().filter(|name| mesh.attribute(Domain::Cells(top), name).is_some());
    if let Some(names) =
        listed(stale.filter(|_| model.growth.is_some() || !model.rules.is_empty()).collect())
    {
        context.note(format!("the attributes {names} stay as they came in; `measure` renews them"));
    }
    let needs_walls = model.columns.iter().any(|column| match column.source {
        Source::Formula(_) => column.place == Place::Sides,
        ref source => matches!(source, Source::Mean(_) | Source::Gradient(..) | Source::Slope(_)),
    });
    if needs_walls
        && mesh.count(top) > 1
        && mesh.coboundaries(top).iter().all(|cells| cells.len() < 2)
    {
        context.warn(
            "no two cells share a wall, so nothing passes between them; in a label image, \
             `read --close-gaps` closes the lines of background between cells",
        );
    }
    if model.growth.is_some()
        && top == 3
        && mesh.count(2) > MANY_FACES.max(MANY_FACES_A_CELL * mesh.count(3))
    {
        context.note(format!(
            "the solid has {} faces, {} for each cell, and growth takes long to move them all; \
             a coarser stack, a slice or the surface layer is quicker, as is a model without \
             `growth`",
            mesh.count(2),
            mesh.count(2) / mesh.count(3)
        ));
    }
}

/// Warns of a parameter that hides an attribute, and of a colouring by none.
pub(super) fn warn_of_names(model: &Model, mesh: &Mesh, context: &Context) {
    let (file, top) = (model.source.name(), mesh.dimension());
    for name in &model.parameters {
        if [top, 0].iter().any(|&dim| mesh.attribute(Domain::Cells(dim), name).is_some()) {
            context.warn(format!(
                "{file}: the parameter `{name}` hides the tissue's attribute of that name"
            ));
        }
    }
    let written = model.quantities.iter().flat_map(|q| output::names(model, q.column, top));
    let written: Vec<String> = written.map(|(_, name)| name).collect();
    let known = written.iter().chain(mesh.attributes.iter().map(|attribute| &attribute.name));
    if let Some(name) = &model.look.color_by
        && let Some(hint) =
            cellwright_core::scene::Look::unknown_coloring(name, known.map(String::as_str))
    {
        context.warn(format!(
            "{file}: `look.color_by` is `{name}`, which the tissue does not have; {hint}"
        ));
    }
}
