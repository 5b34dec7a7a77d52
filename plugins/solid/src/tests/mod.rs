//! Models and measures that the tests share.

mod isosurface;
