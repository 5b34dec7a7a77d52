//! Telling the host which files a stage or a reader has opened.
//!
//! Files are opened far from any `Context`, by released functions that take none. So the paths wait
//! with the thread, and only while the host has a call running on it.

use super::Host;
use std::cell::RefCell;
use std::fs::File;
use std::path::{Path, PathBuf};

thread_local! {
    static UNREPORTED: RefCell<Option<Vec<PathBuf>>> = const { RefCell::new(None) };
}

/// Opens a file to read, and lets the host know that the job depends on it. Call it on the thread
/// that the stage was called on. [`ModelFile`](crate::model::ModelFile) and
/// [`Source`](super::Source) use it.
pub fn open_file(path: &Path) -> std::io::Result<File> {
    let file = File::open(path)?;
    UNREPORTED.with_borrow_mut(|paths| paths.iter_mut().for_each(|paths| paths.push(path.into())));
    Ok(file)
}

/// The paths of the call around this one. Calls nest, and one may end in a panic.
struct Outer(Option<Vec<PathBuf>>);

impl Drop for Outer {
    fn drop(&mut self) {
        UNREPORTED.set(self.0.take());
    }
}

/// Runs a call, and then reports the files that it opened, whether it failed or not.
pub(super) fn watched<T>(host: &dyn Host, call: impl FnOnce() -> T) -> T {
    let _outer = Outer(UNREPORTED.replace(Some(Vec::new())));
    let outcome = call();
    report(host);
    outcome
}

/// Runs a call whose files go into no result.
pub(super) fn unwatched<T>(call: impl FnOnce() -> T) -> T {
    let _outer = Outer(UNREPORTED.take());
    call()
}

/// Reports the files that the running call has opened since the last report.
pub(super) fn report(host: &dyn Host) {
    let paths = UNREPORTED.with_borrow_mut(|paths| paths.as_mut().map(std::mem::take));
    paths.into_iter().flatten().for_each(|path| host.opened(&path));
}
