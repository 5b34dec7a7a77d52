//! Operators on surfaces that bound solids, for prints and web pages.

mod boolean;
mod carry;
mod csg;
mod isosurface;
mod remesh;
mod repair;
mod reshape;
mod settle;
mod simplify;
mod smooth;
mod soup;
#[cfg(test)]
mod tests;
mod tube;

pub use boolean::{Boolean, Operation};
pub use isosurface::Isosurface;
pub use remesh::Remesh;
pub use repair::Repair;
pub use simplify::Simplify;
pub use smooth::Smooth;
pub use tube::Tube;

cellwright_core::export_plugin!(operators: [
    Repair,
    Boolean,
    Simplify,
    Smooth,
    Remesh,
    Tube,
    Isosurface,
]);
