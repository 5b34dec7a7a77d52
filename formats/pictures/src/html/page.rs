//! The page around the model: the viewer's markup, styles and modules.

use crate::markup::escaped;

macro_rules! viewer_files {
    ($end:literal: $($name:literal)*) => {
        &[$(include_str!(concat!("../../viewer/", $name, $end))),*]
    };
}

const STYLES: &[&str] = viewer_files!(".css": "base" "panel" "stage" "timeline" "small");

/// Each comes after those that it imports, and keeps each import on one line.
const MODULES: &[&str] = viewer_files!(".js":
    "vector" "numbers" "dom" "marks" "data" "model" "space" "cells" "paint" "clusters" "batches"
    "section" "layers" "shaders" "targets" "gpu" "camera" "drafts" "refinement" "renderer"
    "gestures" "selection" "drawing" "picking" "axes" "tree" "trees" "descent" "trail" "history"
    "chart" "plots" "inspector" "legend" "snapshot" "layout" "timeline" "controls" "keys"
    "viewer" "setup"
);

/// All that comes before the model. `sources` are the Content Security Policy's for images and requests.
pub(super) fn start(title: &str, style: &str, sources: &str) -> String {
    let markup = include_str!("../../viewer/page.html");
    let fill = |text: &str| text.replace("{sources}", sources).replace("{title}", &escaped(title));
    let pieces: Vec<String> = markup.split("/* style */").map(fill).collect();
    pieces.join(&(STYLES.concat() + style))
}

/// All that comes after the model: the viewer's modules, and then those that start it.
pub(super) fn end(starters: &[&str]) -> String {
    // As one module, the files see each other's names without their imports.
    let lines = MODULES.iter().chain(starters).flat_map(|module| module.lines());
    let script = Vec::from_iter(lines.filter(|line| !line.starts_with("import "))).join("\n");
    format!("<script type=\"module\">\n{script}\n</script>\n</body>\n</html>\n")
}
