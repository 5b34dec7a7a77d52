//! Polygons in space.

use crate::Random;
use glam::{DVec2, DVec3};

/// A corner is straight if the sine of its turn is about this small.
const STRAIGHT: f64 = 1e-12;
/// A corner lies on a side if the sine between them is below this.
const IN_LINE: f64 = 1e-9;

/// A polygon's normal, as long as its area. Right for concave polygons too.
#[inline]
pub fn vector_area(corners: impl IntoIterator<Item = DVec3>) -> DVec3 {
    let mut corners = corners.into_iter();
    let Some(first) = corners.next() else { return DVec3::ZERO };
    let step = |(sum, last): (DVec3, DVec3), p: DVec3| (sum + last.cross(p - first), p - first);
    corners.fold((DVec3::ZERO, DVec3::ZERO), step).0 / 2.0
}

/// Each item with the next, and the last with the first: the sides of a polygon from its corners.
///
/// ```
/// use cellwright_core::geometry::cyclic_pairs;
///
/// assert_eq!(Vec::from_iter(cyclic_pairs(4..7)), [[4, 5], [5, 6], [6, 4]]);
/// ```
#[inline]
pub fn cyclic_pairs<I>(items: I) -> impl Iterator<Item = [I::Item; 2]> + Clone
where
    I: IntoIterator<IntoIter: Clone>,
{
    let items = items.into_iter();
    items.clone().zip(items.cycle().skip(1)).map(|(item, next)| [item, next])
}

/// A hash of a polygon's sides. Those of several add up, wrapping, so that opposite sides cancel.
#[inline]
pub(crate) fn hash_of_sides(corners: impl IntoIterator<Item = u32, IntoIter: Clone>) -> u64 {
    let side = |from: u32, to: u32| Random::new(u64::from(from) << 32 | u64::from(to)).bits();
    let both_ways = |[from, to]: [u32; 2]| side(from, to).wrapping_sub(side(to, from));
    cyclic_pairs(corners).map(both_ways).fold(0, u64::wrapping_add)
}

/// Cuts polygons into triangles, reusing its buffers from one to the next.
#[derive(Default)]
pub struct Triangulator {
    earcut: Option<earcut::Earcut<f64>>,
    flat: Vec<DVec2>,
    ears: Vec<u32>,
    triangles: Vec<[u32; 3]>,
}

impl Triangulator {
    /// Triangles that cover the polygon and turn as it does, as positions in `face`.
    ///
    /// A polygon of n corners always gives n - 2, and each of its sides is a side of one, so
    /// neighbours stay joined. Triangles have no area only where the polygon forces it.
    pub fn triangulate(&mut self, positions: &[DVec3], face: &[u32]) -> &[[u32; 3]] {
        self.triangles.clear();
        let size = face.len() as u32;
        if size > 3 {
            self.flatten(positions, face);
        }
        if size <= 3 || (0..size).all(|corner| self.turn_at(corner) > 0.0) {
            self.fan(size);
        } else if size == 4 {
            // The diagonal must end at the corner that is not convex.
            let odd = self.turn_at(1).min(self.turn_at(3)) < self.turn_at(0).min(self.turn_at(2));
            self.triangles.extend(if odd {
                [[0, 1, 3], [1, 2, 3]]
            } else {
                [[0, 1, 2], [0, 2, 3]]
            });
        } else {
            self.clip_ears();
            self.restore_skipped_corners();
            if let Some(better) = super::ears::mended(&self.flat, &self.triangles) {
                self.triangles = better;
            } else if !self.fit_together() && !self.touches_itself() {
                self.fill_between_ears(size);
                if let Some(better) = super::ears::mended(&self.flat, &self.triangles) {
                    self.triangles = better;
                }
            }
        }
        &self.triangles
    }

    #[inline]
    fn fan(&mut self, size: u32) {
        self.triangles.clear();
        self.triangles.extend((2..size).map(|corner| [0, corner - 1, corner]));
    }

