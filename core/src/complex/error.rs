//! Why a query or an edit was refused.

use super::Cell;
use std::fmt;

/// Why a query or an edit was refused. The complex is as it was.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TopologyError {
    /// The cell has been deleted, split or merged, or is a pseudocell where a real one is needed.
    Stale(Cell),
    /// The complex can have no cells of this dimension.
    NoSuchDimension(usize),
    /// The cell is not of the dimension that is needed, which is given.
    WrongDimension(Cell, usize),
    /// The chain has no cells.
    EmptyChain,
    /// The cell is given twice.
    Repeated(Cell),
    /// The chain ends or branches at this cell.
    NotClosed(Cell),
    /// The signs of the chain disagree at this cell.
    Misoriented(Cell),
    /// The chain is in several pieces.
    Disconnected,
    /// The wall would lie in more than two top cells.
    WallFull(Cell),
    /// The cell still bounds others.
    InUse(Cell),
    /// Neither cell lies in the boundary of the other.
    NotIncident(Cell, Cell),
    /// The membrane does not part this cell's boundary in two.
    DoesNotDivide(Cell),
    /// The cell does not lie between exactly two cells.
    NotMembrane(Cell),
    /// No top cell has this cell in its boundary.
    Loose(Cell),
    /// The edit would make this cell touch itself or fall flat.
    WouldPinch(Cell),
    /// This cell has no counterpart in the cell that it is to be glued to, or more than one.
    NoMatch(Cell),
    /// The face does not have three sides.
    NotTriangle(Cell),
    /// This edge joins the two vertices already.
    AlreadyJoined(Cell),
}

impl fmt::Display for TopologyError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Stale(cell) => write!(f, "{cell} is not a cell of the complex"),
            Self::NoSuchDimension(dim) => write!(f, "the complex can have no {dim}-cells"),
            Self::WrongDimension(cell, dim) => write!(f, "{cell} is not a {dim}-cell"),
            Self::EmptyChain => write!(f, "the chain has no cells"),
            Self::Repeated(cell) => write!(f, "{cell} is given twice"),
            Self::NotClosed(cell) => write!(f, "the boundary ends or branches at {cell}"),
            Self::Misoriented(cell) => write!(f, "the boundary's signs disagree at {cell}"),
            Self::Disconnected => write!(f, "the boundary is in several pieces"),
            Self::WallFull(cell) => write!(f, "{cell} would lie between more than two cells"),
            Self::InUse(cell) => write!(f, "{cell} still bounds other cells"),
            Self::NotIncident(a, b) => write!(f, "{a} and {b} are not incident"),
            Self::DoesNotDivide(cell) => write!(f, "the membrane does not part {cell} in two"),
            Self::NotMembrane(cell) => write!(f, "{cell} does not lie between exactly two cells"),
            Self::Loose(cell) => write!(f, "{cell} lies in no top cell"),
            Self::WouldPinch(cell) => write!(f, "{cell} would touch itself or fall flat"),
            Self::NoMatch(cell) => write!(f, "{cell} has no single counterpart to be glued to"),
            Self::NotTriangle(face) => write!(f, "{face} is not a triangle"),
            Self::AlreadyJoined(edge) => write!(f, "{edge} joins those vertices already"),
        }
    }
}

impl std::error::Error for TopologyError {}

impl From<TopologyError> for crate::Error {
    fn from(error: TopologyError) -> Self {
        Self::new(error)
    }
}
