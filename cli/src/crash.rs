//! Ends that no `Result` reports: a plugin that aborts, crashes or exits, and memory that runs out.
//! Each gets an error, exit status 1, and no unfinished file is left.
//!
//! This runs in signal handlers, perhaps with the heap broken, so the message is not built there.
#![allow(unsafe_code)]

use cellwright::plugin::temporary::abandon_after_crash;
use cellwright_engine::program::{Activity, Limit};
use libc::{c_int, c_void, siginfo_t};
use std::cell::Cell;
use std::io::IsTerminal;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

const FATAL: [(c_int, &str); 6] = [
    (libc::SIGABRT, "aborted (SIGABRT)"),
    (libc::SIGSEGV, "crashed by a stack overflow or a bad address (SIGSEGV)"),
    (libc::SIGBUS, "crashed by a bad address (SIGBUS)"),
    (libc::SIGILL, "crashed by an illegal instruction (SIGILL)"),
    (libc::SIGFPE, "crashed in arithmetic (SIGFPE)"),
    (libc::SIGTRAP, "crashed by a trap (SIGTRAP)"),
];
/// What the allocator of `core` raises when it gets no memory, in the program or in a plugin.
const NO_MEMORY: c_int = libc::SIGURG;

/// The limit on memory in words, and whether it is one that makes allocations fail.
static LIMIT: OnceLock<(String, bool)> = OnceLock::new();
static IS_EXIT_OURS: AtomicBool = AtomicBool::new(false);

thread_local! {
    static WAS_REFUSED_MEMORY: Cell<bool> = const { Cell::new(false) };
}

pub(crate) fn listen(limit: Limit) {
    LIMIT.get_or_init(|| (limit.to_string(), limit.counts_reserved()));
    // SAFETY: zeros are a valid `sigaction`, and the handlers have the signatures that are asked for.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        action.sa_sigaction = on_signal as *const () as usize;
        action.sa_flags = libc::SA_SIGINFO | libc::SA_ONSTACK | libc::SA_RESTART;
        for signal in FATAL.map(|fatal| fatal.0).into_iter().chain([NO_MEMORY]) {
            libc::sigaction(signal, &action, std::ptr::null_mut());
        }
        libc::atexit(on_exit);
    }
}

/// Says that the program is about to exit by its own will.
pub(crate) fn expect_exit() {
    IS_EXIT_OURS.store(true, SeqCst);
}

extern "C" fn on_exit() {
    if !IS_EXIT_OURS.load(SeqCst) && !Activity::current().plugin.as_str().is_empty() {
        blame("called `exit`");
    }
}

extern "C" fn on_signal(signal: c_int, info: *mut siginfo_t, _: *mut c_void) {
    // A plugin of the first release raises nothing, but its allocator has left this.
    let lacks_memory = std::io::Error::last_os_error().raw_os_error() == Some(libc::ENOMEM);
    // SAFETY: the system gives valid information, which has a sender if the code is not positive.
    let is_foreign = unsafe { (*info).si_code <= 0 && (*info).si_pid() != libc::getpid() };
    let is_limited = LIMIT.get().is_some_and(|limit| limit.1);
    match FATAL.iter().find(|fatal| fatal.0 == signal) {
        None if is_foreign => {}
        None if is_limited => out_of_memory(),
        // Without a limit only an absurd request fails, and its maker may deal with that.
        None => WAS_REFUSED_MEMORY.set(true),
        // SAFETY: both calls are allowed in a handler.
        Some(_) if is_foreign => unsafe {
            libc::signal(signal, libc::SIG_DFL);
            libc::raise(signal);
        },
        Some(_) if signal == libc::SIGABRT && (lacks_memory || WAS_REFUSED_MEMORY.get()) => {
            out_of_memory()
        }
        // A stack that cannot grow, or C code that took no memory for some.
        Some(_) if is_limited && is_exhausted() => out_of_memory(),
        Some((_, deed)) => blame(deed),
    }
}

fn is_exhausted() -> bool {
    let (access, kind) = (libc::PROT_READ | libc::PROT_WRITE, libc::MAP_PRIVATE | libc::MAP_ANON);
    // SAFETY: a new mapping touches no other, and this one goes with the process.
    unsafe { libc::mmap(std::ptr::null_mut(), 2 << 20, access, kind, -1, 0) == libc::MAP_FAILED }
}

pub(crate) fn out_of_memory() -> ! {
    let limit = LIMIT.get().map_or("", |limit| &limit.0);
    end(&["out of memory: ", limit, "\n  hint: ask for less, or give the job more memory\n"])
}

fn blame(deed: &str) -> ! {
    match Activity::current().plugin.as_str() {
        "" => end(&["cellwright ", deed, "\n  hint: this is a bug in cellwright\n"]),
        name => {
            end(&["plugin `", name, "` ", deed, "\n  hint: this is a bug in plugin `", name, "`\n"])
        }
    }
}

fn end(message: &[&str]) -> ! {
    static IS_ENDING: AtomicBool = AtomicBool::new(false);
    const PATIENCE_SECONDS: u64 = 10;
    if IS_ENDING.swap(true, SeqCst) {
        // Another thread has failed too, and is reporting it.
        std::thread::sleep(std::time::Duration::from_secs(PATIENCE_SECONDS));
        exit();
    }
    // SAFETY: it only sets a timer, which ends the process if tidying up hangs on a broken heap.
    unsafe { libc::alarm(PATIENCE_SECONDS as u32) };
    let place = Activity::current().place;
    let over_progress_bar = if std::io::stderr().is_terminal() { "\r\x1b[K" } else { "" };
    let start = [
        over_progress_bar,
        "error: ",
        place.as_str(),
        if place.as_str().is_empty() { "" } else { ": " },
    ];
    let partial = Activity::partial_file();
    let kept = ["note: ", partial.as_str(), " keeps the finished frames\n"];
    let kept = kept.iter().filter(|_| !partial.as_str().is_empty());
    for text in start.iter().chain(message).chain(kept) {
        // There is nowhere left to report that standard error has failed.
        let _ = rustix::io::write(rustix::stdio::stderr(), text.as_bytes());
    }
    abandon_after_crash(|| exit());
    exit()
}

fn exit() -> ! {
    // SAFETY: it runs no more code of the process.
    unsafe { libc::_exit(1) }
}
