//! STL, binary and text.

mod read;
mod text;
mod welder;
mod write;

use cellwright_core::plugin::NoOptions;
use cellwright_core::{Context, Format, Result, Scene, Source};

/// The STL format.
#[derive(Default)]
pub struct Stl;

cellwright_common::write_options!("STL": ascii, shells);

impl Format for Stl {
    const NAME: &str = "stl";
    const ABOUT: &str = "STL triangles, binary or text";
    const EXTENSIONS: &[&str] = &["stl"];

    type ReadOptions = NoOptions;

    /// Sure of a size that the count of triangles gives, and of a facet after `solid`.
    fn detect(head: &[u8], size: Option<u64>) -> bool {
        size.is_some_and(|size| size > 84 && read::binary_size(head) == Some(size))
            || text::has_facet(head)
    }

    fn read(source: &mut Source, _: &NoOptions, context: &Context) -> Result<Scene> {
        read::scene(&source.bytes()?, context)
    }

    cellwright_common::write_with!(write::scene);
}
