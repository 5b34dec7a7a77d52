//! glTF has attributes on vertices alone, so a vertex is split wherever those of its cells differ.

use cellwright_common::columns::{corner_faces, moved};
use cellwright_core::{Attribute, Domain, Mesh};
use rustc_hash::{FxHashMap, FxHasher};
use std::hash::Hasher;

/// The vertices as they are written. Each keeps its number for its first use, and copies follow.
pub(super) struct Split {
    /// The vertex that each copy comes from.
    pub(super) copies: Vec<u32>,
    /// The written vertex of each corner, or of each edge's end in a mesh without faces.
    pub(super) uses: Vec<u32>,
    /// For each written vertex, the use that gives it its values.
    firsts: Vec<Option<u32>>,
    faces: Vec<u32>,
}

impl Split {
    /// Splits by columns on the corners and faces, or else on the edges.
    pub(super) fn new(mesh: &Mesh, columns: &[&Attribute]) -> Self {
        let old =
            if mesh.faces.is_empty() { mesh.edges.as_flattened() } else { mesh.faces.items() };
        let (firsts, faces) = (vec![None; mesh.count(0)], corner_faces(mesh));
        let mut split = Self { copies: Vec::new(), uses: old.to_vec(), firsts, faces };
        let mut known: FxHashMap<(u32, u64), u32> = FxHashMap::default();
        for (place, &vertex) in (0..).zip(old) {
            split.firsts[vertex as usize].get_or_insert(place);
            let bytes =
                |column, place| Attribute::row_bytes(column, split.row(column, place) as usize);
            let fits = |written: &u32| {
                let first = split.firsts[*written as usize].unwrap_or(place);
                columns.iter().all(|column| bytes(column, first) == bytes(column, place))
            };
            if fits(&vertex) {
                continue;
            }
            let mut hasher = FxHasher::default();
            columns.iter().for_each(|column| hasher.write(bytes(column, place)));
            let key = (vertex, hasher.finish());
            split.uses[place as usize] =
                known.get(&key).copied().filter(fits).unwrap_or_else(|| {
                    known.insert(key, split.firsts.len() as u32);
                    split.copies.push(vertex);
                    split.firsts.push(Some(place));
                    split.firsts.len() as u32 - 1
                });
        }
        split
    }

    fn row(&self, column: &Attribute, place: u32) -> u32 {
        match column.domain {
            Domain::Corners => place,
            Domain::FACES => self.faces[place as usize],
            _ => place / 2,
        }
    }

    /// A column with a row for each written vertex.
    pub(super) fn spread(&self, column: &Attribute) -> Attribute {
        if column.domain == Domain::VERTICES {
            let rows: Vec<u32> =
                (0..column.len() as u32).chain(self.copies.iter().copied()).collect();
            return column.gather(&rows);
        }
        let rows: Vec<_> =
            self.firsts.iter().map(|first| first.map(|p| self.row(column, p))).collect();
        moved(column.gather_or_zero(&rows), Domain::VERTICES)
    }
}
