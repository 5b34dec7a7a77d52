//! Models and measures that the tests share.

mod boolean;
mod isosurface;
mod repair;
mod solids;
mod tube;
mod laws;
mod remesh;
mod simplify;
mod smooth;
