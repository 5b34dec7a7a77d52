//! Where the nodes of an element lie in its reference cell. Two types are matched by these places,
//! so that no table of permutations is needed.
//!
//! Every format numbers the corners first, then the nodes within each edge, within each face, and
//! within the volume. They differ in the order of the edges and the faces, and within those.

use crate::shape::Shape::{self, *};
use cellwright_core::DVec3;

/// Places in a reference cell that are nearer than this differ only by rounding.
pub(crate) const SAME_PLACE: f64 = 1e-9;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Numbering {
    Vtk,
    Gmsh,
    TetGen,
}

/// The corners of the edges and then of the faces, as digits, in the order of their nodes.
fn parts(shape: Shape, numbering: Numbering) -> &'static str {
    use Numbering::*;
    match (shape, numbering) {
        (Line, _) => "01",
        (Triangle, TetGen) => "12 20 01",
        (Triangle, _) => "01 12 20",
        (Quad, Vtk) => "01 12 32 03 0123",
        (Quad, _) => "01 12 23 30",
        (Tetrahedron, Vtk) => "01 12 20 03 13 23 013 231 032 021",
        (Tetrahedron, Gmsh) => "01 12 20 30 32 31 021 013 032 312",
        (Tetrahedron, TetGen) => "23 03 01 12 13 02",
        (Pyramid, Vtk) => "01 12 23 30 04 14 24 34 0123",
        (Pyramid, _) => "01 03 04 12 14 23 24 34 0321",
        (Prism(3), Vtk) => "01 12 20 34 45 53 03 14 25 0143 1254 2035",
        (Prism(3), _) => "01 02 03 12 14 25 34 35 45 0143 0352 1254",
        (Prism(4), Vtk) => "01 12 32 03 45 56 76 47 04 15 26 37 0374 1265 0154 3267 0123 4567",
        (Prism(4), _) => "01 03 04 12 15 23 26 37 45 47 56 67 0321 0154 0473 1265 2376 4567",
        _ => "",
    }
}

/// The corners of the reference cell. To swap x and y mirrors it onto itself.
fn corners(shape: Shape) -> Vec<DVec3> {
    let (o, x, y, z) = (DVec3::ZERO, DVec3::X, DVec3::Y, DVec3::Z);
    match shape {
        Line => vec![o, x],
        Triangle => vec![o, x, y],
        Quad => vec![o, x, x + y, y],
        Tetrahedron => vec![o, x, y, z],
        Pyramid => vec![o, x, x + y, y, z],
        Prism(3) => vec![o, x, y, z, x + z, y + z],
        Prism(4) => vec![o, x, x + y, y, z, x + z, x + y + z, y + z],
        _ => Vec::new(),
    }
}

/// How many nodes a complete element has.
pub(crate) fn count(shape: Shape, order: usize) -> usize {
    let n = order + 1;
    match shape {
        Line => n,
        Triangle => n * (n + 1) / 2,
        Quad => n * n,
        Tetrahedron => n * (n + 1) * (n + 2) / 6,
        Pyramid => n * (n + 1) * (2 * n + 1) / 6,
        Prism(3) => n * n * (n + 1) / 2,
        Prism(4) => n * n * n,
        _ => 0,
    }
}

/// How many of its nodes lie on its edges.
pub(crate) fn on_edges(shape: Shape, order: usize) -> usize {
    corners(shape).len() + edges(shape).count() * (order - 1)
}

/// The corners of each edge.
pub(crate) fn edges(shape: Shape) -> impl Iterator<Item = [usize; 2]> {
    let pairs =
        parts(shape, Numbering::Gmsh).split(' ').flat_map(|part| part.as_bytes().try_into());
    pairs.map(|pair: [u8; 2]| pair.map(|digit| usize::from(digit - b'0')))
}

/// The places of a complete element's nodes. Of a wedge or a pyramid beyond the second order, only
/// those on edges are given.
pub(crate) fn places(shape: Shape, order: usize, numbering: Numbering) -> Vec<DVec3> {
    let mut lattice = Lattice { numbering, places: Vec::new() };
    if count(shape, order) > 0 {
        lattice.whole(shape, &corners(shape), order);
    }
    if matches!(shape, Pyramid | Prism(3)) && order > 2 {
        lattice.places.truncate(on_edges(shape, order));
    }
    lattice.places
}

/// For each wanted place, the number of the node that lies there, if all have one.
pub(crate) fn matched(nodes: &[DVec3], wanted: impl Iterator<Item = DVec3>) -> Option<Vec<usize>> {
    wanted.map(|place| nodes.iter().position(|node| node.abs_diff_eq(place, SAME_PLACE))).collect()
}

struct Lattice {
    numbering: Numbering,
    places: Vec<DVec3>,
}

impl Lattice {
    fn whole(&mut self, shape: Shape, corners: &[DVec3], order: usize) {
        if order == 0 {
            return self.places.push(corners[0]);
        }
        self.places.extend(corners);
        for part in parts(shape, self.numbering).split_whitespace() {
            let part: Vec<_> =
                part.bytes().map(|digit| corners[usize::from(digit - b'0')]).collect();
            self.within([Line, Triangle, Quad][part.len() - 2], &part, order);
        }
        if !matches!(
            (shape, self.numbering),
            (Line | Pyramid | Prism(3), _) | (Quad, Numbering::Vtk)
        ) {
            self.within(shape, corners, order);
        }
    }

    /// The nodes that lie on no part of a cell's boundary.
    fn within(&mut self, shape: Shape, corners: &[DVec3], order: usize) {
        let step = |corner: usize| (corners[corner] - corners[0]) / order as f64;
        let shrink = match (shape, self.numbering) {
            (Line, _) => return self.rows(corners[0], &[step(1)], order),
            (Quad, Numbering::Vtk) => return self.rows(corners[0], &[step(1), step(3)], order),
            (Prism(_), Numbering::Vtk) => {
                return self.rows(corners[0], &[step(1), step(3), step(4)], order);
            }
            (Triangle | Tetrahedron, _) => corners.len(),
            _ => 2,
        };
        // They are those of a smaller cell of a lower order, numbered in the same way.
        if let Some(lower) = order.checked_sub(shrink) {
            let middle = corners.iter().sum::<DVec3>() / corners.len() as f64;
            let inward = |&corner: &DVec3| middle + (corner - middle) * lower as f64 / order as f64;
            self.whole(shape, &Vec::from_iter(corners.iter().map(inward)), lower);
        }
    }

    /// The inner nodes of a box, with the first axis changing fastest.
    fn rows(&mut self, origin: DVec3, steps: &[DVec3], order: usize) {
        match steps.split_last() {
            None => self.places.push(origin),
            Some((&step, rest)) => {
                (1..order).for_each(|i| self.rows(origin + step * i as f64, rest, order));
            }
        }
    }
}
