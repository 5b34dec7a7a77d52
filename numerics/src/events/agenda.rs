//! The clock, and all that is yet to be done.

use cellwright_core::Cell;
use rustc_hash::FxHashSet;
use std::cmp::Ordering;
use std::collections::{BinaryHeap, VecDeque};

/// A model's clock, the events that it expects, and the cells that need attention.
#[derive(Debug)]
pub struct Agenda<E> {
    pub(super) now: f64,
    events: BinaryHeap<Entry<E>>,
    expected: u64,
    visits: VecDeque<Cell>,
    waiting: FxHashSet<Cell>,
    pub(super) revisions: Vec<Cell>,
}

impl<E> Agenda<E> {
    /// An empty agenda, with its clock at `now`.
    pub fn new(now: f64) -> Self {
        let (events, expected, visits, waiting, revisions) = Default::default();
        Self { now, events, expected, visits, waiting, revisions }
    }

    /// The time of the instant that is being handled, or else at which the run has stopped.
    pub fn now(&self) -> f64 {
        self.now
    }

    /// Queues an event. Those of one time keep their order. A time that has passed means now, and
    /// one that is not a number never comes.
    pub fn expect(&mut self, time: f64, event: E) {
        if !time.is_nan() {
            self.expected += 1;
            self.events.push(Entry { time, serial: self.expected, event });
        }
    }

    /// Has the patterns look at a cell in this instant, unless it is waiting for that already.
    pub fn visit(&mut self, cell: Cell) {
        if self.waiting.insert(cell) {
            self.visits.push_back(cell);
        }
    }

    /// Has [`Model::predict`](super::Model::predict) called for a cell, once the patterns are done.
    pub fn revise(&mut self, cell: Cell) {
        self.revisions.push(cell);
    }

    pub(super) fn next_visit(&mut self) -> Option<Cell> {
        self.visits.pop_front().inspect(|cell| _ = self.waiting.remove(cell))
    }

    /// The earliest event, unless it comes after `limit`.
    pub(super) fn pop_until(&mut self, limit: f64) -> Option<(f64, E)> {
        self.events.peek().filter(|entry| entry.time <= limit)?;
        self.events.pop().map(|entry| (entry.time, entry.event))
    }
}

#[derive(Debug)]
struct Entry<E> {
    time: f64,
    serial: u64,
    event: E,
}

impl<E> Ord for Entry<E> {
    fn cmp(&self, other: &Self) -> Ordering {
        other.time.total_cmp(&self.time).then(other.serial.cmp(&self.serial))
    }
}

impl<E> PartialOrd for Entry<E> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<E> PartialEq for Entry<E> {
    fn eq(&self, other: &Self) -> bool {
        self.serial == other.serial
    }
}

impl<E> Eq for Entry<E> {}
