//! Masses and conductances from the shapes of cells.

use super::cells::Cells;
use super::{Laplacian, Link};
use cellwright_core::scene::Facet;
use cellwright_core::{Lists, Result};

/// Makes a link of each wall or edge that joins exactly two nodes.
pub(super) fn network(
    masses: Vec<f64>,
    joints: &Lists<Facet>,
    conductance: impl Fn(usize, [usize; 2]) -> Result<f64>,
) -> Result<Laplacian> {
    let mut laplacian = Laplacian::new(masses, Vec::new());
    for (cell, nodes) in joints.iter().enumerate() {
        let &[a, b] = nodes else { continue };
        let ends = [a.index(), b.index()];
        laplacian.links.push(Link { ends, conductance: conductance(cell, ends)? });
        laplacian.link_cells.push(cell);
    }
    Ok(laplacian)
}

pub(super) fn finite_volume(cells: &impl Cells) -> Result<Laplacian> {
    let (top, mut walls) = (cells.top(), cells.walls()?);
    // A positive flux runs out of the cell that its wall faces out of.
    for wall in 0..walls.len() {
        if matches!(walls[wall], [first, _] if first.is_reversed()) {
            walls[wall].reverse();
        }
    }
    let tops = || 0..cells.count(top);
    let centers: Vec<_> = tops().map(|cell| cells.center(top, cell)).collect::<Result<_>>()?;
    let masses = tops().map(|cell| cells.measure(top, cell)).collect::<Result<_>>()?;
    network(masses, &walls, |wall, [a, b]| {
        let gaps = centers[a].iter().zip(&centers[b]).map(|(p, q)| p - q);
        Ok(cells.measure(top - 1, wall)? / gaps.fold(0.0, f64::hypot))
    })
}

pub(super) fn cotangent(cells: &impl Cells) -> Result<Laplacian> {
    let (top, ends) = (cells.top(), cells.boundaries(1)?);
    let levels: Vec<_> = (2..=top).rev().map(|dim| cells.boundaries(dim)).collect::<Result<_>>()?;
    let square = |edge| Ok(cells.measure(1, edge)?.powi(2));
    let squares: Vec<f64> = (0..cells.count(1)).map(square).collect::<Result<_>>()?;
    let (mut masses, mut conductances) = (vec![0.0; cells.count(0)], vec![0.0; cells.count(1)]);
    for cell in 0..cells.count(top) {
        let edges = levels.iter().fold(vec![cell], |cells, lists| facets(&cells, lists));
        let (measure, vertices) = (cells.measure(top, cell)?, facets(&edges, &ends));
        vertices.iter().for_each(|&vertex| masses[vertex] += measure / vertices.len() as f64);

        // An edge of the dual that stops at the border has one end, and counts for half.
        let count = edges.iter().map(|&edge| ends[edge].len()).sum::<usize>() as f64 / 2.0;
        let sum: f64 = edges.iter().map(|&edge| squares[edge]).sum();
        for &edge in &edges {
            conductances[edge] += if edges.len() == 3 && count == 3.0 {
                (sum - 2.0 * squares[edge]) / (8.0 * measure)
            } else {
                top as f64 * measure / (count * squares[edge])
            };
        }
    }
    network(masses, &ends, |edge, _| Ok(conductances[edge]))
}

/// The cells that bound any of some cells, each once.
pub(super) fn facets(cells: &[usize], boundaries: &Lists<Facet>) -> Vec<usize> {
    let mut all: Vec<_> = cells.iter().flat_map(|&c| &boundaries[c]).map(|f| f.index()).collect();
    all.sort_unstable();
    all.dedup();
    all
}
