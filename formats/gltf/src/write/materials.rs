//! Materials, textures and images.

use super::attributes::SETS;
use super::output::Output;
use super::{named, set};
use crate::texture_space::{WRAPS, offset_to_top};
use crate::{EXTRAS, remarks, uri};
use cellwright_common::Dropped;
use cellwright_common::images::{ImageFiles, kind_of};
use cellwright_core::scene::{Alpha, Material, Texture};
use cellwright_core::{Context, Result, Scene, Target};
use rustc_hash::FxHashMap;
use serde_json::{Value, json};
use std::borrow::Cow;

#[derive(Clone, Copy)]
pub(super) struct Written {
    pub(super) number: usize,
    /// How many sets of texture coordinates a primitive needs for it.
    pub(super) uv_sets: usize,
}

/// The materials in the document, by name.
pub(super) struct Materials<'a>(FxHashMap<Cow<'a, str>, Written>);

impl Materials<'_> {
    /// The material that a label names. A name that the scene lacks gets a plain one.
    pub(super) fn find(&mut self, label: &str, output: &mut Output) -> Option<Written> {
        if !label.is_empty() && !self.0.contains_key(label) {
            let number = output.push("materials", factors(&Material::new(label)));
            self.0.insert(label.to_owned().into(), Written { number, uv_sets: 0 });
        }
        self.0.get(label).copied()
    }
}

pub(super) fn write<'a>(
    scene: &'a Scene,
    binary: bool,
    output: &mut Output<'a>,
    target: &mut Target,
    dropped: &mut Dropped,
    context: &Context,
) -> Result<Materials<'a>> {
    let mut textures = Textures {
        scene,
        binary,
        output,
        target,
        files: ImageFiles::new(&scene.images, context),
        known: FxHashMap::default(),
    };
    let mut written = FxHashMap::default();
    for material in &scene.materials {
        let (mut entry, mut uv_sets) = (factors(material), 0);
        let all = material.base_color.iter().chain([&material.metallic, &material.roughness]);
        dropped
            .add_if(all.into_iter().any(|n| unit(*n) != *n), "factors of materials outside 0 to 1");
        for texture in &material.textures {
            let Some(path) = path_of(&texture.slot, &entry).filter(|_| texture.uv_set < SETS)
            else {
                dropped.add(format!("the `{}` texture", texture.slot));
                continue;
            };
            if let Some(info) = textures.info(texture, dropped)? {
                *path.iter().fold(&mut entry, |at, key| &mut at[key]) = info;
                uv_sets = uv_sets.max(texture.uv_set + 1);
            }
        }
        textures
            .output
            .used
            .extend(entry["extensions"].as_object().into_iter().flat_map(|e| e.keys().cloned()));
        let number = textures.output.push("materials", entry);
        written.insert(material.name.as_str().into(), Written { number, uv_sets });
    }
    Ok(Materials(written))
}

fn unit(number: f64) -> f64 {
    if number.is_nan() { 0.0 } else { number.clamp(0.0, 1.0) }
}

/// A material without its textures.
fn factors(material: &Material) -> Value {
    let mut entry = named(&material.name, &material.extras);
    entry["pbrMetallicRoughness"] = json!({
        "baseColorFactor": material.base_color.map(unit),
        "metallicFactor": unit(material.metallic),
        "roughnessFactor": unit(material.roughness),
    });
    let extensions = material.extras.get(EXTRAS).and_then(|own| own.get("extensions"));
    set(&mut entry, "extensions", extensions.filter(|all| all.is_object()));
    let strength =
        material.emissive.into_iter().filter(|part| part.is_finite()).fold(1.0, f64::max);
    if material.emissive != [0.0; 3] {
        entry["emissiveFactor"] = json!(material.emissive.map(|part| unit(part / strength)));
    }
    if strength > 1.0 {
        entry["extensions"]["KHR_materials_emissive_strength"] =
            json!({"emissiveStrength": strength});
    }
    match material.alpha {
        Alpha::Opaque => {}
        Alpha::Blend => entry["alphaMode"] = "BLEND".into(),
        Alpha::Mask(cutoff) => {
            entry["alphaMode"] = "MASK".into();
            entry["alphaCutoff"] = cutoff.max(0.0).into();
        }
    }
    set(&mut entry, "doubleSided", material.double_sided.then_some(&true.into()));
    let mut foreign = material.extras.clone();
    foreign.shift_remove(EXTRAS);
    if !foreign.is_empty() && entry.get("extras").is_none_or(Value::is_object) {
        entry["extras"][remarks::KEY] = foreign.into();
    }
    entry
}

