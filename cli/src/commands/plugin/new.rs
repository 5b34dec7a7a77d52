//! `cellwright plugin new`.

use crate::console;
use cellwright::Job;
use cellwright::{Error, Result, ensure};
use cellwright_engine::program::BUILT_IN;
use std::fs;
use std::path::{Path, PathBuf};

const MANIFEST: &str = include_str!("../../../templates/manifest.toml");
const SOURCE: &str = include_str!("../../../templates/lib.rs");
const CORE: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/core_files.rs"));
const NUMERICS: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/numerics_files.rs"));
/// The versions that this program was built with, which are known to work together.
const LOCK: &str = include!(concat!(env!("OUT_DIR"), "/lock_file.rs"));
const PLACEHOLDER: &str = "my-stage";

pub(super) fn run(name: &str, core_path: Option<&Path>, job: &Job) -> Result<()> {
    check_name(name, job)?;
    ensure!(fs::symlink_metadata(name).is_err(), "{name} exists already");
    let (core, numerics) = match core_path {
        Some(folder) => {
            let core = find_crate("core", folder);
            let missing = || Error::usage("cellwright-core is not here").at(folder.display());
            let numerics = core.as_deref().and_then(Path::parent);
            let numerics = numerics.and_then(|checkout| find_crate("numerics", checkout));
            (core.ok_or_else(missing)?, numerics)
        }
        None => ("cellwright-core".into(), Some("cellwright-numerics".into())),
    };
    // A plugin may have that name itself.
    let numerics = numerics.filter(|_| name != "numerics");
    let dependency = |name: &str, folder: &Path| {
        format!(
            "cellwright-{name} = {{ path = {} }}\n",
            toml::Value::from(&*folder.to_string_lossy())
        )
    };
    let dependencies = dependency("core", &core)
        + &numerics.as_deref().map(|folder| dependency("numerics", folder)).unwrap_or_default();
    let manifest = MANIFEST.replace(PLACEHOLDER, name).replace("# DEPENDENCIES\n", &dependencies);
    let mut files: Vec<(PathBuf, String)> = vec![
        ("Cargo.toml".into(), manifest),
        ("Cargo.lock".into(), LOCK.into()),
        (".gitignore".into(), "/target\n".into()),
        ("src/lib.rs".into(), SOURCE.replace(PLACEHOLDER, name)),
    ];
    for (folder, sources) in [(Some(core), CORE), (numerics, NUMERICS)] {
        let Some(folder) = folder.filter(|_| core_path.is_none()) else { continue };
        for &(path, text) in sources {
            let text = if path == "Cargo.toml" { standalone(text)? } else { text.into() };
            files.push((folder.join(path), text));
        }
    }

    let write = || {
        let scratch = tempfile::tempdir_in(".")?;
        let draft = scratch.path().join(name);
        for (path, text) in files.into_iter().map(|(path, text)| (draft.join(path), text)) {
            path.parent().map_or(Ok(()), fs::create_dir_all)?;
            fs::write(path, text)?;
        }
        fs::rename(draft, name)
    };
    write().map_err(|error| Error::from(error).at(name))?;
    console::print(&format!(
        "Wrote {name}/src/lib.rs. To use it: cellwright plugin install {name}\n"
    ))
}

fn check_name(name: &str, job: &Job) -> Result<()> {
    let is_word = |word: &str| {
        !word.is_empty() && word.bytes().all(|b| b.is_ascii_lowercase() || b.is_ascii_digit())
    };
    if !name.starts_with(|first: char| first.is_ascii_lowercase()) || !name.split('-').all(is_word)
    {
        let error = Error::usage(format!("`{name}` cannot be a plugin's name"));
        return Err(
            error.hint("use small letters and digits, with - between words, as in leaf-veins")
        );
    }
    let is_loaded = job.plugins().any(|plugin| plugin.name() == name);
    if is_loaded || name == "core" || BUILT_IN.contains(&name) {
        return Err(Error::usage(format!("the name `{name}` is taken")));
    }
    Ok(())
}

/// The folder of one of our crates, given as itself or as the checkout that holds it.
fn find_crate(name: &str, folder: &Path) -> Option<PathBuf> {
    let is_it = |folder: &PathBuf| {
        fs::read_to_string(folder.join("Cargo.toml"))
            .is_ok_and(|text| text.contains(&format!("name = \"cellwright-{name}\"")))
    };
    fs::canonicalize([folder.to_owned(), folder.join(name)].into_iter().find(is_it)?).ok()
}

/// The manifest of a copied crate, which needs nothing of ours but the copy of core beside it.
fn standalone(manifest: &str) -> Result<String> {
    let mut manifest: toml::Table = manifest.parse().map_err(Error::new)?;
    manifest.remove("dev-dependencies");
    let core = manifest.get_mut("dependencies").and_then(|all| all.get_mut("cellwright-core"));
    if let Some(core) = core.and_then(toml::Value::as_table_mut) {
        core.insert("path".into(), "../cellwright-core".into());
    }
    Ok(manifest.to_string())
}
