//! A texture's choice of UV set and its transform, baked into `uv` for programs that know neither.

use super::MaterialSet;
use crate::Dropped;
use crate::columns::{corner_faces, numbers, uv_name};
use crate::tint::Classes;
use cellwright_core::glam::{DAffine2, DVec2};
use cellwright_core::scene::{Texture, names};
use cellwright_core::{Attribute, Domain, Mesh};
use rustc_hash::FxHashMap;
use std::borrow::Cow;

/// Less than this of turning or shearing between two maps is rounding.
const ROUNDING: f64 = 1e-9;

pub(super) fn is_aligned(a: &Texture, b: &Texture) -> bool {
    (a.uv_set, a.scale, a.rotation, a.offset) == (b.uv_set, b.scale, b.rotation, b.offset)
}

fn affine(texture: &Texture) -> DAffine2 {
    let (scale, offset) = (texture.scale.into(), texture.offset.into());
    DAffine2::from_scale_angle_translation(scale, texture.rotation, offset)
}

/// What has been taken out of the materials, for the meshes to take in.
#[derive(Default)]
pub struct Mappings {
    /// Each differs from the others, and the first changes nothing.
    distinct: Vec<Texture>,
    by_material: FxHashMap<String, u32>,
}

impl MaterialSet<'_> {
    /// Takes the mapping out of each material's colour map, or else its first. Its other maps are
    /// placed relative to that one, or dropped where a scale and an offset cannot do so.
    pub fn take_mappings(&mut self, dropped: &mut Dropped) -> Mappings {
        let (plain, mut mappings) = (Texture::default(), Mappings::default());
        mappings.distinct.push(plain.clone());
        let mut known = FxHashMap::default();
        self.each(|_, material| {
            let leader = material.texture(Texture::BASE_COLOR).or(material.textures.first());
            let Some(leader) = leader.filter(|leader| !is_aligned(leader, &plain)).cloned() else {
                return;
            };
            material.textures.retain_mut(|texture| {
                let relative = match is_aligned(texture, &leader) {
                    true => DAffine2::IDENTITY,
                    false => affine(texture) * affine(&leader).inverse(),
                };
                let [across, shear_v, shear_u, down] = relative.matrix2.to_cols_array();
                let fits = texture.uv_set == leader.uv_set
                    && relative.is_finite()
                    && shear_u.abs() + shear_v.abs() < ROUNDING;
                (texture.uv_set, texture.rotation) = (0, 0.0);
                (texture.scale, texture.offset) = ([across, down], relative.translation.into());
                let loss = format!("the `{}` texture, which lies unlike the others", texture.slot);
                dropped.add_if(!fits, &loss);
                fits
            });
            let key = (leader.uv_set, affine(&leader).to_cols_array().map(f64::to_bits));
            let number = *known.entry(key).or_insert_with(|| {
                mappings.distinct.push(leader);
                mappings.distinct.len() as u32 - 1
            });
            mappings.by_material.insert(material.name.clone(), number);
        });
        mappings
    }
}

impl Mappings {
    /// Makes `uv` say where in its material's image each vertex or corner lies.
    pub fn bake(&self, mesh: &mut Cow<Mesh>, dropped: &mut Dropped) {
        let class_of = |name: &str| self.by_material.get(name).copied().unwrap_or(0);
        if self.by_material.is_empty() {
            return;
        }
        let Some(classes) = Classes::of(mesh, class_of) else { return };
        let mut sources = FxHashMap::default();
        for set in classes.used().map(|class| self.distinct[class as usize].uv_set) {
            let on = |domain| numbers(mesh, domain, &uv_name(set), 2);
            sources
                .entry(set)
                .or_insert_with(|| on(Domain::Corners).or_else(|| on(Domain::VERTICES)));
        }
        if sources.values().all(Option::is_none) {
            return;
        }
        let place = |class: u32, vertex: usize, corner: usize| {
            let texture = &self.distinct[class as usize];
            let source = sources.get(&texture.uv_set).copied().flatten();
            let row =
                |uv: &Attribute| uv.row(if uv.domain == Domain::Corners { corner } else { vertex });
            source.map_or(DVec2::ZERO.into(), |uv| texture.transform(row(uv)))
        };
        let has_seams = sources.values().flatten().any(|uv| uv.domain == Domain::Corners);
        let (domain, places): (_, Vec<[f64; 2]>) = match classes.on_vertices(mesh) {
            Some(each) if !has_seams => {
                (Domain::VERTICES, each.into_iter().zip(0..).map(|(c, v)| place(c, v, 0)).collect())
            }
            _ => {
                let corners = corner_faces(mesh).into_iter().zip(mesh.faces.items()).enumerate();
                let at = |(corner, (face, &vertex)): (usize, (u32, &u32))| {
                    place(classes.of_cell(2, face as usize), vertex as usize, corner)
                };
                (Domain::Corners, corners.map(at).collect())
            }
        };
        let (used, mesh): (Vec<usize>, _) = (sources.into_keys().collect(), mesh.to_mut());
        for on in [Domain::VERTICES, Domain::Corners] {
            let first = mesh.remove_attribute(on, names::UV);
            let loss = "the first UV set, where a texture uses another";
            dropped.add_if(first.is_some() && used != [0], loss);
            if let [only] = used[..] {
                mesh.remove_attribute(on, &uv_name(only));
            }
        }
        mesh.set_attribute(Attribute::new(names::UV, domain, 2, places.into_flattened()));
    }
}
