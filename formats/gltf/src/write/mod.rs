//! Writing a scene, with its node tree.

mod attributes;
mod materials;
mod mesh;
mod nesting;
mod output;
mod vertices;

use crate::{EXTRAS, WriteOptions};
use cellwright_common::Dropped;
use cellwright_common::solids::as_surface;
use cellwright_core::glam::{DAffine3, DMat3, DQuat};
use cellwright_core::scene::Extras;
use cellwright_core::text::counted;
use cellwright_core::{Context, DVec3, Result, Scene, Target};
use materials::Materials;
use output::Output;
use serde_json::{Value, json};
use std::borrow::Cow;

struct Writer<'a> {
    output: Output<'a>,
    materials: Materials<'a>,
    dropped: Dropped,
    /// Values that glTF forbids, and what they became.
    mended: Dropped,
    polygons_cut: usize,
}

pub(crate) fn scene(
    source: &Scene,
    target: &mut Target,
    options: &WriteOptions,
    context: &Context,
) -> Result<()> {
    let (mut scene, mut dropped) = (Cow::Borrowed(source), Dropped::default());
    dropped.scene_extras(source, &[EXTRAS]);
    if source.nodes.iter().any(|node| decompose(&node.transform).is_none()) {
        dropped.add("the node hierarchy, which shears (each instance is written in its place)");
        context.allow_cells(source.cells_in_world())?;
        scene.to_mut().bake();
    }
    nesting::limit(&mut scene, &mut dropped);
    let binary = !target.path().extension().is_some_and(|e| e.eq_ignore_ascii_case("gltf"));
    let mut output = Output::default();
    let materials = materials::write(&scene, binary, &mut output, target, &mut dropped, context)?;
    let mut writer =
        Writer { output, materials, dropped, mended: Dropped::default(), polygons_cut: 0 };

    let mut meshes = Vec::new();
    for object in &scene.objects {
        let mesh = as_surface(Cow::Borrowed(&object.mesh), options.surface, &mut writer.dropped);
        let (primitives, origin) =
            writer.mesh(mesh).map_err(|e| e.at(format!("object `{}`", object.name)))?;
        meshes.push((!primitives.is_empty()).then(|| {
            let mut entry = named(&object.name, &object.extras);
            entry["primitives"] = primitives.into();
            (writer.output.push("meshes", entry), origin)
        }));
        context.progress(meshes.len() as f64 / scene.objects.len() as f64)?;
    }
    let roots = nodes(&scene, &meshes, &mut writer.output);

    let own = |key: &str| scene.extras.get(EXTRAS).and_then(|own| own.get(key));
    let (mut asset, mut shown) = (json!({"version": "2.0", "generator": "Cellwright"}), json!({}));
    set(&mut asset, "copyright", own("copyright").filter(|text| text.is_string()));
    set(&mut asset, "extras", own("asset_extras"));
    set(&mut shown, "nodes", Some(&json!(roots)).filter(|_| !roots.is_empty()));
    set(&mut shown, "extras", own("scene_extras"));
    let mut document = json!({"asset": asset, "scene": 0, "scenes": [shown]});
    set(&mut document, "extras", own("extras"));
    writer.output.finish(document, binary, target, context)?;
    if writer.polygons_cut > 0 {
        context.note(format!("{} cut into triangles", counted(writer.polygons_cut, "polygon")));
    }
    writer.mended.warn("changed, as glTF forbids it", context);
    writer.dropped.report("glTF", context);
    Ok(())
}

fn set(entry: &mut Value, key: &str, value: Option<&Value>) {
    if let Some(value) = value {
        entry[key] = value.clone();
    }
}

/// An entry with a name and the `extras` that it was read with.
fn named(name: &str, extras: &Extras) -> Value {
    let mut entry = if name.is_empty() { json!({}) } else { json!({"name": name}) };
    set(&mut entry, "extras", extras.get(EXTRAS).and_then(|own| own.get("extras")));
    entry
}

/// Adds the nodes and returns the roots. `meshes` has each object's mesh, and the point that its
/// positions count from.
fn nodes(scene: &Scene, meshes: &[Option<(usize, DVec3)>], output: &mut Output) -> Vec<usize> {
    let mut all = scene.nodes.clone();
    for instance in scene.instances().into_iter().filter(|instance| instance.node.is_none()) {
        let mut node = cellwright_core::scene::Node::default();
        node.name.clone_from(&scene.objects[instance.object].name);
        node.object = Some(instance.object);
        all.push(node);
    }
    let (mut children, mut roots) = (vec![Vec::new(); all.len()], Vec::new());
    for (number, node) in all.iter().enumerate() {
        node.parent.map_or(&mut roots, |parent| &mut children[parent]).push(number);
    }
    let mut shifted = Vec::new();
    for (node, mut children) in all.iter().zip(children) {
        let (mut entry, mut transform) = (named(&node.name, &node.extras), node.transform);
        match node.object.and_then(|object| meshes[object]) {
            // The offset must not move the node's children.
            Some((mesh, origin)) if origin != DVec3::ZERO && !children.is_empty() => {
                children.push(all.len() + shifted.len());
                shifted.push(json!({"mesh": mesh, "translation": origin.to_array()}));
            }
            Some((mesh, origin)) => {
                entry["mesh"] = mesh.into();
                transform.translation = transform.transform_point3(origin);
            }
            None => {}
        }
        let (scale, rotation) = decompose(&transform).unwrap_or((DVec3::ONE, DQuat::IDENTITY));
        for (key, value, is_given) in [
            (
                "translation",
                json!(transform.translation.to_array()),
                transform.translation != DVec3::ZERO,
            ),
            ("rotation", json!(rotation.to_array()), rotation != DQuat::IDENTITY),
            ("scale", json!(scale.to_array()), scale != DVec3::ONE),
            ("children", json!(children), !children.is_empty()),
        ] {
            set(&mut entry, key, is_given.then_some(&value));
        }
        output.push("nodes", entry);
    }
    shifted.into_iter().for_each(|entry| _ = output.push("nodes", entry));
    roots
}

/// The scale and the rotation of a transform, unless it shears.
fn decompose(transform: &DAffine3) -> Option<(DVec3, DQuat)> {
    let linear = transform.matrix3;
    let diagonal = DVec3::new(linear.x_axis.x, linear.y_axis.y, linear.z_axis.z);
    if linear == DMat3::from_diagonal(diagonal) {
        return Some((diagonal, DQuat::IDENTITY));
    }
    let (scale, rotation, _) = transform.to_scale_rotation_translation();
    let rotation = rotation.normalize();
    let again = DMat3::from_quat(rotation) * DMat3::from_diagonal(scale);
    let agrees = |axis| again.col(axis).distance(linear.col(axis)) <= 1e-5 * scale[axis].abs();
    (0..3).all(agrees).then_some((scale, rotation))
}
