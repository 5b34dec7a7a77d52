//! The table of one frame's cells.

use crate::text::inert;
use cellwright_common::Print;
use cellwright_common::flatten::as_one;
use cellwright_core::scene::Table;
use cellwright_core::{Attribute, Context, Domain, Error, Mesh, Result, Scene};
use std::borrow::Cow;

/// The columns before the attributes.
pub(crate) const OWN: [&str; 5] = ["id", "measure", "x", "y", "z"];

/// The cells of one dimension, in the world.
pub(crate) struct Cells<'a> {
    mesh: Cow<'a, Mesh>,
    pub(crate) dim: usize,
}

/// One column of the table: an attribute, or one number of a wider one.
#[derive(Clone, Copy)]
pub(crate) struct Field<'a> {
    attribute: &'a Attribute,
    component: usize,
}

impl<'a> Cells<'a> {
    pub(crate) fn of(scene: &'a Scene, dim: Option<usize>, context: &Context) -> Result<Self> {
        let (_, mut mesh) = as_one(scene, context)?;
        let dim = dim.unwrap_or(mesh.dimension());
        if dim == 1 && mesh.dimension() > 0 && mesh.face_edges.is_empty() {
            mesh.to_mut().list_edges();
        }
        Ok(Self { mesh, dim })
    }

    pub(crate) fn top(&self) -> usize {
        self.mesh.dimension()
    }

    pub(crate) fn count(&self) -> usize {
        if self.dim > self.top() { 0 } else { self.mesh.count(self.dim) }
    }

    pub(crate) fn fields(&self) -> Vec<Field<'_>> {
        let attributes = self.mesh.attributes.iter();
        (attributes.filter(|attribute| attribute.domain == Domain::Cells(self.dim)))
            .flat_map(|attribute| {
                (0..attribute.width).map(move |component| Field { attribute, component })
            })
            .collect()
    }

    /// A cell's line, with a blank for each field that this frame lacks.
    pub(crate) fn print(&self, cell: usize, fields: &[Option<Field>], out: &mut Vec<u8>) {
        let Self { mesh, dim } = self;
        out.integer(cell);
        let centroid = mesh.centroid(*dim, cell).to_array();
        for number in [mesh.measure(*dim, cell)].into_iter().chain(centroid) {
            out.push(b',');
            out.float(number);
        }
        for field in fields {
            out.push(b',');
            field.iter().for_each(|field| field.print(cell, out));
        }
        out.push(b'\n');
    }
}

/// Refuses a `--dim` above the highest that any frame had.
pub(crate) fn check_dimension(dim: Option<usize>, top: usize) -> Result<()> {
    match dim.filter(|dim| *dim > top) {
        Some(dim) => Err(Error::new(format!("the model has no {dim}-cells"))
            .hint(format!("--dim goes up to {top}"))),
        None => Ok(()),
    }
}

impl Field<'_> {
    /// What tells it from the other fields, also in another frame.
    pub(crate) fn identity(&self) -> (String, Option<usize>) {
        (self.attribute.name.clone(), (self.attribute.width > 1).then_some(self.component))
    }

    pub(crate) fn name(&self) -> String {
        match self.identity() {
            (name, Some(component)) => format!("{name}_{component}"),
            (name, None) => name,
        }
    }

    fn print(&self, row: usize, out: &mut Vec<u8>) {
        let column = self.attribute;
        match &column.table {
            Table::Lists { offsets, items } => {
                let (list, mut text) = (column.get(row, 0) as usize, Vec::new());
                for item in offsets[list]..offsets[list + 1] {
                    text.value(items, item as usize);
                    text.push(b' ');
                }
                out.text(&inert(String::from_utf8_lossy(&text).trim_end()));
            }
            Table::Labels(_) => out.text(&inert(column.label(row).unwrap_or_default())),
            _ => out.value(&column.values, row * column.width + self.component),
        }
    }
}
