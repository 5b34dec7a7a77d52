//! VTK's formats for ParaView: an unstructured grid (`.vtu`), a surface (`.vtp`), either in pieces
//! (`.pvtu`, `.pvtp`), a series of them (`.pvd`), and the legacy `.vtk`.

mod arrays;
mod cells;
mod dataset;
pub mod legacy;
#[doc(hidden)]
pub mod memory;
pub mod polydata;
mod series;
mod xml;

pub use legacy::Vtk;
pub use polydata::Vtp;
pub use series::{Pvd, ReadOptions};

use cellwright_core::plugin::NoOptions;
use cellwright_core::scene::elements;
use cellwright_core::{Context, Format, Result, Scene, Source};
use std::path::{Path, PathBuf};

/// The XML attribute of an array, or the legacy file's array, that holds our
/// [`Remark`](cellwright_elements::Remark)s.
const REMARK: &str = "Cellwright";

/// The VTU format.
#[derive(Default)]
pub struct Vtu;

cellwright_common::write_options!("VTU and PVD": ascii, surface, tag;
    /// Write every volume as a polyhedron and nothing beside them, as meshio needs if any is one.
    pub polyhedra: bool,
);

impl Format for Vtu {
    const NAME: &str = "vtu";
    const ABOUT: &str = "A VTK unstructured grid with polyhedra, for ParaView";
    const EXTENSIONS: &[&str] = &["vtu"];
    const ANNEX: &[&str] = elements::PARTS;

    type ReadOptions = NoOptions;

    fn detect(head: &[u8], _: Option<u64>) -> bool {
        xml::tags::file_type(head).is_some_and(|kind| kind == xml::UNSTRUCTURED)
    }

    fn read(source: &mut Source, _: &NoOptions, context: &Context) -> Result<Scene> {
        xml::read::dataset(&source.bytes()?, &[xml::UNSTRUCTURED], context)?.into_scene(context)
    }

    cellwright_common::write_with!(xml::write::unstructured);
}

/// The PVTU and PVTP formats, which are only read.
#[derive(Default)]
pub struct Pvtu;

impl Format for Pvtu {
    const NAME: &str = "pvtu";
    const ABOUT: &str = "A VTK grid or surface in pieces, from a parallel run";
    const EXTENSIONS: &[&str] = &["pvtu", "pvtp"];
    const WRITES: bool = false;
    const YIELDS: bool = true;

    type ReadOptions = ReadOptions;
    type WriteOptions = NoOptions;

    fn detect(head: &[u8], _: Option<u64>) -> bool {
        xml::tags::file_type(head).is_some_and(|kind| xml::PARALLEL.contains(&kind.as_str()))
    }

    fn side_files(model: &Path) -> Option<Vec<PathBuf>> {
        xml::pieces(model)
    }

    fn read(source: &mut Source, options: &ReadOptions, context: &Context) -> Result<Scene> {
        let folder = xml::Folder::of(source, options.allow_outside);
        folder.read_pieces(&source.bytes()?, context)?.into_scene(context)
    }
}
