//! The neighbourhood of a vertex, as patterns see it.

use super::World;
use cellwright_core::{Cell, CellComplex, DVec2, Result};
use smallvec::SmallVec;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    Left,
    Right,
}

impl Side {
    pub(crate) const BOTH: [Self; 2] = [Self::Left, Self::Right];

    pub(crate) fn sign(self) -> f64 {
        if self == Self::Left { -1.0 } else { 1.0 }
    }

    pub(crate) fn other(self) -> Self {
        if self == Self::Left { Self::Right } else { Self::Left }
    }
}

/// An edge, seen from one of its ends.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ray {
    pub(crate) edge: Cell,
    pub(crate) far: Cell,
    /// Away from the vertex. Its x is -1, 0 or 1.
    pub(crate) direction: DVec2,
    /// The face between this ray and the next.
    pub(crate) face: Cell,
}

impl Ray {
    pub(crate) fn is_vertical(&self) -> bool {
        self.direction.x == 0.0
    }

    pub(crate) fn slope(&self) -> f64 {
        self.direction.x * self.direction.y
    }

    /// Whether it carries straight on from another, through their vertex.
    pub(crate) fn continues(&self, other: &Self) -> bool {
        (self.direction + other.direction).abs().max_element()
            <= 1e-12 * self.direction.abs().max_element()
    }
}

/// A vertex and its orbit.
#[derive(Debug)]
pub(crate) struct Site {
    pub(crate) vertex: Cell,
    pub(crate) at: DVec2,
    /// Anticlockwise. On the surface the first leads left and the last right.
    pub(crate) rays: SmallVec<[Ray; 6]>,
    pub(crate) on_surface: bool,
    pub(crate) on_floor: bool,
}

impl Site {
    /// The surface's edge on one side. It may be a cliff.
    pub(crate) fn surface(&self, side: Side) -> &Ray {
        &self.rays[if side == Side::Left { 0 } else { self.rays.len() - 1 }]
    }

    /// The face below that edge.
    pub(crate) fn outcrop(&self, side: Side) -> Cell {
        self.rays[if side == Side::Left { 0 } else { self.rays.len() - 2 }].face
    }

    /// The rays between the two of the surface.
    pub(crate) fn buried(&self) -> &[Ray] {
        &self.rays[1..self.rays.len() - 1]
    }

    /// The face that a direction leads into.
    pub(crate) fn face_towards(&self, direction: DVec2) -> Cell {
        let turn = |ray: &Ray| ray.direction.angle_to(direction).rem_euclid(std::f64::consts::TAU);
        let nearest = self.rays.iter().min_by(|a, b| turn(a).total_cmp(&turn(b)));
        nearest.map_or(Cell::OUTSIDE, |ray| ray.face)
    }
}

impl World {
    pub(crate) fn site(&self, vertex: Cell) -> Result<Site> {
        let start = self.section.complex.tuple_containing(&[vertex])?;
        let start = if start.is_positive() { start } else { start.flip(2) };
        let mut rays = SmallVec::<[Ray; 6]>::new();
        for tuple in start.rotation(1, 2) {
            let (edge, face) = (tuple.cell(1), tuple.cell(2));
            let ([from, to], direction) = (self.ends(edge)?, self.line(edge).direction(self.now()));
            let (far, direction) =
                if from == vertex { (to, direction) } else { (from, -direction) };
            rays.push(Ray { edge, far, direction, face });
        }
        let mut floor = [false; 2];
        let air = rays.iter().position(|ray| ray.face == self.section.air);
        if let Some(last) = air {
            rays.rotate_left(last + 1);
            floor = [0, rays.len() - 1].map(|i| self.line(rays[i].edge).is_floor);
        }
        let (on_surface, on_floor) = (air.is_some() && floor != [true; 2], floor != [false; 2]);
        Ok(Site { vertex, at: self.position(vertex), rays, on_surface, on_floor })
    }
}
