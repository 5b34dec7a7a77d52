//! The layout of the flip table, and the unchecked steps that edits are made of.
//!
//! A flip is a diamond of four incidences, and many flips share each one, so the table stores the
//! incidences. A *link* of level k joins a (k-1)-cell to a k-cell, with their relative orientation,
//! and lies on two rings: the upper cell's boundary and the lower cell's coboundary. A face's ring is
//! in order. The 0-flips, the 1-flips and the top flips are then each one step along a ring.

use super::{Cell, Complex, Oriented, Result, TopologyError};
use crate::Domain;
use crate::scene::Facet;
use glam::DVec3;

/// The first link of an empty ring.
pub(super) const NONE: u32 = u32::MAX;
const FREE: u8 = 0x80;

/// The slots for the cells of one dimension.
#[derive(Clone, Debug, Default)]
pub(super) struct Arena {
    /// The low seven bits of each generation, and [`FREE`].
    stamps: Vec<u8>,
    /// The higher bits. Few slots are reused that often, so this is as short as it can be.
    laps: Vec<u32>,
    free: Vec<u32>,
    /// Where each coboundary ring starts. Empty for the top dimension.
    pub(super) up: Vec<u32>,
    /// Where each boundary ring starts. Empty for vertices and edges.
    pub(super) down: Vec<u32>,
}

impl Arena {
    pub(super) fn filled(count: usize, has_cofaces: bool) -> Self {
        let up = vec![NONE; if has_cofaces { count } else { 0 }];
        Self { stamps: vec![0; count], up, ..Self::default() }
    }

    #[inline]
    pub(super) fn slots(&self) -> usize {
        self.stamps.len()
    }

    pub(super) fn count(&self) -> usize {
        self.stamps.len() - self.free.len()
    }

    #[inline]
    pub(super) fn holds(&self, slot: u32) -> bool {
        self.stamps.get(slot as usize).is_some_and(|stamp| stamp & FREE == 0)
    }

    pub(super) fn used(&self) -> impl Iterator<Item = u32> + Clone {
        (0..self.slots() as u32).filter(|&slot| self.holds(slot))
    }

    /// For a slot that holds no cell this has [`FREE`] set, as no id has. It cannot panic, so an
    /// unused result costs nothing.
    #[inline]
    fn generation(&self, slot: u32) -> u32 {
        let laps = self.laps.get(slot as usize).map_or(0, |laps| laps << 8);
        laps | self.stamps.get(slot as usize).map_or(FREE, |&stamp| stamp) as u32
    }

    /// Makes every id of the slot stale.
    #[inline]
    pub(super) fn renew(&mut self, slot: u32) {
        let stamp = &mut self.stamps[slot as usize];
        *stamp = (*stamp + 1) & !FREE;
        if *stamp == 0 {
            self.laps.resize(self.laps.len().max(slot as usize + 1), 0);
            self.laps[slot as usize] += 1;
        }
    }
}

