//! Joining corners where they lie exactly on each other.

use cellwright_core::DVec3;
use rustc_hash::FxHashMap;
use std::hash::Hash;

/// Numbers places in the order in which they first come.
#[derive(Default)]
pub(crate) struct Welder<Key> {
    pub(crate) known: FxHashMap<Key, u32>,
    pub(crate) positions: Vec<DVec3>,
}

impl<Key: Hash + Eq> Welder<Key> {
    #[inline]
    pub(crate) fn vertex(&mut self, key: Key, position: DVec3) -> u32 {
        *self.known.entry(key).or_insert_with(|| {
            self.positions.push(position);
            self.positions.len() as u32 - 1
        })
    }
}
