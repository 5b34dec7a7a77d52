//! Sorting labelled cells into pieces that can each be one cell.

use crate::text::counted;
use crate::{Context, DVec3, Lists, Result, UnionFind};

/// A message names at most so many labels.
const MOST_NAMED: usize = 8;
const NONE: u32 = u32::MAX;

/// Labelled cells that meet at walls: the top cells of a mesh, or the voxels of an image. Walls and
/// joints may have any numbers that tell them apart.
pub trait Tiling {
    /// The number of cells, which is below 2³² - 1.
    fn count(&self) -> usize;
    /// None for a cell that is left out.
    fn label(&self, cell: usize) -> Option<u32>;
    /// Each wall of a labelled cell, and the cell across it.
    fn walls(&self, cell: usize) -> impl Iterator<Item = (usize, Option<usize>)>;
    /// What bounds a wall: the ends of an edge, or the sides of a face.
    fn joints(&self, wall: usize) -> impl Iterator<Item = usize>;
    /// The middle of a cell.
    fn center(&self, cell: usize) -> DVec3;
}

/// Sets of cells that have one label, hang together through walls, and have a boundary in one part.
/// So a face has no hole, and a volume no cavity, though it may have a tunnel.
#[derive(Clone, Debug, Default)]
pub struct Pieces {
    of_cell: Vec<u32>,
    labels: Vec<u32>,
    /// The labels whose cells do not hang together.
    scattered: Vec<u32>,
    /// The labels that had to be cut.
    holed: Vec<u32>,
}

impl Pieces {
    /// Finds the pieces, which are numbered in the order of their labels. A region with a hole is
    /// cut in two through it, and each half in turn. The time is linear in the number of cells, and
    /// for such a region is multiplied by the logarithm of the number of its holes.
    pub fn of(tiling: &impl Tiling, context: &Context) -> Result<Self> {
        Self::find(tiling, true, context)
    }

    /// With `cuts` false, the connected regions as they are.
    pub(super) fn find(tiling: &impl Tiling, cuts: bool, context: &Context) -> Result<Self> {
        let mut pieces = Self { of_cell: vec![NONE; tiling.count()], ..Self::default() };
        let mut regions = Vec::new();
        for seed in 0..tiling.count() {
            let Some(label) = tiling.label(seed).filter(|_| pieces.of_cell[seed] == NONE) else {
                continue;
            };
            regions.push(label);
            let mut region = vec![pieces.start(seed, label)];
            pieces.flood(tiling, &mut region, |cell| tiling.label(cell) == Some(label));
            let mut waiting = vec![region];
            while let Some(cells) = waiting.pop().filter(|_| cuts) {
                context.progress(seed as f64 / tiling.count() as f64)?;
                let rims = pieces.rims(tiling, &cells);
                if rims.len() != 1 && cells.len() > 1 {
                    pieces.holed.push(label);
                    waiting.extend(pieces.halve(tiling, &cells, &rims, label));
                }
            }
        }
        regions.sort_unstable();
        let repeated = regions.chunk_by(|a, b| a == b).filter(|alike| alike.len() > 1);
        pieces.scattered = repeated.map(|alike| alike[0]).collect();
        pieces.holed.sort_unstable();
        pieces.holed.dedup();
        pieces.sort();
        Ok(pieces)
    }

    /// The label of each piece.
    pub fn labels(&self) -> &[u32] {
        &self.labels
    }

    /// The piece that a cell is in, if it has a label.
    #[inline]
    pub fn piece(&self, cell: usize) -> Option<usize> {
        Some(self.of_cell[cell]).filter(|&piece| piece != NONE).map(|piece| piece as usize)
    }

    /// Warns of the labels that have more than one piece. `name` gives a label as the user knows it,
    /// and `remedy` says how to close holes.
    pub fn warn(&self, name: impl Fn(u32) -> String, remedy: Option<&str>, context: &Context) {
        let kinds = [
            (&self.scattered, "lay in parts that share no wall", "each part is a cell", None),
            (
                &self.holed,
                "had a hole, which no cell can have",
                "it was cut through the hole",
                remedy,
            ),
        ];
        for (labels, fault, outcome, remedy) in kinds.into_iter().filter(|kind| !kind.0.is_empty())
        {
            let entry = |&label: &u32| {
                let before = |end: u32| self.labels.partition_point(|&other| other < end);
                format!("{} ({})", name(label), counted(before(label + 1) - before(label), "cell"))
            };
            let mut named: Vec<String> = labels.iter().take(MOST_NAMED).map(entry).collect();
            named.extend((labels.len() > MOST_NAMED).then(|| "and more".into()));
            let (count, named) = (counted(labels.len(), "label"), named.join(", "));
            let remedy = remedy.map_or(String::new(), |remedy| format!("; {remedy}"));
            context.warn(format!(
                "{count} {fault}, so {outcome}, and keeps the label: {named}{remedy}"
            ));
        }
    }

