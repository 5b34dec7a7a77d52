//! glTF 2.0, as `.gltf` with its companion files or as one `.glb`.

mod flipbook;
mod hints;
mod meshopt;
mod read;
mod remarks;
mod rig;
mod rows;
mod texture_space;
mod uri;
mod write;

use cellwright_common::scan::narrow;
use cellwright_core::plugin::catalog::FormatEntry;
use cellwright_core::scene::GLTF_PARTS;
use cellwright_core::{Context, Error, Format, Result, Scene, Source};
use serde::Deserialize;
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
    /// Take a pose from the animation of this name, or of this number from 0.
    pub animation: Option<String>,
    /// The time of the pose, in seconds; by default 0.
    #[schemars(range(min = 0))]
    pub time: Option<f64>,
}

cellwright_common::write_options!("glTF": shells;
    /// Write every frame, as an animation that shows one after the other.
    #[schemars(extend("x-every-frame" = true))]
    pub animate: bool,
    /// Frames a second.
    #[schemars(range(min = 0.1, max = 50), extend("default" = flipbook::FRAMES_A_SECOND))]
    pub fps: Option<f64>,
    /// Round the vertices and compress them with meshopt, for the web.
    pub compress: bool,
    /// The bits of each coordinate with `--compress`; by default 14.
    #[schemars(range(min = 8, max = 16))]
    pub bits: Option<u32>,
);

/// The format for a host to link in. [`Gltf`] itself has no fields to keep frames in.
#[doc(hidden)]
pub fn format() -> FormatEntry {
    FormatEntry {
        writer: |options| {
            let plain = (FormatEntry::of::<Gltf>().writer)(options)?;
            let options = WriteOptions::deserialize(options)?;
            Ok(if options.animate { Box::new(flipbook::Flipbook::new(options)) } else { plain })
        },
        ..FormatEntry::of::<Gltf>()
    }
}

impl Format for Gltf {
    const NAME: &str = "gltf";
    const ABOUT: &str =
        "glTF 2.0 and GLB, with materials, nodes and rigs; meshopt, and reads Draco";
    const EXTENSIONS: &[&str] = &["gltf", "glb"];
    const ANNEX: &[&str] = GLTF_PARTS;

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

    fn check_write_options(options: &WriteOptions) -> Result<()> {
        match options {
            WriteOptions { bits: Some(_), compress: false, .. } => {
                Err(Error::usage("--bits needs --compress"))
            }
            WriteOptions { fps: Some(_), animate: false, .. } => {
                Err(Error::usage("--fps needs --animate"))
            }
            _ => Ok(()),
        }
    }

    cellwright_common::write_with!(write::scene);
}
