//! The groups of materials, colours and texture coordinates that triangles point into.

use super::Reader;
use super::package::key;
use super::xml::{Tag, Tags};
use cellwright_common::NO_MATERIAL;
use cellwright_common::columns::channel_byte;
use cellwright_common::images::from_bytes;
use cellwright_core::glam::DVec4;
use cellwright_core::scene::{Material, Texture, Wrap, linear_to_srgb, srgb_to_linear};
use cellwright_core::{Error, Result, bail, ensure};
use rustc_hash::FxHashMap;

/// What one entry of a group gives a corner.
#[derive(Clone, Copy, Default)]
pub(super) struct Property {
    /// A number among the scene's materials.
    pub(super) material: Option<usize>,
    pub(super) color: Option<[u8; 4]>,
    pub(super) uv: Option<[f64; 2]>,
}

#[derive(Default)]
pub(super) struct Groups {
    entries: FxHashMap<u32, Vec<Property>>,
    /// The material that shows each texture, if its image could be read.
    textures: FxHashMap<u32, Option<usize>>,
}

impl Groups {
    pub(super) fn get(&self, group: u32, index: u32) -> Result<Property> {
        let Some(entries) = self.entries.get(&group) else {
            bail!("property group {group} does not exist")
        };
        let missing = || Error::new(format!("property group {group} has no entry {index}"));
        entries.get(index as usize).copied().ok_or_else(missing)
    }
}

/// `#RRGGBB` or `#RRGGBBAA`.
fn color(text: &str) -> Result<[u8; 4]> {
    let digits = text.trim().trim_start_matches('#');
    match (digits.len(), u32::from_str_radix(digits, 16)) {
        (6, Ok(number)) => Ok((number << 8 | 0xff).to_be_bytes()),
        (8, Ok(number)) => Ok(number.to_be_bytes()),
        _ => bail!("`{text}` is not a colour"),
    }
}

impl Reader<'_> {
    /// Reads any resource but an object.
    pub(super) fn group(&mut self, tag: &Tag, tags: &mut Tags, groups: &mut Groups) -> Result<()> {
        let entry = match tag.name() {
            "texture2d" => {
                groups.textures.insert(tag.index("id")?, self.texture(tag)?);
                return tags.skip();
            }
            "basematerials" => "base",
            "colorgroup" => "color",
            "texture2dgroup" => "tex2coord",
            "compositematerials" => "composite",
            "multiproperties" => "multi",
            _ => return self.pass_over(tag, tags),
        };
        let mut entries = Vec::new();
        while let Some(child) = tags.child()? {
            if child.name() == entry {
                entries.push(self.property(&child, tag, groups)?);
            }
            tags.skip()?;
        }
        groups.entries.insert(tag.index("id")?, entries);
        Ok(())
    }

    fn property(&mut self, entry: &Tag, group: &Tag, groups: &Groups) -> Result<Property> {
        let mut property = Property::default();
        match entry.name() {
            "base" => property.material = self.base_material(entry)?,
            "color" => property.color = Some(color(&entry.required("color")?)?),
            "tex2coord" => {
                let (texture, [u, v]) =
                    (group.index("texid")?, ["u", "v"].map(|key| entry.numbers(key)));
                let Some(&material) = groups.textures.get(&texture) else {
                    bail!("texture {texture} does not exist")
                };
                let (&[u], &[v]) = (&u?[..], &v?[..]) else {
                    bail!("`u` and `v` are not one number each")
                };
                (property.material, property.uv) = (material, Some([u, v]));
            }
            "composite" => {
                self.unread.add("which materials a composite mixes (it has their mixed colour)");
                let (bases, mut sum, mut total) = (group.index("matid")?, DVec4::ZERO, 0.0);
                for (index, share) in
                    group.numbers("matindices")?.into_iter().zip(entry.numbers("values")?)
                {
                    let base = groups.get(bases, index as u32)?.material;
                    sum += share
                        * base.map_or(DVec4::ONE, |m| self.scene.materials[m].base_color.into());
                    total += share;
                }
                let [red, green, blue, alpha] =
                    if total > 0.0 { sum / total } else { DVec4::ONE }.into();
                let [red, green, blue] = [red, green, blue].map(linear_to_srgb);
                property.color = Some([red, green, blue, alpha].map(channel_byte));
            }
            _ => {
                self.unread.add("all but the top one of layered properties");
                let (layers, indices) = (group.numbers("pids")?, entry.numbers("pindices")?);
                ensure!(!layers.is_empty(), "layered properties have no layer");
                let index = indices.get(layers.len() - 1).map_or(0, |&index| index as u32);
                property = groups.get(layers[layers.len() - 1] as u32, index)?;
            }
        }
        Ok(property)
    }

    fn base_material(&mut self, entry: &Tag) -> Result<Option<usize>> {
        let name = entry.text("name").filter(|name| !name.is_empty()).unwrap_or("material".into());
        if name == NO_MATERIAL {
            return Ok(None);
        }
        let given = entry.text("displaycolor").map_or(Ok([255; 4]), |text| color(&text))?;
        let [red, green, blue, alpha] = given.map(|byte| f64::from(byte) / 255.0);
        let mut material = Material::new(self.material_names.claim(&name));
        material.base_color =
            [srgb_to_linear(red), srgb_to_linear(green), srgb_to_linear(blue), alpha];
        self.scene.materials.push(material);
        Ok(Some(self.scene.materials.len() - 1))
    }

    /// Adds a material that shows a texture.
    fn texture(&mut self, tag: &Tag) -> Result<Option<usize>> {
        let path = tag.required("path")?;
        let file = path.rsplit('/').next().unwrap_or_default();
        let load = || {
            let image = self.package.part(&path).and_then(|bytes| from_bytes(file, bytes));
            let refuse =
                |error: &Error| self.context.warn(format!("texture `{path}` is left out: {error}"));
            self.scene.images.push(image.inspect_err(refuse).ok()?);
            Some(self.scene.images.len() - 1)
        };
        let Some(image) = *self.images.entry(key(&path)).or_insert_with(load) else {
            return Ok(None);
        };
        let mut texture = Texture::new(Texture::BASE_COLOR, image);
        texture.wrap = ["tilestyleu", "tilestylev"].map(|key| match tag.text(key).as_deref() {
            Some("mirror") => Wrap::Mirror,
            Some("clamp" | "none") => Wrap::Clamp,
            _ => Wrap::Repeat,
        });
        let stem = file.rsplit_once('.').map_or(file, |(stem, _)| stem);
        let mut material = Material::new(self.material_names.claim(if stem.is_empty() {
            "texture"
        } else {
            stem
        }));
        material.textures.push(texture);
        self.scene.materials.push(material);
        Ok(Some(self.scene.materials.len() - 1))
    }
}
