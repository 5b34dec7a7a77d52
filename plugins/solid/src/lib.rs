//! Operators on surfaces that bound solids, for prints and web pages.

mod carry;
mod remesh;
mod reshape;
mod simplify;
mod smooth;
#[cfg(test)]
mod tests;

pub use remesh::Remesh;
pub use simplify::Simplify;
pub use smooth::Smooth;

cellwright_core::export_plugin!(operators: [
    Simplify,
    Smooth,
    Remesh,
]);
