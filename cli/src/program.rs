//! The `cellwright` program: arguments, commands and the terminal. The engine does the work.
//!
//! It is in the library so that the Python package can start it too. It is not promised there.

use crate::{commands, console, interrupt, stdout};
use cellwright::ErrorKind;
use cellwright::plugin::abi::{guarded, silence_panics};
use std::ffi::OsString;
use std::sync::OnceLock;

/// How the program was started.
#[derive(Default)]
pub struct Launch {
    /// Its name and its arguments.
    pub line: Vec<OsString>,
    /// The command that starts it again, if the process's executable is an interpreter.
    pub again: Option<Vec<OsString>>,
}

static LAUNCH: OnceLock<Launch> = OnceLock::new();

pub(crate) fn launch() -> &'static Launch {
    LAUNCH.get_or_init(Launch::default)
}

/// Takes the process over, with its signals and standard streams, and returns the exit status.
pub fn run(launch: Launch) -> u8 {
    LAUNCH.get_or_init(|| launch);
    silence_panics();
    stdout::reserve();
    #[cfg(unix)]
    crate::resources::prepare();
    let outcome = guarded("cellwright", commands::run);
    console::clear_progress();
    let Err(error) = outcome else { return 0 };
    let status = match error.kind() {
        ErrorKind::ClosedPipe => return 0,
        ErrorKind::Usage => 2,
        ErrorKind::Interrupted => interrupt::EXIT_STATUS,
        _ => 1,
    };
    console::error(&error);
    status
}
