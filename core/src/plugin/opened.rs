//! Telling the host which files a stage or a reader has opened.
//!
//! Files are opened far from any `Context`, by released functions that take none. So the paths wait
//! with the thread, and only while the host has a call running on it.

use super::Host;
use super::confinement::Confinement;
use std::cell::RefCell;
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

struct Call {
    unreported: Vec<PathBuf>,
    confinement: Option<Confinement>,
}

thread_local! {
    static CALL: RefCell<Option<Call>> = const { RefCell::new(None) };
}

/// Opens a file to read, and lets the host know that the job depends on it. Call it on the thread
/// that the stage was called on. [`ModelFile`](crate::model::ModelFile) and
/// [`Source`](super::Source) use it. Under `cellwright live` it refuses a file that is out of reach.
pub fn open_file(path: &Path) -> io::Result<File> {
    CALL.with_borrow_mut(|call| {
        let Some(Call { unreported, confinement }) = call else { return File::open(path) };
        let file = match confinement.as_ref().is_none_or(|within| within.reaches(path)) {
            true => File::open(path),
            false => Err(io::Error::new(io::ErrorKind::PermissionDenied, Confinement::REFUSAL)),
        };
        // A host that confines must hear of a refusal, and watches for a file that is missing.
        unreported.extend((file.is_ok() || confinement.is_some()).then(|| path.into()));
        file
    })
}

/// The unsaved text that the host has for a model file. The file then counts as opened.
pub(crate) fn draft_of(path: &Path) -> Option<String> {
    CALL.with_borrow_mut(|call| {
        let Call { unreported, confinement } = call.as_mut()?;
        let text = confinement.as_ref()?.draft(path)?;
        unreported.push(path.into());
        Some(text.into())
    })
}

/// The call around this one. Calls nest, and one may end in a panic.
struct Outer(Option<Call>);

impl Drop for Outer {
    fn drop(&mut self) {
        CALL.set(self.0.take());
    }
}

/// Runs a call, and then reports the files that it opened, whether it failed or not.
pub(super) fn watched<T>(host: &dyn Host, call: impl FnOnce() -> T) -> T {
    let own = Call { unreported: Vec::new(), confinement: host.confinement() };
    let _outer = Outer(CALL.replace(Some(own)));
    let outcome = call();
    report(host);
    outcome
}

/// Runs a call whose files go into no result.
pub(super) fn unwatched<T>(call: impl FnOnce() -> T) -> T {
    let _outer = Outer(CALL.take());
    call()
}

/// Reports the files that the running call has opened since the last report.
pub(super) fn report(host: &dyn Host) {
    let take = |call: &mut Call| std::mem::take(&mut call.unreported);
    let paths = CALL.with_borrow_mut(|call| call.as_mut().map(take));
    paths.into_iter().flatten().for_each(|path| host.opened(&path));
}
