//! Reading the default scene of a document.

mod attributes;
mod data;
mod document;
mod draco;
mod materials;
mod mesh;
mod meshopt;
mod nodes;
mod side_files;

use crate::ReadOptions;
use cellwright_common::Dropped;
use cellwright_common::files::folder_of;
use cellwright_core::scene::Object;
use cellwright_core::{Context, Result, Scene, Source, ensure};
use data::Data;
use document::{Document, kept};
use nodes::INSTANCING;
pub(crate) use side_files::side_files;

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

    let mut scene = Scene::default();
    let album = materials::read(&data, &mut scene, &mut unread);
    let mut meshes = nodes::read(&data, &mut scene)?;
    if document.nodes.is_empty() {
        meshes = (0..document.meshes.len()).collect();
    }
    for &number in &meshes {
        let source = &document.meshes[number];
        let mesh = mesh::read(&data, source, &scene.materials, &mut unread)
            .map_err(|error| error.at(format!("mesh {number}")))?;
        let mut object = Object::new(source.name.clone().unwrap_or_default(), mesh);
        object.extras = kept([("extras", &source.extras)]);
        scene.objects.push(object);
        context.progress(scene.objects.len() as f64 / meshes.len() as f64)?;
    }
    album.hand_over(&mut scene, context);
    let shown = document.scenes.get(document.scene.unwrap_or(0));
    scene.extras = kept([
        ("copyright", &document.asset["copyright"]),
        ("asset_extras", &document.asset["extras"]),
        ("scene_extras", shown.map_or(&serde_json::Value::Null, |shown| &shown.extras)),
        ("extras", &document.extras),
    ]);
    unread.add_if(document.scenes.len() > 1, "the scenes other than the default one");
    unread.add_if(meshes.len() < document.meshes.len(), "meshes that the scene does not show");
    unread.add_if(!document.animations.is_empty(), "animations");
    unread.add_if(!document.skins.is_empty(), "skins");
    unread.add_if(!document.cameras.is_empty(), "cameras");
    unread.warn("not read", context);
    Ok(scene)
}

/// Refuses a file whose geometry needs an extension that is not read, and names any other such.
fn check_extensions(document: &Document, unread: &mut Dropped) -> Result<()> {
    let is_read = |name: &str| {
        [draco::EXTENSION, INSTANCING, "KHR_mesh_quantization", "KHR_texture_transform"]
            .contains(&name)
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
