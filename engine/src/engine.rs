//! The formats and plugins that jobs can use.

use crate::formats::{self, FileFormat};
use crate::pipeline::Signature;
use crate::plugins::{Loaded, Sources, search};
use crate::{Job, Observer};
use std::path::PathBuf;
use std::sync::OnceLock;

/// The formats and plugins of a program. Make one and share it: any number of [`Job`]s can use it
/// at once. Plugins are loaded when a job first needs one, and stay loaded.
pub struct Engine {
    pub(crate) linked_formats: Vec<FileFormat>,
    pub(crate) sources: Sources,
    pub(crate) loaded: OnceLock<Loaded>,
    /// `read` and `write` with the released flags, which a batch needs for each of its files.
    pub(crate) signatures: [OnceLock<Signature>; 2],
}

impl Default for Engine {
    fn default() -> Self {
        Self::new()
    }
}

impl Engine {
    /// An engine with Cellwright's own formats and stages. It looks for no other plugin.
    pub fn new() -> Self {
        let (sources, loaded) = (Sources::bundled(), OnceLock::new());
        Self { linked_formats: formats::linked(), sources, loaded, signatures: Default::default() }
    }

    /// Also loads this shared library, before those of any folder. Of two plugins with one name
    /// the first is used, and the bundled ones come last. A plugin is native code, and is trusted.
    #[must_use]
    pub fn with_plugin(self, library: impl Into<PathBuf>) -> Self {
        self.changed(|sources| sources.libraries.push(library.into()))
    }

    /// Also loads each library in this folder that is named `libcellwright_NAME.so` (`.dylib`, `.dll`).
    #[must_use]
    pub fn with_plugin_folder(self, folder: impl Into<PathBuf>) -> Self {
        self.changed(|sources| sources.folders.push(folder.into()))
    }

    /// Also loads the plugins that the user has installed: those in the folders of
    /// `CELLWRIGHT_PLUGIN_PATH`, and in the folder that `cellwright plugin install` fills.
    #[must_use]
    pub fn with_installed_plugins(self) -> Self {
        self.changed(|sources| sources.folders.extend(search::installed_folders()))
    }

    /// A job that reports to `observer`.
    pub fn job<'a>(&'a self, observer: &'a dyn Observer) -> Job<'a> {
        Job::new(self, observer)
    }

    pub(crate) fn changed(mut self, change: impl FnOnce(&mut Sources)) -> Self {
        change(&mut self.sources);
        Self { loaded: OnceLock::new(), ..self }
    }
}
