//! Lists of varying length in two flat arrays.

use crate::{Result, ensure};
use std::ops::Range;

/// A sequence of lists, stored as one array of items and one of offsets into it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lists<T = u32> {
    offsets: Vec<u32>,
    items: Vec<T>,
}

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Self::with_capacity(0, 0)
    }
}

fn offset(items: usize) -> u32 {
    u32::try_from(items).expect("lists hold at most 2^32 - 1 items in all")
}

impl<T> Lists<T> {
    /// No lists.
    pub fn new() -> Self {
        Self::default()
    }

    /// No lists, with room for `lists` of them and `items` in all.
    pub fn with_capacity(lists: usize, items: usize) -> Self {
        let mut offsets = Vec::with_capacity(lists + 1);
        offsets.push(0);
        Self { offsets, items: Vec::with_capacity(items) }
    }

    /// Cuts `items` into lists of `size` each. Panics if they do not divide evenly.
    pub fn uniform(size: usize, items: Vec<T>) -> Self {
        assert!(size > 0 && items.len().is_multiple_of(size), "items must fill whole lists");
        let lists = offset(items.len()) / size as u32;
        Self { offsets: (0..lists + 1).map(|list| list * size as u32).collect(), items }
    }

    /// From offsets that rise from 0 to the number of items.
    pub fn from_parts(offsets: Vec<u32>, items: Vec<T>) -> Result<Self> {
        let spans =
            offsets.first() == Some(&0) && offsets[offsets.len() - 1] as usize == items.len();
        ensure!(spans && offsets.is_sorted(), "list offsets do not rise from 0 to {}", items.len());
        Ok(Self { offsets, items })
    }

    /// The offsets and the items.
    pub fn into_parts(self) -> (Vec<u32>, Vec<T>) {
        (self.offsets, self.items)
    }

    /// The number of lists.
    #[inline]
    pub fn len(&self) -> usize {
        self.offsets.len() - 1
    }

    /// Whether there are no lists.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Adds a list at the end.
    #[inline]
    pub fn push(&mut self, list: impl IntoIterator<Item = T>) {
        self.items.extend(list);
        self.offsets.push(offset(self.items.len()));
    }

    /// Where a list lies in [`items`](Self::items). For faces, these are the corners' numbers.
    #[inline]
    pub fn range(&self, list: usize) -> Range<usize> {
        self.offsets[list] as usize..self.offsets[list + 1] as usize
    }

    /// Every list in order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[T]> + DoubleEndedIterator + Clone {
        self.offsets.windows(2).map(|ends| &self.items[ends[0] as usize..ends[1] as usize])
    }

    /// Where each list starts, and where the last ends.
    #[inline]
    pub fn offsets(&self) -> &[u32] {
        &self.offsets
    }

    /// The items of all lists, end to end.
    #[inline]
    pub fn items(&self) -> &[T] {
        &self.items
    }

    /// The items of all lists, to change in place.
    #[inline]
    pub fn items_mut(&mut self) -> &mut [T] {
        &mut self.items
    }

    /// The length that all lists share, if they do and there are any.
    pub fn uniform_size(&self) -> Option<usize> {
        self.size_range().and_then(|[least, most]| (least == most).then_some(most))
    }

    /// The lengths of the shortest list and of the longest.
    pub fn size_range(&self) -> Option<[usize; 2]> {
        // Without an early exit, this is vectorised.
        let sizes = self.offsets.iter().zip(self.offsets.get(1..)?).map(|(start, end)| end - start);
        let (least, most) = sizes.fold((u32::MAX, 0), |(low, high), n| (n.min(low), n.max(high)));
        (least <= most).then_some([least as usize, most as usize])
    }
}

impl<T: Copy + Default> Lists<T> {
    /// Sorts `(key, item)` pairs into one list for each key below `keys`, keeping their order.
    pub fn grouped(keys: usize, pairs: impl Iterator<Item = (u32, T)> + Clone) -> Self {
        let mut offsets = vec![0u32; keys + 2];
        pairs.clone().for_each(|(key, _)| offsets[key as usize + 2] += 1);
        for key in 2..offsets.len() {
            offsets[key] += offsets[key - 1];
        }
        let mut items = vec![T::default(); offsets[keys + 1] as usize];
        pairs.for_each(|(key, item)| {
            let next = &mut offsets[key as usize + 1];
            items[*next as usize] = item;
            *next += 1;
        });
        offsets.pop();
        Self { offsets, items }
    }
}

impl<T> std::ops::Index<usize> for Lists<T> {
    type Output = [T];

    #[inline]
    fn index(&self, list: usize) -> &[T] {
        &self.items[self.range(list)]
    }
}

impl<T> std::ops::IndexMut<usize> for Lists<T> {
    #[inline]
    fn index_mut(&mut self, list: usize) -> &mut [T] {
        let range = self.range(list);
        &mut self.items[range]
    }
}

impl<T, L: IntoIterator<Item = T>> Extend<L> for Lists<T> {
    fn extend<I: IntoIterator<Item = L>>(&mut self, lists: I) {
        lists.into_iter().for_each(|list| self.push(list));
    }
}

impl<T, L: IntoIterator<Item = T>> FromIterator<L> for Lists<T> {
    fn from_iter<I: IntoIterator<Item = L>>(lists: I) -> Self {
        let mut all = Self::new();
        all.extend(lists);
        all
    }
}
