//! The geometrical entities that a file needs. In version 4 it is those that have physical groups, so
//! all elements of one must be in the same groups.

use cellwright_elements::Kind;
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) struct Entity {
    pub(crate) dim: usize,
    pub(crate) number: i32,
    /// Its physical groups.
    pub(crate) groups: Vec<i32>,
}

pub(crate) struct Entities {
    /// In the order of their first elements.
    pub(crate) all: Vec<Entity>,
    /// For each element, its entity's place among those.
    pub(crate) of_elements: Vec<u32>,
}

impl Entities {
    /// `groups` has the elements' first groups, their second and so on, with 0 for none. An entity gets
    /// the number that its elements are `given` if that is free, or that of its first group, or a new one.
    pub(crate) fn new(kinds: &[Kind], groups: &[&[i32]], given: Option<&[i32]>) -> Self {
        let (mut all, mut of_elements) = (Vec::<Entity>::new(), Vec::with_capacity(kinds.len()));
        let (mut known, mut key) = (FxHashMap::<Vec<i32>, u32>::default(), Vec::new());
        for (element, kind) in kinds.iter().enumerate() {
            key.clear();
            key.extend([kind.dim() as i32, given.map_or(0, |given| given[element])]);
            key.extend(groups.iter().map(|rank| rank[element]).filter(|&group| group != 0));
            of_elements.push(known.get(&key).copied().unwrap_or_else(|| {
                let number = key[1..].iter().copied().find(|&number| number > 0).unwrap_or(0);
                all.push(Entity { dim: kind.dim(), number, groups: key[2..].to_vec() });
                *known.entry(key.clone()).or_insert(all.len() as u32 - 1)
            }));
        }
        let mut taken = FxHashSet::default();
        let mut is_left_over = |e: &Entity| e.number == 0 || !taken.insert((e.dim, e.number));
        let left_over: Vec<&mut Entity> = all.iter_mut().filter(|e| is_left_over(e)).collect();
        let mut last = [0; 4];
        for Entity { dim, number, .. } in left_over {
            last[*dim] =
                (last[*dim] + 1..).find(|&free| !taken.contains(&(*dim, free))).unwrap_or(0);
            *number = last[*dim];
        }
        Self { all, of_elements }
    }

    #[inline]
    pub(crate) fn of(&self, element: usize) -> &Entity {
        &self.all[self.of_elements[element] as usize]
    }
}
