//! VTK's legacy format: keywords in text, and numbers in text or big-endian.

mod arrays;
mod read;
mod structured;
mod write;

use cellwright_common::scan::narrow;
use cellwright_core::plugin::NoOptions;
use cellwright_core::scene::{ScalarType, elements};
use cellwright_core::{Context, Format, Result, Scene, Source};
use cellwright_elements::Remark;
use std::collections::BTreeMap;

const SIGNATURE: &str = "# vtk DataFile Version";
/// Starts a title that is the object's name.
const TITLE: &str = "Cellwright: ";

/// The first name of each type is the one that is written.
const TYPES: [(&str, ScalarType); 19] = [
    ("char", ScalarType::I8),
    ("unsigned_char", ScalarType::U8),
    ("short", ScalarType::I16),
    ("unsigned_short", ScalarType::U16),
    ("int", ScalarType::I32),
    ("unsigned_int", ScalarType::U32),
    ("vtktypeint64", ScalarType::I64),
    ("vtktypeuint64", ScalarType::U64),
    ("float", ScalarType::F32),
    ("double", ScalarType::F64),
    ("signed_char", ScalarType::I8),
    ("long", ScalarType::I64),
    ("unsigned_long", ScalarType::U64),
    ("vtktypeint8", ScalarType::I8),
    ("vtktypeuint8", ScalarType::U8),
    ("vtktypeint16", ScalarType::I16),
    ("vtktypeuint16", ScalarType::U16),
    ("vtktypeint32", ScalarType::I32),
    ("vtktypeuint32", ScalarType::U32),
];

/// The keyword of the section that gives an array a role, the role, and the numbers in a row unless
/// the section says that.
const SECTIONS: [(&str, &str, Option<usize>); 9] = [
    ("SCALARS", "Scalars", None),
    ("TEXTURE_COORDINATES", "TCoords", None),
    ("VECTORS", "Vectors", Some(3)),
    ("NORMALS", "Normals", Some(3)),
    ("TENSORS", "Tensors", Some(9)),
    ("TENSORS6", "Tensors", Some(6)),
    ("GLOBAL_IDS", "GlobalIds", Some(1)),
    ("PEDIGREE_IDS", "PedigreeIds", Some(1)),
    ("EDGE_FLAGS", "EdgeFlag", Some(1)),
];

/// By the arrays' names: on points, and on cells. They are the bytes of JSON in an array of the field
/// data, since meshio reads no strings.
type Remarks = [BTreeMap<String, Remark>; 2];

/// The legacy VTK format.
#[derive(Default)]
pub struct Vtk;

/// A version of the legacy format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Deserialize, schemars::JsonSchema)]
#[non_exhaustive]
// Doc comments on the variants would become part of the flag's help.
#[allow(missing_docs)]
pub enum Version {
    #[serde(rename = "4.2")]
    V4,
    #[serde(rename = "5.1")]
    V5,
}

cellwright_common::write_options!("legacy VTK": ascii, surface, tag;
    /// Write every volume as a polyhedron and nothing beside them.
    pub polyhedra: bool,
    /// Write a surface (POLYDATA), not an unstructured grid.
    pub polydata: bool,
    /// By default 4.2, which more programs read.
    pub vtk_version: Option<Version>,
);

impl Format for Vtk {
    const NAME: &str = "vtk";
    const ABOUT: &str = "VTK's legacy format, for grids and surfaces";
    const EXTENSIONS: &[&str] = &["vtk"];
    const ANNEX: &[&str] = elements::PARTS;
    const YIELDS: bool = true;

    type ReadOptions = NoOptions;

    fn detect(head: &[u8], _: Option<u64>) -> bool {
        is_signed(narrow(head).trim_ascii_start())
    }

    fn read(source: &mut Source, _: &NoOptions, context: &Context) -> Result<Scene> {
        read::dataset(&narrow(&source.bytes()?), context)?.into_scene(context)
    }

    cellwright_common::write_with!(write::scene);
}

fn is_signed(text: &[u8]) -> bool {
    let mut words = text.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
    SIGNATURE
        .split(' ')
        .all(|wanted| words.next().is_some_and(|word| word.eq_ignore_ascii_case(wanted.as_bytes())))
}
