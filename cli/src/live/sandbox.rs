//! Has Linux hold a worker to its files, by Landlock. This stops a plugin that opens files by itself
//! from following a path in a model. On a kernel without Landlock it does nothing.

use cellwright::plugin::confinement::resolved;
use cellwright::{Error, Result};
use cellwright_engine::program::live::Task;
use landlock::{
    ABI, Access, AccessFs, Ruleset, RulesetAttr, RulesetCreatedAttr, path_beneath_rules,
};
use std::path::{Path, PathBuf};

/// The first version that covers truncating.
const VERSION: ABI = ABI::V3;
/// Libraries that a plugin may load late, and what tells of cores and memory.
const SYSTEM: [&str; 11] = [
    "/usr",
    "/lib",
    "/lib64",
    "/bin",
    "/etc/ld.so.cache",
    "/dev/urandom",
    "/proc/self",
    "/proc/meminfo",
    "/proc/sys",
    "/sys/fs/cgroup",
    "/sys/devices/system",
];

/// It binds this thread and those that it starts, so it is called before any pool exists.
pub(super) fn enter(task: &Task) -> Result<()> {
    let within = &task.confinement;
    let files = within.files.iter().filter(|file| !file.is_dir());
    let readable = within.folders.iter().chain(files).map(PathBuf::as_path);
    // A file is replaced by way of its folder, and may have side files.
    let target = task.target().and_then(resolved);
    let folder = target.iter().flat_map(|file| file.ancestors().skip(1)).find(|f| f.is_dir());
    let writable =
        [std::env::temp_dir(), "/dev/null".into()].into_iter().chain(folder.map(Into::into));
    let restrict = || {
        Ruleset::default()
            .handle_access(AccessFs::from_all(VERSION))?
            .create()?
            .add_rules(path_beneath_rules(
                readable.chain(SYSTEM.map(Path::new)),
                AccessFs::from_read(VERSION),
            ))?
            .add_rules(path_beneath_rules(writable, AccessFs::from_all(VERSION)))?
            .restrict_self()
    };
    restrict().map(drop).map_err(|error| Error::new(error).at("the run cannot be confined"))
}
