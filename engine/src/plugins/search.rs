//! Where plugins are looked for. Never in the working folder: a plugin is native code.

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::path::{Path, PathBuf};

/// The user's own plugin folder.
pub fn user_folder() -> Option<PathBuf> {
    let variable = |name| std::env::var_os(name).map(PathBuf::from).filter(|p| p.is_absolute());
    let data = variable("XDG_DATA_HOME").or_else(|| match std::env::consts::OS {
        "windows" => variable("APPDATA"),
        "macos" => Some(std::env::home_dir()?.join("Library/Application Support")),
        _ => Some(std::env::home_dir()?.join(".local/share")),
    });
    Some(data.filter(|data| data.is_absolute())?.join("cellwright").join("plugins"))
}

/// The folders that the user has listed, and then the user's own.
pub(crate) fn installed_folders() -> Vec<PathBuf> {
    let listed = std::env::var_os("CELLWRIGHT_PLUGIN_PATH").unwrap_or_default();
    // To a shell, an empty entry would mean the working folder.
    let listed = std::env::split_paths(&listed).filter(|folder| !folder.as_os_str().is_empty());
    listed.chain(user_folder()).collect()
}

/// Every file in a folder that is named like a plugin, in the order of their names.
pub fn libraries_in(folder: &Path) -> Vec<PathBuf> {
    let prefix = format!("{DLL_PREFIX}cellwright_");
    let is_plugin = |name: &str| name.starts_with(&prefix) && name.ends_with(DLL_SUFFIX);
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
    let mut paths: Vec<PathBuf> = entries
        .filter(|entry| entry.file_name().to_str().is_some_and(is_plugin))
        .map(|entry| entry.path())
        .collect();
    paths.sort();
    paths
}

/// `cellwright_moss` for `libcellwright_moss.so`, also with a hash or a version after the name.
pub fn crate_name(library: &Path) -> String {
    let file = library.file_name().unwrap_or_default().to_string_lossy();
    let name = file.strip_prefix(DLL_PREFIX).unwrap_or(&file);
    name.split(['.', '-']).next().unwrap_or_default().to_owned()
}
