//! The nodes and elements of version 2.2.

use super::{File, Listed, node_id};
use crate::entities::Entities;
use cellwright_core::{Result, ensure};
use cellwright_elements::Grid;

/// An element is listed once for each of its groups.
pub(super) fn mesh(file: &mut File, grid: &Grid, entities: &Entities) -> Result<Listed> {
    writeln!(file.out, "$Nodes\n{}", grid.positions.len())?;
    file.rows(grid.positions.len(), |node, row| {
        row.int(node_id(grid, node as u32) as i32).doubles(grid.positions[node].to_array());
    })?;
    file.end("Nodes")?;

    let groups = |element: usize| match &entities.of(element).groups[..] {
        [] => &[0],
        groups => groups,
    };
    let listings = (0..grid.len()).flat_map(|e| groups(e).iter().map(move |&group| (e, group)));
    let listings: Vec<(usize, i32)> = listings.collect();
    ensure!(i32::try_from(listings.len()).is_ok(), "there are too many elements for version 2.2");
    let ids = Some(&grid.cell_ids).filter(|ids| ids.len() == listings.len());
    let id = |number: usize| ids.map_or(number as u64 + 1, |ids| ids[number]);
    writeln!(file.out, "$Elements\n{}", listings.len())?;
    let mut first = 0;
    // Text has no blocks, so any number of types can be printed at once.
    let ascii = file.ascii;
    for block in listings.chunk_by(|a, b| ascii || grid.kinds[a.0] == grid.kinds[b.0]) {
        let kind = |element: usize| grid.kinds[element].gmsh().map_or(0, i32::from);
        if !ascii {
            file.row(|row| _ = row.int(kind(block[0].0)).int(block.len() as i32).int(2))?;
        }
        file.rows(block.len(), |number, row| {
            let (element, group) = block[number];
            row.int(id(first + number) as i32);
            if ascii {
                row.int(kind(element)).int(2);
            }
            row.int(group).int(entities.of(element).number);
            grid.nodes[element].iter().for_each(|&node| _ = row.int(node_id(grid, node) as i32));
        })?;
        first += block.len();
    }
    file.end("Elements")?;
    Ok(listings
        .iter()
        .enumerate()
        .map(|(number, &(element, _))| (id(number), element as u32))
        .collect())
}