    /// Whether the triangles' sides cancel but for the polygon's. Ear clipping does not promise that
    /// for a bent face whose outline seems to cross itself.
    fn fit_together(&self) -> bool {
        let hashes = self.triangles.iter().map(|&triangle| hash_of_sides(triangle));
        hashes.fold(0, u64::wrapping_add) == hash_of_sides(0..self.flat.len() as u32)
    }

    /// Triangles that fit together, along the sides of the ears wherever those do not cross.
    fn fill_between_ears(&mut self, size: u32) {
        let sides = self.ears.chunks_exact(3).flat_map(cyclic_pairs);
        let sides: std::collections::BTreeSet<[u32; 2]> =
            sides.map(|[&a, &b]| [a.min(b), a.max(b)]).collect();
        self.triangles.clear();
        let mut chords = vec![[0, size - 1]];
        while let Some([a, b]) = chords.pop() {
            if b - a > 1 {
                let apex = sides.range([a, a]..[a, b]).next_back().map_or(a + 1, |side| side[1]);
                self.triangles.push([a, apex, b]);
                chords.extend([[a, apex], [apex, b]]);
            }
        }
    }

    /// Whether two corners are at one place, so that a triangle may have either.
    fn touches_itself(&self) -> bool {
        let mut places = rustc_hash::FxHashSet::default();
        !self.flat.iter().all(|corner| places.insert((*corner + 0.0).to_array().map(f64::to_bits)))
    }

    /// Projects the polygon so that it runs anticlockwise.
    fn flatten(&mut self, positions: &[DVec3], face: &[u32]) {
        let corners = face.iter().map(|&v| positions[v as usize] - positions[face[0] as usize]);
        let normal = vector_area(corners.clone());
        // Dropping an axis is exact, so corners that were in line stay in line.
        let axis = normal.abs().max_position();
        let (u, v) = ((axis + 1) % 3, (axis + 2) % 3);
        let (u, v) = if normal[axis] < 0.0 { (v, u) } else { (u, v) };
        self.flat.clear();
        self.flat.extend(corners.map(|p| DVec2::new(p[u], p[v])));
    }

    /// Positive at a convex corner; a corner within rounding of straight is not.
    fn turn_at(&self, corner: u32) -> f64 {
        let at = |step: usize| self.flat[(corner as usize + step) % self.flat.len()];
        let (inward, outward) = (at(0) - at(self.flat.len() - 1), at(1) - at(0));
        inward.perp_dot(outward) - STRAIGHT * (inward.length_squared() + outward.length_squared())
    }

    fn clip_ears(&mut self) {
        self.ears.clear();
        if self.flat.iter().all(|p| p.is_finite()) {
            let earcut = self.earcut.get_or_insert_with(earcut::Earcut::new);
            earcut.earcut(self.flat.iter().map(|p| p.to_array()), &[], &mut self.ears);
        }
        // Corners in rising order turn as the polygon does.
        self.triangles.extend(self.ears.chunks_exact(3).map(|ear| {
            let mut ear = [ear[0], ear[1], ear[2]];
            ear.sort_unstable();
            ear
        }));
    }

