//! VTK's XML formats for ParaView: an unstructured grid (`.vtu`), and a series of them (`.pvd`).

mod arrays;
mod cells;
mod read;
mod series;
mod write;
mod xml;

pub use series::{Pvd, ReadOptions};

use cellwright_core::plugin::NoOptions;
use cellwright_core::{Context, Format, Result, Scene, Source};

/// The XML attribute of an array that holds its [`Description`](cellwright_common::Description).
const REMARK: &str = "Cellwright";

/// The VTU format.
#[derive(Default)]
pub struct Vtu;

cellwright_common::write_options!("VTU and PVD": ascii, surface);

impl Format for Vtu {
    const NAME: &str = "vtu";
    const ABOUT: &str = "A VTK unstructured grid with polyhedra, for ParaView";
    const EXTENSIONS: &[&str] = &["vtu"];

    type ReadOptions = NoOptions;

    fn detect(head: &[u8], _: Option<u64>) -> bool {
        xml::file_type(head).is_some_and(|kind| kind == "UnstructuredGrid")
    }

    fn read(source: &mut Source, _: &NoOptions, context: &Context) -> Result<Scene> {
        read::scene(&source.bytes()?, context)
    }

    cellwright_common::write_with!(write::scene);
}
