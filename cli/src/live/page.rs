//! The page: the viewer, with the workbench of `cli/live` beside it.

macro_rules! live_files {
    ($end:literal: $($name:literal)*) => {
        &[$(include_str!(concat!("../../live/", $name, $end))),*]
    };
}

const STYLES: &[&str] = live_files!(".css": "panel" "dialogs");

/// Each comes after those that it imports, and keeps each import on one line.
const MODULES: &[&str] = live_files!(".js":
    "elements" "server" "fields" "pipeline" "models" "runner" "values" "cards" "editor" "handles" "gallery"
    "export" "drop" "notices" "origin" "footer" "workbench"
);

/// A sheet of pictures, and what each shows. `scripts/thumbnails` draws them.
pub(super) const THUMBNAILS: &[u8] = include_bytes!("../../live/gallery.webp");
pub(super) const THUMBNAIL_NAMES: &str = include_str!("../../live/gallery.txt");

pub(super) fn html() -> String {
    cellwright_pictures::live::page("Cellwright", &STYLES.concat(), &MODULES.concat())
}
