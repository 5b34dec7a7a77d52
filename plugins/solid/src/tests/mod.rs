//! Models and measures that the tests share.

mod laws;
mod remesh;
mod simplify;
mod smooth;
