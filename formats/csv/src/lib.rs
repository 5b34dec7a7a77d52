//! CSV tables with a row for each cell of one dimension.

use cellwright_common::Print;
use cellwright_common::files::UniqueNames;
use cellwright_common::flatten::as_one;
use cellwright_common::parallel::write_rows;
use cellwright_core::plugin::NoOptions;
use cellwright_core::scene::Table;
use cellwright_core::{Attribute, Context, Domain, Error, Format, Result, Scene, Target};
use std::io::Write;

/// The CSV format.
#[derive(Default)]
pub struct Csv;

/// How to write CSV.
#[derive(Default, serde::Deserialize, schemars::JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct WriteOptions {
    /// The dimension of the cells to list; by default the highest.
    #[schemars(range(max = 8))]
    pub dim: Option<usize>,
}

impl Format for Csv {
    const NAME: &str = "csv";
    const ABOUT: &str = "A table of cells: id, measure, centroid and attributes";
    const EXTENSIONS: &[&str] = &["csv"];
    const READS: bool = false;

    type ReadOptions = NoOptions;
    type WriteOptions = WriteOptions;

    fn write(
        &mut self,
        scene: &Scene,
        target: &mut Target,
        options: &WriteOptions,
        context: &Context,
    ) -> Result<()> {
        let (_, mut mesh) = as_one(scene, context)?;
        let (top, dim) = (mesh.dimension(), options.dim.unwrap_or(mesh.dimension()));
        if dim > top {
            return Err(Error::new(format!("the model has no {dim}-cells"))
                .hint(format!("--dim goes up to {top}")));
        }
        if dim == 1 && mesh.face_edges.is_empty() {
            mesh.to_mut().list_edges();
        }
        let columns: Vec<&Attribute> =
            mesh.attributes.iter().filter(|a| a.domain == Domain::Cells(dim)).collect();
        target.write_all(&header(&columns))?;
        write_rows(target, context, mesh.count(dim), |rows, out| {
            for cell in rows {
                out.integer(cell);
                for number in
                    [mesh.measure(dim, cell)].into_iter().chain(mesh.centroid(dim, cell).to_array())
                {
                    out.push(b',');
                    out.float(number);
                }
                columns.iter().for_each(|column| fields(column, cell, out));
                out.push(b'\n');
            }
        })
    }
}

fn header(columns: &[&Attribute]) -> Vec<u8> {
    let mut names = ["id", "measure", "x", "y", "z"].map(String::from).to_vec();
    for Attribute { name, width, .. } in columns {
        names.extend(
            (0..*width).map(|i| if *width == 1 { name.clone() } else { format!("{name}_{i}") }),
        );
    }
    let mut unique = UniqueNames::default();
    let names: Vec<String> = names.iter().map(|name| inert(&unique.claim(name))).collect();
    (names.join(",") + "\n").into_bytes()
}

fn fields(column: &Attribute, row: usize, out: &mut Vec<u8>) {
    match &column.table {
        Table::Lists { offsets, items } => {
            let (list, mut text) = (column.get(row, 0) as usize, Vec::new());
            for item in offsets[list]..offsets[list + 1] {
                text.value(items, item as usize);
                text.push(b' ');
            }
            out.text(&format!(",{}", inert(String::from_utf8_lossy(&text).trim_end())));
        }
        Table::Labels(_) => out.text(&format!(",{}", inert(column.label(row).unwrap_or_default()))),
        _ => (row * column.width..(row + 1) * column.width).for_each(|index| {
            out.push(b',');
            out.value(&column.values, index);
        }),
    }
}

/// A field that a spreadsheet shows as text, and never runs as a formula.
fn inert(text: &str) -> String {
    let text = text.replace(|c: char| c.is_control() && !"\t\r\n".contains(c), " ");
    let is_formula =
        text.starts_with(['\t', '\r', '\n']) || text.trim_start().starts_with(['=', '+', '-', '@']);
    let text = if is_formula { format!("'{text}") } else { text };
    if text.contains([',', ';', '"', '\t', '\r', '\n']) {
        format!("\"{}\"", text.replace('"', "\"\""))
    } else {
        text
    }
}
