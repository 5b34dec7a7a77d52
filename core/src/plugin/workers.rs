//! Progress from worker threads. Only the thread that a stage was called on may speak to the host.

use super::Context;
use super::context::PROGRESS_INTERVAL;
use crate::{Error, Result};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};

/// A count of finished steps that threads share. See [`Context::in_parallel`].
#[derive(Debug)]
pub struct Steps {
    done: AtomicU64,
    refusal: OnceLock<Error>,
}

impl Steps {
    /// Counts finished steps, and fails if the user has asked to stop. Threads contend for the
    /// count, so report a block of short steps at a time.
    pub fn advance(&self, steps: u64) -> Result<()> {
        self.done.fetch_add(steps, Relaxed);
        self.refusal.get().cloned().map_or(Ok(()), Err)
    }
}

impl Context<'_> {
    /// Runs work of `total` steps that is spread over threads, by rayon or otherwise, while this
    /// thread reports its progress. It may start threads, so call it once for a phase, not in a loop.
    ///
    /// ```
    /// use rayon::prelude::*;
    /// # let recorder = cellwright_core::plugin::Recorder::default();
    /// # let context = recorder.context();
    ///
    /// let squares: Vec<u64> = context.in_parallel(100, |steps| {
    ///     (0..100u64).into_par_iter().map(|n| steps.advance(1).map(|()| n * n)).collect()
    /// })?;
    /// assert_eq!(squares[9], 81);
    /// # Ok::<(), cellwright_core::Error>(())
    /// ```
    pub fn in_parallel<T: Send>(
        &self,
        total: u64,
        work: impl FnOnce(&Steps) -> Result<T> + Send,
    ) -> Result<T> {
        let steps = &Steps { done: AtomicU64::new(0), refusal: OnceLock::new() };
        let (sender, outcomes) = mpsc::channel();
        let task = move |_: &rayon::Scope| drop(sender.send(work(steps)));
        let wait = || loop {
            match outcomes.recv_timeout(PROGRESS_INTERVAL) {
                Ok(outcome) => return outcome,
                // The scope passes the panic on.
                Err(RecvTimeoutError::Disconnected) => crate::bail!("a worker thread panicked"),
                Err(RecvTimeoutError::Timeout) => {}
            }
            if let Err(refusal) = self.progress(steps.done.load(Relaxed) as f64 / total as f64) {
                steps.refusal.get_or_init(|| refusal);
            }
        };
        // A pool's own thread that waited here would be missing from the work, or be its only thread.
        let pool = rayon::ThreadPoolBuilder::new().num_threads(rayon::current_num_threads());
        match rayon::current_thread_index() {
            Some(_) => pool.build().map_err(Error::new)?.in_place_scope(|scope| {
                scope.spawn(task);
                wait()
            }),
            None => rayon::in_place_scope(|scope| {
                scope.spawn(task);
                wait()
            }),
        }
    }
}

/// Lets the host report an overflow of this thread's stack. Rust does that for a program's threads,
/// but not for a shared library's. The thread must last as long as the process.
#[cfg(unix)]
#[allow(unsafe_code)]
pub(super) fn give_signal_stack() {
    const BYTES: usize = 64 << 10;
    let room = Box::leak(Box::<[u8]>::new_uninit_slice(BYTES)).as_mut_ptr();
    let stack = libc::stack_t { ss_sp: room.cast(), ss_flags: 0, ss_size: BYTES };
    // SAFETY: the room is never freed, and has no other use.
    unsafe { libc::sigaltstack(&stack, std::ptr::null_mut()) };
}

#[cfg(not(unix))]
pub(super) fn give_signal_stack() {}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plugin::{Host, Notice};
    use crate::{ErrorKind, Scene};
    use rayon::prelude::*;
    use std::cell::Cell;

    /// Asks to stop once it has heard of any progress.
    #[derive(Default)]
    struct Impatient(Cell<f64>);

    impl Host for Impatient {
        fn notify(&self, _: Notice, _: &str) {}
        fn progress(&self, fraction: f64) -> Result<()> {
            self.0.set(fraction);
            if fraction > 0.0 { Err(Error::interrupted()) } else { Ok(()) }
        }
        fn emit(&self, _: Scene) -> Result<()> {
            Ok(())
        }
        fn max_cells(&self) -> u64 {
            0
        }
    }

    fn endless_work_is_stopped() {
        let host = Impatient::default();
        let outcome = Context::new(&host).in_parallel(u64::MAX, |steps| {
            (0..u64::MAX / 2).into_par_iter().try_for_each(|_| steps.advance(1))
        });
        assert_eq!(outcome.unwrap_err().kind(), ErrorKind::Interrupted);
        assert!(host.0.get() > 0.0);
    }

    #[test]
    fn workers_report_and_stop_also_from_a_pool_of_one_thread() {
        endless_work_is_stopped();
        let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
        pool.install(endless_work_is_stopped);
    }
}
