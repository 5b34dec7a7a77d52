//! Reading a document: its default scene as the scene, and all else into the annex.

mod animation;
mod attributes;
mod data;
mod deform;
mod document;
mod draco;
mod materials;
mod mesh;
mod nodes;
mod objects;
mod parts;
mod pose;
mod side_files;

use crate::rig::{INSTANCING, LIGHTS, POINTER, Rig, VARIANTS};
use crate::{ReadOptions, hints, meshopt};
use cellwright_common::Dropped;
use cellwright_common::files::folder_of;
use cellwright_core::glam::DAffine3;
use cellwright_core::{Context, DVec3, Result, Scene, Source, ensure};
use data::Data;
use document::{Document, kept};
use nodes::Tree;
use serde::Deserialize;
pub(crate) use side_files::side_files;

const RELATIVE_TO_CENTER: &str = "CESIUM_RTC";

pub(crate) fn scene(
    source: &mut Source,
    options: &ReadOptions,
    context: &Context,
) -> Result<Scene> {
    let folder = folder_of(source);
    let file = source.bytes()?;
    let (document, binary) = document::parse(&file)?;
    let mut unread = Dropped::default();
    check_extensions(&document, &mut unread)?;
    let data = Data::new(
        &document,
        (binary, file.len()),
        folder.as_deref(),
        options.allow_outside,
        context,
    );

    let (mut scene, mut rig) = (Scene::default(), Rig::default());
    let materials = materials::read(&data, &mut scene, &mut unread);
    rig.animations = animation::read(&data, &materials.names, &mut unread);
    let mut states = nodes::states(&document);
    let is_posed = pose::take(&rig.animations, options, &mut states, context)?;
    let mut tree = Tree::read(&data, &states, &mut rig, &mut unread)?;
    animation::renumber(&mut rig.animations.content, &tree, &mut unread);
    parts::attach(&data, &tree, &mut rig, &mut unread);
    let mut objects =
        objects::read(&data, &materials.names, &states, &mut tree, &mut rig, &mut unread)?;
    if is_posed {
        (rig.animations, rig.skins, rig.morphs) = Default::default();
    }
    let hidden = objects.all.split_off(objects.shown);
    rig.hidden = parts::hidden(&document, &mut tree, hidden, is_posed)?;
    (scene.nodes, scene.objects) = (tree.nodes, objects.all);
    scene.annex = rig.into_annex(&mut unread);
    materials.finish(&mut scene, context);
    describe(&document, &mut scene);
    place_on_earth(&document, &mut scene, context)?;
    unread.warn("not read", context);
    Ok(scene)
}

/// What the document says of itself.
fn describe(document: &Document, scene: &mut Scene) {
    let shown = document.scenes.get(document.scene.unwrap_or(0));
    scene.extras = kept([
        ("copyright", &document.asset["copyright"]),
        ("asset_extras", &document.asset["extras"]),
        ("scene_extras", shown.map_or(&serde_json::Value::Null, |shown| &shown.extras)),
        ("extras", &document.extras),
    ]);
    if let Some(name) = shown.and_then(|shown| shown.name.as_str()) {
        hints::set(&mut scene.extras, hints::SCENE_NAME, name);
    }
    if is_compressed(document) {
        hints::set(&mut scene.extras, hints::COMPRESSED, true);
    }
}

fn is_compressed(document: &Document) -> bool {
    let compresses = |name: &str| name == draco::EXTENSION || meshopt::EXTENSIONS.contains(&name);
    document.extensions_used.iter().any(|name| compresses(name))
}

/// Cesium turns a tile from y up to z up, and then moves it to its centre.
fn place_on_earth(document: &Document, scene: &mut Scene, context: &Context) -> Result<()> {
    let given = &document.extensions[RELATIVE_TO_CENTER]["center"];
    if given.is_null() {
        return Ok(());
    }
    let center = DVec3::deserialize(given).unwrap_or(DVec3::NAN);
    ensure!(center.is_finite(), "the center of `{RELATIVE_TO_CENTER}` is not three numbers");
    scene.add_root(RELATIVE_TO_CENTER, DAffine3::from_cols(DVec3::X, DVec3::Z, -DVec3::Y, center));
    context.note(format!("`{RELATIVE_TO_CENTER}` puts the model in Earth-centred coordinates"));
    Ok(())
}

/// Refuses a file whose geometry needs an extension that is not read, and names any other such.
fn check_extensions(document: &Document, unread: &mut Dropped) -> Result<()> {
    let is_read = |name: &str| {
        [draco::EXTENSION, RELATIVE_TO_CENTER, "KHR_mesh_quantization", "KHR_texture_transform"]
            .contains(&name)
            || [INSTANCING, LIGHTS, POINTER, VARIANTS].contains(&name)
            || meshopt::EXTENSIONS.contains(&name)
            || materials::IMAGE_EXTENSIONS.contains(&name)
            || materials::is_carried(name)
    };
    for name in document.extensions_required.iter().filter(|name| !is_read(name)) {
        let is_shading =
            ["material", "texture", "light", "technique"].iter().any(|w| name.contains(w));
        ensure!(is_shading, "the file needs the extension `{name}`, which is not read");
    }
    let unknown = document.extensions_used.iter().filter(|name| !is_read(name));
    unknown.for_each(|name| unread.add(format!("extension `{name}`")));
    Ok(())
}
