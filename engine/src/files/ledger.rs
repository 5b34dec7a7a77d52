//! The files that a job reads, and what each is to it.

use super::{RealNames, name_of, real};
use crate::Job;
use crate::formats::{Access, FileFormat};
use cellwright_core::plugin::destination::Destination;
use cellwright_core::{Error, Result};
use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::{MutexGuard, PoisonError};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Role {
    /// A model that the user has named, and so may also name as a target.
    Model,
    /// A pipeline file, or what a stage reads for itself.
    Input,
    /// A side file of this model, or what the pipeline that it recorded reads.
    PartOf(PathBuf),
}

/// Links are followed and side files listed only once a target turns out to exist.
#[derive(Default)]
pub(crate) struct Ledger {
    opened: BTreeSet<PathBuf>,
    unresolved: HashSet<(PathBuf, Role)>,
    /// Models, each with its format's name and the role of its side files.
    unlisted: HashSet<(PathBuf, String, Role)>,
    roles: HashMap<PathBuf, HashSet<Role>>,
}

impl Ledger {
    pub(crate) fn extend(&mut self, other: &Self) {
        let resolved =
            other.roles.iter().flat_map(|(file, all)| all.iter().map(move |r| (file, r)));
        self.unresolved.extend(resolved.map(|(file, role)| (file.clone(), role.clone())));
        self.unresolved.extend(other.unresolved.iter().cloned());
        self.unlisted.extend(other.unlisted.iter().cloned());
    }
}

fn absolute(file: &Path) -> PathBuf {
    std::path::absolute(file).unwrap_or_else(|_| file.to_owned())
}

impl Job<'_> {
    pub(crate) fn ledger(&self) -> MutexGuard<'_, Ledger> {
        self.ledger.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Every file that the job has opened to read, also in work that failed: inputs with their
    /// libraries, buffers and textures, pipeline files and model files. Each is absolute, and given
    /// once. The job replaces none of them, but for a model that is named as its own target.
    pub fn opened(&self) -> Vec<PathBuf> {
        self.ledger().opened.iter().cloned().collect()
    }

    pub(crate) fn note_opened(&self, file: &Path, role: Role) {
        self.tap.inspect(|tap| tap.opened(file));
        let (file, mut ledger) = (absolute(file), self.ledger());
        ledger.opened.insert(file.clone());
        ledger.unresolved.insert((file, role));
    }

    /// Protects files that the job has yet to read.
    pub(crate) fn expect(&self, files: impl IntoIterator<Item = (PathBuf, Role)>) {
        self.ledger().unresolved.extend(files);
    }

    /// Protects a model's side files, also those that its reader skips, has yet to reach, or opens
    /// without a word.
    pub(crate) fn expect_side_files(&self, model: &Path, format: &FileFormat, role: Role) {
        self.ledger().unlisted.insert((absolute(model), format.name().into(), role));
    }

    /// What a file, given by its real name, is to the job. Models are given by theirs.
    pub(super) fn roles_of(&self, file: &Path) -> HashSet<Role> {
        self.resolved_ledger().roles.get(file).cloned().unwrap_or_default()
    }

    /// The files that are more to the job than a model, in order.
    pub(crate) fn spared(&self) -> Vec<PathBuf> {
        let ledger = self.resolved_ledger();
        let spared = ledger.roles.iter().filter(|(_, all)| all.iter().any(|r| *r != Role::Model));
        Vec::from_iter(BTreeSet::from_iter(spared.map(|(file, _)| file.clone())))
    }

    fn resolved_ledger(&self) -> MutexGuard<'_, Ledger> {
        let mut ledger = self.ledger();
        let Ledger { unresolved, unlisted, roles, .. } = &mut *ledger;
        for (model, format, role) in unlisted.drain() {
            let format = self.format(&format, Access::Read).ok();
            let sides = format.map(|format| self.side_files(&model, format)).unwrap_or_default();
            unresolved.extend(sides.into_iter().map(|side| (side, role.clone())));
        }
        let mut names = RealNames::default();
        for (file, role) in unresolved.drain() {
            let role =
                if let Role::PartOf(model) = role { Role::PartOf(names.of(&model)) } else { role };
            roles.entry(names.of(&file)).or_default().insert(role);
        }
        ledger
    }

    /// Fails if this file is read-only, or if the job reads it in another role than the `exempt`.
    pub(crate) fn allow_replacing(&self, file: &Path, exempt: Option<Role>) -> Result<()> {
        if !file.is_file() {
            return Ok(());
        }
        Destination::writable(file)?;
        let roles = self.roles_of(&real(file));
        let is_exempt = exempt.as_ref().is_some_and(|exempt| roles.contains(exempt));
        let owners = roles.iter().filter_map(|role| match role {
            Role::PartOf(model) => Some(model),
            _ => None,
        });
        let reading = match owners.min() {
            Some(model) => format!(", as a part of {}", name_of(model)),
            None if roles.is_empty() || is_exempt => return Ok(()),
            None => String::new(),
        };
        Err(Error::new(format!("it is not replaced, since this job reads it{reading}"))
            .hint("choose another name"))
    }
}
