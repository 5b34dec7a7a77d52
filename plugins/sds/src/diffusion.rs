//! Morphogens that spread between cells and decay (§3.3).

use crate::model::Morphogen;
use crate::organism::Organism;
use crate::physics::TICK;
use cellwright_core::Result;
use cellwright_numerics::diffusion::forward_euler;
use cellwright_numerics::{Laplacian, Link};

/// A morphogen that would need more steps in a tick spreads as fast as these allow.
const MOST_STEPS: usize = 256;

/// Lets one tick pass for a morphogen. What leaves one cell enters the next, so that only decay
/// changes the total.
pub(crate) fn spread<const N: usize>(
    organism: &mut Organism<N>,
    index: usize,
    morphogen: &Morphogen,
) -> Result<()> {
    let mut levels: Vec<f64> = organism.cells.iter().map(|cell| cell.values[index]).collect();
    if morphogen.diffusion > 0.0 {
        forward_euler(&laplacian(organism, morphogen), &mut levels, 1.0, MOST_STEPS)?;
    }
    let left = (-morphogen.decay * TICK).exp();
    for (cell, level) in organism.cells.iter_mut().zip(levels) {
        cell.values[index] = if level < 1e-100 { 0.0 } else { (level * left).min(1.0) };
    }
    Ok(())
}

/// The cells and the edges that a morphogen passes, with the tick as the unit of time.
fn laplacian<const N: usize>(organism: &Organism<N>, morphogen: &Morphogen) -> Laplacian {
    let mesh = &organism.mesh;
    let volumes: Vec<f64> = mesh.vertices().map(|cell| organism.mass(cell)).collect();
    // Twice the dimension over the number of neighbours makes the sum over them a Laplacian.
    let share = if N == 3 || morphogen.surface { 4.0 / 6.0 } else { 6.0 / 14.0 };
    let mut links = Vec::with_capacity(8 * volumes.len());
    for (from, link) in organism.edges().filter(|(_, link)| link.on_surface || !morphogen.surface) {
        let (a, b) = (from as usize, link.to as usize);
        let nearest = (organism.radius(from) + organism.radius(link.to)) / 2.0;
        let square = mesh.at(from).distance_squared(mesh.at(link.to)).max(nearest * nearest);
        let volume = 2.0 * volumes[a] * volumes[b] / (volumes[a] + volumes[b]);
        let conductance = TICK * morphogen.diffusion * share * volume / square;
        links.push(Link { ends: [a, b], conductance });
    }
    Laplacian::new(volumes, links)
}
