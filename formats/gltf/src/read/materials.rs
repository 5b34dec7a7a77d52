//! Materials, their textures and images. Extensions of materials are carried as they are.

use super::data::Data;
use super::document::{entry, index, kept};
use crate::texture_space::{WRAPS, offset_from_top};
use crate::write::plain_material;
use crate::{remarks, uri};
use cellwright_common::Dropped;
use cellwright_common::files::UniqueNames;
use cellwright_common::images::{Album, from_bytes};
use cellwright_common::texture::{SPECULAR_GLOSSINESS, convert_glossiness};
use cellwright_core::scene::{Alpha, Extras, Material, Texture, Wrap};
use cellwright_core::{Context, Result, Scene};
use rustc_hash::FxHashMap;
use serde::Deserialize;
use serde_json::Value;

/// The extensions that give a texture an image of another type.
pub(super) const IMAGE_EXTENSIONS: [&str; 3] =
    ["EXT_texture_webp", "KHR_texture_basisu", "EXT_texture_avif"];

/// Whether an extension lies wholly within a material.
pub(super) fn is_carried(name: &str) -> bool {
    name.starts_with("KHR_materials_") && name != crate::rig::VARIANTS
}

const GLOSSY: &str = "KHR_materials_pbrSpecularGlossiness";

/// What is left to do for the materials once the cells are known.
pub(super) struct Materials {
    /// For each of the document's materials, its name in the scene, or none for our plain one.
    pub(super) names: Vec<String>,
    album: Album,
    /// The materials that are still to be converted, with their specular colour and glossiness.
    glossy: Vec<(usize, [f64; 4])>,
}

impl Materials {
    /// Gives the scene its images.
    pub(super) fn finish(self, scene: &mut Scene, context: &Context) {
        self.album.hand_over(scene, context);
        convert_glossiness(scene, &self.glossy, context);
    }
}

/// Gives the scene its materials.
pub(super) fn read(data: &Data, scene: &mut Scene, unread: &mut Dropped) -> Materials {
    let mut reader = Reader { data, album: Album::new(data.folder), images: FxHashMap::default() };
    let (mut taken, mut names, mut glossy) = (UniqueNames::default(), Vec::new(), Vec::new());
    let plain = [false, true].map(plain_material);
    for source in &data.document.materials {
        if plain.contains(source) {
            names.push(String::new());
            continue;
        }
        let name = source["name"].as_str().filter(|name| !name.is_empty()).unwrap_or("material");
        let (material, specular) = reader.material(taken.claim(name), source);
        glossy.extend(specular.map(|specular| (scene.materials.len(), specular)));
        names.push(material.name.clone());
        scene.materials.push(material);
    }
    unread
        .add_if(reader.images.len() < data.document.images.len(), "images that no material shows");
    Materials { names, album: reader.album, glossy }
}

/// Whether a material says how it looks only by specular colour and glossiness.
pub(super) fn is_glossy(source: &Value) -> bool {
    let pbr = &source["pbrMetallicRoughness"];
    source["extensions"][GLOSSY].is_object()
        && ["baseColorFactor", "baseColorTexture"].iter().all(|key| pbr[key].is_null())
}

struct Reader<'d, 'a> {
    data: &'d Data<'a>,
    album: Album,
    /// The document's images that have been tried, with their places in the album.
    images: FxHashMap<usize, Option<usize>>,
}

fn or<'a, T: Deserialize<'a>>(value: &'a Value, default: T) -> T {
    T::deserialize(value).unwrap_or(default)
}

