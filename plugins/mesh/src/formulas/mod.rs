//! Formulas over the cells of a mesh.

mod columns;
mod scope;
#[cfg(test)]
mod tests;

pub(crate) use scope::{AXES, Scope, Setting, prepare};

use cellwright_core::diagnosis::warn_of_curved_cells;
use cellwright_core::expression::{Expression, Name, Operand};
use cellwright_core::{Context, Result, Scene};

/// Puts a scene in world coordinates, and returns the name that each object's source had.
pub(crate) fn enter_world(scene: &mut Scene, context: &Context) -> Vec<String> {
    let (names, instances) =
        (Vec::from_iter(scene.objects.iter().map(|o| o.name.clone())), scene.instances());
    let had_nodes = !scene.nodes.is_empty();
    scene.place_in_world();
    if !had_nodes || !scene.nodes.is_empty() {
        return names;
    }
    context.note("formulas work in the world, so each instance is now an object, without nodes");
    instances.iter().map(|instance| names[instance.object].clone()).collect()
}

/// Warns if these variables take the measure of cells that have none that is exact.
pub(crate) fn doubt_measures(variables: &[String], scene: &Scene, context: &Context) {
    if variables.iter().any(|word| word.split('.').next() == Some("measure")) {
        warn_of_curved_cells(scene, context);
    }
}

/// The parts of a text between the separators that are outside brackets and quotes.
pub(crate) fn split(text: &str, separator: char) -> Vec<&str> {
    let (mut depth, mut quote) = (0, None);
    let is_separator = |letter: char| {
        match (letter, quote) {
            (_, Some(open)) => quote = Some(open).filter(|&open| open != letter),
            ('\'' | '"' | '`', _) => quote = Some(letter),
            ('(', _) => depth += 1,
            (')', _) => depth -= 1,
            _ => return letter == separator && depth == 0,
        }
        false
    };
    text.split(is_separator).collect()
}

/// The variables that a formula names; an error if it is malformed.
pub(crate) fn variables(text: &str) -> Result<Vec<String>> {
    let mut words = Vec::new();
    let parsed = Expression::resolving(text, |name| {
        if let Name::Variable(word) = name {
            words.push(word.to_owned());
        }
        Ok(Operand::Constant(0.0))
    });
    parsed.map_err(|fault| cellwright_core::Error::from(fault).at(format!("`{}`", text.trim())))?;
    Ok(words)
}
