//! PNG: one rendered frame.

use crate::plan::{Framing, Plan};
use crate::raster::{Textures, render};
use crate::world::World;
use crate::{Appearance, Canvas};
use cellwright_core::plugin::NoOptions;
use cellwright_core::{Context, Error, Format, Result, Scene, Target};

/// A rendered picture.
#[derive(Default)]
pub struct Png;

/// The flags of PNG output.
#[derive(Clone, Debug, serde::Deserialize, schemars::JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct PngOptions {
    /// What is drawn, and from where.
    #[serde(flatten)]
    pub appearance: Appearance,
    /// The layout.
    #[serde(flatten)]
    pub canvas: Canvas,
    /// Stand the model on a soft shadow.
    pub shadow: bool,
}

impl Default for PngOptions {
    fn default() -> Self {
        Self { appearance: Appearance::default(), canvas: Canvas::default(), shadow: true }
    }
}

impl Format for Png {
    const NAME: &str = "png";
    const ABOUT: &str = "A lit, anti-aliased picture, drawn without a display or a GPU";
    const EXTENSIONS: &[&str] = &["png"];
    const READS: bool = false;
    const ANNEX: &[&str] = &["*"];
    type ReadOptions = NoOptions;
    type WriteOptions = PngOptions;

    fn write(
        &mut self,
        scene: &Scene,
        target: &mut Target,
        options: &PngOptions,
        context: &Context,
    ) -> Result<()> {
        let PngOptions { appearance, canvas, shadow } = options;
        let size = canvas.size_or([1600, 1200])?;
        let frames = [World::new(scene, appearance, context)?];
        let plan = Plan::new(&frames, appearance, canvas, size, Framing::Fixed)?;
        let textures = Textures::decode(scene, &plan, context);
        let image = render(&frames[0], &plan, &textures, *shadow, &|done| context.progress(done))?;

        let mut encoder = png::Encoder::new(target, size[0] as u32, size[1] as u32);
        let bytes: Vec<u8> = if canvas.transparent {
            encoder.set_color(png::ColorType::Rgba);
            image.pixels.into_flattened()
        } else {
            encoder.set_color(png::ColorType::Rgb);
            image.pixels.iter().map(|&[r, g, b, _]| [r, g, b]).collect::<Vec<_>>().into_flattened()
        };
        encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
        let mut writer = encoder.write_header().map_err(failure)?;
        writer.write_image_data(&bytes).and_then(|()| writer.finish()).map_err(failure)
    }
}

fn failure(error: png::EncodingError) -> Error {
    match error {
        png::EncodingError::IoError(error) => error.into(),
        other => Error::new(other),
    }
}
