//! `cellwright view`: the HTML format, opened in a browser.

use crate::flags::Given;
use crate::{browser, console};
use cellwright::Job;
use cellwright::Result;
use std::path::Path;
#[cfg(unix)]
use std::{fs::Permissions, os::unix::fs::PermissionsExt};

pub(super) fn run(file: &str, options: &Given, job: &Job) -> Result<()> {
    let folder = browser::private_folder()?;
    // The name goes to another program, so it keeps only what means nothing to any of them.
    let stem = Path::new(file).file_stem().unwrap_or_default().to_string_lossy();
    let stem = stem.replace(|c: char| !c.is_alphanumeric() && c != '-', "_");
    let page = folder.path().join(format!("{stem:.50}.html"));
    super::convert::conversion(options, job).run(file, &page)?;
    #[cfg(unix)]
    std::fs::set_permissions(&page, Permissions::from_mode(0o600))?;
    // The browser reads the page after this program has ended.
    drop(folder.keep());
    if browser::open(page.as_os_str()) {
        Ok(())
    } else {
        console::print(&format!("{}\n", page.display()))
    }
}
