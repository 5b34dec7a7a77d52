//! Lines and specks of background within a tissue: noticing them, and closing them.

use crate::voxels::{BACKGROUND, Voxels};
use cellwright_core::join::Tiling;
use cellwright_core::{Context, DVec3, Result};

/// A gap is a row of at most so many background voxels along an axis, with a label at each end.
const WIDEST: usize = 2;
/// Where lines meet, gaps close within so many rounds. More would run along a wider, slanted space.
const ROUNDS: usize = 8;
/// Cells are parted if gaps lie between them so many times as often as walls, and at no less than
/// one in so many of the places where a cell ends. Scattered nuclei have fewer.
const MOSTLY: usize = 10;

/// Whether nearly no cells touch, though many lie only a gap apart.
pub(crate) fn part_the_cells(voxels: &Voxels) -> bool {
    let [mut ends, mut walls, mut gaps] = [0; 3];
    for voxel in voxels.all() {
        let Some(own) = voxels.label(voxel) else { continue };
        for (axis, step) in voxels.steps().enumerate() {
            if voxels.label(voxel + step) != Some(own) {
                ends += 1;
                match next_label(voxels, voxel, axis, 1, WIDEST + 1) {
                    Some((1, _)) => walls += 1,
                    Some((_, other)) if other != own => gaps += 1,
                    _ => {}
                }
            }
        }
    }
    gaps > MOSTLY * walls && MOSTLY * gaps >= ends
}

/// Fills the gaps, and then those that this leaves where lines met. Returns the number of voxels.
///
/// Only a voxel between two labels is filled, so the tissue does not grow outward.
pub(crate) fn close(voxels: &mut Voxels, spacing: DVec3, context: &Context) -> Result<usize> {
    let mut waiting: Vec<u32> =
        voxels.all().filter(|&voxel| is_in_gap(voxels, voxel)).map(|voxel| voxel as u32).collect();
    let mut count = 0;
    for _ in 0..ROUNDS {
        // All choose before any is filled, so that no label runs along a line.
        let mut labels = Vec::with_capacity(waiting.len());
        for block in waiting.chunks(1 << 16) {
            context.progress(0.0)?;
            labels.extend(block.iter().map(|&voxel| nearest(voxels, voxel as usize, spacing)));
        }
        waiting.iter().zip(labels).for_each(|(&voxel, label)| voxels.set(voxel as usize, label));
        count += waiting.len();

        let mut next = Vec::new();
        for &voxel in &waiting {
            for (axis, sign) in sides(voxels) {
                let near = voxels.ray(voxel as usize, axis, sign).take(WIDEST);
                next.extend(near.filter(|&other| is_in_gap(voxels, other)).map(|v| v as u32));
            }
        }
        next.sort_unstable();
        next.dedup();
        waiting = next;
    }
    Ok(count)
}

fn sides(voxels: &Voxels) -> impl Iterator<Item = (usize, isize)> + use<> {
    (0..voxels.dimension()).flat_map(|axis| [(axis, -1), (axis, 1)])
}

/// How many steps away the first label in a direction is, and which, if it is within `reach`.
fn next_label(
    voxels: &Voxels,
    voxel: usize,
    axis: usize,
    sign: isize,
    reach: usize,
) -> Option<(usize, u32)> {
    let mut ray = (1..=reach).zip(voxels.ray(voxel, axis, sign));
    ray.find_map(|(steps, other)| Some((steps, voxels.label(other)?)))
}

fn is_in_gap(voxels: &Voxels, voxel: usize) -> bool {
    let width = |axis| {
        let steps = |sign| Some(next_label(voxels, voxel, axis, sign, WIDEST)?.0);
        Some(steps(-1)? + steps(1)? - 1)
    };
    voxels.label(voxel).is_none()
        && (0..voxels.dimension()).filter_map(width).any(|width| width <= WIDEST)
}

/// The nearest of the labels that share a wall with a voxel, so that no cell gets a loose part. Of
/// several, it is the one with the most such walls, and then the one on the lower side.
fn nearest(voxels: &Voxels, voxel: usize, spacing: DVec3) -> u32 {
    let beside = |(axis, sign)| Some((spacing[axis], next_label(voxels, voxel, axis, sign, 1)?.1));
    let beside: Vec<(f64, u32)> = sides(voxels).filter_map(beside).collect();
    let walls = |label: u32| beside.iter().filter(|other| other.1 == label).count();
    let best = beside.iter().min_by(|a, b| a.0.total_cmp(&b.0).then(walls(b.1).cmp(&walls(a.1))));
    best.map_or(BACKGROUND, |best| best.1)
}
