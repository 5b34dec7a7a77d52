//! Primitives that share their vertices.

use super::attributes::{SETS, choose, mend_normals};
use super::batches::{Batch, columns, keys};
use super::buffer::{Array, Purpose};
use super::materials::Written;
use super::rounding::{Frame, order_triangles, order_vertices};
use super::vertices::Split;
use super::{Writer, smoothing};
use crate::hints::{Layout, Storage};
use crate::remarks::{self, Remarks};
use crate::rig::{VARIANTS, target_name, target_of};
use cellwright_common::binary::little_endian;
use cellwright_common::columns::label_of;
use cellwright_common::tint::is_translucent;
use cellwright_core::{Attribute, Domain, Mesh, Result, bail};
use serde_json::{Value, json};
use std::borrow::Cow;
use std::collections::BTreeMap;

/// What an object settles for its primitives.
pub(super) struct Setting<'s> {
    pub(super) frame: Frame,
    /// Whether positions are rounded to the frame's steps.
    pub(super) is_on_grid: bool,
    pub(super) layout: &'s Layout,
    /// How many morph targets each must have.
    pub(super) targets: usize,
}

/// The accessor of each semantic.
type Accessors = BTreeMap<String, usize>;

impl<'a> Writer<'a> {
    pub(super) fn primitives(
        &mut self,
        source: Cow<'a, Mesh>,
        setting: &Setting,
    ) -> Result<Vec<Value>> {
        let mesh = &*source;
        let smooth = smoothing::normals(mesh);
        let mut chosen =
            choose(columns(mesh).into_iter().chain(&smooth).collect(), &mut self.dropped);
        if let Some((_, normals)) = chosen.iter_mut().find(|(semantic, _)| semantic == "NORMAL") {
            mend_normals(mesh, normals, &mut self.mended);
        }
        let on_cells: Vec<&Attribute> =
            chosen.iter().map(|(_, c)| &**c).filter(|c| c.domain != Domain::VERTICES).collect();
        let split = (!on_cells.is_empty()).then(|| Split::new(mesh, &on_cells));
        let copies = split.as_ref().map_or(&[][..], |split| &split.copies);
        let count = mesh.count(0) + copies.len();

        let mut batches = match (&source, &split) {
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
        let order = self.rounding.is_some().then(|| reorder(&mut batches, count));
        let positions = self.positions(mesh, copies, order.as_deref(), setting)?;
        let (mut accessors, mut shared) =
            (Accessors::from([("POSITION".into(), positions)]), Remarks::default());
        for (semantic, column) in &chosen {
            let spread =
                split.as_ref().map_or(Cow::Borrowed(&**column), |s| Cow::Owned(s.spread(column)));
            let rows =
                order.as_ref().map_or(Cow::Borrowed(&*spread), |o| Cow::Owned(spread.gather(o)));
            let (accessor, remark) =
                self.attribute(semantic, &rows, column, setting.layout.storage_of(semantic));
            accessors.insert(semantic.clone(), accessor);
            shared.attributes.extend(remark.map(|remark| (semantic.clone(), remark)));
        }
        if !copies.is_empty() && order.is_none() {
            shared.copies =
                Some(self.output.buffer.view(little_endian(copies).into_owned().into()));
        }

        let keys = [0, 1, 2].map(|dim| keys(mesh, dim));
        let has_alpha =
            chosen.iter().any(|(semantic, c)| semantic == "COLOR_0" && is_translucent(c));
        let mut uv_sets = 0;
        let mut primitives: Vec<Value> = (batches.iter())
            .map(|batch| {
                self.labelled(&keys[batch.dim], batch.row, has_alpha, &mut shared, &mut uv_sets)
            })
            .collect();
        self.fill_uv_sets(&mut accessors, uv_sets, count);
        let targets = self.take_targets(&mut accessors, setting.targets, count);
        for (primitive, Batch { dim, indices, .. }) in primitives.iter_mut().zip(batches) {
            primitive["attributes"] = json!(accessors);
            if dim < 2 {
                primitive["mode"] = dim.into();
            }
            let is_implied =
                |list: &[u32]| setting.layout.unindexed && list.iter().copied().eq(0..count as u32);
            if let Some(indices) = indices.filter(|list| !is_implied(list)) {
                let purpose = if dim == 2 { Purpose::Triangles } else { Purpose::Indices };
                let array = Array::indices(indices, count);
                primitive["indices"] = self.output.buffer.accessor(array, purpose).into();
            }
            if !targets.is_empty() {
                primitive["targets"] = json!(targets);
            }
        }
        Ok(primitives)
    }

    fn positions(
        &mut self,
        mesh: &Mesh,
        copies: &[u32],
        order: Option<&[u32]>,
        setting: &Setting,
    ) -> Result<usize> {
        let (own, Frame { origin, step }) = (mesh.count(0), setting.frame);
        let mut floats = vec![0f32; 3 * (own + copies.len())];
        for (place, to) in floats.as_chunks_mut().0.iter_mut().enumerate() {
            let written = order.map_or(place, |order| order[place] as usize);
            let vertex = written.checked_sub(own).map_or(written, |copy| copies[copy] as usize);
            let offset = mesh.positions[vertex] - origin;
            let position =
                if setting.is_on_grid { (offset / step).round() } else { offset }.as_vec3();
            if !position.is_finite() {
                bail!("vertex {vertex} lies beyond the range of glTF's floats");
            }
            *to = position.to_array();
        }
        Ok(self.store("POSITION", floats, 3, setting.layout.storage_of("POSITION")))
    }

    /// A primitive with what its [`keys`] give it. The first takes the `shared` remarks, and
    /// `uv_sets` rises to what its materials need.
    fn labelled(
        &mut self,
        keys: &[Option<&Attribute>],
        row: usize,
        has_alpha: bool,
        shared: &mut Remarks,
        uv_sets: &mut usize,
    ) -> Value {
        let [material, variants, extras] = [0, 1, 2].map(|key| label_of(keys[key], row));
        let mut number_of = |material: Written| {
            *uv_sets = material.uv_sets.max(*uv_sets);
            material.number
        };
        let material = self.materials.find(material, has_alpha, &mut self.output);
        let mut primitive = json!({"attributes": {}, "material": number_of(material)});

        let mut mappings = Vec::new();
        let given: Vec<(String, Vec<usize>)> = serde_json::from_str(variants).unwrap_or_default();
        for (name, mut variants) in given {
            variants.retain(|&variant| variant < self.variants);
            let material = match name.as_str() {
                "" => Some(self.materials.find("", has_alpha, &mut self.output)),
                name => self.materials.get(name),
            };
            self.dropped.add_if(material.is_none(), "variants whose materials a stage has removed");
            if let Some(material) = material.filter(|_| !variants.is_empty()) {
                mappings.push(json!({"material": number_of(material), "variants": variants}));
            }
        }
        if !mappings.is_empty() {
            primitive["extensions"][VARIANTS]["mappings"] = mappings.into();
        }

        let mut remarks = std::mem::take(shared);
        for key in keys[3..].iter().flatten() {
            let label = key.label(row).map_or_else(|| key.get(row, 0).to_string(), String::from);
            remarks.labels.insert(key.name.clone(), label);
        }
        let mut extras: Value = serde_json::from_str(extras).unwrap_or_default();
        if json!(remarks) != json!({}) && (extras.is_null() || extras.is_object()) {
            extras[remarks::KEY] = json!(remarks);
        }
        super::set(&mut primitive, "extras", Some(&extras).filter(|extras| !extras.is_null()));
        primitive
    }

    /// Sets must be numbered without gaps, up to the last that a texture uses.
    fn fill_uv_sets(&mut self, accessors: &mut Accessors, needed: usize, count: usize) {
        let given = (0..SETS).rfind(|set| accessors.contains_key(&format!("TEXCOORD_{set}")));
        for set in 0..needed.max(given.map_or(0, |last| last + 1)) {
            let zeros = || self.store("TEXCOORD", vec![0.0; 2 * count], 2, Storage::Floats);
            accessors.entry(format!("TEXCOORD_{set}")).or_insert_with(zeros);
        }
    }

    /// Takes out the attributes of the morph targets. None may be empty, or have more than the base.
    fn take_targets(
        &mut self,
        accessors: &mut Accessors,
        targets: usize,
        count: usize,
    ) -> Vec<Accessors> {
        let mut all = vec![Accessors::new(); targets];
        let taken: Vec<_> = accessors.extract_if(.., |name, _| target_of(name).is_some()).collect();
        for (name, accessor) in taken {
            let found = target_of(&name).filter(|(_, semantic)| accessors.contains_key(*semantic));
            if let Some((target, semantic)) = found.filter(|&(target, _)| target < targets) {
                all[target].insert(semantic.into(), accessor);
            }
        }
        let mut zeros = None;
        for target in all.iter_mut().filter(|target| target.is_empty()) {
            let store = || {
                self.store(&target_name(0, "POSITION"), vec![0.0; 3 * count], 3, Storage::Sparse)
            };
            target.insert("POSITION".into(), *zeros.get_or_insert_with(store));
        }
        all
    }
}

/// Puts triangles and vertices in the order that compresses best, and returns each vertex's old number.
fn reorder(batches: &mut [Batch], count: usize) -> Vec<u32> {
    let mut lists = Vec::new();
    for Batch { dim, indices, .. } in batches {
        let Some(list) = indices else { continue };
        if *dim == 2 {
            *list = order_triangles(list).into();
        }
        lists.push(list.to_mut());
    }
    order_vertices(&mut lists, count)
}
