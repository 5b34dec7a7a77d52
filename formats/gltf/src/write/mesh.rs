//! A surface as primitives: one for each dimension, material and group.

use super::Writer;
use super::attributes::{SETS, choose, mend_normals};
use super::vertices::Split;
use crate::remarks::{self, Remarks};
use cellwright_common::binary::little_endian;
use cellwright_common::columns::{is_far, labels, numbers};
use cellwright_common::{OBJECT, SMOOTHING};
use cellwright_core::geometry::{Triangulation, Triangulator};
use cellwright_core::glam::Vec3;
use cellwright_core::scene::{ScalarType, names};
use cellwright_core::{Attribute, DVec3, Domain, Mesh, Result, bail};
use rustc_hash::FxHashMap;
use serde_json::{Value, json};
use std::borrow::Cow;
use std::collections::BTreeMap;

/// The columns whose values choose the primitive of an element. The material comes first.
fn keys(mesh: &Mesh, dim: usize) -> [Option<&Attribute>; 4] {
    let on = Domain::Cells(dim);
    if dim == 0 && mesh.points.is_empty() && !mesh.is_point_cloud() {
        return [None; 4];
    }
    let smoothing = numbers(mesh, on, SMOOTHING, 1)
        .filter(|column| column.width == 1 && column.values.scalar_type() == ScalarType::U32);
    let [material, group, object] =
        [names::MATERIAL, names::GROUP, OBJECT].map(|name| labels(mesh, on, name));
    [material, group, object, smoothing]
}

/// The columns that become vertex attributes.
fn columns(mesh: &Mesh) -> Vec<&Attribute> {
    let keys: Vec<_> = (0..3).flat_map(|dim| keys(mesh, dim)).flatten().collect();
    let is_key = |column| keys.iter().any(|&key| std::ptr::eq(key, column));
    mesh.attributes.iter().filter(|&column| !column.is_empty() && !is_key(column)).collect()
}

/// The elements that share their keys.
struct Batch<'a> {
    dim: usize,
    /// One of its rows.
    row: usize,
    /// None for every vertex in order.
    indices: Option<Cow<'a, [u32]>>,
}

impl<'a> Writer<'a> {
    /// The primitives, and the point that their positions count from.
    pub(super) fn mesh(&mut self, mut mesh: Cow<'a, Mesh>) -> Result<(Vec<Value>, DVec3)> {
        // Scanners mark the points that they missed with NaN.
        if !mesh.positions.iter().all(|position| position.is_finite()) {
            self.dropped.add("vertices that are not at a finite place, and their cells");
            let is_placed = |vertex: &u32| mesh.positions[*vertex as usize].is_finite();
            mesh = Cow::Owned(
                mesh.subset(|dim, cell| mesh.vertices_of(dim, cell).iter().all(is_placed)),
            );
        }
        let Some(bounds) = mesh.bounds() else { return Ok(Default::default()) };
        let origin = if is_far(bounds) { bounds[0].midpoint(bounds[1]) } else { DVec3::ZERO };
        // Positions that are floats already would only be rounded again.
        let is_exact = || {
            cellwright_common::columns::fits_f32(cellwright_common::binary::coordinates(
                &mesh.positions,
            ))
        };
        let origin = if origin != DVec3::ZERO && is_exact() { DVec3::ZERO } else { origin };
        let kinds = [!mesh.points.is_empty(), mesh.count(1) > 0, mesh.count(2) > 0];
        let is_mixed = kinds.iter().filter(|&&is_there| is_there).count() > 1;
        if !is_mixed || columns(&mesh).iter().all(|column| column.domain == Domain::VERTICES) {
            return Ok((self.part(mesh, origin)?, origin));
        }
        // The attributes of faces mean nothing on lines, so each dimension gets vertices of its own.
        let mut uses = vec![[false; 3]; mesh.count(0)];
        for (dim, items) in
            [&mesh.points, mesh.edges.as_flattened(), mesh.faces.items()].into_iter().enumerate()
        {
            items.iter().for_each(|&vertex| uses[vertex as usize][dim] = true);
        }
        let mut primitives = Vec::new();
        for dim in (0..3).rev().filter(|&dim| kinds[dim]) {
            let keeps =
                |uses: [bool; 3]| uses[dim] || dim == mesh.dimension() && uses == [false; 3];
            let mut part =
                mesh.subset(|of, cell| if of == 0 { keeps(uses[cell]) } else { of == dim });
            if dim > 0 {
                let on_points = keys(&mesh, 0).map(|key| key.map(|key| &key.name));
                part.attributes.retain(|a| {
                    a.domain != Domain::VERTICES || !on_points.contains(&Some(&a.name))
                });
                part.points.clear();
            }
            primitives.extend(self.part(Cow::Owned(part), origin)?);
        }
        Ok((primitives, origin))
    }

