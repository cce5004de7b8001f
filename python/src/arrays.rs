//! NumPy's arrays, to and from the crate's.

use std::sync::Arc;

use numpy::{Element, PyArray1, PyArray3, PyArrayMethods, PyUntypedArrayMethods};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use vblur::bindings::{Array, Pixels, Samples};

/// An array of height, width and channels, whose values are copied only when the blur comes to them.
pub fn lent(array: &Bound<'_, PyAny>) -> PyResult<Array> {
    let found = lent_as(array, Samples::Bytes).or_else(|| lent_as(array, Samples::Words));
    found
        .or_else(|| lent_as(array, Samples::Floats))
        .ok_or_else(|| PyTypeError::new_err("expected an array of three dimensions, of uint8, uint16 or float32"))
}

fn lent_as<T: Element + Copy + 'static>(array: &Bound<'_, PyAny>, kind: fn(Vec<T>) -> Samples) -> Option<Array> {
    let array = array.cast::<PyArray3<T>>().ok()?;
    let (shape, held): ([usize; 3], _) = (array.shape().try_into().ok()?, array.clone().unbind());
    let copy = move |py: Python<'_>| {
        let array = held.bind(py);
        let view = array.try_readonly().ok().filter(|_| array.shape() == shape).ok_or("it changed during the call")?;
        let view = view.as_array();
        Ok(kind(view.as_slice().map_or_else(|| view.iter().copied().collect(), <[T]>::to_vec)))
    };
    Some(Array {
        size: [shape[1], shape[0]].map(|side| side.try_into().unwrap_or(u32::MAX)),
        channels: shape[2],
        bits: 8 * size_of::<T>() as u8,
        fetch: Arc::new(move || Python::attach(&copy)),
    })
}

pub fn given(py: Python<'_>, Pixels { shape, samples }: Pixels) -> PyResult<Py<PyAny>> {
    fn shaped<T: Element>(py: Python<'_>, values: Vec<T>, shape: [usize; 3]) -> PyResult<Py<PyAny>> {
        Ok(PyArray1::from_vec(py, values).reshape(shape)?.into_any().unbind())
    }
    match samples {
        Samples::Bytes(values) => shaped(py, values, shape),
        Samples::Words(values) => shaped(py, values, shape),
        Samples::Floats(values) => shaped(py, values, shape),
    }
}
