//! `cellwright view`: the HTML format, opened in a browser.

use crate::console;
use crate::flags::Given;
use cellwright::Job;
use cellwright::Result;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

pub(super) fn run(file: &str, options: &Given, job: &Job) -> Result<()> {
    let folder = tempfile::Builder::new().prefix("cellwright-").tempdir()?;
    // The name goes to another program, so it keeps only what means nothing to any of them.
    let stem = Path::new(file).file_stem().unwrap_or_default().to_string_lossy();
    let stem = stem.replace(|c: char| !c.is_alphanumeric() && c != '-', "_");
    let page = folder.path().join(format!("{stem}.html"));
    super::convert::conversion(options, job).run(file, &page)?;
    // The browser reads the page after this program has ended.
    drop(folder.keep());
    if open_in_browser(&page) { Ok(()) } else { console::print(&format!("{}\n", page.display())) }
}

fn open_in_browser(page: &Path) -> bool {
    let variable = |name| std::env::var_os(name).filter(|value| !value.is_empty());
    let has_display = variable("DISPLAY").or(variable("WAYLAND_DISPLAY")).is_some();
    let program = variable("BROWSER").or(match std::env::consts::OS {
        "macos" => Some("open".into()),
        "windows" => Some("explorer".into()),
        _ => has_display.then(|| "xdg-open".into()),
    });
    let start = |program| {
        let mut command = Command::new(program);
        command.arg(page).stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
        command.spawn().ok()
    };
    let Some(mut browser) = program.and_then(start) else { return false };
    // An opener that finds no browser fails at once; a browser itself goes on running.
    let started = Instant::now();
    while started.elapsed() < Duration::from_secs(1) {
        if let Ok(Some(status)) = browser.try_wait() {
            return status.success();
        }
        std::thread::sleep(Duration::from_millis(20));
    }
    true
}