    /// Ear clipping skips corners that are straight or doubled. Each then lies on a side of a
    /// triangle that has no neighbour, which is split there.
    fn restore_skipped_corners(&mut self) {
        let size = self.flat.len() as u32;
        if self.triangles.len() as u32 == size - 2 {
            return;
        }
        let sides = |[a, b, c]: [u32; 3]| [[a, b, c], [b, c, a], [c, a, b]];
        let mut known: rustc_hash::FxHashSet<[u32; 2]> =
            self.triangles.iter().flat_map(|&t| sides(t)).map(|[a, b, _]| [a, b]).collect();
        let mut next = 0;
        while next < self.triangles.len() && (self.triangles.len() as u32) < size - 2 {
            let open = |&[a, b, _]: &[u32; 3]| (a + 1) % size != b && !known.contains(&[b, a]);
            let Some([a, b, apex]) = sides(self.triangles[next]).into_iter().find(open) else {
                next += 1;
                continue;
            };
            let skipped = (a + 1) % size;
            let along = (self.flat[b as usize] - self.flat[a as usize]).normalize_or_zero();
            let offset = self.flat[skipped as usize] - self.flat[a as usize];
            if along.perp_dot(offset).abs() <= IN_LINE * offset.length() && skipped != apex {
                self.triangles[next] = [a, skipped, apex];
                self.triangles.push([skipped, b, apex]);
                known.extend([[skipped, apex], [apex, skipped]]);
            } else {
                self.triangles.push([a, skipped, b]);
                known.insert([b, a]);
            }
        }
        if self.triangles.len() as u32 != size - 2 {
            self.fan(size);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_triangles_of_a_tangled_outline_use_no_side_twice() {
        let (mut random, mut triangulator) = (Random::new(1), Triangulator::default());
        for size in (5..20).cycle().take(1000) {
            let positions: Vec<DVec3> = (0..size).map(|_| random.direction()).collect();
            let triangles = triangulator.triangulate(&positions, &Vec::from_iter(0..size));
            let sides: std::collections::BTreeSet<[u32; 2]> =
                triangles.iter().flat_map(|&triangle| cyclic_pairs(triangle)).collect();
            assert_eq!(sides.len() as u32, 3 * (size - 2));
            assert!(cyclic_pairs(0..size).all(|side| sides.contains(&side)));
        }
    }

    #[test]
    fn a_corner_in_line_between_two_diagonals_leaves_the_area_right() {
        let turn = DVec2::new(0.955336489125606, 0.29552020666133955);
        let xs = [0, 0, 2, 2, 1, 1, 0, 0, -1, -1, -2, -2].map(f64::from);
        let ys = [-1, 0, 0, 1, 1, 2, 2, 1, 1, 2, 2, -1].map(f64::from);
        let turned = |(x, y)| turn.rotate(DVec2::new(x, y)).extend(0.0);
        let positions = Vec::from_iter(xs.into_iter().zip(ys).map(turned));
        let mut triangulator = Triangulator::default();
        let triangles = triangulator.triangulate(&positions, &Vec::from_iter(0..12));
        let area = |t: &[u32; 3]| vector_area(t.map(|i| positions[i as usize])).length();
        assert!((triangles.iter().map(area).sum::<f64>() - 8.0).abs() < 1e-12);
    }

    #[test]
    fn concave_polygons_with_straight_corners_are_covered_exactly() {
        let outline = [[0, 0], [1, 0], [2, 0], [2, 1], [1, 1], [1, 2], [0, 2], [0, 1]];
        let positions = outline.map(|[x, y]| DVec3::new(x.into(), 5.0, y.into()));
        for start in 0..8 {
            let face: Vec<u32> = (0..8).map(|i| (i + start) % 8).collect();
            let mut triangulator = Triangulator::default();
            let areas: Vec<f64> = (triangulator.triangulate(&positions, &face).iter())
                .map(|t| -vector_area(t.map(|i| positions[face[i as usize] as usize])).y)
                .collect();
            assert_eq!(areas, [0.5; 6], "from corner {start}");
        }
    }

    #[test]
    fn corners_that_are_in_line_but_for_rounding_leave_no_needle() {
        let outline =
            [[0, 0], [1, 0], [3, 0], [4, 0], [7, 0], [7, 2], [5, 2], [2, 2], [0, 2], [0, 1]];
        for degrees in 1..90 {
            let turn = DVec2::from_angle(f64::from(degrees).to_radians());
            let positions =
                outline.map(|[x, y]| turn.rotate(DVec2::new(x.into(), y.into())).extend(0.0));
            let mut triangulator = Triangulator::default();
            let triangles = triangulator.triangulate(&positions, &Vec::from_iter(0..10));
            let areas = triangles.iter().map(|t| vector_area(t.map(|i| positions[i as usize])).z);
            assert!(areas.fold(f64::MAX, f64::min) > 0.4, "at {degrees} degrees");
        }
    }
}
