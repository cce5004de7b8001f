//! Rendering a scene.

use std::ffi::OsString;
use std::mem::ManuallyDrop;
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use pyo3::prelude::*;
use vblur::bindings::{SceneFrame, SceneRenderer};

use crate::arrays::given;
use crate::exception;
use crate::process::{is_forked, refuse_fork, with_warnings};

#[pyclass(frozen, module = "vblur._native")]
pub struct Renderer {
    renderer: ManuallyDrop<Mutex<SceneRenderer>>,
    /// The first of the frames that play the animation once, and the one after the last.
    #[pyo3(get)]
    frames: (u32, u32),
    /// What was noticed while loading.
    #[pyo3(get)]
    warnings: Vec<String>,
}

/// The blurred and sharp pictures, flow, depth and occlusion; the intrinsics; the pose; and whether it is orthographic.
type Frame = (Vec<Py<PyAny>>, [[f64; 3]; 3], [[f64; 4]; 4], bool);

#[pymethods]
impl Renderer {
    #[new]
    fn new(py: Python<'_>, scene: PathBuf, words: Vec<OsString>, shake: f64, seed: u32) -> PyResult<Self> {
        refuse_fork()?;
        let (renderer, warnings) = py.detach(|| with_warnings(|| SceneRenderer::new(&scene, words, shake, seed)));
        let renderer = renderer.map_err(exception)?;
        let frames = renderer.frames();
        Ok(Self { renderer: ManuallyDrop::new(Mutex::new(renderer)), frames: (frames.start, frames.end), warnings })
    }

    fn frame(&self, py: Python<'_>, number: u32, is_linear: bool) -> PyResult<Frame> {
        refuse_fork()?;
        let draw = || self.renderer.lock().unwrap_or_else(PoisonError::into_inner).frame(number, is_linear);
        let SceneFrame { blurred, sharp, flow, depth, occlusion, intrinsics, pose, is_orthographic } =
            py.detach(draw).map_err(exception)?;
        let arrays = [blurred, sharp, flow, depth, occlusion].into_iter().map(|pixels| given(py, pixels));
        Ok((arrays.collect::<PyResult<_>>()?, intrinsics, pose, is_orthographic))
    }
}

impl Drop for Renderer {
    fn drop(&mut self) {
        // Closing the device waits for the driver's threads.
        if !is_forked() {
            // SAFETY: the field is not used again.
            unsafe { ManuallyDrop::drop(&mut self.renderer) }
        }
    }
}
