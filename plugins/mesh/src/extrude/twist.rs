//! Thickening a surface that has one side, such as a Möbius band.
//!
//! No normal is continuous on it. So it is cut open where its faces disagree, grown to both sides,
//! and glued again with the layers in the other order.

use super::product::{Direction, extrude};
use crate::weld::join_doubles;
use cellwright_core::geometry::cyclic_pairs;
use cellwright_core::{DVec3, Domain, Mesh, UnionFind};
use rustc_hash::FxHashMap;

/// For each corner, whether its face is turned against the first face at its vertex.
pub(super) fn opposed_corners(mesh: &Mesh) -> Vec<bool> {
    let vertices = mesh.faces.items();
    let (mut fans, mut first_sides) = (UnionFind::new(vertices.len()), vec![None; mesh.count(1)]);
    for [from, to] in (0..mesh.count(2)).flat_map(|face| cyclic_pairs(mesh.faces.range(face))) {
        let [start, end] = *first_sides[mesh.face_edges[from] as usize].get_or_insert([from, to]);
        if start != from {
            let disagree = vertices[start] == vertices[from];
            fans.join_signed(from, if disagree { start } else { end }, disagree);
            fans.join_signed(to, if disagree { end } else { start }, disagree);
        }
    }
    (0..vertices.len()).map(|corner| fans.find_signed(corner).1).collect()
}

/// Sweeps each vertex by its offset, which is that of the corners that are not `opposed`.
pub(super) fn extrude_twisted(
    mut mesh: Mesh,
    mut offsets: Vec<DVec3>,
    opposed: &[bool],
    is_centred: &[bool],
    steps: usize,
) -> Mesh {
    for vertex in (0..mesh.count(0)).filter(|&vertex| is_centred[vertex]) {
        mesh.positions[vertex] -= offsets[vertex] / 2.0;
    }
    let (count, sources) = (mesh.count(0), cut_open(&mut mesh, opposed));
    for (copy, &source) in sources.iter().enumerate().skip(count) {
        mesh.positions[copy] += offsets[source as usize];
        offsets.push(-offsets[source as usize]);
    }
    let mut solid = extrude(mesh, &Direction::Offsets(offsets), steps);
    let (mut glued, layer) = (UnionFind::new(solid.count(0)), sources.len());
    for (copy, &source) in sources.iter().enumerate().skip(count) {
        (0..=steps)
            .for_each(|l| glued.join(l * layer + copy, (steps - l) * layer + source as usize));
    }
    solid.join_vertices(&mut glued);
    join_doubles(&mut solid);
    solid
}

/// Gives the opposed corners at each vertex a copy of it. Returns the source of every vertex.
fn cut_open(mesh: &mut Mesh, opposed: &[bool]) -> Vec<u32> {
    let (mut sources, mut copies) = (Vec::from_iter(0..mesh.count(0) as u32), FxHashMap::default());
    for (vertex, _) in mesh.faces.items_mut().iter_mut().zip(opposed).filter(|pair| *pair.1) {
        *vertex = *copies.entry(*vertex).or_insert_with(|| {
            sources.push(*vertex);
            sources.len() as u32 - 1
        });
    }
    mesh.renumber_vertices(&Vec::from_iter(0..sources.len() as u32), &sources);

    // An edge follows the first side on it, and a side that has gone elsewhere gets a copy.
    let mut edge_sources: Vec<u32> = (0..mesh.count(1) as u32).collect();
    let mut is_taken = vec![false; mesh.count(1)];
    for (corner, to) in mesh.side_ends().into_iter().enumerate() {
        let (from, edge) = (mesh.faces.items()[corner], mesh.face_edges[corner] as usize);
        let is_forward = sources[from as usize] == sources[mesh.edges[edge][0] as usize];
        let ends = if is_forward { [from, to] } else { [to, from] };
        if !std::mem::replace(&mut is_taken[edge], true) {
            mesh.edges[edge] = ends;
        } else if mesh.edges[edge] != ends {
            mesh.face_edges[corner] = mesh.edges.len() as u32;
            mesh.edges.push(ends);
            edge_sources.push(edge as u32);
        }
    }
    for attribute in mesh.attributes.iter_mut().filter(|a| a.domain == Domain::EDGES) {
        *attribute = attribute.gather(&edge_sources);
    }
    sources
}
