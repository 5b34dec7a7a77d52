//! Wavefront OBJ, with its MTL material libraries.

mod assemble;
mod blocks;
mod mtl;
mod parse;
mod write;

use cellwright_common::scan::{Lines, narrow};
use cellwright_core::plugin::NoOptions;
use cellwright_core::{Context, Format, Result, Scene, Source};
use std::path::{Path, PathBuf};

/// The OBJ format.
#[derive(Default)]
pub struct Obj;

cellwright_common::write_options! {
    "OBJ": shells;
    /// Keep UVs, colours, images and polygons as they are, though fewer programs then show them.
    pub exact: bool,
}

impl Format for Obj {
    const NAME: &str = "obj";
    const ABOUT: &str = "Wavefront OBJ, with MTL materials and their textures";
    const EXTENSIONS: &[&str] = &["obj"];

    type ReadOptions = NoOptions;

    /// Sure of a vertex that nothing but OBJ statements come before.
    fn detect(head: &[u8], _: Option<u64>) -> bool {
        let head = narrow(head);
        let mut lines = Lines::new(&head);
        while let Some(mut words) = lines.next_filled() {
            match words.next().unwrap_or_default().to_ascii_lowercase().as_slice() {
                b"v" | b"vt" | b"vn" => return words.float().and(words.float()).is_ok(),
                b"mtllib" | b"usemtl" | b"o" | b"g" | b"s" => {}
                _ => break,
            }
        }
        false
    }

    fn side_files(model: &Path) -> Option<Vec<PathBuf>> {
        mtl::read::side_files(model)
    }

    fn read(source: &mut Source, _: &NoOptions, context: &Context) -> Result<Scene> {
        let mut contents = blocks::read(source, context)?;
        let libraries = std::mem::take(&mut contents.libraries);
        let mut scene = Scene::default();
        scene.objects = assemble::objects(contents, context)?;
        if scene.is_empty() {
            context.warn("the file has no vertices");
        }
        mtl::read::attach(&mut scene, &libraries, source, context);
        Ok(scene)
    }

    cellwright_common::write_with!(write::scene);
}
