//! Stopping a simulator now and then, by the wall clock, so that the host can save its state.

use super::Host;
use crate::{Result, Scene};
use std::time::{Duration, Instant};

/// The part of a run that its first stretch covers, which is also the least that any does.
const SHORTEST_STRETCH: f64 = 1e-9;
/// About so many stretches make one interval.
const STRETCHES: u32 = 4;

pub(super) struct Checkpoints<'a> {
    host: &'a dyn Host,
    interval: Duration,
    saved: Instant,
    /// The model's time, and how much of it the next stretch covers.
    now: f64,
    stretch: f64,
    shortest: f64,
}

impl<'a> Checkpoints<'a> {
    /// None unless the host wants them.
    pub(super) fn new(host: &'a dyn Host, (now, end): (f64, f64)) -> Option<Self> {
        let (interval, shortest) = (host.checkpoint_interval()?, (end - now) * SHORTEST_STRETCH);
        Some(Self { host, interval, saved: Instant::now(), now, stretch: shortest, shortest })
    }

    /// Runs on until `time`, in stretches that are fitted to the simulator's pace.
    pub(super) fn advance<State>(
        &mut self,
        state: &mut State,
        time: f64,
        advance: impl Fn(&mut State, f64) -> Result<()>,
        snapshot: impl Fn(&State) -> Result<Scene>,
    ) -> Result<()> {
        // A model's time may run backwards.
        while self.stretch.is_normal() && self.stretch.abs() < (time - self.now).abs() {
            let started = Instant::now();
            self.now += self.stretch;
            advance(state, self.now)?;
            if started.elapsed() < self.interval / STRETCHES {
                self.stretch *= 2.0;
            } else if started.elapsed() > self.interval / 2 && self.stretch != self.shortest {
                self.stretch /= 2.0;
            }
            if self.saved.elapsed() >= self.interval {
                self.host.checkpoint(snapshot(state)?)?;
                self.saved = Instant::now();
            }
        }
        self.now = time;
        advance(state, time)
    }
}
