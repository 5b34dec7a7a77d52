mod annex;
mod flags;
mod jobs;
mod names;
mod properties;
mod side_files;
mod typed;

use crate::{Engine, Log};
use cellwright_core::plugin::catalog::{Catalog, FormatEntry, StageEntry};
use cellwright_core::{Context, Format, Operator, Result, Scene, Stage};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::path::PathBuf;

const TRIANGLE: &str = "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n";

fn catalog(package: &'static str, stages: Vec<StageEntry>, formats: Vec<FormatEntry>) -> Catalog {
    Catalog { package, version: "1.0.0", about: "", stages, formats }
}

fn engine_with(plugins: &[fn() -> Catalog]) -> Engine {
    Engine::new().changed(|sources| sources.linked.extend(plugins))
}

struct Folder(tempfile::TempDir);

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> PathBuf {
        std::fs::write(self.path(name), contents).unwrap();
        self.path(name)
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// A pipeline's text, where `@` stands for this folder.
    fn line(&self, text: &str) -> String {
        text.replace('@', &format!("'{}'/", self.0.path().display()))
    }
}
