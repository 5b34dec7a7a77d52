//! The smallest line, plane or higher flat that holds some points.

use super::measure::{Coordinates, Simplex, difference, dot, moved};
use crate::MAX_DIMENSION;
use smallvec::SmallVec;

/// A point lies in the hull if it is off by this part of the hull's size, as in single precision.
const FLAT: f64 = 1e-6;
/// Values are linear if each is off by at most this part of their range.
const LINEAR: f64 = 4e-6;

/// The affine hull of some points, each with every coordinate.
pub struct AffineHull<'a> {
    points: &'a [Coordinates],
    axes: Simplex,
    /// For each axis, the point that it was drawn to.
    pivots: SmallVec<[usize; MAX_DIMENSION]>,
}

impl<'a> AffineHull<'a> {
    /// By Gram-Schmidt from the first point, taking the farthest each time.
    pub fn new(points: &'a [[f64; MAX_DIMENSION]]) -> Self {
        let (mut hull, mut size) =
            (Self { points, axes: Simplex::new(), pivots: SmallVec::new() }, 0.0);
        while hull.axes.len() < MAX_DIMENSION {
            let squares = points.iter().map(|point| hull.upright(point)).map(|d| dot(&d, &d));
            let farthest = squares.enumerate().max_by(|a, b| a.1.total_cmp(&b.1));
            let Some((pivot, square)) = farthest.filter(|far| far.1.sqrt() > FLAT * size) else {
                break;
            };
            hull.axes.push(hull.upright(&points[pivot]).map(|x| x / square.sqrt()));
            hull.pivots.push(pivot);
            size = square.sqrt().max(size);
        }
        hull
    }

    fn upright(&self, point: &Coordinates) -> Coordinates {
        let offset = difference(point, &self.points[0]);
        self.axes.iter().fold(offset, |rest, axis| moved(&rest, -dot(&rest, axis), axis))
    }

    /// Orthonormal directions within the hull, as many as it has dimensions.
    pub fn axes(&self) -> &[[f64; MAX_DIMENSION]] {
        &self.axes
    }

    /// The gradient, within the hull, of the linear function that has these values at the points.
    /// None if there is no such function. Panics if there are fewer values than points.
    pub fn gradient(&self, values: &[f64]) -> Option<[f64; MAX_DIMENSION]> {
        let offset = |point: usize| difference(&self.points[point], &self.points[0]);
        let miss = |gradient: &Coordinates, point: usize| {
            values[point] - values[0] - dot(gradient, &offset(point))
        };
        let mut gradient = [0.0; MAX_DIMENSION];
        for (axis, &pivot) in self.axes.iter().zip(&self.pivots) {
            gradient = moved(&gradient, miss(&gradient, pivot) / dot(&offset(pivot), axis), axis);
        }
        let range = values.iter().fold(0.0, |range: f64, x| range.max((x - values[0]).abs()));
        let fits = |point| miss(&gradient, point).abs() <= LINEAR * range;
        (0..self.points.len()).all(fits).then_some(gradient)
    }
}
