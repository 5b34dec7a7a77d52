//! The shapes of elements, and the faces that their corners imply.

use cellwright_core::DVec3;
use smallvec::SmallVec;
use std::array::from_fn;

/// What an element's corners make.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// Each node is a point.
    Points,
    /// Each node is joined to the next.
    Polyline,
    /// Two corners.
    Line,
    /// Three corners.
    Triangle,
    /// Four corners in a loop.
    Quad,
    /// Each node is a corner of one loop.
    Polygon,
    /// Each node makes a triangle with the two before it.
    Strip,
    /// A base that runs anticlockwise seen from the apex, which follows it.
    Tetrahedron,
    /// The same with a base of four.
    Pyramid,
    /// A base of so many corners that runs anticlockwise seen from the top, which follows it: a wedge
    /// of 3, a hexahedron of 4.
    Prism(usize),
    /// Its faces are listed apart.
    Polyhedron,
}

/// The vertices of one face.
pub(crate) type Loop = SmallVec<[u32; 6]>;

impl Shape {
    /// From 0 to 3.
    #[inline]
    pub fn dim(self) -> usize {
        match self {
            Self::Points => 0,
            Self::Polyline | Self::Line => 1,
            Self::Triangle | Self::Quad | Self::Polygon | Self::Strip => 2,
            Self::Tetrahedron | Self::Pyramid | Self::Prism(_) | Self::Polyhedron => 3,
        }
    }

    /// How many corners it has, unless that varies.
    #[inline]
    pub fn corners(self) -> Option<usize> {
        match self {
            Self::Line => Some(2),
            Self::Triangle => Some(3),
            Self::Quad | Self::Tetrahedron => Some(4),
            Self::Pyramid => Some(5),
            Self::Prism(sides) => Some(2 * sides),
            _ => None,
        }
    }

    /// How many cells of a complex an element with so many corners is.
    #[inline]
    pub(crate) fn cells(self, corners: usize) -> usize {
        match self {
            Self::Points => corners,
            Self::Polyline => corners.saturating_sub(1),
            Self::Strip => corners.saturating_sub(2),
            _ => 1,
        }
    }
}

/// The corners of a volume of a standard shape: a base, and over it a top or an apex.
#[derive(Clone, Copy)]
pub(crate) struct Solid<'a> {
    base: &'a [u32],
    top: &'a [u32],
}

impl<'a> Solid<'a> {
    #[inline]
    pub(crate) fn new(shape: Shape, corners: &'a [u32]) -> Self {
        let sides = if let Shape::Prism(sides) = shape { sides } else { corners.len() - 1 };
        let (base, top) = corners.split_at(sides);
        Self { base, top }
    }

    #[inline]
    fn above(self, corner: usize) -> u32 {
        self.top[corner.min(self.top.len() - 1)]
    }

    /// The faces, anticlockwise from outside. Corners that repeat, as in a hexahedron that stands
    /// for a wedge, are left out, and so are the faces that then have no area.
    #[inline]
    pub(crate) fn faces(self) -> impl Iterator<Item = Loop> {
        let sides = self.base.len();
        (0..sides + 2).filter_map(move |number| {
            let (mut face, mut size) = ([0; 6], 0);
            let mut add = |vertex: u32| {
                face[size] = vertex;
                size += usize::from(size == 0 || face[size - 1] != vertex);
            };
            match number.checked_sub(2) {
                None if number == 0 => self.base.iter().rev().copied().for_each(add),
                None => self.top.iter().copied().for_each(add),
                Some(this) => {
                    let next = if this + 1 == sides { 0 } else { this + 1 };
                    add(self.base[this]);
                    add(self.base[next]);
                    add(self.above(next));
                    add(self.above(this));
                }
            }
            size -= usize::from(face[0] == face[size - 1]);
            (size > 2).then(|| Loop::from_buf_and_len(face, size))
        })
    }

    /// The least and the sum of the Jacobians at the corners that have three edges.
    pub(crate) fn jacobians(self, positions: &[DVec3]) -> [f64; 2] {
        // With the number of sides known, the loops unroll.
        match self.base.len() {
            3 => self.jacobians_with::<3>(positions),
            4 => self.jacobians_with::<4>(positions),
            5 => self.jacobians_with::<5>(positions),
            _ => self.jacobians_with::<6>(positions),
        }
    }

    fn jacobians_with<const SIDES: usize>(self, positions: &[DVec3]) -> [f64; 2] {
        let base: [DVec3; SIDES] = from_fn(|corner| positions[self.base[corner] as usize]);
        let top: [DVec3; SIDES] = from_fn(|corner| positions[self.above(corner) as usize]);
        let (mut least, mut sum) = (f64::INFINITY, 0.0);
        let is_tetrahedron = SIDES == 3 && self.top.len() == 1;
        for ring in [&base, &top].into_iter().take(self.top.len()) {
            for this in 0..if is_tetrahedron { 1 } else { SIDES } {
                let [next, last] = [1, SIDES - 1].map(|on| ring[(this + on) % SIDES] - ring[this]);
                let jacobian = next.cross(last).dot(top[this] - base[this]);
                (least, sum) = (if jacobian < least { jacobian } else { least }, sum + jacobian);
            }
        }
        [least, sum]
    }

    #[inline]
    pub(crate) fn is_inside_out(self, positions: &[DVec3]) -> bool {
        self.jacobians(positions)[1] < 0.0
    }
}

#[inline]
pub(crate) fn are_distinct(corners: &[u32]) -> bool {
    (1..corners.len()).all(|i| !corners[..i].contains(&corners[i]))
}
