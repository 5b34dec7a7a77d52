//! Sorting a mesh's elements into primitives: one for each dimension, material and group.

use super::{Writer, smoothing};
use crate::rig::{EXTRAS_COLUMN, VARIANTS_COLUMN};
use cellwright_common::OBJECT;
use cellwright_common::columns::labels;
use cellwright_core::geometry::{Triangulation, Triangulator};
use cellwright_core::scene::names;
use cellwright_core::{Attribute, Domain, Mesh};
use rustc_hash::FxHashMap;
use std::borrow::Cow;

/// The columns whose values choose the primitive of an element: the material, the rig's variants
/// and extras, and then those that become remarks.
pub(super) fn keys(mesh: &Mesh, dim: usize) -> [Option<&Attribute>; 6] {
    let on = Domain::Cells(dim);
    if dim == 0 && mesh.points.is_empty() && !mesh.is_point_cloud() {
        return [None; 6];
    }
    let [material, variants, extras, group, object] =
        [names::MATERIAL, VARIANTS_COLUMN, EXTRAS_COLUMN, names::GROUP, OBJECT]
            .map(|name| labels(mesh, on, name));
    let smoothing = smoothing::groups(mesh, on).filter(|groups| smoothing::is_uniform(groups));
    [material, variants, extras, group, object, smoothing]
}

/// The columns that become vertex attributes.
pub(super) fn columns(mesh: &Mesh) -> Vec<&Attribute> {
    let keys: Vec<_> = (0..3).flat_map(|dim| keys(mesh, dim)).flatten().collect();
    let is_key = |column| keys.iter().any(|&key| std::ptr::eq(key, column));
    mesh.attributes.iter().filter(|&column| !column.is_empty() && !is_key(column)).collect()
}

/// The elements that share their keys.
pub(super) struct Batch<'a> {
    pub(super) dim: usize,
    /// One of its rows.
    pub(super) row: usize,
    /// None for every vertex in order.
    pub(super) indices: Option<Cow<'a, [u32]>>,
}

impl Writer<'_> {
    /// `uses` stands in for the vertices of the corners, or of the edges, where those were split.
    pub(super) fn batches<'m>(
        &mut self,
        mesh: &'m Mesh,
        uses: Option<&'m [u32]>,
    ) -> Vec<Batch<'m>> {
        let mut batches = Vec::new();
        let (mut triangulator, cloud) = (Triangulator::default(), mesh.is_point_cloud());
        let triangulation = Triangulation::new(mesh);
        self.dropped.shared_diagonals(&triangulation);
        for dim in (0..3).rev() {
            let items = match dim {
                0 => &mesh.points,
                1 => uses.filter(|_| mesh.faces.is_empty()).unwrap_or(mesh.edges.as_flattened()),
                _ => uses.unwrap_or(mesh.faces.items()),
            };
            let count = if dim == 0 && !cloud { items.len() } else { mesh.count(dim) };
            let row_of =
                |element: usize| if dim == 0 && !cloud { items[element] as usize } else { element };
            let keys = keys(mesh, dim).map(|key| key.and_then(|key| key.values.as_slice::<u32>()));
            let key_of = |element| keys.map(|key| key.map_or(0, |key| key[row_of(element)]));
            let is_one =
                keys == [None; 6] || (1..count).all(|element| key_of(element) == key_of(0));
            if count > 0 && is_one && (dim < 2 || mesh.faces.uniform_size() == Some(3)) {
                batches.push(Batch {
                    dim,
                    row: row_of(0),
                    indices: (!cloud).then_some(items.into()),
                });
                continue;
            }
            let (mut lists, mut known) = (Vec::<(usize, Vec<u32>)>::new(), FxHashMap::default());
            for element in 0..count {
                let place = *known.entry(key_of(element)).or_insert(lists.len());
                lists.resize_with(lists.len().max(place + 1), || (row_of(element), Vec::new()));
                let list = &mut lists[place].1;
                match dim {
                    0 => list.push(row_of(element) as u32),
                    1 => list.extend(&items[2 * element..][..2]),
                    _ => {
                        let (face, written) =
                            (&mesh.faces[element], &items[mesh.faces.range(element)]);
                        self.polygons_cut += usize::from(face.len() > 3);
                        self.dropped.add_if(face.len() < 3, "faces of two corners");
                        let triangles = triangulation.triangles(element, &mut triangulator);
                        list.extend(triangles.as_flattened().iter().map(|&i| written[i as usize]));
                    }
                }
            }
            let filled = lists.into_iter().filter(|(_, list)| !list.is_empty());
            batches.extend(filled.map(|(row, list)| Batch {
                dim,
                row,
                indices: Some(list.into()),
            }));
        }
        batches
    }
}
