//! Which files a job may open, where it works for a page and not for a command line.
#![allow(missing_docs)]

use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::path::{Component, Path, PathBuf};

/// The files that are in reach, and the texts that stand in for some.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Confinement {
    /// All that lies under these is in reach, once links are followed.
    pub folders: Vec<PathBuf>,
    pub files: Vec<PathBuf>,
    /// Model files as the user has edited them, unsaved.
    pub drafts: BTreeMap<PathBuf, String>,
}

/// Where a path leads, also if its end does not exist yet. A broken link leads nowhere.
pub fn resolved(path: &Path) -> Option<PathBuf> {
    let path = std::path::absolute(path).ok()?;
    let existing = path.ancestors().find(|start| start.symlink_metadata().is_ok())?;
    let rest = path.strip_prefix(existing).ok()?;
    let descends = rest.components().all(|part| matches!(part, Component::Normal(_)));
    let mut real = existing.canonicalize().ok().filter(|_| descends)?;
    real.extend(rest.components());
    Some(real)
}

impl Confinement {
    pub const REFUSAL: &str = "it is outside the folder where `cellwright live` was started";

    pub fn reaches(&self, path: &Path) -> bool {
        resolved(path).is_some_and(|real| {
            self.folders.iter().filter_map(|f| resolved(f)).any(|folder| real.starts_with(folder))
                || self.files.iter().filter_map(|f| resolved(f)).any(|file| file == real)
        })
    }

    pub fn draft(&self, path: &Path) -> Option<&str> {
        let is_it = |name: &Path| resolved(name).is_some_and(|real| resolved(path) == Some(real));
        self.drafts.iter().find(|(name, _)| is_it(name)).map(|(_, text)| text.as_str())
    }
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;
    use std::os::unix::fs::symlink;

    #[test]
    fn no_spelling_leads_out_of_the_folder() {
        let top = tempfile::tempdir().unwrap();
        let path = |name: &str| top.path().join(name);
        for folder in ["in", "in/sub", "inner"] {
            std::fs::create_dir(path(folder)).unwrap();
        }
        for file in ["named", "other"] {
            std::fs::write(path(file), "").unwrap();
        }
        for (target, link) in [("other", "in/link"), ("inner", "in/door"), ("gone", "in/broken")] {
            symlink(path(target), path(link)).unwrap();
        }
        let (folders, files) = (vec![path("in")], vec![path("named")]);
        let confinement = Confinement { folders, files, ..Confinement::default() };
        for name in ["in/new", "in/sub/../a", "in/not/yet/there", "named", "in/../named"] {
            assert!(confinement.reaches(&path(name)), "{name}");
        }
        let ways_out =
            ["other", "inner/a", "in/../other", "in/no/../../other", "in/link", "in/door/a"];
        for name in ways_out.into_iter().chain(["in/broken", "in/door/../other"]) {
            assert!(!confinement.reaches(&path(name)), "{name}");
        }
    }
}
