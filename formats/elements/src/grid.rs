//! A mesh as a finite-element file has it.

use crate::{Array, Dims, Kind};
use cellwright_common::Dropped;
use cellwright_common::binary::first_beyond;
use cellwright_core::{DVec3, Domain, Lists, Result, bail};

/// Nodes, a list of elements of any dimensions, and arrays on both.
#[derive(Clone, Default)]
pub struct Grid {
    /// The object's name.
    pub name: String,
    /// Of the nodes.
    pub positions: Vec<DVec3>,
    /// The type of each element.
    pub kinds: Vec<Kind>,
    /// The nodes of each element.
    pub nodes: Lists,
    /// Empty, or for each element the numbers of its `faces`, which only a polyhedron has.
    pub shells: Lists,
    /// The vertices of the polyhedra's faces.
    pub faces: Lists,
    /// With a row for each node.
    pub node_arrays: Vec<Array>,
    /// With a row for each element.
    pub cell_arrays: Vec<Array>,
    /// Empty, or the number that the file gives each node.
    pub node_ids: Vec<u64>,
    /// Empty, or the number that the file gives each element.
    pub cell_ids: Vec<u64>,
}

impl Grid {
    /// The number of elements.
    #[inline]
    pub fn len(&self) -> usize {
        self.kinds.len()
    }

    /// Whether it has no elements.
    pub fn is_empty(&self) -> bool {
        self.kinds.is_empty()
    }

    /// Adds an element.
    #[inline]
    pub fn push(&mut self, kind: Kind, nodes: impl IntoIterator<Item = u32>) {
        self.kinds.push(kind);
        self.nodes.push(nodes);
    }

    /// An element's corners.
    #[inline]
    pub fn corners(&self, element: usize) -> &[u32] {
        let nodes = &self.nodes[element];
        &nodes[..self.kinds[element].corners(nodes.len())]
    }

    /// The faces of an element that is a polyhedron.
    pub fn faces_of(&self, element: usize) -> impl ExactSizeIterator<Item = &[u32]> + Clone {
        let shell = if element < self.shells.len() { &self.shells[element] } else { &[] };
        shell.iter().map(|&face| &self.faces[face as usize])
    }

    /// The types that it has, each once, in the order of their first elements.
    pub fn distinct_kinds(&self) -> Vec<Kind> {
        let mut kinds = Vec::new();
        for run in self.kinds.chunk_by(|a, b| a == b) {
            kinds.extend(Some(run[0]).filter(|kind| !kinds.contains(kind)));
        }
        kinds
    }

    /// The dimensions of the elements.
    pub fn dims(&self) -> Dims {
        self.distinct_kinds().into_iter().map(Kind::dim).collect()
    }

    /// Refuses an element whose nodes do not exist or do not fit its type. Elements count from 0.
    pub fn check(&self) -> Result<()> {
        let count = self.positions.len();
        let are_there = [self.nodes.items(), self.faces.items()]
            .iter()
            .all(|used| first_beyond(used, count).is_none());
        for (element, (&kind, nodes)) in self.kinds.iter().zip(self.nodes.iter()).enumerate() {
            let mut faces = self.faces_of(element);
            if !are_there && faces.clone().chain([nodes]).any(|n| first_beyond(n, count).is_some())
            {
                bail!("cell {element} uses a point that does not exist");
            } else if !kind.fits(nodes.len()) {
                bail!("cell {element}: a cell of its type cannot have {} points", nodes.len());
            } else if kind == Kind::POLYHEDRON && (faces.len() == 0 || faces.any(|f| f.len() < 2)) {
                bail!("cell {element}: this polyhedron lacks faces");
            }
        }
        Ok(())
    }

    /// Keeps the given elements, in that order.
    pub fn select(&mut self, elements: &[u32]) {
        if elements.iter().copied().eq(0..self.len() as u32) {
            return;
        }
        let each = || elements.iter().map(|&element| element as usize);
        self.kinds = each().map(|element| self.kinds[element]).collect();
        for lists in [&mut self.nodes, &mut self.shells].into_iter().filter(|l| !l.is_empty()) {
            *lists = each().map(|element| lists[element].iter().copied()).collect();
        }
        if !self.cell_ids.is_empty() {
            self.cell_ids = each().map(|element| self.cell_ids[element]).collect();
        }
        self.cell_arrays.iter_mut().for_each(|array| array.column = array.column.gather(elements));
    }

    /// Keeps the elements that pass a test, and returns how many did not.
    pub fn retain(&mut self, test: impl Fn(&Self, usize) -> bool) -> usize {
        let Some(first) = (0..self.len()).find(|&element| !test(self, element)) else { return 0 };
        let later = (first..self.len()).filter(|&element| test(self, element));
        let kept: Vec<u32> = (0..first).chain(later).map(|element| element as u32).collect();
        let count = self.len() - kept.len();
        self.select(&kept);
        count
    }

    /// Puts the elements in the order of a key, and else leaves them as they are. Returns whether any
    /// had to move.
    pub fn sort_by_key<K: Ord>(&mut self, key: impl Fn(&Self, usize) -> K) -> bool {
        let is_mixed = !(0..self.len()).map(|element| key(self, element)).is_sorted();
        if is_mixed {
            let mut order: Vec<u32> = (0..self.len() as u32).collect();
            order.sort_by_cached_key(|&element| key(self, element as usize));
            self.select(&order);
        }
        is_mixed
    }

    /// Names the arrays that a writer has not taken. One on no dimension has been.
    pub fn report_arrays(&self, dropped: &mut Dropped) {
        for array in self.node_arrays.iter().chain(&self.cell_arrays) {
            for dim in array.dims.iter().rev() {
                dropped.add(format!("attribute `{}` on {}", array.column.name, Domain::Cells(dim)));
            }
        }
    }

    /// For each node, whether an element has it.
    pub fn used_nodes(&self) -> Vec<bool> {
        let mut used = vec![false; self.positions.len()];
        let on_faces = (0..self.shells.len()).flat_map(|element| self.faces_of(element)).flatten();
        self.nodes.items().iter().chain(on_faces).for_each(|&node| used[node as usize] = true);
        used
    }

    /// Takes out the nodes that were in use, and no longer are.
    pub fn drop_orphans(&mut self, used_before: &[bool]) {
        let is_kept = |(now, &before): (bool, &bool)| now || !before;
        let kept = self.used_nodes().into_iter().zip(used_before).map(is_kept);
        let kept: Vec<u32> = (0..).zip(kept).filter(|&(_, is)| is).map(|(node, _)| node).collect();
        let mut numbers = vec![0; self.positions.len()];
        kept.iter().zip(0..).for_each(|(&old, new)| numbers[old as usize] = new);
        for node in self.nodes.items_mut().iter_mut().chain(self.faces.items_mut()) {
            *node = numbers.get(*node as usize).copied().unwrap_or(0);
        }
        self.positions = kept.iter().map(|&node| self.positions[node as usize]).collect();
        if !self.node_ids.is_empty() {
            self.node_ids = kept.iter().map(|&node| self.node_ids[node as usize]).collect();
        }
        self.node_arrays.iter_mut().for_each(|array| array.column = array.column.gather(&kept));
    }
}
