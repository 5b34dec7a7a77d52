//! Removing the hidden temporary files that killed jobs have left.
//!
//! Each is named `.cellwright-tmp-SYSTEM-PROCESS-RANDOM`, so that a later job can tell whether its
//! owner is still running.

use std::collections::BTreeSet;
use std::fs::{self, Metadata};
use std::path::{Path, PathBuf};
use std::sync::{LazyLock, Mutex, PoisonError};
use std::time::{Duration, SystemTime};

const PREFIX: &str = ".cellwright-tmp-";
/// After this time without a change, a file whose owner cannot be asked for is taken to be left.
const ABANDONED_AFTER: Duration = Duration::from_secs(30 * 24 * 3600);
/// The search ends after this many other files, so that it costs a job little in any folder.
const MOST_PASSED: usize = 10_000;
const MOST_REMEMBERED: usize = 4096;

/// What process numbers are valid within: one start of one machine, and one container.
static SYSTEM: LazyLock<Option<String>> = LazyLock::new(|| {
    let boot = fs::read_to_string("/proc/sys/kernel/random/boot_id").ok()?;
    let namespace = fs::read_link("/proc/self/ns/pid").ok()?;
    let digits = |text: &str| text.chars().filter(char::is_ascii_hexdigit).collect::<String>();
    Some(digits(boot.get(..18)?) + &digits(namespace.to_str()?.strip_prefix("pid")?))
});

/// What the names of this process's temporary files start with.
pub(super) fn prefix() -> String {
    format!("{PREFIX}{}-{}-", SYSTEM.as_deref().unwrap_or("0"), std::process::id())
}

pub(super) fn sweep_once(folder: &Path) {
    static SWEPT: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());
    let mut swept = SWEPT.lock().unwrap_or_else(PoisonError::into_inner);
    if swept.len() == MOST_REMEMBERED {
        swept.clear();
    }
    if swept.insert(folder.to_owned()) {
        drop(swept);
        sweep(folder, SystemTime::now());
    }
}

fn sweep(folder: &Path, now: SystemTime) {
    let mut passed = 0;
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let is_left = |(system, process)| match SYSTEM.as_deref() == Some(system) {
            true => has_ended(process),
            false => (entry.metadata().ok().and_then(|file| changed(&file)))
                .is_some_and(|changed| changed + ABANDONED_AFTER < now),
        };
        if entry.file_name().to_str().and_then(owner).is_some_and(is_left) {
            // Another job may be sweeping too.
            drop(fs::remove_file(entry.path()));
        } else if passed == MOST_PASSED {
            return;
        } else {
            passed += 1;
        }
    }
}

fn owner(name: &str) -> Option<(&str, i32)> {
    let (system, rest) = name.strip_prefix(PREFIX)?.split_once('-')?;
    let (process, random) = rest.split_once('-')?;
    let is_ours = random.len() == 6 && system.bytes().all(|digit| digit.is_ascii_hexdigit());
    Some((system, process.parse().ok().filter(|_| is_ours)?))
}

#[cfg(target_os = "linux")]
fn has_ended(process: i32) -> bool {
    use rustix::process::{Pid, test_kill_process};
    Pid::from_raw(process).is_some_and(|pid| test_kill_process(pid) == Err(rustix::io::Errno::SRCH))
}

#[cfg(not(target_os = "linux"))]
fn has_ended(_process: i32) -> bool {
    false
}

/// Not the time of the contents, which a second name for an old file shares with it.
#[cfg(unix)]
fn changed(file: &Metadata) -> Option<SystemTime> {
    let seconds = std::os::unix::fs::MetadataExt::ctime(file).try_into().ok()?;
    Some(SystemTime::UNIX_EPOCH + Duration::from_secs(seconds))
}

#[cfg(not(unix))]
fn changed(_file: &Metadata) -> Option<SystemTime> {
    None
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    #[test]
    fn only_the_files_of_jobs_that_have_ended_are_removed() {
        let folder = tempfile::tempdir().unwrap();
        let names = [
            format!("{PREFIX}{}-{}-abcdef", SYSTEM.as_deref().unwrap(), i32::MAX),
            format!("{PREFIX}0123-{}-abcdef", i32::MAX),
            prefix() + "abcdef",
            format!("{PREFIX}notes"),
            ".cellwright-replacing-a.obj".into(),
        ];
        let paths = names.map(|name| folder.path().join(name));
        paths.iter().for_each(|path| fs::write(path, "").unwrap());
        sweep(folder.path(), SystemTime::now());
        assert_eq!(paths.each_ref().map(|path| path.exists()), [false, true, true, true, true]);
        sweep(folder.path(), SystemTime::now() + 2 * ABANDONED_AFTER);
        assert_eq!(paths.each_ref().map(|path| path.exists()), [false, false, true, true, true]);
    }
}
