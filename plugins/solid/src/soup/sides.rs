//! The sides of triangles, by the edge that they lie on.

use super::{Face, Soup};
use cellwright_core::DVec3;
use rayon::prelude::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Side {
    /// The lower vertex first.
    pub(crate) edge: [u32; 2],
    /// The one that it starts from.
    pub(crate) corner: u32,
    /// Whether it runs from the lower vertex.
    pub(crate) rises: bool,
}

impl Side {
    pub(crate) fn face(self) -> usize {
        self.corner as usize / 3
    }

    /// From, to.
    pub(crate) fn ends(self) -> [u32; 2] {
        if self.rises { self.edge } else { [self.edge[1], self.edge[0]] }
    }

    /// The corners at the lower and at the higher vertex.
    pub(crate) fn corners(self) -> [usize; 2] {
        let (from, to) = (self.corner as usize, 3 * self.face() + (self.corner as usize + 1) % 3);
        if self.rises { [from, to] } else { [to, from] }
    }

    /// The vertex across from it.
    pub(crate) fn apex(self, faces: &[Face]) -> u32 {
        faces[self.face()].vertices[(self.corner as usize + 2) % 3]
    }
}

pub(crate) struct Sides(Vec<Side>);

impl Sides {
    pub(crate) fn of(faces: &[Face]) -> Self {
        let side = |corner: usize| {
            let [from, to] = [corner, corner + 1].map(|c| faces[corner / 3].vertices[c % 3]);
            Side { edge: [from.min(to), from.max(to)], corner: corner as u32, rises: from < to }
        };
        let mut sides: Vec<Side> = (0..3 * faces.len()).into_par_iter().map(side).collect();
        let key = |&Side { edge: [low, high], corner, .. }: &Side| {
            u128::from(low) << 64 | u128::from(high) << 32 | u128::from(corner)
        };
        sides.par_sort_unstable_by_key(key);
        Self(sides)
    }

    /// The sides on each edge.
    pub(crate) fn edges(&self) -> impl Iterator<Item = &[Side]> {
        self.0.chunk_by(|a, b| a.edge == b.edge)
    }

    /// The sides that are alone on their edge.
    pub(crate) fn border(&self) -> impl Iterator<Item = Side> {
        self.edges().filter(|sides| sides.len() == 1).map(|sides| sides[0])
    }

    /// The sides between two vertices.
    pub(crate) fn between(&self, a: u32, b: u32) -> &[Side] {
        let edge = [a.min(b), a.max(b)];
        let rest = &self.0[self.0.partition_point(|side| side.edge < edge)..];
        &rest[..rest.iter().take_while(|side| side.edge == edge).count()]
    }
}

/// How many more of an edge's sides rise than fall. A closed surface has 0 on every edge.
pub(crate) fn balance(sides: &[Side]) -> i64 {
    sides.iter().map(|side| if side.rises { 1 } else { -1 }).sum()
}

impl Soup {
    /// The sides on an edge in their order round it. One that rises faces the next.
    pub(crate) fn round_edge(&self, faces: &[Face], sides: &[Side]) -> Vec<Side> {
        let [low, high] = sides[0].edge.map(|end| self.at(end));
        let axis = (high - low).normalize_or(DVec3::Z);
        let (u, mut fan) = (axis.any_orthonormal_vector(), sides.to_vec());
        let angle = |side: &Side| {
            let out = self.at(side.apex(faces)) - low;
            out.dot(axis.cross(u)).atan2(out.dot(u))
        };
        fan.sort_by(|a, b| angle(a).total_cmp(&angle(b)));
        fan
    }

    /// Puts vertices on sides, and cuts their faces into fans. They must come by face and side, and
    /// in their order along each side.
    pub(crate) fn split_sides(&mut self, splits: &[(Side, u32)]) {
        for of_face in splits.chunk_by(|a, b| a.0.face() == b.0.face()) {
            let mut parts = vec![self.faces[of_face[0].0.face()]];
            for of_side in of_face.chunk_by(|a, b| a.0 == b.0) {
                fan(&mut parts, of_side[0].0.ends(), of_side.iter().map(|split| split.1));
            }
            self.faces[of_face[0].0.face()] = parts[0];
            self.faces.extend(&parts[1..]);
        }
    }
}

/// Splits the part that has a side at some vertices along that.
fn fan(parts: &mut Vec<Face>, [from, to]: [u32; 2], between: impl Iterator<Item = u32>) {
    let apex = |part: &Face| {
        let at = |corner: usize| part.vertices[corner % 3];
        (0..3)
            .find(|&corner| [at(corner), at(corner + 1)] == [from, to])
            .map(|corner| at(corner + 2))
    };
    if let Some((part, apex)) =
        parts.iter().enumerate().find_map(|(i, part)| Some((i, apex(part)?)))
    {
        let (whole, mut last) = (parts.swap_remove(part), from);
        let rim = between.chain([to]);
        parts.extend(rim.map(|next| whole.on([std::mem::replace(&mut last, next), next, apex])));
    }
}
