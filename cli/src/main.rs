//! The `cellwright` program.

use cellwright::program::{Launch, run};
use std::process::ExitCode;

fn main() -> ExitCode {
    run(Launch { line: std::env::args_os().collect(), again: None }).into()
}
