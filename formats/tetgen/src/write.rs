//! Writing tetrahedra, or the triangles of a plane, numbered from 1.

use crate::table::MOST_ATTRIBUTES;
use crate::{REMARK, is_ele, other_file};
use cellwright_common::parallel::write_rows;
use cellwright_common::{Dropped, Print};
use cellwright_core::{Context, Domain, Error, Result, Scene, Target, ensure};
use cellwright_elements::tags::{self, Choice, Tags};
use cellwright_elements::{Array, Dims, Export, Family, Grid};
use std::io::Write;

/// What one of the files lists.
#[derive(Default)]
struct Listing {
    /// Nodes, or elements.
    rows: Vec<usize>,
    /// The coordinates of a node, or the nodes of an element.
    geometry: usize,
    attributes: Vec<Array>,
    /// By node or element.
    markers: Option<Vec<i32>>,
}

pub(crate) fn scene(scene: &Scene, target: &mut Target, context: &Context) -> Result<()> {
    ensure!(target.has_folder(), "TetGen's meshes are several files, which a pipe cannot take");
    let mut dropped = Dropped::default();
    dropped.scene_extras(scene, &[]);
    dropped.materials(scene);
    let mut grid = Export::to(Family::TetGen).grid(scene, &mut dropped, context)?;
    let meshes = || scene.objects.iter().map(|object| &object.mesh);
    let is_planar = meshes().all(|mesh| mesh.faces.uniform_size() == Some(3))
        && grid.positions.iter().all(|point| point.z == 0.0);
    let top = match meshes().map(|mesh| mesh.dimension()).max() {
        Some(2) if is_planar => 2,
        Some(1 | 2) => {
            let error = Error::new("TetGen's files hold only tetrahedra, or triangles at z = 0");
            return Err(error.hint("put `tetrahedralize` first, or write .vtu or .ply"));
        }
        _ => 3,
    };
    let tags = Tags::take(
        &mut grid,
        Choice { named: None, shown: None, dims: (1..top).collect(), holds_arrays: false },
        context,
    )?;
    dropped.add_if(!tags.names.is_empty(), "the names of the markers");

    let mut elements = |dim: usize, marked: bool| {
        let rows: Vec<usize> =
            (0..grid.len()).filter(|&element| grid.kinds[element].dim() == dim).collect();
        let sizes = || rows.iter().map(|&element| grid.nodes[element].len());
        dropped.add_if(sizes().min() != sizes().max(), "middle nodes that only some cells have");
        let is_marked = marked && rows.iter().any(|&element| tags.numbers[element] != 0);
        let (geometry, markers) =
            (sizes().min().unwrap_or(dim + 1), is_marked.then(|| tags.numbers.clone()));
        Listing { rows, geometry, markers, ..Listing::default() }
    };
    let (mut cells, edges) = (elements(top, false), elements(1, true));
    let faces = if top == 3 { elements(2, true) } else { Listing::default() };
    let markers = tags::take_on_nodes(&mut grid);
    let mut nodes = Listing {
        rows: (0..grid.positions.len()).collect(),
        geometry: top,
        markers,
        ..Listing::default()
    };
    nodes.attributes = take_attributes(&mut grid.node_arrays, 0, &mut dropped);
    cells.attributes = take_attributes(&mut grid.cell_arrays, top, &mut dropped);
    grid.report_arrays(&mut dropped);

    let own = if is_ele(target.path()) { "ele" } else { "node" };
    let stem = target.path().file_stem().unwrap_or_default().to_string_lossy().into_owned();
    for (extension, listing) in [("node", nodes), ("ele", cells), ("face", faces), ("edge", edges)]
    {
        // A file from an older mesh must not stay beside the others.
        let is_needed = !listing.rows.is_empty() || other_file(target.path(), extension).is_some();
        let write = |out: &mut (dyn Write + Send)| listing.write(extension, &grid, out, context);
        if extension == own {
            write(target)?;
        } else if is_needed || extension != "edge" {
            target.sibling(&format!("{stem}.{extension}"), write)?;
        }
    }
    dropped.report("TetGen", context);
    Ok(())
}

/// Takes the arrays on one dimension, as far as a row holds them.
fn take_attributes(arrays: &mut [Array], dim: usize, dropped: &mut Dropped) -> Vec<Array> {
    let (mut taken, mut width) = (Vec::new(), 0);
    for array in arrays.iter_mut().filter(|array| array.dims.has(dim)) {
        array.dims = array.dims.iter().filter(|&other| other != dim).collect();
        if width + array.column.width > MOST_ATTRIBUTES {
            let (name, domain) = (&array.column.name, Domain::Cells(dim));
            dropped.add(format!(
                "attribute `{name}` on {domain} (over {MOST_ATTRIBUTES} numbers a row)"
            ));
        } else {
            width += array.column.width;
            taken.push(array.clone().on(Dims::from_iter([dim])));
        }
    }
    taken
}

impl Listing {
    fn write(
        &self,
        extension: &str,
        grid: &Grid,
        out: &mut (dyn Write + Send),
        context: &Context,
    ) -> Result<()> {
        for array in &self.attributes {
            writeln!(out, "{REMARK}{}", serde_json::to_string(&array.remark())?)?;
        }
        let (count, geometry, marked) =
            (self.rows.len(), self.geometry, u8::from(self.markers.is_some()));
        let width: usize = self.attributes.iter().map(|array| array.column.width).sum();
        match extension {
            "node" => writeln!(out, "{count} {geometry} {width} {marked}")?,
            "ele" => writeln!(out, "{count} {geometry} {width}")?,
            _ => writeln!(out, "{count} {marked}")?,
        }
        write_rows(out, context, count, |numbers, out| {
            for number in numbers {
                out.integer(number + 1);
                let row = self.rows[number];
                if extension == "node" {
                    out.floats(grid.positions[row].to_array().into_iter().take(geometry));
                } else {
                    for &node in &grid.nodes[row][..geometry] {
                        out.push(b' ');
                        out.integer(u64::from(node) + 1);
                    }
                }
                for Array { column, .. } in &self.attributes {
                    for index in row * column.width..(row + 1) * column.width {
                        out.push(b' ');
                        out.value(&column.values, index);
                    }
                }
                if let Some(markers) = &self.markers {
                    out.push(b' ');
                    out.integer(markers[row]);
                }
                out.push(b'\n');
            }
        })
    }
}
