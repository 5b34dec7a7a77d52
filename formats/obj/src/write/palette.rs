//! The materials of a file: the scene's, and one for each colour that faces have.

use super::one_line;
use cellwright_common::NO_MATERIAL;
use cellwright_common::columns::{channel_byte, is_color};
use cellwright_common::files::UniqueNames;
use cellwright_core::scene::{Alpha, Material, names, srgb_to_linear};
use cellwright_core::{Attribute, Domain, Mesh};
use rustc_hash::{FxHashMap, FxHashSet};
use std::borrow::Cow;

const MOST_COLORS: usize = 1 << 16;

#[derive(Default)]
pub(super) struct Palette<'a> {
    /// Each with its name as written.
    entries: Vec<(String, Cow<'a, Material>)>,
    by_name: FxHashMap<String, usize>,
    names: UniqueNames,
}

impl<'a> Palette<'a> {
    pub(super) fn new(materials: &'a [Material]) -> Self {
        let mut palette = Self::default();
        palette.names.claim(NO_MATERIAL);
        materials.iter().for_each(|material| palette.add(Cow::Borrowed(material)));
        palette
    }

    fn add(&mut self, material: Cow<'a, Material>) {
        let name = one_line(&material.name);
        self.by_name.insert(material.name.clone(), self.entries.len());
        self.entries
            .push((self.names.claim(if name.is_empty() { "material" } else { &name }), material));
    }

    /// Adds a material for the cells that have none, in the grey that programs give to those.
    pub(super) fn add_plain(&mut self) {
        let mut plain = Material::new(NO_MATERIAL);
        plain.base_color = [0.8, 0.8, 0.8, 1.0];
        self.by_name.insert(String::new(), self.entries.len());
        self.entries.push((NO_MATERIAL.into(), Cow::Owned(plain)));
    }

    pub(super) fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    pub(super) fn entries(&self) -> impl Iterator<Item = (&str, &Material)> {
        self.entries.iter().map(|(name, material)| (name.as_str(), material.as_ref()))
    }

    pub(super) fn written_name(&self, label: &str) -> String {
        self.by_name.get(label).map_or_else(|| one_line(label), |&i| self.entries[i].0.clone())
    }

    /// Turns the colours of faces or lines that have no materials into materials.
    pub(super) fn paint(&mut self, mesh: &mut Cow<Mesh>) {
        for domain in [Domain::FACES, Domain::EDGES] {
            let color = mesh.attribute(domain, names::COLOR).filter(|color| is_color(color));
            let (Some(color), None) = (color, mesh.attribute(domain, names::MATERIAL)) else {
                continue;
            };
            let bytes = |row: usize| color.color(row).map(channel_byte);
            let codes: Vec<u32> =
                (0..color.len()).map(|row| u32::from_be_bytes(bytes(row))).collect();
            if codes.iter().collect::<FxHashSet<_>>().len() > MOST_COLORS {
                continue;
            }
            let labels = codes.iter().enumerate().map(|(row, code)| {
                let name = format!("color_{code:08x}");
                if !self.by_name.contains_key(&name) {
                    let [red, green, blue, alpha] = color.color(row);
                    let [red, green, blue] = [red, green, blue].map(srgb_to_linear);
                    let mut material = Material::new(&name);
                    material.base_color = [red, green, blue, alpha];
                    material.alpha = if alpha < 1.0 { Alpha::Blend } else { Alpha::Opaque };
                    self.add(Cow::Owned(material));
                }
                name
            });
            let column = Attribute::labels(names::MATERIAL, domain, labels);
            mesh.to_mut().remove_attribute(domain, names::COLOR);
            mesh.to_mut().set_attribute(column);
        }
    }
}
