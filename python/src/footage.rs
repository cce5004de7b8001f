//! Blurring frames that another program drew.

use std::collections::BTreeMap;
use std::path::PathBuf;

use pyo3::prelude::*;
use vblur::bindings::{self, Array, ArrayFrame};
use vblur::footage::{self, Estimates};
use vblur::{Error, Filter, ShutterPosition};

use crate::arrays::{given, lent};
use crate::exception;
use crate::process::refuse_fork;

#[pyclass(frozen, module = "vblur._native")]
pub struct Options(footage::Options);

#[pymethods]
impl Options {
    /// The names have been checked.
    #[new]
    #[pyo3(signature = (
        *, shutter, shutter_position, samples, estimates, method = "layered", inverse_depth = false,
        zero_depth_is_near = false, device = None
    ))]
    #[allow(clippy::too_many_arguments)]
    fn new(
        shutter: f32,
        shutter_position: &str,
        samples: Option<u32>,
        estimates: Vec<String>,
        method: &str,
        inverse_depth: bool,
        zero_depth_is_near: bool,
        device: Option<String>,
    ) -> Self {
        let mut options = footage::Options::default();
        options.filter = match method {
            "reconstruct" => Filter::Reconstruct,
            "object" => Filter::Object,
            "off" => Filter::Off,
            _ => Filter::Layered,
        };
        options.shutter_position = match shutter_position {
            "start" => ShutterPosition::Start,
            "end" => ShutterPosition::End,
            _ => ShutterPosition::Centre,
        };
        let Estimates { sky, strands, shadows, reflections, .. } = &mut options.estimates;
        for (is_on, name) in [(sky, "sky"), (strands, "strands"), (shadows, "shadows"), (reflections, "reflections")] {
            *is_on = estimates.iter().any(|given| given == name);
        }
        (options.shutter_degrees, options.samples, options.device) = (shutter, samples, device);
        (options.reading.inverse_depth, options.reading.zero_depth_is_near) = (inverse_depth, zero_depth_is_near);
        Self(options)
    }
}

/// An array, and its name for messages.
type Named<'py> = (String, Bound<'py, PyAny>);

fn needed((name, array): Named<'_>) -> PyResult<(String, Array)> {
    Ok((name, lent(&array)?))
}

fn optional((name, array): Named<'_>) -> PyResult<(String, Option<Array>)> {
    Ok((name, (!array.is_none()).then(|| lent(&array)).transpose()?))
}

/// Each frame has its colour, and then its flow, back flow, depth and mask. Returns the pictures and the findings.
#[pyfunction]
pub fn blur_arrays(
    py: Python<'_>,
    frames: Vec<(Named<'_>, [Option<Named<'_>>; 4])>,
    options: &Options,
) -> PyResult<(Vec<Py<PyAny>>, Vec<String>)> {
    refuse_fork()?;
    let frames = frames.into_iter().map(|(colour, [flow, back_flow, depth, sharp_mask])| {
        Ok(ArrayFrame {
            colour: needed(colour)?,
            flow: flow.map(optional).transpose()?,
            back_flow: back_flow.map(optional).transpose()?,
            depth: depth.map(needed).transpose()?,
            sharp_mask: sharp_mask.map(needed).transpose()?,
        })
    });
    let frames = frames.collect::<PyResult<_>>()?;
    // An array's name is no path.
    let exception = |error: Error| {
        exception(if matches!(error, Error::File { .. }) { Error::Invalid(error.to_string()) } else { error })
    };
    let mut outcomes = py.detach(|| bindings::blur_arrays(frames, &options.0)).map_err(exception)?;
    let (mut pictures, mut findings) = (Vec::new(), Vec::new());
    while let Some((found, picture)) = py.detach(|| outcomes.next()) {
        findings.extend(found.into_iter().map(|finding| finding.text));
        pictures.push(given(py, picture.map_err(exception)?)?);
        py.check_signals()?;
    }
    Ok((pictures, findings))
}

type ByName<T> = BTreeMap<String, T>;

/// For the Blender extension. Returns the layer's channels, and its Cryptomatte manifests.
#[pyfunction]
pub fn blur_layer(
    py: Python<'_>,
    files: BTreeMap<i64, PathBuf>,
    frame: i64,
    layer: &str,
    options: &Options,
) -> PyResult<(ByName<Py<PyAny>>, ByName<String>)> {
    refuse_fork()?;
    let layer = py.detach(|| bindings::blur_layer(files, frame, layer, &options.0)).map_err(exception)?;
    let channels = layer.channels.into_iter().map(|(name, pixels)| Ok((name, given(py, pixels)?)));
    Ok((channels.collect::<PyResult<_>>()?, layer.manifests))
}

#[pyfunction]
pub fn channel_names(file: PathBuf) -> PyResult<Vec<String>> {
    bindings::channel_names(&file).map_err(exception)
}
