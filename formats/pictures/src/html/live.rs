//! The viewer inside another page, which feeds it frames as they are made. None of this is promised.

use super::arrays::Arrays;
use super::manifest::Manifest;
use super::{colorings, page};
use crate::Appearance;
use cellwright_core::{Context, Result, Scene};
use serde_json::Value;

/// The viewer's page with no model. `script` starts it, by `startViewer` of `viewer/embed.js`.
pub fn page(title: &str, style: &str, script: &str) -> String {
    let lines = script.lines().map(|line| line.strip_prefix("export ").unwrap_or(line));
    let block = format!("{{\n{}\n}}", Vec::from_iter(lines).join("\n"));
    let starters =
        [include_str!("../../viewer/tracking.js"), include_str!("../../viewer/embed.js"), &block];
    page::start(title, style, "img-src data: blob: 'self'; connect-src 'self'")
        + &page::end(&starters)
}

/// The frames of one run. The page needs every update, in order.
#[derive(Default)]
pub struct Feed {
    arrays: Arrays,
    manifest: Manifest,
    has_begun: bool,
}

/// What the page's `receive` takes.
pub struct Update {
    /// The new frame, and the rest of the manifest as it now stands.
    pub json: Value,
    /// The bytes of the arrays that no earlier update had.
    pub pieces: Vec<Vec<u8>>,
    /// For each, a name that it has in every run.
    pub names: Vec<String>,
}

impl Feed {
    /// Describes the next frame. After an error the feed is as it was.
    pub fn add(&mut self, scene: &Scene, context: &Context) -> Result<Update> {
        let appearance = Appearance::default();
        let entry = self.manifest.add(scene, &appearance, &mut self.arrays, context)?;
        let mut json = self.manifest.describe(&appearance)?;
        json["frame"] = entry;
        if !std::mem::replace(&mut self.has_begun, true) {
            json["palette"] = colorings::palette(appearance.colormap);
        }
        Ok(Update {
            json,
            pieces: self.arrays.take(),
            names: std::mem::take(&mut self.arrays.names),
        })
    }
}
