//! Substances that move between cells.

pub(crate) mod auxin;
pub(crate) mod diffuse;
mod network;
pub(crate) mod pins;
mod spaces;

pub(crate) use auxin::division_area;
pub(crate) use spaces::is_intercellular;
