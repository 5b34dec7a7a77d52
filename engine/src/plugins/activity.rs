//! Which stage and which plugin are at work, for a program that must say so as it crashes. A signal
//! handler reads it, so it holds no pointer into the heap.

use std::cell::Cell;
use std::sync::{Mutex, PoisonError};

/// What a thread is doing.
#[derive(Clone, Copy)]
pub struct Activity {
    /// What messages call the stage, or its file.
    pub place: Label,
    /// Empty while the host's own code runs.
    pub plugin: Label,
}

/// The start of a name, without its control characters.
#[derive(Clone, Copy)]
pub struct Label([u8; Self::BYTES], usize);

impl Label {
    const BYTES: usize = 96;
    const EMPTY: Self = Self([0; Self::BYTES], 0);

    fn new(text: &str) -> Self {
        let (mut label, text) = (Self::EMPTY, cellwright_core::text::printable(text));
        label.1 = text.floor_char_boundary(Self::BYTES);
        label.0[..label.1].copy_from_slice(&text.as_bytes()[..label.1]);
        label
    }

    /// The name.
    pub fn as_str(&self) -> &str {
        str::from_utf8(&self.0[..self.1]).unwrap_or_default()
    }
}

thread_local! {
    static OWN: Cell<Option<Activity>> = const { Cell::new(None) };
}

/// What any thread has last begun or gone back to. Worker threads are taken to help with that.
static LATEST: Mutex<Option<Activity>> = Mutex::new(None);

/// The partial file that was begun last.
static PARTIAL_FILE: Mutex<Label> = Mutex::new(Label::EMPTY);

/// Ends an activity as it is dropped.
#[must_use]
pub(crate) struct Scope(Option<Activity>);

impl Activity {
    const IDLE: Self = Self { place: Label::EMPTY, plugin: Label::EMPTY };

    /// That of the calling thread. It neither allocates nor waits.
    pub fn current() -> Self {
        OWN.get().or_else(|| *LATEST.try_lock().ok()?).unwrap_or(Self::IDLE)
    }

    /// Where a simulator's finished frames are, or an empty name. It neither allocates nor waits.
    pub fn partial_file() -> Label {
        PARTIAL_FILE.try_lock().map_or(Label::EMPTY, |name| *name)
    }

    pub(crate) fn set_partial_file(name: &str) {
        *PARTIAL_FILE.lock().unwrap_or_else(PoisonError::into_inner) = Label::new(name);
    }

    pub(crate) fn at(place: &str) -> Scope {
        Scope(switch(Some(Self { place: Label::new(place), ..Self::IDLE })))
    }

    /// An empty name stands for the host.
    pub(super) fn in_plugin(name: &str) -> Scope {
        Scope(switch(Some(Self { plugin: Label::new(name), ..OWN.get().unwrap_or(Self::IDLE) })))
    }
}

impl Drop for Scope {
    fn drop(&mut self) {
        switch(self.0);
    }
}

fn switch(to: Option<Activity>) -> Option<Activity> {
    *LATEST.lock().unwrap_or_else(PoisonError::into_inner) = to;
    OWN.replace(to)
}
