//! Sorting pieces by polyhedral surfaces. Each is a binary space partition that halves the facets
//! near a piece until one is left.

use super::{Cutter, Piece, Sorted};
use crate::block::action::Wave;
use crate::block::surface::{Lattice, Patch};
use cellwright_core::glam::{DAffine3, DMat3, DQuat};
use cellwright_core::{CellComplex, DVec3, Result};
use cellwright_numerics::Aabb;
use std::f64::consts::{PI, TAU};

/// A piece is trimmed to a surface if it reaches beyond it by so many times its own width. Else the
/// surface's facets would cut it into columns from top to bottom.
const TALLEST: f64 = 2.0;
/// The box round a unit sphere that keeps its planes from the rest of the block.
const CASING: f64 = 1.125;
/// The meridians at which a globe is tried, to foresee how many of its facets will cut the block.
const PROBES: usize = 12;
/// At least, with their walls, edges and corners.
const CELLS_PER_FACET: f64 = 12.0;

impl Cutter<'_> {
    /// Outside is above any of the planes.
    pub(super) fn by_planes(
        &mut self,
        mut inside: Vec<Piece>,
        planes: &[[DVec3; 2]],
    ) -> Result<Sorted> {
        let mut sorted = Vec::with_capacity(inside.len());
        for &plane in planes {
            for piece in std::mem::take(&mut inside) {
                // A plane need not cut what lies wholly beyond another.
                let is_clear = |&[point, normal]: &[DVec3; 2]| {
                    self.extent(&piece, normal)[0] >= normal.dot(point)
                };
                if planes.iter().any(is_clear) {
                    sorted.push((piece, true));
                    continue;
                }
                for (part, is_above) in self.by_plane(piece, plane)? {
                    if is_above { sorted.push((part, true)) } else { inside.push(part) }
                }
            }
        }
        sorted.extend(inside.into_iter().map(|piece| (piece, false)));
        Ok(sorted)
    }

    /// Cuts the pieces at the wave's knots, and lifts each by its stretch of the wave times `by`.
    pub(super) fn unfold(&mut self, pieces: Vec<Piece>, wave: Wave, by: f64) -> Result<Vec<Piece>> {
        let slack = self.block.tolerance() * wave.gradient.length();
        let mut waiting: Vec<_> =
            pieces.into_iter().map(|piece| (piece, [i64::MIN / 4, i64::MAX / 4])).collect();
        let mut lifted = Vec::with_capacity(waiting.len());
        while let Some((mut piece, [least, most])) = waiting.pop() {
            let [low, high] = self.extent(&piece, wave.gradient).map(|place| place + wave.phase);
            let first = ((low + slack).floor() as i64).clamp(least, most - 1);
            let last = ((high - slack).ceil() as i64).clamp(first + 1, most);
            if last - first > 1 {
                if least == i64::MIN / 4 {
                    self.context.allow_cells((last - first) as f64)?;
                }
                let middle = first.midpoint(last);
                let point =
                    wave.gradient * (middle as f64 - wave.phase) / wave.gradient.length_squared();
                let halves = self.by_plane(piece, [point, wave.gradient])?.into_iter();
                waiting.extend(halves.map(|(half, is_above)| {
                    (half, if is_above { [middle, last] } else { [first, middle] })
                }));
                continue;
            }
            let slope = by * (wave.at_knot(last) - wave.at_knot(first));
            let shear =
                DMat3::from_cols(DVec3::X, DVec3::Y + slope * wave.gradient, DVec3::Z).transpose();
            let lift = by * wave.at_knot(first) + slope * (wave.phase - first as f64);
            piece.map = DAffine3::from_mat3_translation(shear, lift * DVec3::Y) * piece.map;
            lifted.push(piece);
        }
        Ok(lifted)
    }

    /// Outside is above the surface.
    pub(super) fn by_surface(&mut self, pieces: Vec<Piece>, surface: &Lattice) -> Result<Sorted> {
        let (tolerance, mut sorted) = (self.block.tolerance(), Vec::with_capacity(pieces.len()));
        let mut waiting: Vec<(Piece, Patch)> = Vec::new();
        for piece in pieces {
            waiting.push((piece, surface.whole()));
            while let Some((piece, patch)) = waiting.pop() {
                let [low, high] = self.bounds(&piece);
                let patch @ [[i0, i1], [j0, j1]] = surface.under(patch, [low, high], tolerance);
                let [bottom, top] = surface.range(patch);
                if low.y >= top - tolerance || high.y <= bottom + tolerance {
                    sorted.push((piece, low.y >= top - tolerance));
                } else if let Some(plane) = surface.common_plane(patch, tolerance) {
                    sorted.extend(self.by_plane(piece, plane)?);
                } else if i1 - i0 == 1 && j1 - j0 == 1 {
                    // One rectangle is left: cut along its diagonal, then by each triangle.
                    let [from, to] = [surface.point(i0, j0), surface.point(i1, j1)];
                    for (half, is_east) in
                        self.by_plane(piece, [from, DVec3::Y.cross(to - from)])?
                    {
                        let corner = if is_east { [i1, j0] } else { [i0, j1] };
                        sorted.extend(self.by_plane(half, surface.plane(patch, corner))?);
                    }
                } else {
                    // Trim a tall piece to the surface's heights.
                    let width = (high - low).with_y(0.0).max_element().max(self.block.step());
                    let mut trimmed = vec![piece];
                    for (excess, level, up) in
                        [(high.y - top, top, 1.0), (bottom - low.y, bottom, -1.0)]
                    {
                        let plane = [(level + up * width / 8.0) * DVec3::Y, up * DVec3::Y];
                        for piece in
                            trimmed.extract_if(.., |_| excess > TALLEST * width).collect::<Vec<_>>()
                        {
                            for (part, is_beyond) in self.by_plane(piece, plane)? {
                                if is_beyond {
                                    sorted.push((part, up > 0.0))
                                } else {
                                    trimmed.push(part)
                                }
                            }
                        }
                    }
                    // Halve the patch across its longer side, unless the heights do not vary there.
                    let steps = [0, 1].map(|axis| patch[axis][1] - patch[axis][0]);
                    let axis = usize::from(steps[1] > steps[0]);
                    let is_idle = steps[1 - axis] > 1 && !surface.varies(patch, axis);
                    let axis = if is_idle { 1 - axis } else { axis };
                    let (middle, normal) =
                        (patch[axis][0].midpoint(patch[axis][1]), DVec3::AXES[2 * axis]);
                    for piece in trimmed {
                        for (half, is_above) in
                            self.by_plane(piece, [surface.nodes[axis][middle] * normal, normal])?
                        {
                            let mut patch = patch;
                            patch[axis][usize::from(!is_above)] = middle;
                            waiting.push((half, patch));
                        }
                    }
                }
            }
        }
        Ok(sorted)
    }

    /// The ellipsoid is a globe of meridians and parallels that has its volume.
    pub(super) fn by_ellipsoid(
        &mut self,
        pieces: Vec<Piece>,
        centre: DVec3,
        radii: DVec3,
        strike: f64,
    ) -> Result<Sorted> {
        let resolution = self.block.resolution as f64;
        let sectors = (PI * radii.max_element() / self.block.step())
            .clamp(resolution / 2.0, 4.0 * resolution);
        let sectors = 4 * (sectors / 4.0).ceil().max(3.0) as usize;
        let angle = TAU / sectors as f64;
        let filled = angle.sin() / angle * (angle / 2.0).cos().powi(2);
        let globe = DAffine3::from_scale_rotation_translation(
            radii / filled.cbrt(),
            DQuat::from_rotation_y(-strike),
            centre,
        );
        let (to_unit, inscribed) = (globe.inverse(), (angle / 2.0).cos().powi(2));
        let placed = |[point, normal]: [DVec3; 2]| {
            [globe.transform_point3(point), to_unit.matrix3.transpose() * normal]
        };
        let node = |sector: usize, band: usize| {
            let ((sin, cos), (radius, depth)) =
                ((angle * sector as f64).sin_cos(), (angle * band as f64).sin_cos());
            DVec3::new(radius * cos, -depth, radius * sin)
        };

        // Set aside what lies outside a box, then halve the globe by meridians and parallels.
        let casing = [1.0, -1.0]
            .map(|sign| DVec3::AXES.map(|axis| placed([sign * CASING * axis, sign * axis])));
        let (mut sorted, near): (Sorted, Sorted) =
            self.by_planes(pieces, casing.as_flattened())?.into_iter().partition(|piece| piece.1);
        if self.complex.dimension() == 3 {
            let reach = Aabb::around(near.iter().flat_map(|(piece, _)| self.corners(piece)));
            let probes = (0..PROBES).flat_map(|i| (1..PROBES / 2).map(move |j| [i, j]));
            let is_met = |i: usize, j: usize| {
                let place = node(i * sectors / PROBES, j * sectors / PROBES);
                reach.distance(globe.transform_point3(place)) == 0.0
            };
            // One probe alone may be all of a large globe that the block holds.
            let met = probes.filter(|&[i, j]| is_met(i, j) && is_met(i + 1, j));
            let facets = met.count() as f64 * (sectors as f64 / PROBES as f64).powi(2);
            self.context
                .allow_cells(CELLS_PER_FACET * facets)
                .map_err(|error| error.hint("lower the `resolution`"))?;
        }
        let whole = [[0, sectors], [0, sectors / 2]];
        let mut waiting: Vec<(Piece, Patch)> =
            near.into_iter().map(|(piece, _)| (piece, whole)).collect();
        while let Some((piece, patch @ [[s0, s1], [b0, b1]])) = waiting.pop() {
            let corners = || self.corners(&piece).map(|corner| to_unit.transform_point3(corner));
            let outward = corners().sum::<DVec3>().normalize_or_zero();
            let is_outside = corners().all(|corner| corner.dot(outward) >= 1.0);
            if is_outside || corners().all(|corner| corner.length() <= inscribed) {
                sorted.push((piece, is_outside));
            } else if s1 - s0 == 1 && b1 - b0 == 1 {
                let normal = (node(s0, b1) - node(s1, b0)).cross(node(s1, b1) - node(s0, b0));
                sorted.extend(self.by_plane(piece, placed([node(s0, b0), normal]))?);
            } else {
                let axis = usize::from(b1 - b0 > s1 - s0);
                let middle = patch[axis][0].midpoint(patch[axis][1]);
                let plane = match axis {
                    0 => [DVec3::ZERO, node(middle, sectors / 4).cross(DVec3::Y)],
                    _ => [node(0, middle), DVec3::Y],
                };
                for (half, is_above) in self.by_plane(piece, placed(plane))? {
                    let mut patch = patch;
                    patch[axis][usize::from(!is_above)] = middle;
                    waiting.push((half, patch));
                }
            }
        }
        Ok(sorted)
    }
}
