//! Substances that move between cells.

pub(crate) mod auxin;
pub(crate) mod diffuse;
pub(crate) mod pins;
mod spaces;
