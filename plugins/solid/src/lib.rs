//! Operators on surfaces that bound solids, for prints and web pages.

mod boolean;
mod carry;
mod csg;
mod isosurface;
mod repair;
mod settle;
mod soup;
#[cfg(test)]
mod tests;
mod tube;

pub use boolean::{Boolean, Operation};
pub use isosurface::Isosurface;
pub use repair::Repair;
pub use tube::Tube;

cellwright_core::export_plugin!(operators: [
    Repair,
    Boolean,
    Tube,
    Isosurface,
]);