    fn start(&mut self, seed: usize, label: u32) -> u32 {
        self.of_cell[seed] = self.labels.len() as u32;
        self.labels.push(label);
        seed as u32
    }

    /// Adds to a piece the free cells that it can reach through those that pass a test.
    fn flood(&mut self, tiling: &impl Tiling, cells: &mut Vec<u32>, test: impl Fn(usize) -> bool) {
        let (piece, mut done) = (self.of_cell[cells[0] as usize], 0);
        while let Some(&cell) = cells.get(done) {
            for other in tiling.walls(cell as usize).filter_map(|(_, other)| other) {
                if self.of_cell[other] == NONE && test(other) {
                    self.of_cell[other] = piece;
                    cells.push(other as u32);
                }
            }
            done += 1;
        }
    }

    /// For each part of a piece's boundary, the cell at each of its walls. A joint at which the
    /// piece touches itself connects nothing, so a hole that opens only there is a hole.
    fn rims(&self, tiling: &impl Tiling, cells: &[u32]) -> Lists {
        let (piece, mut owners, mut joints) = (self.of_cell[cells[0] as usize], vec![], vec![]);
        for &cell in cells {
            for (wall, other) in tiling.walls(cell as usize) {
                if other.is_none_or(|other| self.of_cell[other] != piece) {
                    joints.extend(tiling.joints(wall).map(|joint| (joint, owners.len())));
                    owners.push(cell);
                }
            }
        }
        joints.sort_unstable_by_key(|&(joint, _)| joint);
        let mut parts = UnionFind::new(owners.len());
        for at_joint in joints.chunk_by(|a, b| a.0 == b.0) {
            if let [a, b] = at_joint {
                parts.join(a.1, b.1);
            }
        }
        let (numbers, leaders) = parts.numbering();
        Lists::grouped(leaders.len(), numbers.iter().copied().zip(owners.iter().copied()))
    }

    /// Cuts a piece into two connected ones, by a plane through the middle one of its holes.
    fn halve(
        &mut self,
        tiling: &impl Tiling,
        cells: &[u32],
        rims: &Lists,
        label: u32,
    ) -> [Vec<u32>; 2] {
        let center = |cell: u32| tiling.center(cell as usize);
        let bounds = |cells: &[u32]| {
            let start = (DVec3::INFINITY, DVec3::NEG_INFINITY);
            cells.iter().map(|&c| center(c)).fold(start, |(low, high), p| (low.min(p), high.max(p)))
        };
        let (low, high) = bounds(cells);
        let size = high - low;
        let outer = (0..rims.len()).max_by_key(|&rim| rims[rim].len());
        let holes = (0..rims.len()).filter(|&rim| Some(rim) != outer);
        let mut holes: Vec<(f64, usize)> =
            holes.map(|rim| (center(rims[rim][0])[size.max_position()], rim)).collect();
        holes.sort_by(|a, b| a.0.total_cmp(&b.0));
        // A closed surface has no rim at all, and is cut through its middle.
        let hole = holes.get(holes.len() / 2).map_or(cells, |&(_, rim)| &rims[rim]);

        // The rim of a tube is flat, and a plane along it would open nothing.
        let (low, high) = bounds(hole);
        let is_wide = (high - low).cmpge(DVec3::splat((high - low).max_element() / 2.0));
        let axis = DVec3::select(is_wide, size, DVec3::NEG_ONE).max_position();
        let (height, level) = (|cell: u32| center(cell)[axis], low[axis].midpoint(high[axis]));
        let by_height = |a: &u32, b: &u32| height(*a).total_cmp(&height(*b));
        let first = hole.iter().copied().min_by(by_height).unwrap_or(cells[0]);
        let second = hole.iter().copied().filter(|&cell| cell != first).max_by(by_height);
        let second = second.unwrap_or(cells[usize::from(cells[0] == first)]);

        let piece = self.of_cell[first as usize];
        cells.iter().for_each(|&cell| self.of_cell[cell as usize] = NONE);
        self.of_cell[first as usize] = piece;
        let mut halves = [vec![first], vec![self.start(second as usize, label)]];
        // Each half takes its own side first, and then what the plane has cut off from the other.
        for takes_all in [false, true] {
            for (half, is_above) in halves.iter_mut().zip([false, true]) {
                self.flood(tiling, half, |cell| {
                    tiling.label(cell) == Some(label)
                        && (takes_all || (height(cell as u32) > level) == is_above)
                });
            }
        }
        halves
    }

    fn sort(&mut self) {
        let mut order: Vec<u32> = (0..self.labels.len() as u32).collect();
        order.sort_by_key(|&piece| self.labels[piece as usize]);
        let mut numbers = vec![0; order.len()];
        (0..).zip(order).for_each(|(new, old)| numbers[old as usize] = new);
        let labelled = self.of_cell.iter_mut().filter(|piece| **piece != NONE);
        labelled.for_each(|piece| *piece = numbers[*piece as usize]);
        self.labels.sort_unstable();
    }
}
