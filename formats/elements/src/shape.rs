//! The shapes of elements, and the faces that their corners imply.

use cellwright_core::DVec3;
use smallvec::SmallVec;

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
    #[inline]
    pub(crate) fn jacobians(self, positions: &[DVec3]) -> [f64; 2] {
        let (sides, at) = (self.base.len(), |vertex: u32| positions[vertex as usize]);
        let (mut least, mut sum) = (f64::INFINITY, 0.0);
        let mut add = |corner: u32, [a, b, c]: [u32; 3]| {
            let origin = at(corner);
            let jacobian = (at(a) - origin).cross(at(b) - origin).dot(at(c) - origin);
            (least, sum) = (if jacobian < least { jacobian } else { least }, sum + jacobian);
        };
        let is_tetrahedron = sides == 3 && self.top.len() == 1;
        for this in 0..if is_tetrahedron { 1 } else { sides } {
            let next = if this + 1 == sides { 0 } else { this + 1 };
            let last = if this == 0 { sides - 1 } else { this - 1 };
            add(self.base[this], [self.base[next], self.base[last], self.above(this)]);
            if self.top.len() > 1 {
                add(self.top[this], [self.top[last], self.top[next], self.base[this]]);
            }
        }
        [least, sum]
    }

    #[inline]
    pub(crate) fn is_inside_out(self, positions: &[DVec3]) -> bool {
        self.jacobians(positions)[1] < 0.0
    }
}
