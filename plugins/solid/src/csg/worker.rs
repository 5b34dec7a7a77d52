//! Running the library where it can be watched and stopped.

use cellwright_core::{Context, Error, Result};
use manifold_rust::cancel::CancelToken;
use manifold_rust::progress::{Phase, ProgressReporter};
use std::sync::mpsc;

/// The phases of an arrangement come first in the library's order.
const PHASES: f64 = 9.0;
const STACK: usize = 16 << 20;

enum Event {
    Progress(f64),
    Done,
}

/// Does work on a thread of its own, since only this one may speak to the host. Gives `None` if the
/// work does, or if the library panics.
pub(super) fn watched<T: Send>(
    context: &Context,
    work: impl FnOnce(&CancelToken, &ProgressReporter) -> Option<T> + Send,
) -> Result<Option<T>> {
    let (token, (sender, events)) = (CancelToken::new(), mpsc::channel());
    let progress = sender.clone();
    let reporter = ProgressReporter::new(move |phase: Phase, part: Option<f64>| {
        let done = (phase.pipeline_position() as f64 + part.unwrap_or(0.0)) / PHASES;
        progress.send(Event::Progress(done)).ok();
    });
    // A caller in a pool may hold all its threads while it waits, so the work then gets another.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(rayon::current_num_threads());
    let pool = rayon::current_thread_index().map(|_| pool.stack_size(STACK).build());
    let pool = pool.transpose().map_err(Error::new)?;
    std::thread::scope(|scope| {
        let worker = std::thread::Builder::new().stack_size(STACK).spawn_scoped(scope, || {
            let outcome = match &pool {
                Some(pool) => pool.install(|| work(&token, &reporter)),
                None => work(&token, &reporter),
            };
            sender.send(Event::Done).ok();
            outcome
        });
        let (worker, mut done, mut stop) = (worker.map_err(Error::new)?, 0.0, Ok(()));
        while stop.is_ok() && !worker.is_finished() {
            match events.recv_timeout(std::time::Duration::from_millis(20)) {
                Ok(Event::Done) => break,
                Ok(Event::Progress(now)) => done = now,
                Err(_) => {}
            }
            stop = context.progress(done).inspect_err(|_| token.cancel());
        }
        let outcome = worker.join().ok().flatten();
        stop.map(|()| outcome)
    })
}
