//! The `cellwright` program: arguments, commands and the terminal. The engine does the work.

mod arguments;
mod browser;
mod commands;
mod console;
#[cfg(unix)]
mod crash;
mod flags;
mod hints;
mod interrupt;
mod live;
#[cfg(unix)]
mod resources;
mod stdout;
mod terminal;

use cellwright::ErrorKind;
use cellwright::plugin::abi::{guarded, silence_panics};
use std::process::ExitCode;

fn main() -> ExitCode {
    silence_panics();
    stdout::reserve();
    #[cfg(unix)]
    resources::prepare();
    let outcome = guarded("cellwright", commands::run);
    console::clear_progress();
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    let status = match error.kind() {
        ErrorKind::ClosedPipe => return ExitCode::SUCCESS,
        ErrorKind::Usage => 2,
        ErrorKind::Interrupted => interrupt::EXIT_STATUS,
        _ => 1,
    };
    console::error(&error);
    ExitCode::from(status)
}
