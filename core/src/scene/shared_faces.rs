//! Finding the face that has the same vertices as a loop.

use super::{Facet, Lists};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// So many faces at one vertex are searched in turn. Any more go into a hash map.
const LONGEST_CHAIN: usize = 32;
const NONE: u32 = u32::MAX;

/// Faces, chained at their lowest vertices. Neighbours in a mesh are near in memory, which makes
/// this several times as fast as one hash map.
#[doc(hidden)]
#[derive(Default)]
pub struct SharedFaces {
    faces: Lists,
    /// For each vertex, the first face of its chain.
    first: Vec<u32>,
    /// For each face, the next in its chain, and a sum that tells most faces apart.
    links: Vec<[u32; 2]>,
    overflow: FxHashMap<SmallVec<[u32; 8]>, u32>,
}

impl SharedFaces {
    /// No faces, for a mesh of so many vertices.
    pub fn new(vertices: usize) -> Self {
        Self { first: vec![NONE; vertices], ..Self::default() }
    }

    /// In the order in which they first came.
    pub fn into_faces(self) -> Lists {
        self.faces
    }

    /// The face on these vertices, which is added if it is new.
    #[inline]
    pub fn share(&mut self, corners: &[u32]) -> Facet {
        let scrambled = |vertex: u32| vertex.wrapping_mul(vertex ^ 0x9e37_79b9).rotate_left(13);
        let (lowest, sum) = corners.iter().fold((NONE, 0u32), |(lowest, sum), &vertex| {
            (lowest.min(vertex), sum.wrapping_add(scrambled(vertex)))
        });
        let (new, first) = (self.faces.len() as u32, self.first.get_mut(lowest as usize));
        let (mut face, mut length) = (first.as_deref().copied().unwrap_or(NONE), 0);
        while let Some(&[next, its_sum]) = self.links.get(face as usize) {
            let known = &self.faces[face as usize];
            if its_sum == sum && have_same_vertices(known, corners) {
                return Facet::new(face as usize, !runs_alike(known, corners));
            }
            (face, length) = (next, length + 1);
        }
        let mut next = NONE;
        match first.filter(|_| length < LONGEST_CHAIN) {
            Some(first) => next = std::mem::replace(first, new),
            None => {
                let face = *self.overflow.entry(sorted(corners)).or_insert(new) as usize;
                if face != new as usize {
                    return Facet::new(face, !runs_alike(&self.faces[face], corners));
                }
            }
        }
        self.links.push([next, sum]);
        self.faces.push(corners.iter().copied());
        Facet::new(new as usize, false)
    }
}

fn sorted(corners: &[u32]) -> SmallVec<[u32; 8]> {
    let mut key = SmallVec::from_slice(corners);
    key.sort_unstable();
    key
}

#[inline]
fn have_same_vertices(a: &[u32], b: &[u32]) -> bool {
    let four = |[a, b, c, d]: [u32; 4]| {
        let (low, high) = ([a.min(b), c.min(d)], [a.max(b), c.max(d)]);
        let middle = [low[0].max(low[1]), high[0].min(high[1])];
        let [second, third] = [middle[0].min(middle[1]), middle[0].max(middle[1])];
        [low[0].min(low[1]), second, third, high[0].max(high[1])]
    };
    match (a, b) {
        (&[a, b, c], &[p, q, r]) => four([a, b, c, 0]) == four([p, q, r, 0]),
        (&[a, b, c, d], &[p, q, r, s]) => four([a, b, c, d]) == four([p, q, r, s]),
        _ => a.len() == b.len() && sorted(a) == sorted(b),
    }
}

/// Whether two loops on the same vertices run the same way round.
#[inline]
fn runs_alike(a: &[u32], b: &[u32]) -> bool {
    let start = b.iter().position(|vertex| Some(vertex) == a.first());
    start.is_none_or(|start| a.get(1).unwrap_or(&a[0]) == b.get(start + 1).unwrap_or(&b[0]))
}
