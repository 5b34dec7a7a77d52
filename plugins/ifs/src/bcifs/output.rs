//! The last level as a mesh.

use super::level::{Cells, fill};
use super::model::State;
use super::shape::{Shapes, Turned};
use crate::matrix::{Matrix, combine};
use cellwright_core::scene::Facet;
use cellwright_core::{Lists, Mesh};

/// `limits` holds, for each vertex state, the weights of its attractor.
pub(super) fn mesh(
    level: Vec<Cells>,
    states: &[State],
    shapes: &Shapes,
    limits: &[Matrix],
) -> Mesh {
    let mut counts = [0; 4];
    let firsts = states.iter().zip(&level).map(|(state, cells)| {
        counts[state.dimension] += cells.count;
        (counts[state.dimension] - cells.count) as u32
    });
    let firsts: Vec<u32> = firsts.collect();
    let (mut mesh, mut volumes) = (Mesh::default(), Lists::new());
    let mut offsets = Vec::with_capacity(counts[2] + 1);
    offsets.push(0);
    for (index, cells) in
        level.iter().enumerate().filter(|(index, _)| states[*index].dimension == 2)
    {
        let (start, size) = (offsets[offsets.len() - 1], shapes[index].outline.len() as u32);
        offsets.extend((1..cells.count as u32 + 1).map(|face| start + face * size));
    }
    let mut items = vec![0; offsets[counts[2]] as usize];
    (mesh.positions, mesh.edges) =
        (bytemuck::zeroed_vec(counts[0]), bytemuck::zeroed_vec(counts[1]));
    mesh.face_edges = vec![0; items.len()];
    let (mut positions, mut edges) = (&mut mesh.positions[..], mesh.edges.as_flattened_mut());
    let mut outlines = [&mut items[..], &mut mesh.face_edges[..]];
    for (index, (state, cells)) in states.iter().zip(level).enumerate() {
        let shape = &shapes[index];
        let firsts: Vec<u32> = shape.cells.iter().map(|cell| firsts[cell.state]).collect();
        let number = |around: &[Turned], cell: usize| firsts[cell] + around[cell - 1].index;
        let width = shape.cells.len() - 1;
        let around = |cell: usize| &cells.boundaries[cell * width..][..width];
        match state.dimension {
            0 => fill(&mut positions, [cells.count, 1], |cell, row| {
                row[0] = combine(
                    &cells.points[cell * state.size..][..state.size],
                    &limits[index].entries,
                );
            }),
            1 => fill(&mut edges, [cells.count, 2], |cell, row| {
                row.copy_from_slice(&[1, 2].map(|end| number(around(cell), end)));
            }),
            2 => {
                for (part, numbers) in outlines.iter_mut().enumerate() {
                    fill(numbers, [cells.count, shape.outline.len()], |cell, row| {
                        let (around, places) = (around(cell), shape.outline.iter());
                        row.iter_mut()
                            .zip(places)
                            .for_each(|(made, at)| *made = number(around, at[part]));
                    });
                }
            }
            _ => (0..cells.count).map(around).for_each(|around| {
                volumes.push(shape.shell.iter().enumerate().map(|(face, &is_reversed)| {
                    let reverses = &shapes[state.boundary[face].state].reverses;
                    let is_turned = reverses[around[face].turn as usize];
                    Facet::new(number(around, face + 1) as usize, is_reversed != is_turned)
                }));
            }),
        }
    }
    mesh.faces = Lists::from_parts(offsets, items).expect("the offsets count the items");
    if !volumes.is_empty() {
        mesh.solids.push(volumes);
        orient_volumes(&mut mesh);
    } else if has_opposed_faces(&mesh) {
        let mut sets = mesh.orientation().0;
        let opposed: Vec<bool> = (0..counts[2]).map(|face| sets.find_signed(face).1).collect();
        mesh.reverse_faces(|face| opposed[face]);
    }
    mesh
}

/// Whether two faces run along an edge the same way, as where a part is a mirror image.
fn has_opposed_faces(mesh: &Mesh) -> bool {
    let mut seen = vec![[false; 2]; mesh.edges.len()];
    mesh.face_edges.iter().zip(mesh.faces.items()).any(|(&edge, &start)| {
        let way = usize::from(mesh.edges[edge as usize][0] == start);
        std::mem::replace(&mut seen[edge as usize][way], true)
    })
}

/// Makes neighbours agree, and each piece's volume positive.
fn orient_volumes(mesh: &mut Mesh) {
    let (mut sets, count) = (mesh.orientation().0, mesh.count(3));
    let mut totals = vec![0.0; count];
    for volume in 0..count {
        let (piece, is_opposed) = sets.find_signed(volume);
        totals[piece] += mesh.signed_volume(volume) * if is_opposed { -1.0 } else { 1.0 };
    }
    for volume in 0..count {
        let (piece, is_opposed) = sets.find_signed(volume);
        if is_opposed != (totals[piece] < 0.0) {
            mesh.solids[0][volume].iter_mut().for_each(|facet| *facet = -*facet);
        }
    }
}
