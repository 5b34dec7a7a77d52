//! Names for cells.

use crate::MAX_DIMENSION;
use std::fmt;

const KIND_BITS: u32 = 4;

/// A cell of a complex, or one of the three pseudocells.
///
/// It stays valid until an edit deletes, splits or merges that cell. After that it is stale: an
/// error to use, and never taken for the cell that has its index next.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Cell {
    pub(super) slot: u32,
    /// The slot's generation, above the dimension or the kind of pseudocell.
    tag: u32,
}

impl Cell {
    /// ⊥, the cell of dimension -1 that bounds every vertex.
    pub const BOTTOM: Self = Self::new(13, u32::MAX, 0);
    /// ∞, the top cell that stands for everything outside the complex.
    pub const OUTSIDE: Self = Self::new(14, u32::MAX, 0);
    /// ⊤, the cell that every top cell bounds.
    pub const TOP: Self = Self::new(15, u32::MAX, 0);

    #[inline]
    pub(super) const fn new(kind: usize, slot: u32, generation: u32) -> Self {
        Self { slot, tag: generation << KIND_BITS | kind as u32 }
    }

    /// A small number that no other cell of its dimension has at the same time.
    #[inline]
    pub fn index(self) -> usize {
        self.slot as usize
    }

    /// Whether this is not a pseudocell.
    #[inline]
    pub fn is_real(self) -> bool {
        self.dim() <= MAX_DIMENSION
    }

    /// 0 for a vertex, 1 for an edge and so on, or none for a pseudocell. This is the dimension in
    /// the [`Complex`](super::Complex); a dual view has its own, in
    /// [`dimension_of`](super::CellComplex::dimension_of).
    #[inline]
    pub fn dimension(self) -> Option<usize> {
        self.is_real().then(|| self.dim())
    }

    /// The dimension of a real cell.
    #[inline]
    pub(super) fn dim(self) -> usize {
        (self.tag & ((1 << KIND_BITS) - 1)) as usize
    }

    #[inline]
    pub(super) fn signed(self, reversed: bool) -> Oriented {
        Oriented { cell: self, reversed }
    }
}

impl fmt::Display for Cell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (*self, self.dim()) {
            (Self::BOTTOM, _) => f.write_str("⊥"),
            (Self::OUTSIDE, _) => f.write_str("∞"),
            (Self::TOP, _) => f.write_str("⊤"),
            (_, dim @ 0..=3) => {
                write!(f, "{} {}", ["vertex", "edge", "face", "volume"][dim], self.slot)
            }
            (_, dim) => write!(f, "{dim}-cell {}", self.slot),
        }
    }
}

impl fmt::Debug for Cell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// A cell with a sign. `-cell` makes one, and sums of them are [`Chain`](super::Chain)s.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Oriented {
    /// The cell.
    pub cell: Cell,
    /// Whether the sign is negative.
    pub reversed: bool,
}

impl Oriented {
    /// +1 or -1.
    #[inline]
    pub fn sign(self) -> f64 {
        if self.reversed { -1.0 } else { 1.0 }
    }

    #[inline]
    pub(super) fn reversed_if(self, reverse: bool) -> Self {
        self.cell.signed(self.reversed != reverse)
    }
}

impl From<Cell> for Oriented {
    #[inline]
    fn from(cell: Cell) -> Self {
        cell.signed(false)
    }
}

impl std::ops::Neg for Cell {
    type Output = Oriented;

    #[inline]
    fn neg(self) -> Oriented {
        self.signed(true)
    }
}

impl std::ops::Neg for Oriented {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        self.reversed_if(true)
    }
}

impl fmt::Debug for Oriented {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", if self.reversed { '-' } else { '+' }, self.cell)
    }
}
