//! Writing a file, with a section for each type of element.

use crate::{MARKS, MEDIT, SIGNATURE, WriteOptions};
use cellwright_common::parallel::write_rows;
use cellwright_common::{Dropped, HINTS, Print};
use cellwright_core::{Context, DVec3, Result, Scene};
use cellwright_elements::tags::{self, Choice, ENTITY, Tags};
use cellwright_elements::{Array, Dims, Export, Family, Grid, Kind};
use std::io::Write;

pub(crate) fn scene(
    scene: &Scene,
    out: &mut (dyn Write + Send),
    options: &WriteOptions,
    context: &Context,
) -> Result<()> {
    let (mut dropped, tag) = (Dropped::default(), options.tag.as_deref());
    dropped.scene_extras(scene, &[]);
    dropped.materials(scene);
    let export = Export { surface: options.surface, tag, ..Export::to(Family::Medit) };
    let mut grid = export.grid(scene, &mut dropped, context)?;
    let kinds = grid.distinct_kinds();
    if grid.sort_by_key(|grid, element| kinds.iter().position(|&kind| kind == grid.kinds[element]))
    {
        context.note("the cells are sorted by their types");
    }
    let shown = scene.look.color_by.as_deref();
    let choice = Choice { named: tag, shown, dims: Dims::ALL, holds_arrays: false };
    let (tags, node_tags) = take_tags(&mut grid, choice, context)?;
    dropped.add_if(!tags.names.is_empty(), "the names of the tags");

    let own = scene.extras.get(MEDIT).and_then(|own| own[HINTS]["dimension"].as_u64());
    let holds = |&dimension: &usize| {
        let is_within = |point: &DVec3| (dimension..3).all(|axis| point[axis] == 0.0);
        grid.dims().iter().all(|dim| dim <= dimension) && grid.positions.iter().all(is_within)
    };
    let dimension = own.map(|own| own.clamp(1, 3) as usize).filter(holds).unwrap_or(3);
    // Gmsh wants the dimension on a line of its own, and meshio takes it either way.
    writeln!(out, "{SIGNATURE} 2\n\nDimension\n{dimension}\n\nVertices\n{}", grid.positions.len())?;
    write_rows(out, context, grid.positions.len(), |nodes, out| {
        for node in nodes {
            for &coordinate in &grid.positions[node].to_array()[..dimension] {
                out.float(coordinate);
                out.push(b' ');
            }
            out.integer(node_tags[node]);
            out.push(b'\n');
        }
    })?;
    let mut first = 0;
    for run in grid.kinds.chunk_by(|a, b| a == b) {
        writeln!(out, "\n{}\n{}", run[0].medit().unwrap_or_default(), run.len())?;
        write_rows(out, context, run.len(), |elements, out| {
            for element in elements.map(|element| first + element) {
                let nodes = grid.nodes[element].iter().map(|&node| i64::from(node) + 1);
                let tag = (run[0] != Kind::POINT).then_some(i64::from(tags.numbers[element]));
                for number in nodes.chain(tag) {
                    out.integer(number);
                    out.push(b' ');
                }
                out.last_mut().into_iter().for_each(|last| *last = b'\n');
            }
        })?;
        first += run.len();
    }
    write_marks(&mut grid, out)?;
    writeln!(out, "\nEnd")?;
    grid.report_arrays(&mut dropped);
    dropped.report("Medit", context);
    Ok(())
}

/// Those of the elements, and those of the vertices, which the tags of points become.
fn take_tags(grid: &mut Grid, mut choice: Choice, context: &Context) -> Result<(Tags, Vec<i32>)> {
    let on_nodes = tags::take_on_nodes(grid);
    choice.dims = (usize::from(on_nodes.is_some())..4).collect();
    let mut tags = Tags::take(grid, choice, context)?;
    let has_entities =
        grid.cell_arrays.iter().any(|a| a.column.name == ENTITY && tags::are_numbers(&a.column));
    if has_entities && tags.numbers.iter().all(|&number| number == 0) {
        // So does Gmsh, where there are no physical groups.
        tags = Tags::take(grid, Choice { named: Some(ENTITY), ..choice }, context)?;
    }
    let mut on_nodes = on_nodes.unwrap_or_else(|| vec![0; grid.positions.len()]);
    for point in (0..grid.len()).filter(|&e| grid.kinds[e] == Kind::POINT && tags.numbers[e] != 0) {
        on_nodes[grid.nodes[point][0] as usize] = tags.numbers[point];
    }
    Ok((tags, on_nodes))
}

/// Takes the arrays of ridges and of what is required, as far as their lists hold them.
fn write_marks(grid: &mut Grid, out: &mut dyn Write) -> Result<()> {
    for (keyword, kind, name) in MARKS {
        let arrays = if kind.is_some() { &mut grid.cell_arrays } else { &mut grid.node_arrays };
        let is_flag = |array: &Array| {
            (0..array.column.len()).all(|row| [0.0, 1.0].contains(&array.column.get(row, 0)))
        };
        let is_it = |array: &&mut Array| {
            array.column.name == name && array.column.width == 1 && is_flag(array)
        };
        let Some(array) = arrays.iter_mut().find(is_it) else { continue };
        let rows =
            (0..array.column.len()).filter(|&row| kind.is_none_or(|kind| grid.kinds[row] == kind));
        let marked: Vec<(usize, usize)> =
            rows.zip(1..).filter(|&(row, _)| array.is_set(row)).collect();
        if !marked.is_empty() {
            writeln!(out, "\n{keyword}\n{}", marked.len())?;
        }
        for (row, number) in marked {
            writeln!(out, "{number}")?;
            array.column.values.set(row, 0.0);
        }
        if !(0..array.column.len()).any(|row| array.is_set(row)) {
            array.dims = Dims::default();
        }
    }
    Ok(())
}
