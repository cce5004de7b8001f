//! Why a frame cannot be planned.

use std::fmt::{self, Display};

/// A setting or input is out of range or missing. The text names it.
#[derive(Debug)]
pub struct Error(pub(crate) String);

pub type Result<T> = std::result::Result<T, Error>;

impl Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.0)
    }
}

impl std::error::Error for Error {}

/// NaN is in no range.
pub fn check_range<T: PartialOrd + Display>(name: &str, value: T, low: T, high: T) -> Result<()> {
    let is_within = value >= low && value <= high;
    is_within.then_some(()).ok_or_else(|| Error(format!("{name} is {value}; it must be from {low} to {high}")))
}
