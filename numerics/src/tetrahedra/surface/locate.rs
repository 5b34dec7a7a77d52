//! Finding a place in a facet, and putting a vertex under a point that is off it.

use super::{Surface, Triangle};
use cellwright_core::DVec3;
use cellwright_core::geometry::cyclic_pairs;

const LONGEST_WALK: usize = 10_000;
/// A vertex under a point keeps this part of their distance away from the others,
const ROOM: f64 = 0.05;
/// and this part of the edge that it is added for.
const LEAST_ROOM: f64 = 1e-6;

/// Where a walk in a facet ends.
pub(super) enum Found {
    /// In a triangle, at this point of it.
    In([u32; 3], DVec3),
    Blocked([u32; 2]),
}

impl Surface {
    pub(super) fn walk(&self, (facet, mut corners): Triangle, to: DVec3) -> Option<Found> {
        let normal = self.normals[facet as usize];
        for _ in 0..LONGEST_WALK {
            let [a, b, c] = corners;
            let mut sides = [[b, c], [c, a], [a, b]].map(|side @ [u, v]| {
                ((self.at(v) - self.at(u)).cross(to - self.at(u)).dot(normal), side)
            });
            let [of_a, of_b, of_c] = sides.map(|side| side.0);
            let whole = of_a + of_b + of_c;
            sides.sort_by(|x, y| x.0.total_cmp(&y.0));
            if sides[0].0 >= -super::FLAT * whole {
                // A mean of the corners lies in the facet, however thin the first triangle was.
                let offset = (self.at(b) - self.at(a)) * of_b + (self.at(c) - self.at(a)) * of_c;
                return (whole > 0.0).then(|| Found::In(corners, self.at(a) + offset / whole));
            }
            let [u, v] = sides[0].1;
            if self.segment([u, v]).is_some() {
                return Some(Found::Blocked([u, v]));
            }
            corners = [v, u, self.apex(facet, [v, u])?];
        }
        None
    }

    /// Adds a vertex to a facet under a point, by a walk from one of its edges; or on a segment
    /// that is near or in the way. False if that place has a vertex already.
    pub(in super::super) fn add_under(
        &mut self,
        facet: u32,
        [a, b]: [u32; 2],
        point: DVec3,
    ) -> bool {
        let (Some(c), normal) = (self.apex(facet, [a, b]), self.normals[facet as usize]) else {
            return false;
        };
        let height = (point - self.at(a)).dot(normal);
        let room = (ROOM * height.abs()).max(LEAST_ROOM * self.at(a).distance(self.at(b)));
        let abreast = |ends: [u32; 2]| {
            let along = self.at(ends[1]) - self.at(ends[0]);
            let part = (point - self.at(ends[0])).dot(along) / along.length_squared();
            (part, self.at(ends[0]) + along * part)
        };
        let piece = match self.walk((facet, [a, b, c]), point - normal * height) {
            Some(Found::In(holder, foot)) => {
                if holder.iter().any(|&vertex| self.at(vertex).distance(foot) < room) {
                    return false;
                }
                let is_near = |&side: &[u32; 2]| {
                    abreast(side).1.distance(foot) < room && self.segment(side).is_some()
                };
                let Some(piece) = cyclic_pairs(holder).find(is_near) else {
                    self.split_triangle((facet, holder), foot);
                    return true;
                };
                piece
            }
            Some(Found::Blocked(piece)) => piece,
            None => return false,
        };
        let ((part, place), [from, to]) = (abreast(piece), piece.map(|end| self.at(end)));
        let has_room =
            part.min(1.0 - part) * from.distance(to) > room.max(ROOM * place.distance(point));
        let segment = self.segment(piece).filter(|_| has_room);
        segment.map(|segment| self.split_piece(piece, segment, part)).is_some()
    }
}
