//! Ctrl-C. A simulator is asked to stop, and what it has made is written. Any other work ends at
//! once, as does a simulator on the second Ctrl-C.

use crate::console;
use cellwright::Notice;
use cellwright::{Error, Target};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};

/// What shells give for a process that Ctrl-C ended.
pub(crate) const EXIT_STATUS: u8 = 130;

static REQUESTED: AtomicBool = AtomicBool::new(false);
static SIMULATIONS: AtomicUsize = AtomicUsize::new(0);

pub(crate) fn listen() {
    // Without a handler Ctrl-C still ends the program, only less tidily.
    let _ = ctrlc::set_handler(|| {
        if SIMULATIONS.load(SeqCst) > 0 && !REQUESTED.swap(true, SeqCst) {
            console::notify(Notice::Note, "stopping, and keeping the frames so far");
            return;
        }
        Target::abandon_all(|| {
            console::error(&Error::interrupted());
            #[cfg(unix)]
            crate::crash::expect_exit();
            std::process::exit(EXIT_STATUS.into())
        });
    });
}

pub(crate) fn is_requested() -> bool {
    REQUESTED.load(SeqCst)
}

/// Counts a simulator in or out. While one runs, Ctrl-C is a request.
pub(crate) fn defer(running: bool) {
    if running {
        SIMULATIONS.fetch_add(1, SeqCst)
    } else {
        SIMULATIONS.fetch_sub(1, SeqCst)
    };
}
