//! `vblur._native`, which carries arrays and errors between Python and the crate. The Python files beside it check the
//! arguments, and are the package's interface.

mod arrays;
mod footage;
mod process;
mod scenes;

use std::ffi::OsString;

use pyo3::exceptions::{PyFileNotFoundError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use vblur::Error;

fn exception(error: Error) -> PyErr {
    let text = error.to_string();
    match error {
        Error::File { path, .. } if !path.exists() => PyFileNotFoundError::new_err(text),
        Error::File { .. } | Error::Invalid(_) => PyValueError::new_err(text),
        _ => PyRuntimeError::new_err(text),
    }
}

#[pyfunction]
fn run_program(py: Python<'_>, words: Vec<OsString>) -> u8 {
    py.detach(|| vblur::bindings::run_program(words))
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{
        footage::{Options, blur_arrays, blur_layer, channel_names},
        run_program,
        scenes::Renderer,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
