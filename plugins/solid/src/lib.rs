//! Operators on surfaces that bound solids, for prints and web pages.

mod carry;
mod isosurface;
#[cfg(test)]
mod tests;

pub use isosurface::Isosurface;

cellwright_core::export_plugin!(operators: [Isosurface]);
