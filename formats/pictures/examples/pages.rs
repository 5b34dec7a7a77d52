//! Writes viewer pages from Rust: `cargo run --example pages FOLDER`. The browser test opens them.

#[path = "../src/tests/samples.rs"]
mod samples;

use cellwright_core::plugin::Recorder;
use cellwright_core::{DVec3, Format, Result, Scene, Target};
use cellwright_pictures::{Html, HtmlOptions, live};
use serde_json::{Value, json};
use std::path::{Path, PathBuf};

fn write(path: &Path, frames: &[Scene]) -> Result<()> {
    let (host, options) = (Recorder::default(), HtmlOptions::default());
    let (mut page, mut target) = (Html::default(), Target::create(path)?);
    for frame in frames {
        page.write(frame, &mut target, &options, &host.context())?;
    }
    page.finish(&mut target, &options, &host.context())?;
    target.commit()
}

/// The updates of a run, with their pieces as lists of bytes.
fn fed(frames: &[Scene]) -> Result<Value> {
    let (host, mut feed) = (Recorder::default(), live::Feed::default());
    let updates = frames.iter().map(|frame| {
        let update = feed.add(frame, &host.context())?;
        Ok(json!({"json": update.json, "pieces": update.pieces}))
    });
    updates.collect()
}

/// A cube of eight blocks.
fn cube(reach: f64, middle: DVec3) -> Scene {
    let mut mesh = samples::blocks(&[-reach, 0.0, reach]);
    mesh.positions.iter_mut().for_each(|position| *position += middle);
    Scene::of("cube", mesh)
}

/// A page that embeds the viewer, and holds some runs to feed it.
fn embedding() -> Result<String> {
    let sized = |reach| cube(reach, DVec3::ZERO);
    let mut tall = sized(1.0);
    tall.look.exaggerate = Some(3.0);
    let runs = json!({
        "strata": fed(&[0, 1, 2, 3].map(samples::strata))?,
        "empty": fed(&[Scene::default()])?,
        "cube": fed(&[sized(1.0)])?,
        "half": fed(&[sized(0.5)])?,
        "large": fed(&[sized(8.0)])?,
        "huge": fed(&[sized(100.0)])?,
        "aside": fed(&[cube(1.0, 50.0 * DVec3::X)])?,
        "growing": fed(&[0.001, 0.5, 1.2].map(sized))?,
        "tall": fed(&[tall])?,
        "tesseracts": fed(&[Scene::of("grid", samples::tesseracts(1))])?,
    });
    // The viewer has a `manifest` too.
    let script = format!(
        "import {{ startViewer }} from \"./embed.js\";\nexport const manifest = {};\n\
         Object.assign(window, {{ runs: manifest, viewer: startViewer() }});",
        runs.to_string().replace('<', "\\u003c")
    );
    Ok(live::page("Embedded", "#own { color: rgb(1, 2, 3); }", &script))
}

fn main() -> Result<()> {
    let folder = PathBuf::from(std::env::args_os().nth(1).unwrap_or(".".into()));
    write(&folder.join("strata.html"), &[0, 1, 2, 3].map(samples::strata))?;
    write(&folder.join("tesseracts.html"), &[Scene::of("grid", samples::tesseracts(2))])?;
    std::fs::write(folder.join("embedded.html"), embedding()?)?;
    write(&folder.join("growing.html"), &[1.0, 4.0].map(|reach| cube(reach, reach * DVec3::Y)))?;
    let blocks = Scene::of("blocks", samples::blocks(&[0.0, 1.0, 3.0, 4.0]));
    write(&folder.join("blocks.html"), &[blocks])
}
