//! Writing a scene, with its node tree and its rig.

mod animation;
mod attributes;
mod batches;
mod buffer;
mod layout;
mod materials;
mod mesh;
mod nesting;
mod nodes;
mod output;
mod parts;
mod primitives;
mod rounding;
mod smoothing;
mod storage;
mod vertices;
mod whole;

pub(crate) use materials::plain_material;

use crate::rig::Rig;
use crate::{EXTRAS, WriteOptions, hints};
use cellwright_common::Dropped;
use cellwright_common::texture::{MaterialSet, SLOTS};
use cellwright_core::scene::Extras;
use cellwright_core::text::counted;
use cellwright_core::{Context, Result, Scene, Target};
use materials::Materials;
use output::Output;
use rounding::Rounding;
use serde_json::{Value, json};
use std::borrow::Cow;
use whole::Whole;

struct Writer<'a> {
    output: Output<'a>,
    materials: Materials,
    /// With `--compress`.
    rounding: Option<Rounding>,
    /// How many material variants there are.
    variants: usize,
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
    let mut rig = Rig::from_annex(&source.annex, &mut dropped);
    if source.nodes.iter().any(|node| nodes::parts_of(node).is_none()) {
        dropped.add("the node hierarchy, which shears (each instance is written in its place)");
        source.annex.keys().for_each(|part| dropped.add(part));
        context.allow_cells(source.cells_in_world())?;
        scene.to_mut().bake();
        rig = Rig::default();
    }
    nesting::limit(&mut scene, &mut dropped);
    let whole = Whole::new(&scene, &mut rig, &mut dropped);

    let binary = !target.path().extension().is_some_and(|e| e.eq_ignore_ascii_case("gltf"));
    let mut set = MaterialSet::of(&scene, context);
    set.pack();
    set.transcode(&materials::IMAGE_TYPES, |slot| SLOTS.contains(&slot) || slot.contains('/'));
    let mut output = Output::new(options.compress);
    let materials = materials::write(&set, binary, &mut output, target, &mut dropped, context)?;
    let mut writer = Writer {
        output,
        materials,
        rounding: options.compress.then(|| Rounding::new(&whole, options.bits)),
        variants: rig.variants.content.len(),
        dropped,
        mended: Dropped::default(),
        polygons_cut: 0,
    };
    let mut meshes = Vec::new();
    for piece in &whole.objects {
        let written = writer.object(piece, options.surface);
        meshes.push(written.map_err(|e| e.at(format!("object `{}`", piece.object.name)))?);
        context.progress(meshes.len() as f64 / whole.objects.len() as f64)?;
    }
    let mut tree = nodes::Tree::new(&whole, &meshes, &rig, &mut writer.output);
    let mut document = describe(&scene);
    parts::write(&rig, &mut tree, &mut document, &mut writer.output);
    animation::write(&rig, &tree, &mut document, &mut writer);
    tree.finish(&whole, &rig.hidden, &mut document, &mut writer.output);

    writer.output.finish(document, binary, target, context)?;
    if writer.polygons_cut > 0 {
        context.note(format!("{} cut into triangles", counted(writer.polygons_cut, "polygon")));
    }
    match writer.rounding {
        Some(rounding) => rounding.report(context),
        None if hints::get(&scene.extras, hints::COMPRESSED) == Some(true) => {
            context.note("the source was compressed, and this is not; --compress makes it small");
        }
        None => {}
    }
    writer.mended.warn("changed, as glTF forbids it", context);
    writer.dropped.report("glTF", context);
    Ok(())
}

/// The document without its lists, and with one scene that has no nodes yet.
fn describe(scene: &Scene) -> Value {
    let own = |key: &str| scene.extras.get(EXTRAS).and_then(|own| own.get(key));
    let (mut asset, mut shown) = (json!({"version": "2.0", "generator": "Cellwright"}), json!({}));
    set(&mut asset, "copyright", own("copyright").filter(|text| text.is_string()));
    set(&mut asset, "extras", own("asset_extras"));
    let name = hints::get::<String>(&scene.extras, hints::SCENE_NAME);
    set(&mut shown, "name", name.map(Value::from).as_ref());
    set(&mut shown, "extras", own("scene_extras"));
    let mut document = json!({"asset": asset, "scene": 0, "scenes": [shown]});
    set(&mut document, "extras", own("extras"));
    document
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
