//! Implicit surfaces, geodesics and turtles, after chapter 6 of Lane's thesis on cell complexes.

mod geodesic;
mod ground;
#[cfg(test)]
mod tests;
mod turtle;
mod walker;
mod wrap;

pub use geodesic::Geodesic;
pub use turtle::Turtle;
pub use wrap::ShrinkWrap;

cellwright_core::export_plugin!(operators: [ShrinkWrap, Geodesic, Turtle]);
