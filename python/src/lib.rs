//! The engine as the module `cellwright._native`. The package around it checks what users give, and
//! makes the rest of what they see; `_native.pyi` says what is here.
#![cfg(feature = "extension")]

mod building;
mod catalog;
mod column;
mod exchange;
mod mesh;
mod pipeline;
mod task;

#[pyo3::pymodule]
mod _native {
    use cellwright::program::{Launch, run};
    use pyo3::prelude::*;
    use std::ffi::OsString;

    #[pymodule_export]
    use super::building::{surface, with_attribute, with_positions};
    #[pymodule_export]
    use super::catalog::{Engine, preset, stages, to_toml, write_options};
    #[pymodule_export]
    use super::column::Column;
    #[pymodule_export]
    use super::exchange::{from_flip, from_pieces, nodes_of, to_flip, to_piece, to_tiff};
    #[pymodule_export]
    use super::mesh::{Frame, Mesh, corners, measures, unique_names, world};
    #[pymodule_export]
    use super::pipeline::{Sources, pipeline, spared, sparing};
    #[pymodule_export]
    use super::task::{Session, Task};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// Runs the `cellwright` program in this process, and returns its exit status.
    #[pyfunction]
    fn program(py: Python, line: Vec<OsString>, again: Vec<OsString>) -> u8 {
        py.detach(|| run(Launch { line, again: Some(again) }))
    }

    /// The hook is this library's own, so other extensions keep theirs.
    #[pymodule_init]
    fn start(_module: &Bound<PyModule>) -> PyResult<()> {
        cellwright::plugin::abi::silence_panics();
        Ok(())
    }
}
