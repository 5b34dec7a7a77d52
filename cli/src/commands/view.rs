//! `cellwright view`: the HTML format, opened in a browser.

use crate::console;
use crate::flags::Given;
use cellwright::Job;
use cellwright::Result;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
#[cfg(unix)]
use std::{fs::Permissions, os::unix::fs::PermissionsExt};
use tempfile::{Builder, TempDir};

const PREFIX: &str = "cellwright-";

pub(super) fn run(file: &str, options: &Given, job: &Job) -> Result<()> {
    let folder = private_folder()?;
    // The name goes to another program, so it keeps only what means nothing to any of them.
    let stem = Path::new(file).file_stem().unwrap_or_default().to_string_lossy();
    let stem = stem.replace(|c: char| !c.is_alphanumeric() && c != '-', "_");
    let page = folder.path().join(format!("{stem:.50}.html"));
    super::convert::conversion(options, job).run(file, &page)?;
    #[cfg(unix)]
    std::fs::set_permissions(&page, Permissions::from_mode(0o600))?;
    // The browser reads the page after this program has ended.
    drop(folder.keep());
    if open_in_browser(&page) { Ok(()) } else { console::print(&format!("{}\n", page.display())) }
}

/// Others share the temporary folder, so this one is closed to them from the start.
#[cfg(unix)]
fn private_folder() -> Result<TempDir> {
    let private = Permissions::from_mode(0o700);
    let folder = Builder::new().prefix(PREFIX).permissions(private.clone()).tempdir()?;
    // The umask may have taken some of the user's own rights too.
    std::fs::set_permissions(folder.path(), private)?;
    Ok(folder)
}

/// The temporary folder is the user's own.
#[cfg(not(unix))]
fn private_folder() -> Result<TempDir> {
    Ok(Builder::new().prefix(PREFIX).tempdir()?)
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