    fn part(&mut self, source: Cow<'a, Mesh>, origin: DVec3) -> Result<Vec<Value>> {
        let mesh = &*source;
        let mut chosen = choose(columns(mesh), &mut self.dropped);
        if let Some((_, normals)) = chosen.iter_mut().find(|(semantic, _)| semantic == "NORMAL") {
            mend_normals(mesh, normals, &mut self.mended);
        }
        let on_cells: Vec<&Attribute> =
            chosen.iter().map(|(_, c)| &**c).filter(|c| c.domain != Domain::VERTICES).collect();
        let split = (!on_cells.is_empty()).then(|| Split::new(mesh, &on_cells));
        let copies = split.as_ref().map_or(&[][..], |split| &split.copies);
        let count = mesh.count(0) + copies.len();

        let batches = match (&source, &split) {
            (Cow::Borrowed(mesh), None) => self.batches(mesh, None),
            _ => {
                let own = |b: Batch| Batch {
                    dim: b.dim,
                    row: b.row,
                    indices: b.indices.map(|i| i.into_owned().into()),
                };
                let uses = split.as_ref().map(|split| split.uses.as_slice());
                self.batches(mesh, uses).into_iter().map(own).collect()
            }
        };
        if batches.is_empty() {
            return Ok(Vec::new());
        }
        let mut accessors =
            BTreeMap::from([("POSITION".to_owned(), self.positions(mesh, copies, origin)?)]);
        let mut shared = Remarks::default();
        for (semantic, column) in &chosen {
            let spread = split.as_ref().map(|split| split.spread(column));
            let (accessor, remark) =
                self.attribute(semantic, spread.as_ref().unwrap_or(column), column);
            accessors.insert(semantic.clone(), accessor);
            shared.attributes.extend(remark.map(|remark| (semantic.clone(), remark)));
        }
        if !copies.is_empty() {
            shared.copies = Some(self.output.view(little_endian(copies).into_owned().into(), None));
        }

        let keys = [0, 1, 2].map(|dim| keys(mesh, dim));
        let materials: Vec<_> = (batches.iter())
            .map(|batch| {
                self.materials.find(keys[batch.dim][0]?.label(batch.row)?, &mut self.output)
            })
            .collect();
        // Sets must be numbered without gaps, up to the last that a texture uses.
        let given = (0..SETS).rfind(|set| accessors.contains_key(&format!("TEXCOORD_{set}")));
        let needed = materials.iter().flatten().map(|material| material.uv_sets).max().unwrap_or(0);
        for set in 0..needed.max(given.map_or(0, |last| last + 1)) {
            let zeros = || self.output.floats(vec![0; 8 * count], 2, None);
            accessors.entry(format!("TEXCOORD_{set}")).or_insert_with(zeros);
        }

        let mut primitives = Vec::new();
        for (Batch { dim, row, indices }, material) in batches.into_iter().zip(materials) {
            let mut primitive = json!({"attributes": accessors, "mode": ([0, 1, 4][dim])});
            if let Some(indices) = indices {
                primitive["indices"] = self.output.indices(indices, count).into();
            }
            if let Some(material) = material {
                primitive["material"] = material.number.into();
            }
            let mut remarks = std::mem::take(&mut shared);
            for key in keys[dim][1..].iter().flatten() {
                let label =
                    key.label(row).map_or_else(|| key.get(row, 0).to_string(), String::from);
                remarks.labels.insert(key.name.clone(), label);
            }
            if json!(remarks) != json!({}) {
                primitive["extras"] = json!({remarks::KEY: remarks});
            }
            primitives.push(primitive);
        }
        Ok(primitives)
    }

    fn positions(&mut self, mesh: &Mesh, copies: &[u32], origin: DVec3) -> Result<usize> {
        let mut bytes = vec![0; 12 * (mesh.count(0) + copies.len())];
        let (mut low, mut high) = (Vec3::INFINITY, Vec3::NEG_INFINITY);
        let all = mesh.positions.iter().chain(copies.iter().map(|&v| &mesh.positions[v as usize]));
        for (vertex, (position, to)) in all.zip(bytes.as_chunks_mut::<12>().0).enumerate() {
            let position = (position - origin).as_vec3();
            if !position.is_finite() {
                bail!("vertex {vertex} lies beyond the range of glTF's floats");
            }
            (low, high) = (low.min(position), high.max(position));
            to.copy_from_slice(position.to_array().map(f32::to_le_bytes).as_flattened());
        }
        Ok(self.output.floats(bytes, 3, Some([low.to_array(), high.to_array()])))
    }

    /// `uses` stands in for the vertices of the corners, or of the edges, where those were split.
    fn batches<'m>(&mut self, mesh: &'m Mesh, uses: Option<&'m [u32]>) -> Vec<Batch<'m>> {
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
                keys == [None; 4] || (1..count).all(|element| key_of(element) == key_of(0));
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
