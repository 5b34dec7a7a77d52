//! Models and measures that the tests share.

mod boolean;
mod isosurface;
mod remesh;
mod repair;
mod simplify;
mod smooth;
mod solids;
mod surfaces;
mod tube;
