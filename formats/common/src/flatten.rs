//! A scene as formats without a node tree need it: in world coordinates, and perhaps as one mesh.

use crate::columns::label_runs;
use crate::{NUMBERS_PER_CELL, OBJECT};
use cellwright_core::glam::DAffine3;
use cellwright_core::{Context, Domain, Mesh, Result, Scene};
use rustc_hash::FxHashMap;
use std::borrow::Cow;

/// Each instance's name and mesh in world coordinates. A mesh is copied only if it moves.
pub fn placed<'a>(
    scene: &'a Scene,
    context: &Context,
) -> Result<impl ExactSizeIterator<Item = (&'a str, Cow<'a, Mesh>)> + use<'a>> {
    context.allow_cells(scene.cells_in_world())?;
    let fields = scene.directed_fields();
    Ok(scene.instances().into_iter().map(move |instance| {
        let object = &scene.objects[instance.object];
        let name = instance.node.map(|node| &scene.nodes[node].name).filter(|n| !n.is_empty());
        let mut mesh = Cow::Borrowed(&object.mesh);
        if instance.transform != DAffine3::IDENTITY {
            mesh.to_mut().transform(&instance.transform);
            mesh.to_mut().turn_fields(&fields, instance.transform.matrix3);
        }
        (name.unwrap_or(&object.name).as_str(), mesh)
    }))
}

/// A scene as one [`merged`] mesh in world coordinates, if that is within the limit on cells.
pub fn as_one<'a>(scene: &'a Scene, context: &Context) -> Result<(&'a str, Cow<'a, Mesh>)> {
    let instances = scene.instances();
    let blanks = blanks(instances.iter().map(|instance| &scene.objects[instance.object].mesh));
    context.allow_cells(blanks / NUMBERS_PER_CELL)?;
    Ok(merged(placed(scene, context)?))
}

/// How many numbers joining the meshes makes up, for the attributes that only some of them have.
pub fn blanks<'a>(meshes: impl Iterator<Item = &'a Mesh>) -> f64 {
    let (mut rows, mut columns) = (FxHashMap::<Domain, f64>::default(), FxHashMap::default());
    for mesh in meshes {
        for domain in (0..=mesh.dimension()).map(Domain::Cells).chain([Domain::Corners]) {
            *rows.entry(domain).or_default() += mesh.rows(domain) as f64;
        }
        for column in &mesh.attributes {
            let (width, given) = columns.entry((column.domain, &column.name)).or_insert((0, 0.0));
            (*width, *given) = (column.width.max(*width), *given + column.values.len() as f64);
        }
    }
    let all = |domain, width| rows.get(&domain).unwrap_or(&0.0) * width as f64;
    columns.into_iter().map(|((domain, _), (width, given))| all(domain, width) - given).sum()
}

/// Named meshes as one. A lone mesh keeps its name; of several, the cells get an `object` label.
pub fn merged<'a>(
    parts: impl Iterator<Item = (&'a str, Cow<'a, Mesh>)>,
) -> (&'a str, Cow<'a, Mesh>) {
    let mut parts: Vec<_> = parts.collect();
    if parts.len() < 2 {
        return parts.pop().unwrap_or_default();
    }
    let counts: Vec<(&str, Vec<usize>)> = (parts.iter())
        .map(|(name, mesh)| (*name, (0..=mesh.dimension()).map(|dim| mesh.count(dim)).collect()))
        .collect();
    let mut mesh = joined(parts.into_iter().map(|(_, mesh)| mesh.into_owned()).collect());
    for dim in 0..=mesh.dimension() {
        let domain = Domain::Cells(dim);
        let is_top =
            counts.iter().any(|(name, counts)| counts.len() == dim + 1 && !name.is_empty());
        let runs = counts.iter().map(|(name, counts)| (*name, *counts.get(dim).unwrap_or(&0)));
        if is_top && mesh.attribute(domain, OBJECT).is_none() {
            let column = label_runs(OBJECT, domain, runs);
            // Joining may list the sides of faces, and then the edges no longer lie in runs.
            if column.len() == mesh.count(dim) {
                mesh.set_attribute(column);
            }
        }
    }
    ("", Cow::Owned(mesh))
}

/// Meshes end to end. They are joined in pairs, which keeps thousands of small ones quick.
pub fn joined(mut meshes: Vec<Mesh>) -> Mesh {
    if meshes.len() < 2 {
        return meshes.pop().unwrap_or_default();
    }
    let later = joined(meshes.split_off(meshes.len() / 2));
    let mut all = joined(meshes);
    if !later.positions.is_empty() {
        all.append(later);
    }
    all
}