/// The keys that lead to a slot's place in a material.
fn path_of<'s>(slot: &'s str, material: &Value) -> Option<Vec<&'s str>> {
    Some(match slot {
        Texture::BASE_COLOR => vec!["pbrMetallicRoughness", "baseColorTexture"],
        Texture::METALLIC_ROUGHNESS => vec!["pbrMetallicRoughness", "metallicRoughnessTexture"],
        Texture::NORMAL => vec!["normalTexture"],
        Texture::OCCLUSION => vec!["occlusionTexture"],
        Texture::EMISSIVE => vec!["emissiveTexture"],
        _ => {
            let (extension, key) = slot.split_once('/')?;
            material["extensions"][extension].as_object()?;
            vec!["extensions", extension, key]
        }
    })
}

struct Textures<'w, 'a> {
    scene: &'a Scene,
    binary: bool,
    output: &'w mut Output<'a>,
    target: &'w mut Target,
    files: ImageFiles<'w>,
    /// The numbers of the images, samplers and textures so far, by what they hold.
    known: FxHashMap<String, usize>,
}

impl Textures<'_, '_> {
    /// What a material says of a texture, unless glTF does not take its image.
    fn info(&mut self, texture: &Texture, dropped: &mut Dropped) -> Result<Option<Value>> {
        let image = &self.scene.images[texture.image];
        let media_type = kind_of(&image.bytes).map_or("", |(media_type, _)| media_type);
        let extension = match media_type {
            "image/png" | "image/jpeg" => None,
            "image/webp" => Some("EXT_texture_webp"),
            "image/ktx2" => Some("KHR_texture_basisu"),
            "image/avif" => Some("EXT_texture_avif"),
            _ => {
                dropped.add(format!("image `{}` (save it as PNG or JPEG)", image.name));
                return Ok(None);
            }
        };
        let Some(source) = self.image(texture.image, media_type, dropped)? else { return Ok(None) };
        let mut entry = json!({"source": source});
        if let Some(name) = extension {
            entry = json!({"extensions": {name: entry}});
            self.output.used.insert(name.into());
            self.output.required.insert(name.into());
        }
        entry["sampler"] = self.once("samplers", sampler(texture)).into();
        let mut info = json!({"index": self.once("textures", entry), "texCoord": texture.uv_set});
        if texture.strength != 1.0 && texture.slot == Texture::OCCLUSION {
            info["strength"] = unit(texture.strength).into();
        } else if texture.strength != 1.0 && texture.slot.to_lowercase().contains("normal") {
            info["scale"] = texture.strength.into();
        }
        if (texture.scale, texture.rotation, texture.offset) != ([1.0; 2], 0.0, [0.0; 2]) {
            let Texture { scale, rotation, .. } = texture;
            let transform =
                json!({"offset": offset_to_top(texture), "rotation": rotation, "scale": scale});
            info["extensions"] = json!({"KHR_texture_transform": transform});
            self.output.used.insert("KHR_texture_transform".into());
        }
        dropped.extras(&texture.extras, "textures", &[EXTRAS]);
        Ok(Some(info))
    }

    fn once(&mut self, list: &str, entry: Value) -> usize {
        *self
            .known
            .entry(format!("{list} {entry}"))
            .or_insert_with(|| self.output.push(list, entry))
    }

    fn image(
        &mut self,
        number: usize,
        media_type: &str,
        dropped: &mut Dropped,
    ) -> Result<Option<usize>> {
        let (key, images) = (format!("image {number}"), &self.scene.images);
        if let Some(&known) = self.known.get(&key) {
            return Ok(Some(known));
        }
        let image = &images[number];
        let mut entry = json!({"name": image.name, "mimeType": media_type});
        if self.binary {
            entry["bufferView"] = self.output.view((&image.bytes).into(), None).into();
        } else if self.target.has_folder() {
            let Some(file) = self.files.write(number, self.target, dropped)? else {
                return Ok(None);
            };
            entry["uri"] = uri::escape(&file).into();
        } else {
            entry["uri"] = uri::embed(media_type, &image.bytes).into();
        }
        Ok(Some(*self.known.entry(key).or_insert(self.output.push("images", entry))))
    }
}

fn sampler(texture: &Texture) -> Value {
    let code =
        |axis: usize| WRAPS.iter().find(|(wrap, _)| *wrap == texture.wrap[axis]).map(|w| w.1);
    let mut sampler = json!({"wrapS": code(0), "wrapT": code(1)});
    for key in ["magFilter", "minFilter"] {
        set(&mut sampler, key, texture.extras.get(EXTRAS).and_then(|own| own.get(key)));
    }
    sampler
}
