//! `cellwright plugin install` and `remove`.

use crate::console;
use cellwright::catalog::Plugin;
use cellwright::text::suggestion;
use cellwright::{Error, Result, Target, ensure};
use cellwright_engine::program as search;
use serde_json::Value;
use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

const PREFIX: &str = "cellwright_";

fn user_folder() -> Result<PathBuf> {
    search::user_folder()
        .ok_or(Error::new("there is no home folder to keep plugins in").hint("set XDG_DATA_HOME"))
}

pub(super) fn install(path: &Path) -> Result<()> {
    let library = if path.is_dir() {
        build(path).map_err(|error| error.at(path.display()))?
    } else {
        path.into()
    };
    let (plugin, name) = (Plugin::open(&library)?, search::crate_name(&library));
    if !name.starts_with(PREFIX) {
        let error = Error::new(format!("its crate is called {name}, so it would never be found"));
        return Err(error.hint("give it a name that starts with cellwright-").at(path.display()));
    }
    let folder = user_folder()?;
    let destination = folder.join(format!("{DLL_PREFIX}{name}{DLL_SUFFIX}"));
    let copy = || {
        fs::create_dir_all(&folder)?;
        let mut target = Target::create(&destination)?;
        std::io::copy(&mut fs::File::open(&library)?, &mut target)?;
        target.commit()
    };
    copy().map_err(|error| error.at(destination.display()))?;
    let message =
        format!("Installed {} {} as {}", plugin.name(), plugin.version(), destination.display());
    console::print(&format!("{}\n", cellwright::text::printable(&message)))
}

/// Builds a crate with cargo, and returns its shared library.
fn build(folder: &Path) -> Result<PathBuf> {
    let manifest = fs::canonicalize(folder.join("Cargo.toml"))
        .map_err(|_| Error::new("this folder has no Cargo.toml"))?;
    let output = Command::new("cargo")
        .args(["build", "--release", "--lib", "--message-format=json-render-diagnostics"])
        .current_dir(folder)
        .stderr(Stdio::inherit())
        .output()
        .map_err(|error| {
            Error::new(format!("cargo could not be run: {error}")).hint("install Rust")
        })?;
    ensure!(output.status.success(), "the crate does not build");
    let messages = output
        .stdout
        .split(|&byte| byte == b'\n')
        .filter_map(|line| serde_json::from_slice(line).ok());
    let is_ours = |message: &Value| {
        message["manifest_path"].as_str().and_then(|path| fs::canonicalize(path).ok()).as_ref()
            == Some(&manifest)
    };
    let files = messages
        .filter(is_ours)
        .filter_map(|message| message["filenames"].as_array().cloned())
        .flatten();
    let mut libraries = files
        .filter_map(|file| file.as_str().filter(|f| f.ends_with(DLL_SUFFIX)).map(PathBuf::from));
    libraries.next().ok_or(
        Error::new("the crate makes no shared library")
            .hint("set crate-type = [\"cdylib\", \"rlib\"]"),
    )
}

/// Goes by file names, so a plugin that no longer loads can be removed too.
pub(super) fn remove(name: &str) -> Result<()> {
    let libraries = search::libraries_in(&user_folder()?);
    let name_of = |library: &PathBuf| search::crate_name(library)[PREFIX.len()..].replace('_', "-");
    let chosen: Vec<&PathBuf> =
        libraries.iter().filter(|library| name_of(library) == name.replace('_', "-")).collect();
    if chosen.is_empty() {
        let names: Vec<String> = libraries.iter().map(name_of).collect();
        let hint = if names.is_empty() {
            "you have installed none".into()
        } else {
            suggestion(name, names.iter().map(String::as_str))
        };
        return Err(Error::new(format!("you have not installed a plugin `{name}`")).hint(hint));
    }
    for library in chosen {
        fs::remove_file(library).map_err(|error| Error::from(error).at(library.display()))?;
        console::print(&format!("Removed {}\n", library.display()))?;
    }
    Ok(())
}
