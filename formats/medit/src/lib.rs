//! Medit's text format, which Mmg, FreeFEM and CGAL use too.

mod read;
mod write;

use cellwright_common::Cursor;
use cellwright_common::scan::narrow;
use cellwright_core::plugin::NoOptions;
use cellwright_core::scene::elements;
use cellwright_core::{Context, Format, Result, Scene, Source};
use cellwright_elements::Kind;
use cellwright_elements::tags::{REQUIRED, RIDGE};

/// The key in a scene's extras.
const MEDIT: &str = "medit";
const SIGNATURE: &str = "MeshVersionFormatted";

/// The keyword of each list that marks elements, the type that it counts them in, and its attribute.
/// Vertices are counted among themselves.
const MARKS: [(&str, Option<Kind>, &str); 6] = [
    ("RequiredVertices", None, REQUIRED),
    ("Ridges", Some(Kind::LINE), RIDGE),
    ("RequiredEdges", Some(Kind::LINE), REQUIRED),
    ("RequiredTriangles", Some(Kind::TRIANGLE), REQUIRED),
    ("RequiredQuadrilaterals", Some(Kind::QUAD), REQUIRED),
    ("RequiredTetrahedra", Some(Kind::TETRAHEDRON), REQUIRED),
];

/// The Medit format.
#[derive(Default)]
pub struct Medit;

cellwright_common::write_options!("Medit": surface, tag);

impl Format for Medit {
    const NAME: &str = "medit";
    const ABOUT: &str = "A Medit mesh with references, for Mmg and FreeFEM";
    const EXTENSIONS: &[&str] = &["mesh"];
    const ANNEX: &[&str] = elements::PARTS;
    const YIELDS: bool = true;

    type ReadOptions = NoOptions;

    fn detect(head: &[u8], _: Option<u64>) -> bool {
        Cursor::new(&narrow(head)).skip(SIGNATURE)
    }

    fn read(source: &mut Source, _: &NoOptions, context: &Context) -> Result<Scene> {
        read::scene(&narrow(&source.bytes()?), context)
    }

    cellwright_common::write_with!(write::scene);
}