impl Reader<'_, '_> {
    /// A material, and its specular colour and glossiness if it must be converted.
    fn material(&mut self, name: String, source: &Value) -> (Material, Option<[f64; 4]>) {
        let (mut material, mut pbr) = (Material::new(name), source["pbrMetallicRoughness"].clone());
        let mut extensions = source["extensions"].as_object().cloned().unwrap_or_default();
        let glossy = is_glossy(source).then(|| extensions.shift_remove(GLOSSY)).flatten();
        let specular = glossy.map(|glossy| {
            pbr = serde_json::json!({
                "baseColorFactor": glossy["diffuseFactor"],
                "baseColorTexture": glossy["diffuseTexture"],
            });
            let map = self.texture(SPECULAR_GLOSSINESS, &glossy["specularGlossinessTexture"]);
            material.textures.extend(map);
            let [red, green, blue] = or(&glossy["specularFactor"], [1.0; 3]);
            [red, green, blue, or(&glossy["glossinessFactor"], 1.0)]
        });
        material.base_color = or(&pbr["baseColorFactor"], [1.0; 4]);
        material.metallic = or(&pbr["metallicFactor"], 1.0);
        material.roughness = or(&pbr["roughnessFactor"], 1.0);
        material.double_sided = or(&source["doubleSided"], false);
        material.alpha = match source["alphaMode"].as_str() {
            Some("MASK") => Alpha::Mask(or(&source["alphaCutoff"], 0.5)),
            Some("BLEND") => Alpha::Blend,
            _ => Alpha::Opaque,
        };
        for (slot, info) in [
            (Texture::BASE_COLOR, &pbr["baseColorTexture"]),
            (Texture::METALLIC_ROUGHNESS, &pbr["metallicRoughnessTexture"]),
            (Texture::NORMAL, &source["normalTexture"]),
            (Texture::OCCLUSION, &source["occlusionTexture"]),
            (Texture::EMISSIVE, &source["emissiveTexture"]),
        ] {
            material.textures.extend(self.texture(slot, info));
        }

        let strength =
            extensions.shift_remove("KHR_materials_emissive_strength").unwrap_or_default();
        let strength = or(&strength["emissiveStrength"], 1.0);
        material.emissive = or(&source["emissiveFactor"], [0.0; 3]).map(|part| part * strength);
        extensions.retain(|name, fields| is_carried(name) && fields.is_object());
        for (extension, fields) in extensions.iter_mut() {
            fields.as_object_mut().into_iter().for_each(|fields| {
                fields.retain(|key, info| {
                    material.textures.extend(self.texture(&format!("{extension}/{key}"), info));
                    info.get("index").is_none()
                });
            });
        }
        let mut extras = source["extras"].clone();
        let foreign = extras.as_object_mut().and_then(|extras| extras.shift_remove(remarks::KEY));
        material.extras = kept([("extensions", &extensions.into()), ("extras", &extras)]);
        material.extras.extend(or(&foreign.unwrap_or_default(), Extras::new()));
        (material, specular)
    }

    fn texture(&mut self, slot: &str, info: &Value) -> Option<Texture> {
        let document = self.data.document;
        let source = entry(&document.textures, index(&info["index"])?, "texture")
            .inspect_err(|error| self.data.context.warn(error))
            .ok()?;
        let others = IMAGE_EXTENSIONS.map(|name| &source["extensions"][name]["source"]);
        let mut images = [&source["source"]].into_iter().chain(others).filter_map(index);
        let mut texture = Texture::new(slot, images.find_map(|image| self.image(image))?);

        let transform = &info["extensions"]["KHR_texture_transform"];
        texture.uv_set = index(&transform["texCoord"]).or(index(&info["texCoord"])).unwrap_or(0);
        texture.scale = or(&transform["scale"], [1.0; 2]);
        texture.rotation = or(&transform["rotation"], 0.0);
        texture.offset = offset_from_top(&texture, or(&transform["offset"], [0.0; 2]));
        texture.strength = or(&info["scale"], or(&info["strength"], 1.0));
        if let Some(sampler) = index(&source["sampler"]).and_then(|i| document.samplers.get(i)) {
            let code = |key| index(&sampler[key]).map(|code| code as u64);
            let wrap = |key| WRAPS.iter().find(|wrap| code(key) == Some(wrap.1)).map(|w| w.0);
            texture.wrap = ["wrapS", "wrapT"].map(|key| wrap(key).unwrap_or(Wrap::Repeat));
            let [larger, smaller] = ["magFilter", "minFilter"].map(|key| code(key).into());
            texture.extras = kept([("magFilter", &larger), ("minFilter", &smaller)]);
        }
        Some(texture)
    }

    fn image(&mut self, number: usize) -> Option<usize> {
        if let Some(&known) = self.images.get(&number) {
            return known;
        }
        let place = self.load(number).unwrap_or_else(|error| {
            self.data.context.warn(format!("image {number} is left out: {error}"));
            None
        });
        self.images.insert(number, place);
        place
    }

    fn load(&mut self, number: usize) -> Result<Option<usize>> {
        let Data { document, folder, context, .. } = *self.data;
        let source = entry(&document.images, number, "image")?;
        let address = source["uri"].as_str().unwrap_or_default();
        let bytes = match (index(&source["bufferView"]), uri::embedded(address)) {
            (Some(view), _) => self.data.view(view)?.to_vec(),
            (None, Some(bytes)) => bytes?,
            (None, None) => {
                return Ok(self.album.load(folder, &uri::path(address, folder), context));
            }
        };
        self.data.spend(bytes.len() / 8)?;
        self.album.images.push(from_bytes(source["name"].as_str().unwrap_or("image"), bytes)?);
        Ok(Some(self.album.images.len() - 1))
    }
}
