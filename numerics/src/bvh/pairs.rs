//! The pairs of a hierarchy's boxes that meet, by descending it against itself.

use super::{Bvh, LEAF, SAMPLES};
use crate::Aabb;
use cellwright_core::glam::Vec3;
use cellwright_core::{Context, Result};
use rayon::prelude::*;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// A pair of nodes with no more items than this in each is one thread's task.
const TASK: usize = 4096;

/// A node, and its items.
type Node<'a> = (usize, &'a [u32]);

impl Bvh<Aabb> {
    /// Like [`new`](Self::new), but on all threads, and with keys of half the size.
    pub(crate) fn of_many(items: Vec<Aabb>) -> Self {
        let count = u32::try_from(items.len()).expect("a BVH holds fewer than 2^32 items");
        let origin =
            items.iter().find(|item| !item.is_empty()).map_or(Default::default(), Aabb::center);
        let key = |item: &Aabb| (item.center() - origin).as_vec3();
        let mut keyed: Vec<_> = items.iter().map(key).zip(0..count).collect();
        halve(&mut keyed);
        let order: Vec<u32> = keyed.into_iter().map(|(_, item)| item).collect();
        let nodes = 2 * items.len().div_ceil(LEAF).next_power_of_two();
        let mut bvh = Self { items, order: Vec::new(), boxes: vec![Aabb::EMPTY; nodes] };
        bvh.fit((1, &order));
        Self { order, ..bvh }
    }

    fn fit(&mut self, (node, run): Node) -> Aabb {
        let (first, second) = run.split_at(run.len() / 2);
        self.boxes[node] = match run.len() {
            0..=LEAF => run.iter().map(|&i| self.items[i as usize]).fold(Aabb::EMPTY, Aabb::union),
            _ => self.fit((2 * node, first)).union(self.fit((2 * node + 1, second))),
        };
        self.boxes[node]
    }

    /// The items that pass a test together with another whose box meets theirs, in rising order.
    pub(crate) fn paired(
        &self,
        test: impl Fn(usize, usize) -> bool + Sync,
        context: &Context,
    ) -> Result<Vec<u32>> {
        let found: Vec<AtomicBool> = self.items.iter().map(|_| AtomicBool::new(false)).collect();
        let try_pair = |a: usize, b: usize| {
            // In a heap of items that all cross, nearly every pair is spared its test.
            if !(found[a].load(Relaxed) && found[b].load(Relaxed)) && test(a, b) {
                [a, b].into_iter().for_each(|item| found[item].store(true, Relaxed));
            }
        };
        let run = |&(a, b): &(Node, Node)| {
            self.node_pairs(a, b, LEAF, &mut |a, b| self.item_pairs(a, b, &try_pair));
        };
        let (root, mut tasks) = ((1, &self.order[..]), Vec::new());
        self.node_pairs(root, root, TASK, &mut |a, b| tasks.push((a, b)));
        match &tasks[..] {
            [only] => run(only),
            _ => context.in_parallel(tasks.len() as u64, |steps| {
                tasks.par_iter().try_for_each(|task| steps.advance(1).map(|()| run(task)))
            })?,
        }
        Ok((0..found.len() as u32).filter(|&item| found[item as usize].load(Relaxed)).collect())
    }

    /// Visits each pair of nodes of at most `size` items whose boxes meet, and each with itself.
    fn node_pairs<'a>(
        &self,
        a: Node<'a>,
        b: Node<'a>,
        size: usize,
        visit: &mut impl FnMut(Node<'a>, Node<'a>),
    ) {
        if !meet(&self.boxes[a.0], &self.boxes[b.0]) {
            return;
        }
        let (large, small) = if a.1.len() < b.1.len() { (b, a) } else { (a, b) };
        if large.1.len() <= size {
            return visit(a, b);
        }
        let (first, second) = large.1.split_at(large.1.len() / 2);
        let (first, second) = ((2 * large.0, first), (2 * large.0 + 1, second));
        if a.0 == b.0 {
            self.node_pairs(first, first, size, visit);
            self.node_pairs(first, second, size, visit);
            self.node_pairs(second, second, size, visit);
        } else {
            self.node_pairs(first, small, size, visit);
            self.node_pairs(second, small, size, visit);
        }
    }

    #[inline]
    fn item_pairs(&self, a: Node, b: Node, visit: &impl Fn(usize, usize)) {
        for (index, &first) in a.1.iter().enumerate() {
            let bounds = &self.items[first as usize];
            if meet(bounds, &self.boxes[b.0]) {
                let others = if a.0 == b.0 { &b.1[index + 1..] } else { b.1 };
                for &second in others.iter().filter(|&&i| meet(bounds, &self.items[i as usize])) {
                    visit(first as usize, second as usize);
                }
            }
        }
    }
}

/// Orders items so that each half of each run is on one side of a plane.
fn halve(keyed: &mut [(Vec3, u32)]) {
    if keyed.len() <= LEAF {
        return;
    }
    let sample = keyed.iter().step_by(1 + keyed.len() / SAMPLES).map(|&(key, _)| [key; 2]);
    let [low, high] = sample.fold([keyed[0].0; 2], |a, b| [a[0].min(b[0]), a[1].max(b[1])]);
    let half = keyed.len() / 2;
    match (high - low).max_position() {
        0 => keyed.select_nth_unstable_by(half, |a, b| a.0.x.total_cmp(&b.0.x)),
        1 => keyed.select_nth_unstable_by(half, |a, b| a.0.y.total_cmp(&b.0.y)),
        _ => keyed.select_nth_unstable_by(half, |a, b| a.0.z.total_cmp(&b.0.z)),
    };
    let (first, second) = keyed.split_at_mut(half);
    if half > TASK {
        rayon::join(|| halve(first), || halve(second));
    } else {
        halve(first);
        halve(second);
    }
}

/// [`Aabb::meets`] without branches, which here could not be predicted.
#[inline]
fn meet(a: &Aabb, b: &Aabb) -> bool {
    (a.low.cmple(b.high) & b.low.cmple(a.high)).bitmask() == 0b111
}
