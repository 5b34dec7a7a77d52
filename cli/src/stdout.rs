//! Standard output, kept from plugins while it carries a model or JSON.
//!
//! The program starts with descriptor 1 leading to standard error, and prints through a copy of what
//! it was. A command that has nothing to protect gives it back.

use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::sync::OnceLock;

static REAL: OnceLock<File> = OnceLock::new();

pub(crate) fn writer() -> Box<dyn Write + Send> {
    match REAL.get() {
        Some(real) => Box::new(real),
        None => Box::new(io::stdout()),
    }
}

pub(crate) fn is_terminal() -> bool {
    REAL.get().map_or_else(|| io::stdout().is_terminal(), File::is_terminal)
}

/// Gives descriptor 1 back, unless one of these leads where it did.
pub(crate) fn release_unless_among(descriptors: impl IntoIterator<Item = i32>) {
    if !descriptors.into_iter().any(|number| number == 1 || is_alias(number)) {
        release();
    }
}

#[cfg(unix)]
pub(crate) fn reserve() {
    /// Above those that users name, so that a mistaken `/dev/fd/3` is not taken for the copy.
    const FIRST_FREE: i32 = 100;
    let copy = |least| rustix::io::fcntl_dupfd_cloexec(io::stdout(), least);
    if let Ok(real) = copy(FIRST_FREE).or_else(|_| copy(3)) {
        REAL.get_or_init(|| real.into());
        // If this fails, plugins print where they always did.
        let _ = rustix::stdio::dup2_stdout(io::stderr());
    }
}

#[cfg(unix)]
pub(crate) fn release() {
    REAL.get().into_iter().for_each(|real| _ = rustix::stdio::dup2_stdout(real));
}

#[cfg(unix)]
fn is_alias(descriptor: i32) -> bool {
    use std::os::unix::fs::MetadataExt;
    let identity = |file: io::Result<std::fs::Metadata>| file.ok().map(|f| (f.dev(), f.ino()));
    let other = identity(std::fs::metadata(format!("/dev/fd/{descriptor}")));
    REAL.get().is_some_and(|real| identity(real.metadata()) == other)
}

#[cfg(not(unix))]
pub(crate) fn reserve() {}

#[cfg(not(unix))]
pub(crate) fn release() {}

#[cfg(not(unix))]
fn is_alias(_descriptor: i32) -> bool {
    false
}
