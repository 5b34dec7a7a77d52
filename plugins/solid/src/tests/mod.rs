//! Models and measures that the tests share.

mod remesh;
mod simplify;
mod smooth;
mod surfaces;
