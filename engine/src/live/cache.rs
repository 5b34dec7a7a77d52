//! The frames of stages that have run to their end, kept by the server for later runs.

use super::{Event, Message};
use crate::memory::Memory;
use std::collections::{BTreeMap, VecDeque};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

const MOST_BYTES: u64 = 2 << 30;
/// A slider leaves a result for each place that it passes.
const MOST_RESULTS: usize = 32;

/// What the stages up to one have made.
pub(super) struct Outcome {
    /// Those stages, as JSON.
    pub(super) key: String,
    /// Each file that they read, with its version then.
    pub(super) files: BTreeMap<PathBuf, String>,
    /// What they said, with stages counted among themselves.
    pub(super) events: Vec<Event>,
    pub(super) frames: Vec<Message>,
}

impl Outcome {
    fn bytes(&self) -> u64 {
        self.frames.iter().map(Message::bytes).sum()
    }
}

/// Forgets first what has not been used for longest.
pub struct Cache {
    pub(super) budget: u64,
    outcomes: Mutex<VecDeque<Arc<Outcome>>>,
}

impl Default for Cache {
    fn default() -> Self {
        let budget = MOST_BYTES.min(Memory::of_process().tightest().bytes / 8);
        Self { budget, outcomes: Mutex::default() }
    }
}

impl Cache {
    fn outcomes(&self) -> MutexGuard<'_, VecDeque<Arc<Outcome>>> {
        self.outcomes.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn get(&self, key: &str) -> Option<Arc<Outcome>> {
        let mut outcomes = self.outcomes();
        let place = outcomes.iter().position(|outcome| outcome.key == key)?;
        let found = outcomes.remove(place)?;
        outcomes.push_back(found.clone());
        Some(found)
    }

    pub(super) fn put(&self, outcome: Outcome) {
        let mut outcomes = self.outcomes();
        outcomes.retain(|old| old.key != outcome.key);
        outcomes.push_back(outcome.into());
        let mut bytes: u64 = outcomes.iter().map(|outcome| outcome.bytes()).sum();
        while (bytes > self.budget || outcomes.len() > MOST_RESULTS)
            && let Some(oldest) = outcomes.pop_front()
        {
            bytes -= oldest.bytes();
        }
    }
}
