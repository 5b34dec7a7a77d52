//! Materials, their textures and the images that those show.

use super::Extras;
use serde::{Deserialize, Serialize};

/// A metallic-roughness material, as in glTF. Colours are linear.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Material {
    /// Unique in the scene and not empty: cells name their material by it.
    pub name: String,
    /// Red, green, blue and alpha.
    pub base_color: [f64; 4],
    /// From 0 (a dielectric) to 1 (a metal).
    pub metallic: f64,
    /// From 0 (a mirror) to 1 (matt).
    pub roughness: f64,
    /// The light that the surface gives off.
    pub emissive: [f64; 3],
    /// What alpha means.
    pub alpha: Alpha,
    /// Whether the back is drawn too.
    pub double_sided: bool,
    /// At most one for each slot.
    pub textures: Vec<Texture>,
    /// What only one format can say, under that format's name.
    pub extras: Extras,
}

impl Default for Material {
    fn default() -> Self {
        Self {
            name: "material".into(),
            base_color: [1.0; 4],
            metallic: 0.0,
            roughness: 1.0,
            emissive: [0.0; 3],
            alpha: Alpha::Opaque,
            double_sided: false,
            textures: Vec::new(),
            extras: Extras::new(),
        }
    }
}

impl Material {
    /// A white, matt material.
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), ..Self::default() }
    }

    /// The texture in a slot, such as [`Texture::BASE_COLOR`].
    pub fn texture(&self, slot: &str) -> Option<&Texture> {
        self.textures.iter().find(|texture| texture.slot == slot)
    }
}

/// What a material's alpha means.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Alpha {
    /// Nothing.
    Opaque,
    /// The surface is absent where alpha is below this cutoff.
    Mask(f64),
    /// Coverage.
    Blend,
}

/// What lies outside the unit square of a texture.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Wrap {
    /// Copies of the image.
    Repeat,
    /// The nearest pixel of its border.
    Clamp,
    /// Copies of the image, every other one mirrored.
    Mirror,
}

/// An image in one of a material's slots, sampled at `offset + rotate(scale * uv)`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Texture {
    /// One of the constants here, or a format's own name for a slot that only it has.
    pub slot: String,
    /// An index into the scene's images.
    pub image: usize,
    /// 0 for the attribute `uv`, 1 for `uv1`, and so on.
    pub uv_set: usize,
    /// Applied to the coordinates first.
    pub scale: [f64; 2],
    /// Applied second: radians, anticlockwise about the bottom left.
    pub rotation: f64,
    /// Applied last.
    pub offset: [f64; 2],
    /// Along u and along v.
    pub wrap: [Wrap; 2],
    /// The factor of a normal, bump or occlusion map.
    pub strength: f64,
    /// What only one format can say, under that format's name.
    pub extras: Extras,
}

impl Default for Texture {
    fn default() -> Self {
        Self {
            slot: Self::BASE_COLOR.into(),
            image: 0,
            uv_set: 0,
            scale: [1.0; 2],
            rotation: 0.0,
            offset: [0.0; 2],
            wrap: [Wrap::Repeat; 2],
            strength: 1.0,
            extras: Extras::new(),
        }
    }
}

impl Texture {
    /// sRGB, multiplied by the base colour.
    pub const BASE_COLOR: &str = "base_color";
    /// Roughness in green and metalness in blue.
    pub const METALLIC_ROUGHNESS: &str = "metallic_roughness";
    /// Normals in tangent space.
    pub const NORMAL: &str = "normal";
    /// Ambient occlusion in red.
    pub const OCCLUSION: &str = "occlusion";
    /// sRGB, multiplied by the emissive colour.
    pub const EMISSIVE: &str = "emissive";

    /// An image in a slot, untransformed and repeating.
    pub fn new(slot: impl Into<String>, image: usize) -> Self {
        Self { slot: slot.into(), image, ..Self::default() }
    }

    /// Where in the image a surface's `uv` falls, before wrapping.
    pub fn transform(&self, uv: [f64; 2]) -> [f64; 2] {
        let (sin, cos) = self.rotation.sin_cos();
        let (u, v) = (uv[0] * self.scale[0], uv[1] * self.scale[1]);
        [self.offset[0] + cos * u - sin * v, self.offset[1] + sin * u + cos * v]
    }
}

/// An image file. A conversion carries it as it is, unless the target needs other pixels or another type.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Image {
    /// What the source called it. It is the user's text: never use it as a path unchecked.
    pub name: String,
    /// Such as `image/png`.
    pub media_type: String,
    /// The file's contents.
    pub bytes: Vec<u8>,
}

impl Image {
    /// An image from a file's contents.
    pub fn new(name: impl Into<String>, media_type: impl Into<String>, bytes: Vec<u8>) -> Self {
        Self { name: name.into(), media_type: media_type.into(), bytes }
    }
}

/// One channel from sRGB to linear light, both from 0 to 1.
pub fn srgb_to_linear(value: f64) -> f64 {
    if value <= 0.04045 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) }
}

/// One channel from linear light to sRGB, both from 0 to 1.
pub fn linear_to_srgb(value: f64) -> f64 {
    if value <= 0.04045 / 12.92 { value * 12.92 } else { 1.055 * value.powf(1.0 / 2.4) - 0.055 }
}
