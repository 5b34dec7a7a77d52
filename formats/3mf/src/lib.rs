//! The 3D Manufacturing Format: its core, and its extensions for materials and for production.

mod read;
mod unit;
mod write;

pub use unit::Unit;

use cellwright_core::plugin::NoOptions;
use cellwright_core::{Context, Format, Result, Scene, Source};

/// The key of what only 3MF can say, in the extras.
const EXTRAS: &str = "3mf";
/// How many levels of components may lie within each other.
const MOST_LEVELS: usize = 256;
/// The names of metadata that the core defines, but for `Application`, which is the writer's own.
const METADATA: [&str; 8] = [
    "Title",
    "Designer",
    "Description",
    "Copyright",
    "LicenseTerms",
    "Rating",
    "CreationDate",
    "ModificationDate",
];
const CORE: &str = "http://schemas.microsoft.com/3dmanufacturing/core/2015/02";
const MATERIALS: &str = "http://schemas.microsoft.com/3dmanufacturing/material/2015/02";
const PRODUCTION: &str = "http://schemas.microsoft.com/3dmanufacturing/production/2015/06";
const MODEL_RELATION: &str = "http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel";
/// Where the model usually is in the package.
const MODEL_PART: &str = "3D/3dmodel.model";

/// The 3MF format.
#[derive(Default)]
pub struct ThreeMf;

cellwright_common::write_options!("3MF": shells;
    /// The unit that the model's numbers are in; by default millimetres.
    pub unit: Option<Unit>,
);

impl Format for ThreeMf {
    const NAME: &str = "3mf";
    const ABOUT: &str = "3MF for printing, with units, components, colours and textures";
    const EXTENSIONS: &[&str] = &["3mf"];
    const YIELDS: bool = true;

    type ReadOptions = NoOptions;

    /// Sure of a ZIP archive that soon names a model.
    fn detect(head: &[u8], _: Option<u64>) -> bool {
        head.starts_with(b"PK\x03\x04")
            && head.windows(MODEL_PART.len()).any(|name| name == MODEL_PART.as_bytes())
    }

    fn read(source: &mut Source, _: &NoOptions, context: &Context) -> Result<Scene> {
        read::scene(&source.bytes()?, context)
    }

    cellwright_common::write_with!(write::scene);
}
