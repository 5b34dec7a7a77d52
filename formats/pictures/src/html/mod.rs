//! HTML: the viewer and every frame, in one file.
//!
//! Frames stream into the page as compressed arrays. A JSON manifest at its end says what they are;
//! `viewer/data.js` describes it and reads it.

mod arrays;
mod colorings;
mod frame;
pub mod live;
mod manifest;
mod measures;
mod page;

use crate::Appearance;
use crate::world::nothing_to_draw;
use arrays::Arrays;
use cellwright_core::plugin::NoOptions;
use cellwright_core::{Context, Format, Result, Scene, Target};
use manifest::Manifest;
use serde_json::Value;
use std::io::Write;

/// An interactive page.
pub struct Html {
    arrays: Arrays,
    manifest: Manifest,
    frames: Vec<Value>,
}

impl Default for Html {
    fn default() -> Self {
        Self { arrays: Arrays::packed(), manifest: Manifest::default(), frames: Vec::new() }
    }
}

/// The flags of HTML output.
#[derive(Clone, Debug, Default, serde::Deserialize, schemars::JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct HtmlOptions {
    /// What the page shows when it opens.
    #[serde(flatten)]
    pub appearance: Appearance,
    /// The page's heading. By default the file's name.
    pub title: Option<String>,
}

impl Format for Html {
    const NAME: &str = "html";
    const ABOUT: &str = "An interactive viewer with a timeline, in one file that works offline";
    const EXTENSIONS: &[&str] = &["html", "htm"];
    const READS: bool = false;
    const ANNEX: &[&str] = &["*"];
    const HOLDS_FRAMES: bool = true;
    type ReadOptions = NoOptions;
    type WriteOptions = HtmlOptions;

    fn check_write_options(options: &HtmlOptions) -> Result<()> {
        options.appearance.check()
    }

    fn write(
        &mut self,
        scene: &Scene,
        out: &mut Target,
        options: &HtmlOptions,
        context: &Context,
    ) -> Result<()> {
        let appearance = &options.appearance;
        appearance.check()?;
        let entry = self.manifest.add(scene, appearance, &mut self.arrays, context)?;
        if self.frames.is_empty() {
            let stem = out.path().file_stem().unwrap_or_default().to_string_lossy();
            let title = options.title.as_deref().unwrap_or(&stem);
            let start = page::start(title, "", "img-src data:");
            out.write_all(start.as_bytes())?;
        }
        self.frames.push(entry);
        self.arrays.flush(out)
    }

    fn finish(self, out: &mut Target, options: &HtmlOptions, _: &Context) -> Result<()> {
        if self.manifest.is_empty() {
            return Err(nothing_to_draw());
        }
        let mut manifest = self.manifest.describe(&options.appearance)?;
        manifest["frames"] = self.frames.into();
        manifest["palette"] = colorings::palette(options.appearance.colormap);
        // No text in the manifest can then end its element.
        let manifest = manifest.to_string().replace('<', "\\u003c");
        writeln!(out, r#"<script type="application/json" id="manifest">{manifest}</script>"#)?;
        Ok(out.write_all(page::end(&[include_str!("../../viewer/main.js")]).as_bytes())?)
    }
}