/// One end of an edge, on the ring of the ends at its vertex.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct End {
    pub(super) vertex: u32,
    pub(super) next: u32,
    pub(super) previous: u32,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Link {
    pub(super) lower: Facet,
    pub(super) upper: u32,
    /// Along the upper cell's boundary.
    pub(super) next: u32,
    pub(super) previous: u32,
    /// Along the lower cell's coboundary.
    pub(super) around: u32,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Level {
    pub(super) links: Vec<Link>,
    free: Vec<u32>,
}

/// Adds rows to a column of the table.
#[inline(always)]
fn append<T: Copy, const N: usize>(column: &mut Vec<T>, rows: [T; N]) {
    #[cold]
    fn grow<T>(column: &mut Vec<T>, rows: usize) {
        column.reserve(rows);
        #[cfg(feature = "system-allocator")]
        crate::allocator::advise_growing(column);
    }
    if column.capacity() - column.len() < N {
        grow(column, N);
    }
    column.extend_from_slice(&rows);
}

/// The links of a ring, from `first` on.
#[inline]
pub(super) fn ring(
    first: u32,
    step: impl Fn(u32) -> u32 + Clone,
) -> impl Iterator<Item = u32> + Clone {
    let mut next = first;
    std::iter::from_fn(move || {
        let link = next;
        (link != NONE).then(|| {
            next = Some(step(link)).filter(|&next| next != first).unwrap_or(NONE);
            link
        })
    })
}

impl Complex {
    #[inline]
    pub(super) fn cell(&self, dim: usize, slot: u32) -> Cell {
        Cell::new(dim, slot, self.arenas[dim].generation(slot))
    }

    /// The dimension and the slot of a real cell that is not stale.
    #[inline]
    pub(super) fn locate(&self, cell: Cell) -> Result<(usize, u32)> {
        let (dim, slot) = (cell.dim(), cell.slot);
        if cell.is_real() && self.cell(dim, slot) == cell {
            Ok((dim, slot))
        } else {
            Err(TopologyError::Stale(cell))
        }
    }

    /// The slot of a cell that must have a certain dimension.
    #[inline]
    pub(super) fn slot(&self, cell: Cell, dim: usize) -> Result<u32> {
        if dim < self.arenas.len() && self.cell(dim, cell.slot) == cell {
            return Ok(cell.slot);
        }
        self.locate(cell).and(Err(TopologyError::WrongDimension(cell, dim)))
    }

    #[inline]
    pub(super) fn link(&self, level: usize, link: u32) -> &Link {
        &self.levels[level].links[link as usize]
    }

    #[inline]
    pub(super) fn link_mut(&mut self, level: usize, link: u32) -> &mut Link {
        &mut self.levels[level].links[link as usize]
    }

    #[inline]
    pub(super) fn lower(&self, level: usize, link: u32) -> u32 {
        match level {
            1 => self.ends[link as usize].vertex,
            _ => self.link(level, link).lower.index() as u32,
        }
    }

    #[inline]
    pub(super) fn upper(&self, level: usize, link: u32) -> u32 {
        if level == 1 { link >> 1 } else { self.link(level, link).upper }
    }

    /// Whether the relative orientation of a link's cells is negative.
    #[inline]
    pub(super) fn is_negative(&self, level: usize, link: u32) -> bool {
        if level == 1 { link & 1 == 0 } else { self.link(level, link).lower.is_reversed() }
    }

    #[inline]
    pub(super) fn facet(&self, level: usize, link: u32) -> Oriented {
        self.cell(level - 1, self.lower(level, link)).signed(self.is_negative(level, link))
    }

    /// The next link with the same lower cell.
    #[inline]
    pub(super) fn next_above(&self, level: usize, link: u32) -> u32 {
        if level == 1 { self.ends[link as usize].next } else { self.link(level, link).around }
    }

    /// The links to a cell's facets, which are of level `dim`.
    #[inline]
    pub(super) fn downs(&self, dim: usize, slot: u32) -> impl Iterator<Item = u32> + Clone {
        let first = match dim {
            0 => NONE,
            1 => 2 * slot,
            _ => self.arenas[dim].down[slot as usize],
        };
        ring(first, move |link| if dim == 1 { link ^ 1 } else { self.link(dim, link).next })
    }

    /// The links to a cell's cofaces, which are of level `dim + 1`.
    #[inline]
    pub(super) fn ups(&self, dim: usize, slot: u32) -> impl Iterator<Item = u32> + Clone {
        let first = self.arenas[dim].up.get(slot as usize).copied().unwrap_or(NONE);
        ring(first, move |link| self.next_above(dim + 1, link))
    }

    #[inline]
    pub(super) fn below(&self, dim: usize, slot: u32) -> impl Iterator<Item = u32> + Clone {
        self.downs(dim, slot).map(move |link| self.lower(dim, link))
    }

    #[inline]
    pub(super) fn above(&self, dim: usize, slot: u32) -> impl Iterator<Item = u32> + Clone {
        self.ups(dim, slot).map(move |link| self.upper(dim + 1, link))
    }

    /// The end of its edge at which a face's side starts. A side also stands for the corner there.
    #[inline]
    pub(super) fn start_of(&self, side: u32) -> u32 {
        self.link(2, side).lower.0
    }

    #[inline]
    pub(super) fn corner_vertex(&self, side: u32) -> u32 {
        self.ends[self.start_of(side) as usize].vertex
    }

    /// A cell with no links, and attributes of zero. An edge's ends must be attached at once.
    #[inline(always)]
    pub(super) fn allocate(&mut self, dim: usize) -> u32 {
        let arena = &mut self.arenas[dim];
        let slot = arena.free.pop().unwrap_or(arena.slots() as u32);
        if let Some(stamp) = arena.stamps.get_mut(slot as usize) {
            *stamp &= !FREE;
        } else {
            assert!(slot < 1 << 31, "a complex holds fewer than 2^31 cells of a dimension");
            append(&mut arena.stamps, [0]);
            if dim < self.dimension {
                append(&mut arena.up, [NONE]);
            }
            match dim {
                0 => append(&mut self.positions, [DVec3::ZERO]),
                1 => append(&mut self.ends, [End::default(); 2]),
                _ => append(&mut arena.down, [NONE]),
            }
        }
        self.clear_row(Domain::Cells(dim), slot);
        slot
    }

    /// Removes a cell that bounds nothing.
    pub(super) fn release(&mut self, dim: usize, slot: u32) {
        if dim == 1 {
            self.detach_end(2 * slot);
            self.detach_end(2 * slot + 1);
        }
        while let Some(&link) = self.arenas[dim].down.get(slot as usize).filter(|&&l| l != NONE) {
            self.remove_link(dim, link);
        }
        let arena = &mut self.arenas[dim];
        arena.renew(slot);
        arena.stamps[slot as usize] |= FREE;
        arena.free.push(slot);
    }

    #[inline(always)]
    pub(super) fn new_edge(&mut self, from: u32, to: u32) -> u32 {
        let edge = self.allocate(1);
        self.attach_end(2 * edge, from);
        self.attach_end(2 * edge + 1, to);
        edge
    }

    #[inline(always)]
    pub(super) fn attach_end(&mut self, end: u32, vertex: u32) {
        let first = &mut self.arenas[0].up[vertex as usize];
        if *first == NONE {
            *first = end;
            self.ends[end as usize] = End { vertex, next: end, previous: end };
            return;
        }
        let previous = std::mem::replace(&mut self.ends[*first as usize].previous, end);
        self.ends[previous as usize].next = end;
        self.ends[end as usize] = End { vertex, next: *first, previous };
    }

    #[inline]
    pub(super) fn detach_end(&mut self, end: u32) {
        let End { vertex, next, previous } = self.ends[end as usize];
        self.ends[next as usize].previous = previous;
        self.ends[previous as usize].next = next;
        let first = &mut self.arenas[0].up[vertex as usize];
        if *first == end {
            *first = if next == end { NONE } else { next };
        }
    }

    /// Adds a facet to a cell's boundary after the link `after`, or last if that is [`NONE`].
    #[inline(always)]
    pub(super) fn add_link(&mut self, level: usize, lower: Facet, upper: u32, after: u32) -> u32 {
        let Level { links, free } = &mut self.levels[level];
        let link = free.pop().unwrap_or_else(|| {
            append(links, [Link::default()]);
            links.len() as u32 - 1
        });
        self.attach_lower(level, link, lower);
        self.attach_upper(level, link, upper, after);
        if level == 2 {
            self.clear_row(Domain::Corners, link);
        }
        link
    }

    pub(super) fn remove_link(&mut self, level: usize, link: u32) {
        self.detach_lower(level, link);
        self.detach_upper(level, link);
        self.levels[level].free.push(link);
    }

    #[inline(always)]
    pub(super) fn attach_lower(&mut self, level: usize, link: u32, lower: Facet) {
        let first = &mut self.arenas[level - 1].up[lower.index()];
        let links = &mut self.levels[level].links;
        let around = if *first == NONE {
            *first = link;
            link
        } else {
            std::mem::replace(&mut links[*first as usize].around, link)
        };
        (links[link as usize].lower, links[link as usize].around) = (lower, around);
    }

    fn detach_lower(&mut self, level: usize, link: u32) {
        let Link { lower, around, .. } = *self.link(level, link);
        let before = ring(link, |link| self.link(level, link).around).last().unwrap_or(link);
        self.link_mut(level, before).around = around;
        let first = &mut self.arenas[level - 1].up[lower.index()];
        if *first == link {
            *first = if around == link { NONE } else { around };
        }
    }

    #[inline(always)]
    pub(super) fn attach_upper(&mut self, level: usize, link: u32, upper: u32, after: u32) {
        let first = &mut self.arenas[level].down[upper as usize];
        let links = &mut self.levels[level].links;
        links[link as usize].upper = upper;
        if *first == NONE {
            *first = link;
            (links[link as usize].next, links[link as usize].previous) = (link, link);
            return;
        }
        let after = if after == NONE { links[*first as usize].previous } else { after };
        let next = std::mem::replace(&mut links[after as usize].next, link);
        links[next as usize].previous = link;
        (links[link as usize].next, links[link as usize].previous) = (next, after);
    }

    #[inline]
    pub(super) fn detach_upper(&mut self, level: usize, link: u32) {
        let Link { upper, next, previous, .. } = *self.link(level, link);
        self.link_mut(level, next).previous = previous;
        self.link_mut(level, previous).next = next;
        let first = &mut self.arenas[level].down[upper as usize];
        if *first == link {
            *first = if next == link { NONE } else { next };
        }
    }

    /// Puts another cell at the lower end of a link, with the sign changed if it is `opposite`.
    pub(super) fn move_lower(&mut self, level: usize, link: u32, lower: u32, opposite: bool) {
        if level == 1 {
            self.detach_end(link);
            self.attach_end(link, lower);
        } else {
            let reversed = self.is_negative(level, link) != opposite;
            self.detach_lower(level, link);
            self.attach_lower(level, link, Facet::new(lower as usize, reversed));
        }
    }

    /// Makes every coface of `from` a coface of `to` instead.
    pub(super) fn hand_over(&mut self, dim: usize, from: u32, to: u32, opposite: bool) {
        while let Some(link) = self.first_up(dim, from) {
            self.move_lower(dim + 1, link, to, opposite);
        }
    }

    /// Takes a cell of dimension 1 or more out of the boundaries of its cofaces.
    pub(super) fn withdraw(&mut self, dim: usize, slot: u32) {
        while let Some(link) = self.first_up(dim, slot) {
            self.remove_link(dim + 1, link);
        }
    }

    #[inline]
    pub(super) fn first_up(&self, dim: usize, slot: u32) -> Option<u32> {
        self.arenas[dim].up.get(slot as usize).copied().filter(|&link| link != NONE)
    }
}
