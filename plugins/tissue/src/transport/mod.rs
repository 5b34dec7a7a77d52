//! Substances that move between cells.

pub(crate) mod auxin;
pub(crate) mod diffuse;
mod network;
pub(crate) mod pins;
mod spaces;
