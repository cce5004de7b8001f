//! The one way in which a number is refused. The package in `wgpu/` compiles this file too.

use crate::error::{Error, Result};

/// Checks a setting against its range; NaN is in no range.
pub(crate) fn check_range<T: PartialOrd + std::fmt::Display>(name: &str, value: T, low: T, high: T) -> Result<()> {
    if value >= low && value <= high {
        Ok(())
    } else {
        Err(Error::Invalid(format!("{name} is {value}; it must be from {low} to {high}")))
    }
}
