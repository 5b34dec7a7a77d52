//! Handing a page to the user's browser.

use cellwright::Result;
use std::ffi::OsStr;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
#[cfg(unix)]
use std::{fs::Permissions, os::unix::fs::PermissionsExt};
use tempfile::{Builder, TempDir};

const PREFIX: &str = "cellwright-";

/// Others share the temporary folder, so this one is closed to them from the start.
#[cfg(unix)]
pub(crate) fn private_folder() -> Result<TempDir> {
    let private = Permissions::from_mode(0o700);
    let folder = Builder::new().prefix(PREFIX).permissions(private.clone()).tempdir()?;
    // The umask may have taken some of the user's own rights too.
    std::fs::set_permissions(folder.path(), private)?;
    Ok(folder)
}

/// The temporary folder is the user's own.
#[cfg(not(unix))]
pub(crate) fn private_folder() -> Result<TempDir> {
    Ok(Builder::new().prefix(PREFIX).tempdir()?)
}

/// Opens a file or an address, and says whether a browser took it.
pub(crate) fn open(page: &OsStr) -> bool {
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
