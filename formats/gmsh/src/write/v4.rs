//! The entities, nodes and elements of version 4.1.

use super::{File, Listed, node_id};
use crate::entities::{Entities, Entity};
use cellwright_core::{DVec3, Result};
use cellwright_elements::Grid;
use rustc_hash::FxHashSet;

/// Elements stay in their order if that takes no more blocks than this, beyond those that they need.
const MOST_FURTHER_BLOCKS: usize = 256;

pub(super) fn mesh(file: &mut File, grid: &mut Grid, entities: &mut Entities) -> Result<Listed> {
    let key = |grid: &Grid, entities: &Entities, element: usize| {
        let Entity { dim, number, .. } = *entities.of(element);
        (dim, number, grid.kinds[element])
    };
    let starts = |grid: &Grid, entities: &Entities| -> Vec<usize> {
        (0..grid.len())
            .filter(|&e| e == 0 || key(grid, entities, e) != key(grid, entities, e - 1))
            .collect()
    };
    let mut blocks = starts(grid, entities);
    let needed: FxHashSet<_> = blocks.iter().map(|&start| key(grid, entities, start)).collect();
    if blocks.len() > needed.len() + MOST_FURTHER_BLOCKS {
        file.context.note(
            "the elements are sorted by entity and type; --msh-version 2.2 keeps their order",
        );
        let mut order: Vec<u32> = (0..grid.len() as u32).collect();
        order.sort_by_cached_key(|&element| key(grid, entities, element as usize));
        grid.select(&order);
        entities.of_elements =
            order.iter().map(|&element| entities.of_elements[element as usize]).collect();
        blocks = starts(grid, entities);
    }
    write_entities(file, grid, entities)?;
    write_nodes(file, grid, entities.all.iter().max_by_key(|entity| entity.dim))?;

    let id = |element: usize| grid.cell_ids.get(element).copied().unwrap_or(element as u64 + 1);
    writeln!(file.out, "$Elements")?;
    write_counts(file, blocks.len(), (0..grid.len()).map(id))?;
    for (&start, end) in blocks.iter().zip(blocks.iter().copied().skip(1).chain([grid.len()])) {
        let (dim, number, kind) = key(grid, entities, start);
        let kind = kind.gmsh().map_or(0, i32::from);
        file.row(|row| _ = row.int(dim as i32).int(number).int(kind).size((end - start) as u64))?;
        file.rows(end - start, |element, row| {
            row.size(id(start + element));
            grid.nodes[start + element].iter().for_each(|&node| _ = row.size(node_id(grid, node)));
        })?;
    }
    file.end("Elements")?;
    Ok((0..grid.len()).map(|element| (id(element), element as u32)).collect())
}

fn write_entities(file: &mut File, grid: &Grid, entities: &Entities) -> Result<()> {
    let mut boxes = vec![[DVec3::INFINITY, DVec3::NEG_INFINITY]; entities.all.len()];
    for (nodes, &entity) in grid.nodes.iter().zip(&entities.of_elements) {
        let [low, high] = &mut boxes[entity as usize];
        for point in nodes.iter().map(|&node| grid.positions[node as usize]) {
            (*low, *high) = (low.min(point), high.max(point));
        }
    }
    let mut all: Vec<_> = entities.all.iter().zip(boxes).collect();
    all.sort_by_key(|(entity, _)| (entity.dim, entity.number));
    // meshio wants a group on every entity or on none, and Gmsh saves only what is in one.
    let none: &[i32] =
        if all.iter().any(|(entity, _)| !entity.groups.is_empty()) { &[0] } else { &[] };
    writeln!(file.out, "$Entities")?;
    let count = |dim: usize| all.iter().filter(|(entity, _)| entity.dim == dim).count() as u64;
    file.row(|row| (0..4).for_each(|dim| _ = row.size(count(dim))))?;
    file.rows(all.len(), |place, row| {
        let (Entity { dim, number, groups }, bounds) = all[place];
        let groups = if groups.is_empty() { none } else { groups };
        let corners = &bounds[..if *dim == 0 { 1 } else { 2 }];
        row.int(*number)
            .doubles(corners.iter().flat_map(DVec3::to_array))
            .size(groups.len() as u64);
        groups.iter().for_each(|&group| _ = row.int(group));
        if *dim > 0 {
            row.size(0);
        }
    })?;
    file.end("Entities")
}

/// All nodes go into one entity, so that they keep their order.
fn write_nodes(file: &mut File, grid: &Grid, owner: Option<&Entity>) -> Result<()> {
    let (count, id) = (grid.positions.len(), |node: usize| node_id(grid, node as u32));
    writeln!(file.out, "$Nodes")?;
    write_counts(file, count.min(1), (0..count).map(id))?;
    let (dim, number) = owner.map_or((0, 1), |owner| (owner.dim as i32, owner.number));
    file.rows(count.min(1), |_, row| _ = row.int(dim).int(number).int(0).size(count as u64))?;
    file.rows(count, |node, row| _ = row.size(id(node)))?;
    file.rows(count, |node, row| _ = row.doubles(grid.positions[node].to_array()))?;
    file.end("Nodes")
}

fn write_counts(
    file: &mut File,
    blocks: usize,
    ids: impl ExactSizeIterator<Item = u64> + Clone,
) -> Result<()> {
    let counts =
        [blocks as u64, ids.len() as u64, ids.clone().min().unwrap_or(0), ids.max().unwrap_or(0)];
    file.row(|row| counts.into_iter().for_each(|count| _ = row.size(count)))
}
