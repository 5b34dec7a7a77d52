//! glTF 2.0, as `.gltf` with its companion files or as one `.glb`.

mod read;
mod remarks;
mod texture_space;
mod uri;
mod write;

use cellwright_common::scan::narrow;
use cellwright_core::{Context, Format, Result, Scene, Source};
use std::path::{Path, PathBuf};

/// The key of what only glTF can say, in the scene's extras.
const EXTRAS: &str = "gltf";

/// The glTF format. A target whose name ends in `.gltf` gets JSON, and any other GLB.
#[derive(Default)]
pub struct Gltf;

/// How to read glTF.
#[derive(Default, serde::Deserialize, schemars::JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Let the model use buffers that lie outside its own folder.
    pub allow_outside: bool,
}

cellwright_common::write_options!("glTF": shells);

impl Format for Gltf {
    const NAME: &str = "gltf";
    const ABOUT: &str = "glTF 2.0 and GLB, with materials and nodes; reads Draco and meshopt";
    const EXTENSIONS: &[&str] = &["gltf", "glb"];

    type ReadOptions = ReadOptions;

    /// Sure of GLB's magic, and of a JSON object with keys that only glTF has.
    fn detect(head: &[u8], _: Option<u64>) -> bool {
        if matches!(head, [b'g', b'l', b'T', b'F', _, 0, 0, 0, ..]) {
            return true;
        }
        let head = narrow(head);
        let text = String::from_utf8_lossy(head.trim_ascii_start());
        let has = |key: &str| text.contains(&format!("\"{key}\""));
        text.starts_with('{')
            && (has("bufferView") && has("componentType")
                || has("asset") && ["scenes", "meshes", "buffers"].into_iter().any(has))
    }

    fn side_files(model: &Path) -> Option<Vec<PathBuf>> {
        read::side_files(model)
    }

    fn read(source: &mut Source, options: &ReadOptions, context: &Context) -> Result<Scene> {
        read::scene(source, options, context)
    }

    cellwright_common::write_with!(write::scene);
}
