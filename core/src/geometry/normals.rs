//! Normals of a mesh's vertices.

use super::{corner_angle, cyclic_pairs};
use crate::{Domain, Mesh, UnionFind};
use glam::DVec3;
use std::borrow::Cow;

impl Mesh {
    /// For each corner, its face's unit normal times the angle there. In a solid, only faces on the
    /// border have one, and it points outward.
    fn corner_weights(&self) -> Vec<DVec3> {
        let signs = self.face_signs();
        let mut weights = Vec::with_capacity(self.faces.items().len());
        for (face, corners) in self.faces.iter().enumerate() {
            let normal = self.vector_area(face).normalize_or_zero();
            let at = |corner: usize| self.positions[corners[corner % corners.len()] as usize];
            weights.extend((0..corners.len()).map(|i| {
                let (after, before) = (at(i + 1) - at(i), at(i + corners.len() - 1) - at(i));
                signs[face] * corner_angle(after, before, normal) * normal
            }));
        }
        weights
    }

    /// Each vertex's unit normal: the mean over its faces, weighted by their angles, or zero. In a
    /// solid these are the faces on the border.
    pub fn vertex_normals(&self) -> Vec<DVec3> {
        let mut normals = vec![DVec3::ZERO; self.positions.len()];
        for (&vertex, weight) in self.faces.items().iter().zip(self.corner_weights()) {
            normals[vertex as usize] += weight;
        }
        normals.into_iter().map(DVec3::normalize_or_zero).collect()
    }

    /// Each corner's unit normal, shared by the corners at a vertex that no sharp edge parts. Edges
    /// have the numbers that [`list_edges`](Self::list_edges) gives them.
    pub fn corner_normals(&self, is_sharp: impl Fn(usize) -> bool) -> Vec<DVec3> {
        if let Cow::Owned(listed) = self.with_listed_edges() {
            return listed.corner_normals(is_sharp);
        }
        let (weights, vertices) = (self.corner_weights(), self.faces.items());
        let (mut smooth, mut first_side) =
            (UnionFind::new(weights.len()), vec![None; self.count(1)]);
        for corners in (0..self.count(2)).map(|face| self.faces.range(face)) {
            for mut ends @ [corner, _] in cyclic_pairs(corners) {
                ends.sort_by_key(|&end| vertices[end]);
                let edge = self.face_edges[corner] as usize;
                let other = *first_side[edge].get_or_insert(ends);
                if !is_sharp(edge) {
                    (0..2).for_each(|end| smooth.join(ends[end], other[end]));
                }
            }
        }
        let mut sums = vec![DVec3::ZERO; weights.len()];
        weights.iter().enumerate().for_each(|(corner, weight)| sums[smooth.find(corner)] += weight);
        (0..weights.len()).map(|corner| sums[smooth.find(corner)].normalize_or_zero()).collect()
    }

    /// A unit normal for each vertex, face or corner, as the faces alone give it; a corner has that
    /// of its face. On the border of a solid it points outward. Zero where there is no face.
    pub fn plain_normals(&self, domain: Domain) -> Vec<DVec3> {
        let signs = self.face_signs().into_iter().enumerate();
        let faces =
            signs.map(|(face, sign)| sign.signum() * self.vector_area(face).normalize_or_zero());
        match domain {
            Domain::VERTICES => self.vertex_normals(),
            Domain::FACES => faces.collect(),
            Domain::Corners => faces
                .zip(self.faces.iter())
                .flat_map(|(n, face)| face.iter().map(move |_| n))
                .collect(),
            _ => vec![DVec3::ZERO; self.rows(domain)],
        }
    }

    /// For each edge, the angle by which the surface turns there, from 0 to π. In a solid that is
    /// the border. Edges have the numbers that [`list_edges`](Self::list_edges) gives them.
    pub fn edge_angles(&self) -> Vec<f64> {
        let signs = self.face_signs();
        let areas =
            signs.iter().enumerate().map(|(face, sign)| self.vector_area(face) * sign.abs());
        let areas: Vec<DVec3> = areas.collect();
        let normal = |face: &crate::scene::Facet| {
            let normal = areas[face.index()];
            Some(if face.is_reversed() { -normal } else { normal }).filter(|&n| n != DVec3::ZERO)
        };
        let angle = |faces: &[_]| match faces.iter().filter_map(normal).collect::<Vec<_>>()[..] {
            [a, b] => a.cross(b).length().atan2(-a.dot(b)),
            _ => 0.0,
        };
        self.coboundaries(2).iter().map(angle).collect()
    }

    /// 1 for each face of a surface. In a solid, 0 for an inner face and -1 for one that points in.
    fn face_signs(&self) -> Vec<f64> {
        let mut signs = vec![if self.solids.is_empty() { 1.0 } else { 0.0 }; self.faces.len()];
        for facet in self.solids.iter().take(1).flat_map(|volumes| volumes.items()) {
            signs[facet.index()] += if facet.is_reversed() { -1.0 } else { 1.0 };
        }
        signs
    }
}
