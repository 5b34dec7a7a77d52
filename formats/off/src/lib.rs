//! Geomview's Object File Format, with the variants that other programs write.

mod binary;
mod header;
mod read;
mod table;
mod write;

use cellwright_core::plugin::NoOptions;
use cellwright_core::{Context, Format, Result, Scene, Source};

/// The OFF format.
#[derive(Default)]
pub struct Off;

cellwright_common::write_options!("OFF": shells);

impl Format for Off {
    const NAME: &str = "off";
    const ABOUT: &str = "OFF polygons, with colours, normals and UVs";
    const EXTENSIONS: &[&str] = &["off"];
    const YIELDS: bool = true;

    type ReadOptions = NoOptions;

    /// Sure of the keyword.
    fn detect(head: &[u8], _: Option<u64>) -> bool {
        header::has_keyword(head)
    }

    fn read(source: &mut Source, _: &NoOptions, context: &Context) -> Result<Scene> {
        read::scene(&source.bytes()?, context)
    }

    cellwright_common::write_with!(write::scene);
}
