//! Scenes from arrays, and copies of scenes with other arrays.

use crate::column::{GivenField, GivenLists, Numbers};
use crate::mesh::Frame;
use crate::task::{Session, Task};
use cellwright::glam::DAffine3;
use cellwright::scene::{Table, names};
use cellwright::{Attribute, Context, Domain, Mesh, Result, Rule, Scene, ensure};
use cellwright_common::Dropped;
use cellwright_common::columns::define_materials;
use cellwright_elements::Array;
use cellwright_engine::program::binding::admit;
use pyo3::prelude::*;

/// Points, lines and polygons.
#[pyfunction]
pub(crate) fn surface(
    session: &Session,
    name: String,
    points: Numbers,
    edges: Numbers,
    faces: GivenLists,
) -> PyResult<Task> {
    session.perform("from_arrays", move |context| {
        let mut mesh = Mesh::from_faces(points.points()?, faces.lists()?);
        mesh.edges = edges.indices()?.as_chunks().0.to_vec();
        context.allow_cells((0..3).map(|dim| mesh.count(dim) as f64).sum())?;
        admit(Scene::of(name, mesh), context).map(Frame::from)
    })
}

/// `field` has a row for each cell or corner of the world's mesh.
#[pyfunction]
pub(crate) fn with_attribute(
    session: &Session,
    frame: Frame,
    field: GivenField,
    dim: Option<usize>,
    is_amount: Option<bool>,
    is_vector: Option<bool>,
) -> PyResult<Task> {
    session.perform("with_attribute", move |context| {
        let GivenField { name, width, values: Numbers(values), labels, .. } = field;
        let domain = dim.map_or(Domain::Corners, Domain::Cells);
        let guess = || Array::new(&name, width, values.gather(width, [].into_iter())).is_directed;
        let is_vector = is_vector.unwrap_or_else(guess);
        let mut old = frame.0.objects.iter().filter_map(|o| o.mesh.attribute(domain, &name));
        let is_amount = is_amount.unwrap_or_else(|| old.any(|old| old.rule == Rule::Share));
        let mut column = Attribute::new(&name, domain, width, values);
        ensure!(!is_vector || column.can_turn(), "`{name}` cannot be a vector or a tensor");
        column = match labels {
            Some(labels) => column.with_table(Table::Labels(labels)),
            None if is_amount => column.with_rule(Rule::Share),
            None => column,
        };

        let turns = is_vector || [names::NORMAL, names::TANGENT].contains(&name.as_str());
        let mut scene = editable(&frame.0, turns, context)?;
        if domain == Domain::EDGES {
            scene.meshes_mut().for_each(Mesh::list_edges);
        }
        for (object, rows) in rows_of_objects(&scene, domain, column.len())? {
            let part = Some(column.gather(&Vec::from_iter(rows))).filter(|part| !part.is_empty());
            scene.objects[object].mesh.set_attributes(part);
        }
        let mut directed = scene.directed_fields();
        directed.retain(|other| *other != name);
        directed.extend(is_vector.then_some(name));
        scene.set_directed_fields(&directed);
        define_materials(&mut scene);
        admit(scene, context).map(Frame::from)
    })
}

/// `points` are the vertices of the world's mesh.
#[pyfunction]
pub(crate) fn with_positions(session: &Session, frame: Frame, points: Numbers) -> PyResult<Task> {
    session.perform("with_positions", move |context| {
        let (points, mut scene) = (points.points()?, editable(&frame.0, true, context)?);
        let mut dropped = Dropped::default();
        for (object, rows) in rows_of_objects(&scene, Domain::VERTICES, points.len())? {
            let mesh = &mut scene.objects[object].mesh;
            mesh.positions = points[rows.start as usize..rows.end as usize].to_vec();
            let is_stale = |a: &mut Attribute| [names::NORMAL, names::TANGENT].contains(&&*a.name);
            mesh.attributes.extract_if(.., is_stale).for_each(|stale| dropped.attribute(&stale));
        }
        dropped.warn("dropped, as the vertices have moved", context);
        scene.report.clear();
        admit(scene, context).map(Frame::from)
    })
}

/// A copy that shows each object once, and in the world's coordinates if that is needed. No stage
/// has made it, so it is no simulator's snapshot and cannot be replayed.
fn editable(scene: &Scene, needs_world: bool, context: &Context) -> Result<Scene> {
    let (mut copy, instances) = (scene.clone(), scene.instances());
    (copy.memo, copy.pipeline, copy.provenance) = Default::default();
    let is_moved = instances.iter().any(|instance| instance.transform != DAffine3::IDENTITY);
    if instances.len() > scene.objects.len() || needs_world && is_moved {
        context.allow_cells(scene.cells_in_world())?;
        let mut dropped = Dropped::default();
        dropped.hierarchy(scene);
        scene.nodes.iter().for_each(|node| dropped.extras(&node.extras, "nodes", &[]));
        dropped.warn("dropped", context);
        copy.bake();
    }
    Ok(copy)
}

/// Which rows of the world's mesh are each object's.
fn rows_of_objects(
    scene: &Scene,
    domain: Domain,
    given: usize,
) -> Result<Vec<(usize, std::ops::Range<u32>)>> {
    let mut end = 0;
    let rows = |instance: cellwright::scene::Instance| {
        let start = end;
        end += scene.objects[instance.object].mesh.rows(domain) as u32;
        (instance.object, start..end)
    };
    let all = scene.instances().into_iter().map(rows).collect();
    ensure!(end as usize == given, "there are {given} rows for {end} {domain}");
    Ok(all)
}
