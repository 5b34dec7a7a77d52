//! Finding places on the surface, which is the graph of a function but for its cliffs.

use super::{Side, World};
use cellwright_core::{Cell, CellComplex, DVec2, Error, Result};

/// The width of a landmark's stretch of ground, in tolerances.
const LANDMARK_SPACING: f64 = 1e6;

impl World {
    /// The next edge and vertex along the surface.
    pub(crate) fn step(&self, vertex: Cell, side: Side) -> Option<(Cell, Cell)> {
        let complex = &self.section.complex;
        complex.coboundary(vertex).ok()?.find_map(|edge| {
            let air = complex.coboundary(edge.cell).ok()?.find(|f| f.cell == self.section.air)?;
            let leads_right = edge.reversed != air.reversed;
            let far = complex.ends(edge.cell).ok()?[usize::from(edge.reversed)];
            let fits = leads_right == (side == Side::Right) && !self.line(edge.cell).is_floor;
            fits.then_some((edge.cell, far))
        })
    }

    pub(crate) fn add_landmark(&mut self, vertex: Cell) {
        self.landmarks.insert(self.stretch(self.position(vertex).x), vertex);
    }

    fn stretch(&self, x: f64) -> i64 {
        (x / (LANDMARK_SPACING * self.tolerance)) as i64
    }

    fn is_on_surface(&self, vertex: Cell) -> bool {
        Side::BOTH.iter().any(|&side| self.step(vertex, side).is_some())
    }

    /// Some vertex of the surface near `x`.
    fn landmark(&mut self, x: f64) -> Result<Cell> {
        let stretch = self.stretch(x);
        while let Some((&key, &vertex)) =
            (self.landmarks.range(..=stretch).next_back()).or(self.landmarks.first_key_value())
        {
            if self.is_on_surface(vertex) {
                return Ok(vertex);
            }
            self.landmarks.remove(&key);
        }
        let found =
            self.section.complex.corners(self.section.air)?.find(|&v| self.is_on_surface(v));
        found.ok_or_else(|| Error::new("the ground has no surface"))
    }

    /// The first vertex of the surface that is not left of `x`, or else its last.
    pub(crate) fn first_from(&mut self, x: f64) -> Result<Cell> {
        let mut vertex = self.landmark(x)?;
        let is_left = |vertex| self.position(vertex).x < x - self.tolerance;
        while let Some((_, left)) = self.step(vertex, Side::Left).filter(|&(_, v)| !is_left(v)) {
            vertex = left;
        }
        while let Some((_, right)) = self.step(vertex, Side::Right).filter(|_| is_left(vertex)) {
            vertex = right;
        }
        Ok(vertex)
    }

    /// The surface's vertices from one x to another, in order.
    pub(crate) fn surface_between(&mut self, [from, to]: [f64; 2]) -> Result<Vec<Cell>> {
        let first = self.first_from(from)?;
        let onward = std::iter::successors(Some(first), |&v| Some(self.step(v, Side::Right)?.1));
        Ok(onward.take_while(|&v| self.position(v).x <= to + self.tolerance).collect())
    }

    /// The least and the greatest x of the ground.
    pub(crate) fn extent(&mut self) -> Result<[f64; 2]> {
        let ends = [self.first_from(f64::NEG_INFINITY)?, self.first_from(f64::INFINITY)?];
        Ok(ends.map(|end| self.position(end).x))
    }

    /// The edge of the surface that passes over `x`, and its point there; none at a vertex.
    pub(crate) fn edge_over(&mut self, x: f64) -> Result<Option<(Cell, DVec2)>> {
        let right = self.first_from(x)?;
        let b = self.position(right);
        Ok(self.step(right, Side::Left).filter(|_| b.x > x + self.tolerance).map(|(edge, left)| {
            let a = self.position(left);
            (edge, DVec2::new(x, a.y + (b.y - a.y) * ((x - a.x) / (b.x - a.x))))
        }))
    }

    /// Makes sure that the surface has a vertex at `x`.
    pub(crate) fn mark(&mut self, x: f64) -> Result<()> {
        if let Some((edge, at)) = self.edge_over(x)? {
            let vertex = self.split(edge, at)?;
            self.add_landmark(vertex);
            self.visit(vertex);
        }
        Ok(())
    }

    /// The face below an edge of the surface.
    pub(crate) fn outcrop(&self, edge: Cell) -> Result<Cell> {
        let [left, right] = self.section.sides(edge)?;
        Ok(if left == self.section.air { right } else { left })
    }
}
