//! Lists the files that `cellwright plugin new` hands out: core, numerics and the lock file.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn sources(folder: &Path, found: &mut Vec<PathBuf>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        match entry?.path() {
            path if path.is_dir() => sources(&path, found)?,
            path => found.extend(path.extension().is_some_and(|e| e == "rs").then_some(path)),
        }
    }
    Ok(())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let out = PathBuf::from(env::var("OUT_DIR")?);
    for name in ["core", "numerics"] {
        let root =
            PathBuf::from(env::var(format!("DEP_CELLWRIGHT_{}_SOURCE", name.to_uppercase()))?);
        let mut files = vec![root.join("Cargo.toml"), root.join("build.rs")];
        sources(&root.join("src"), &mut files)?;
        files.sort();
        println!("cargo::rerun-if-changed={}", root.join("src").display());
        let mut list = String::new();
        for file in files {
            list += &format!("({:?}, include_str!({file:?})),\n", file.strip_prefix(&root)?);
        }
        fs::write(out.join(format!("{name}_files.rs")), format!("&[{list}]"))?;
    }

    // A packaged crate has a lock file of its own; in a checkout it is the workspace's.
    let here = PathBuf::from(env::var("CARGO_MANIFEST_DIR")?);
    let lock =
        here.ancestors().take(2).map(|folder| folder.join("Cargo.lock")).find(|f| f.exists());
    fs::write(
        out.join("lock_file.rs"),
        lock.map_or("\"\"".into(), |f| format!("include_str!({f:?})")),
    )?;
    Ok(())
}
