//! Finding the standard type of a volume from its faces.

use crate::shape::{Solid, are_distinct};
use crate::{Kind, Shape};
use cellwright_common::solids::tetrahedron;
use cellwright_core::Mesh;
use cellwright_core::geometry::cyclic_pairs;
use smallvec::SmallVec;

/// The type and the corners, in positive order, of a tetrahedron, pyramid, wedge or hexahedron.
pub fn standard(mesh: &Mesh, volume: usize) -> Option<(Kind, SmallVec<[u32; 8]>)> {
    if let Some(corners) = tetrahedron(mesh, volume) {
        return Some((Kind::TETRAHEDRON, SmallVec::from_slice(&corners)));
    }
    let facets = Some(&mesh.solids[0][volume]).filter(|facets| matches!(facets.len(), 5 | 6))?;
    let faces: SmallVec<[&[u32]; 6]> = facets.iter().map(|f| &mesh.faces[f.index()]).collect();
    let count = |size: usize| faces.iter().filter(|face| face.len() == size).count();
    let (shape, sides) = match (faces.len(), count(3), count(4)) {
        (5, 4, 1) => (Shape::Pyramid, 4),
        (5, 2, 3) => (Shape::Prism(3), 3),
        (6, 0, 6) => (Shape::Prism(4), 4),
        _ => return None,
    };

    // Over each corner of the base lies its one neighbour that is not in the base.
    let base = *faces.iter().find(|face| face.len() == sides)?;
    let mut corners = SmallVec::from_slice(base);
    for &corner in &base[..shape.corners()? - sides] {
        let mut edges = faces.iter().flat_map(|face| cyclic_pairs(*face));
        corners.push(edges.find_map(|[&a, &b]| {
            let other = if a == corner { b } else { Some(a).filter(|_| b == corner)? };
            (!base.contains(&other)).then_some(other)
        })?);
    }
    let is_there = |wanted: &[u32]| faces.iter().any(|face| is_same_loop(face, wanted));
    if !are_distinct(&corners) || !Solid::new(shape, &corners).faces().all(|face| is_there(&face)) {
        return None;
    }
    if Solid::new(shape, &corners).is_inside_out(&mesh.positions) {
        corners.chunks_mut(sides).for_each(|ring| ring[1..].reverse());
    }
    Some((Kind::straight(shape), corners))
}

/// For loops of three or four distinct vertices, from any start and either way round.
fn is_same_loop(a: &[u32], b: &[u32]) -> bool {
    let opposite = |start: usize| a[(start + 2) % 4];
    a.len() == b.len()
        && b.iter().all(|vertex| a.contains(vertex))
        && (a.len() == 3 || a.iter().position(|&vertex| vertex == b[0]).map(opposite) == Some(b[2]))
}
