//! Listing the edges that faces imply, and forgetting them again.

use super::{Domain, Lists, Mesh};
use rayon::prelude::*;
use std::borrow::Cow;

impl Mesh {
    /// For each corner, the vertex that the side leaving it leads to.
    pub fn side_ends(&self) -> Vec<u32> {
        let corners = self.faces.items();
        let mut ends = Vec::with_capacity(corners.len());
        ends.extend_from_slice(corners.get(1..).unwrap_or_default());
        ends.resize(corners.len(), 0);
        for face in self.faces.offsets().windows(2).filter(|face| face[0] < face[1]) {
            ends[face[1] as usize - 1] = corners[face[0] as usize];
        }
        ends
    }

    /// Lists every side of every face as an edge, and fills `face_edges`.
    ///
    /// Edges that were listed keep their numbers and attributes, and one that joins the same
    /// vertices as a side becomes that side. New edges follow in the order of their first corners.
    pub fn list_edges(&mut self) {
        if !self.face_edges.is_empty() || self.faces.is_empty() {
            return;
        }
        let (starts, ends, listed) = (self.faces.items(), self.side_ends(), self.edges.len());
        let sides = starts.iter().zip(&ends).map(|(&from, &to)| [from, to]);
        let mut edge_of =
            first_alike(self.positions.len(), self.edges.iter().copied().chain(sides));
        let is_new = |&(segment, &first): &(usize, &u32)| segment == first as usize;
        self.edges.reserve_exact(edge_of.iter().enumerate().skip(listed).filter(is_new).count());
        for segment in listed..edge_of.len() {
            let first = edge_of[segment] as usize;
            edge_of[segment] = if first == segment {
                self.edges.push([starts[segment - listed], ends[segment - listed]]);
                self.edges.len() as u32 - 1
            } else {
                edge_of[first]
            };
        }
        edge_of.drain(..listed);
        self.face_edges = edge_of;
        self.pad_attributes();
    }

    /// The cells with their edges listed: this mesh, or else a copy without attributes.
    pub(crate) fn with_listed_edges(&self) -> Cow<'_, Mesh> {
        if !self.face_edges.is_empty() || self.faces.is_empty() {
            return Cow::Borrowed(self);
        }
        let mut copy = Mesh {
            points: self.points.clone(),
            edges: self.edges.clone(),
            solids: self.solids.clone(),
            ..Mesh::from_faces(self.positions.clone(), self.faces.clone())
        };
        copy.list_edges();
        Cow::Owned(copy)
    }

    /// Drops the sides of faces from the edge list, with their attribute rows; lines stay.
    /// Two edges between the same vertices can no longer be told apart.
    pub fn unlist_edges(&mut self) {
        let lines = self.lines();
        self.face_edges = Vec::new();
        self.edges = lines.iter().map(|&edge| self.edges[edge as usize]).collect();
        for attribute in self.attributes.iter_mut().filter(|a| a.domain == Domain::EDGES) {
            *attribute = attribute.gather(&lines);
        }
        self.attributes.retain(|a| a.domain != Domain::EDGES || !lines.is_empty());
    }
}

/// For each segment, the number of the first one between the same two vertices.
fn first_alike(vertices: usize, segments: impl Iterator<Item = [u32; 2]> + Clone) -> Vec<u32> {
    let keyed = segments
        .enumerate()
        .map(|(number, [a, b])| (a.min(b), u64::from(a.max(b)) << 32 | number as u64));
    let (offsets, mut keys) = Lists::grouped(vertices, keyed).into_parts();

    const BLOCK: usize = 1 << 14;
    let mut rest = keys.as_mut_slice();
    let blocks: Vec<_> = (0..vertices)
        .step_by(BLOCK)
        .map(|start| &offsets[start..=vertices.min(start + BLOCK)])
        .map(|ends| (ends, rest.split_off_mut(..(ends[ends.len() - 1] - ends[0]) as usize)))
        .collect();
    blocks.into_par_iter().for_each(|(ends, keys)| {
        let keys = keys.unwrap_or_default();
        for bucket in ends.windows(2) {
            let bucket = &mut keys[(bucket[0] - ends[0]) as usize..(bucket[1] - ends[0]) as usize];
            bucket.sort_unstable();
            for alike in bucket.chunk_by_mut(|a, b| a >> 32 == b >> 32) {
                let first = alike[0] << 32;
                alike.iter_mut().for_each(|key| *key = first | *key & u64::from(u32::MAX));
            }
        }
    });

    let mut first = vec![0; keys.len()];
    keys.iter().for_each(|&key| first[key as u32 as usize] = (key >> 32) as u32);
    first
}
